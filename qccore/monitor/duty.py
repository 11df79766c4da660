"""The one way into duty monitoring, for the server and the command line alike."""

import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

import xarray as xr

from qccore.chains import run
from qccore.cycles import cycle_label, cycle_name, shift_cycle
from qccore.engine.verdict import profile_of
from qccore.errors import InputError, SatqcError
from qccore.monitor import acknowledgements, recording
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board
from qccore.monitor.board_builder import COLUMNS, build_board, newest_cycle
from qccore.monitor.database import count_change, reassess_from
from qccore.monitor.history import OF_SUBJECT, History
from qccore.monitor.inputs import Inputs, Origin, Origins, origins_of
from qccore.monitor.schedule import cutoff, is_recent, lag_minutes, utc_now
from qccore.monitor.subject import Subject
from qccore.monitor.tally import Tally, tally_cycle
from qccore.observations import Entry, freeze
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.readers.isolation import Crash, isolated_map

_LONGEST_CUTOFF_HOURS = 48
_LARGE = 500_000
"""A dataset with so many observations is checked in a process of its own."""
_PATIENCE_SECONDS = 3600


class Duty:
    """The histories in a state folder, judged by the baseline profile's limits.

    Each system has its own files, so that no series mixes one's counts with another's reasons.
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
        name: str = "",
    ) -> None:
        self.profile, self.simulated, self.live = profile, simulated, live
        self.may_replay = True
        """Whether live data that are plainly old are followed in place of the clock."""
        self._folder, self._clock, self._others = Path(state_folder), clock, dict[Profile, Duty]()
        name = name or ("" if profile.system == "cmc" else profile.system)
        self._histories = {key: History(self._folder, key, name) for key in (False, True)}
        self._building = threading.Lock()
        self._boards = lru_cache(maxsize=8)(self._build_board)
        self.history().changes()

    def under(self, profile: Profile) -> "Duty":
        """The duty for a baseline that a user has picked, which from now on is in `followed`.

        Its history is its own. Only the plain `stored` shares that of the command line, since any
        other might write into a series that was begun under other settings.
        """
        if profile == self.profile:
            return self
        with self._building:
            if profile not in self._others:
                plain = self.profile.system != "stored" and profile == Profile.load("stored")
                name = "" if plain else f"{profile.system}-{recording.digest(profile.given())}"
                self._others[profile] = Duty(
                    self._folder, profile, live=self.live, clock=self._clock, name=name
                )
            other = self._others[profile]
        other.simulated, other.may_replay = self.simulated, self.may_replay
        return other

    @property
    def followed(self) -> list["Duty"]:
        """This duty and those that `under` has given: all whose histories are to be kept up."""
        return [self, *list(self._others.values())]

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

    def follow(self, inputs: Inputs) -> list[Entry]:
        """Bring the history in line with changed files, and give what is to add, newest first."""
        pending = self.pending(inputs.entries)
        for simulated, history in self._histories.items():
            recording.follow_changes(history, inputs)
            own = [entry for entry in pending if entry.files and entry.key.simulated == simulated]
            recording.pass_over_purged(history, inputs, own)
        return sorted(self.pending(inputs.entries), key=lambda e: e.key.cycle, reverse=True)

    def add(self, entry: Entry, inputs: Inputs, progress: Progress = silent) -> None:
        """Load, check and record a dataset. One that is too large for memory is an InputError."""
        job = entry, inputs.shares(entry), self.profile
        try:
            # When memory runs out the system may kill a process, which must not be this one.
            if (entry.count or 0) >= _LARGE:
                [result] = isolated_map(_check, [job], patience=_PATIENCE_SECONDS)
            else:
                result = _check(job, progress)
        except MemoryError:
            result = Crash("ran out of memory")
        if isinstance(result, Crash):
            where = f"{entry.key.title}, {cycle_label(entry.key.cycle)}"
            cause = f"may be too large for this machine's memory: its check {result.cause}"
            raise InputError(cause, where, ", ".join(entry.files[:3]))
        self._store(entry, *result)

    def record(
        self,
        entry: Entry,
        observations: xr.Dataset,
        verdict: xr.Dataset,
        inputs: Inputs | None = None,
    ) -> None:
        """Add a dataset that has been checked. The verdict must be the baseline profile's."""
        if recording.qc_digest(profile_of(verdict)) != recording.qc_digest(self.profile):
            raise SatqcError("only the baseline profile writes history, and this is a what-if")
        origins = origins_of(observations, inputs.shares(entry) if inputs else {})
        self._store(entry, tally_cycle(observations, verdict), origins)

    def _store(self, entry: Entry, tallies: list[Tally], origins: Origins) -> None:
        key, now = entry.key, self.now()
        # Data first seen after the cut-off, as when a folder is first read, say nothing of arrival.
        followed = self.live and now <= cutoff(key.cycle, self.profile)
        recording.record(
            self.history(key.simulated),
            key,
            tallies,
            self.profile,
            revision=entry.revision,
            origins=origins if entry.files else None,
            arrived=lag_minutes(key.cycle, now) if followed else None,
            timely=is_recent(key.cycle, now),
        )

    def why_changed(self, entry: Entry, inputs: Inputs, subject: Subject, count: str) -> str | None:
        """Why checking a dataset now might not give a subject's `received` or `kept`, if so."""
        history, cycle = self.history(entry.key.simulated), entry.key.cycle
        counts, origins = (
            history.counts(subject, cycle, cycle).get(cycle),
            history.origins(entry.key),
        )
        # Satellites are thinned together, so a kept count rests on the others' files too.
        needed = {subject.satellite, *(origins if count == "kept" else ())}
        at_hand = inputs.shares(entry).keys()
        gone = entry.files and not all(s in origins and origins[s] <= at_hand for s in needed)
        if gone or counts is None or self.pending([entry]):
            return "Its files have changed or gone since it was counted."
        if count == "kept" and counts.decided_by and self.profile.system != "stored":
            return "These are stored decisions, where the pages show satqc's own."
        if count == "kept" and counts.profile != history.profile_id(
            recording.qc_digest(self.profile)
        ):
            return "It was counted under another profile."
        return None

    def is_replay(self, history: History) -> bool:
        """Whether the data are plainly old ones, and not those of a live feed that has stopped."""
        now = self.now()
        newest = newest_cycle(history, now, True) if self.live and self.may_replay else None
        return newest is not None and not (is_recent(newest, now) or history.was_timely(newest))

    def board(
        self, cycle: str | None = None, simulated: bool | None = None, columns: int = COLUMNS
    ) -> Board | None:
        """The alerts and status grid of a cycle, or the newest; None with no history up to it."""
        with self._building:
            shown = self.simulated if simulated is None else simulated
            return self._boards(cycle, shown, columns, self.revision)

    def acknowledge(self, board: Board, alert: Alert, note: str = "", seen: bool = True) -> None:
        """Mark one of a board's alerts as seen, or else take that back."""
        acknowledgements.acknowledge(self.history(board.simulated), alert, note, self.now(), seen)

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
        replay = self.is_replay(history)
        live = self.live and not replay
        board = build_board(history, self.profile, cycle, self.now(), live, columns)
        return board and replace(board, replay=replay, system=self.profile.system)


def _check(
    job: tuple[Entry, dict[Origin, int], Profile], progress: Progress = silent
) -> tuple[list[Tally], Origins]:
    entry, shares, profile = job
    observations = freeze(entry.load())
    verdict = run(observations, profile, progress=progress)
    return tally_cycle(observations, verdict), origins_of(observations, shares)
