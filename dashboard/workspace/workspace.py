"""What all tabs share: the baseline profile, the datasets on offer, and their history."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dashboard.workspace.profiles import JEDI_EXAMPLE, Offered, offered
from qccore.cycles import shift_cycle
from qccore.loading.index import FileIndex, FileReport
from qccore.loading.library import Library
from qccore.loading.options import ReadOptions
from qccore.monitor.duty import Duty
from qccore.monitor.inputs import Inputs
from qccore.monitor.schedule import horizon
from qccore.observations import Entry

_BUSY_SECONDS = 1.5
_RECENT_HOURS = 20 * 24
_ENOUGH_CYCLES = 3


class Workspace:
    """The served data. `Watcher` keeps it up to date, and tabs subscribe to hear of changes."""

    def __init__(
        self,
        paths: Sequence[Path],
        options: ReadOptions,
        state_folder: Path,
        *,
        memory_bytes: int,
        watching: bool = False,
        scheduler: str | None = None,
        follows_files: bool = False,
    ) -> None:
        self.options, self.baseline, self.state_folder = options, options.profile, state_folder
        self.watching, self.scheduler = watching, scheduler
        self.follows_files = follows_files
        """Whether the bare address opens files that store decisions under `stored`."""
        self.index = FileIndex(paths, options, state_folder) if paths else None
        """None for the demonstration."""
        self.library = Library(self.baseline, memory_bytes)
        history = state_folder if paths else state_folder / "demonstration"
        self.duty = Duty(history, self.baseline, simulated=not paths, live=watching)
        self.entries: list[Entry] = []
        self.inputs = Inputs()
        """The entries and their files, as the history takes them."""
        self.ready = False
        """Whether the files have been read once."""
        self.progress = (0, 0, "Starting")
        self.unrecorded = 0
        """How many datasets still wait to go into the history."""
        self.troubles: list[str] = []
        """What every page must say, such as a history that cannot be written."""
        self.subscribers: set[Callable[[], None]] = set()
        """Each is called, from any thread, whenever the data or the history change."""
        self._active = 0.0
        self._awaited: list[None] = []

    @property
    def reports(self) -> list[FileReport]:
        """What became of each served file."""
        return self.index.reports if self.index else []

    def profiles(self, uploaded: Sequence[Path] = ()) -> Offered:
        """The profiles that a tab with these uploads may choose."""
        if self.index:
            return offered(self.baseline, self.index.centre_files, uploaded)
        from qccore.simulate import demo

        return offered(self.baseline, [demo.CONVINFO, JEDI_EXAMPLE], uploaded)

    def offer(self, entries: list[Entry]) -> None:
        """Serve these datasets from now on."""
        self.duty.simulated = bool(entries) and all(entry.key.simulated for entry in entries)
        self.entries, self.inputs = entries, Inputs(entries, self.reports)

    def newest_cycle(self) -> str | None:
        """The cycle on duty. When following live data that may be one with no files yet."""
        cycles = {entry.key.cycle for entry in self.inputs.entries}
        last = horizon(self.duty.now(), False)
        served = max({cycle for cycle in cycles if cycle <= last} or cycles, default=None)
        if served is not None and not self.watching:
            return served
        # The board leaves out a cycle that lies in the future, as that of a misdated file does.
        board = self.duty.board()
        return board.cycle if board else served

    def has_history(self) -> bool:
        """Whether the Overview has recent cycles to compare the newest with, and so opens first."""
        newest = self.newest_cycle()
        if newest is None:
            return False
        recent = self.duty.history().cycles(shift_cycle(newest, -_RECENT_HOURS))
        return sum(cycle < newest for cycle in recent) >= _ENOUGH_CYCLES

    def status(self) -> dict[str, Any]:
        """The server's own state, for the health route, which needs no login."""
        return {
            "ready": self.ready,
            "datasets": len(self.entries),
            "unrecorded": self.unrecorded,
            "problems": sum(len(report.problems) for report in self.reports),
            **({"error": " ".join(self.troubles)} if self.troubles else {}),
        }

    def announce(self) -> None:
        """Tell the tabs that something has changed."""
        for changed in self.subscribers.copy():
            changed()

    def note_activity(self) -> None:
        """Someone is waiting for a picture."""
        self._active = time.monotonic()

    @contextmanager
    def awaited(self) -> Iterator[None]:
        """For work that someone is waiting for, however long it takes."""
        self._awaited.append(None)
        try:
            yield
        finally:
            self.note_activity()
            self._awaited.pop()

    @property
    def in_use(self) -> bool:
        """Whether someone has just asked for a picture, so that other work should wait."""
        return bool(self._awaited) or time.monotonic() - self._active < _BUSY_SECONDS
