"""The one way into duty monitoring, for the server and the command line alike."""

import threading
from collections.abc import Callable, Hashable, Iterable
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

import xarray as xr

from qccore.cycles import cycle_name, shift_cycle
from qccore.engine.verdict import profile_of
from qccore.errors import SatqcError
from qccore.monitor import acknowledgements, recording
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board
from qccore.monitor.board_builder import COLUMNS, build_board
from qccore.monitor.database import count_change, reassess_from
from qccore.monitor.history import OF_SUBJECT, History
from qccore.monitor.schedule import cutoff, lag_minutes, utc_now
from qccore.monitor.subject import Subject
from qccore.monitor.tally import tally_cycle
from qccore.observations import Entry
from qccore.profile import Profile

_LONGEST_CUTOFF_HOURS = 48


class Duty:
    """The histories in a state folder, judged by the baseline profile's limits.

    Real and simulated cycles go to separate files, whichever are given; `simulated` says which is
    shown unless a call asks for the other. `live` records arrivals, and lets the clock say which
    cycle is due. Any thread may call, and other processes may share the folder. A history that
    cannot be read or written raises HistoryError, from the start if it is of a newer version.
    """

    def __init__(
        self,
        state_folder: Path,
        profile: Profile,
        *,
        simulated: bool = False,
        live: bool = False,
        clock: Callable[[], datetime] = utc_now,
    ) -> None:
        self.profile, self.simulated, self.live = profile, simulated, live
        self._clock = clock
        self._histories = {key: History(Path(state_folder), key) for key in (False, True)}
        self._building = threading.Lock()
        self._boards = lru_cache(maxsize=8)(self._build_board)
        self.history().changes()

    def history(self, simulated: bool | None = None) -> History:
        """The history that is shown, or the real or the simulated one."""
        return self._histories[self.simulated if simulated is None else simulated]

    def now(self) -> datetime:
        """The clock's time in UTC, with no time zone attached."""
        time = self._clock()
        return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time

    @property
    def revision(self) -> Hashable:
        """Changes when either history does, when a cut-off passes and, if live, every minute."""
        now = self.now()
        changes = tuple(history.changes() for history in self._histories.values())
        if self.live:
            return changes, now.replace(second=0, microsecond=0)
        start = shift_cycle(cycle_name(now), -_LONGEST_CUTOFF_HOURS - 1)
        recent = {cycle for history in self._histories.values() for cycle in history.cycles(start)}
        return changes, frozenset(cycle for cycle in recent if now < cutoff(cycle, self.profile))

    def pending(self, entries: Iterable[Entry]) -> list[Entry]:
        """Those of the entries whose revision is not yet recorded, in their order."""
        entries, recorded = list(entries), dict[tuple[str, str], str]()
        for simulated, history in self._histories.items():
            if cycles := [e.key.cycle for e in entries if e.key.simulated == simulated]:
                recorded |= history.revisions(min(cycles), max(cycles))
        return [e for e in entries if recorded.get((e.key.cycle, e.key.series)) != e.revision]

    def record(self, entry: Entry, observations: xr.Dataset, verdict: xr.Dataset) -> None:
        """Add or replace a dataset in the history. The verdict must be the baseline profile's."""
        if recording.qc_digest(profile_of(verdict)) != recording.qc_digest(self.profile):
            raise SatqcError("only the baseline profile writes history, and this is a what-if")
        key, now = entry.key, self.now()
        # Data first seen after the cut-off, as when a folder is first read, say nothing of arrival.
        followed = self.live and now <= cutoff(key.cycle, self.profile)
        recording.record(
            self.history(key.simulated),
            key,
            tally_cycle(observations, verdict),
            self.profile,
            revision=entry.revision,
            files=entry.files,
            arrived=lag_minutes(key.cycle, now) if followed else None,
        )

    def board(
        self, cycle: str | None = None, simulated: bool | None = None, columns: int = COLUMNS
    ) -> Board | None:
        """The alerts and status grid of a cycle, or the newest; None with no history up to it."""
        with self._building:
            shown = self.simulated if simulated is None else simulated
            return self._boards(cycle, shown, columns, self.revision)

    def acknowledge(self, board: Board, alert: Alert, note: str = "") -> None:
        """Mark one of a board's alerts as seen."""
        acknowledgements.acknowledge(self.history(board.simulated), alert, note, self.now())

    def retire(self, board: Board, subject: Subject, retired: bool = True) -> None:
        """Expect nothing more of a subject from a board's cycle on, or else follow it again."""
        with self.history(board.simulated).writing() as connection:
            query = f"UPDATE subjects SET retired_from = ? WHERE {OF_SUBJECT}"
            connection.execute(query, (board.cycle if retired else None, *subject.key))
            count_change(connection)

    def accept(self, board: Board, alert: Alert) -> None:
        """Take the change behind an alert as the new normal, from the cycle in which it began."""
        if not alert.is_change or alert.subject is None:
            raise SatqcError(f"only a change can be accepted, not: {alert.finding.message}")
        with self.history(board.simulated).writing() as connection:
            place = (*alert.subject.key, alert.finding.since)
            connection.execute("REPLACE INTO restarts VALUES (?, ?, ?)", place)
            reassess_from(connection, *place)

    def unaccept(self, board: Board, subject: Subject, cycle: str) -> None:
        """Take back the acceptance of the change that began in a cycle."""
        with self.history(board.simulated).writing() as connection:
            place = (*subject.key, cycle)
            connection.execute(f"DELETE FROM restarts WHERE {OF_SUBJECT} AND cycle = ?", place)
            reassess_from(connection, *place)

    def _build_board(
        self, cycle: str | None, simulated: bool, columns: int, _: Hashable
    ) -> Board | None:
        history = self.history(simulated)
        return build_board(history, self.profile, cycle, self.now(), self.live, columns)
