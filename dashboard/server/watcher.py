"""The threads that read the served files, watch them, and fill in the history behind the pages."""

import os
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from dashboard.frame.tasks import explain
from dashboard.server.allocator import release_free_memory
from dashboard.workspace.workspace import Workspace
from qccore.cycles import cycle_label
from qccore.errors import Problem, SatqcError
from qccore.monitor.database import HistoryError
from qccore.monitor.duty import Duty
from qccore.monitor.inputs import Inputs
from qccore.observations import Entry
from qccore.progress import Cancelled
from qccore.text import counted

POLL_SECONDS = 2.0
SETTLE_SECONDS = 1.0
"""How long a watched file must have been left alone before it is read."""
RETRY_SECONDS = 60.0
_LONGEST_RETRY_SECONDS = 3600.0
_RETRY_SHARE = 0.05
"""Of the time, at most, that goes to reading again the files that have failed."""
_MOST_NAMED = 3
_LONGEST_WAIT_SECONDS = 20.0
"""How long recording gives way to users at most."""


class _Failure(NamedTuple):
    why: str
    time: float
    pause: float
    """Seconds until the next try."""


class Watcher:
    """Keeps a workspace up to date until it is stopped."""

    def __init__(self, workspace: Workspace, complain: Callable[[object], None]) -> None:
        self._workspace, self._complain = workspace, complain
        self._stopped = threading.Event()
        self._reported: set[Problem] = set()
        self._troubles: dict[str, str] = {}
        self._failed: dict[tuple[Duty, str], _Failure] = {}
        self._next_retry = 0.0
        self._followed: object = None
        self._revision: object = None
        followed = workspace.index.paths if workspace.index and workspace.watching else ()
        self._folders = [path for path in followed if path.is_dir()]

    def start(self) -> None:
        """Start reading and recording."""
        for work in (self._follow_files, self._follow_history):
            threading.Thread(target=work, name=work.__name__, daemon=True).start()

    def stop(self) -> None:
        """Stop at the next step."""
        self._stopped.set()

    def _follow_files(self) -> None:
        workspace = self._workspace
        self._attempt("files", self._scan)
        workspace.ready = True
        workspace.note_activity()
        workspace.announce()
        if workspace.index is None:
            with workspace.awaited():
                self._attempt("files", self._open_newest_winds)
        while not self._stopped.wait(POLL_SECONDS):
            if workspace.watching or (workspace.index and workspace.index.hindered):
                self._attempt("files", self._scan)

    def _open_newest_winds(self) -> None:
        """The demonstration's first map need not wait for the browser to ask for it."""
        workspace = self._workspace
        winds = [e for e in workspace.entries if e.key.kind == "amv" and not e.stored]
        workspace.library.verdict(workspace.library.open(winds[-1]), workspace.baseline)

    def _scan(self) -> None:
        workspace, index = self._workspace, self._workspace.index
        if index is None:
            from qccore.simulate import demo

            plain = demo.entries(os.environ.get("SATQC_DEMO_SIZE", "full"))
            workspace.offer(demo.with_stored(plain))
            return
        start = time.monotonic()
        retry = start >= self._next_retry
        changed = index.scan(self._progress, SETTLE_SECONDS if workspace.ready else 0, retry=retry)
        if retry:
            spent = 0 if changed else time.monotonic() - start
            self._next_retry = time.monotonic() + max(RETRY_SECONDS, spent / _RETRY_SHARE)
        if changed:
            workspace.offer(index.entries)
            problems = [*index.problems, *workspace.inputs.problems]
            for problem in problems:
                if problem not in self._reported:
                    self._complain(problem)
            self._reported = set(problems)
            workspace.announce()
        # A lost mount looks like silent satellites, but it is the administrator's to mend.
        if lost := [str(path) for path in self._folders if not os.access(path, os.R_OK | os.X_OK)]:
            raise SatqcError(f"{', '.join(lost)} has gone or cannot be read")
        if hindered := index.hindered:
            named = "; ".join(map(str, hindered[:_MOST_NAMED]))
            raise SatqcError(f"{counted(len(hindered), 'file')} will be tried again. {named}")

    def _progress(self, done: int, total: int, doing: str) -> None:
        if self._stopped.is_set():
            raise Cancelled
        self._workspace.progress = (done, total, doing)
        if not self._workspace.ready:
            self._workspace.announce()

    def _follow_history(self) -> None:
        while not self._stopped.wait(POLL_SECONDS / 2):
            if self._workspace.ready:
                self._attempt("history", self._record_pending)
            if not self._workspace.in_use:
                release_free_memory()

    def _record_pending(self) -> None:
        workspace, inputs = self._workspace, self._workspace.inputs
        # Going through every file is needed only when they, or another's writing, have changed.
        if (state := (inputs, self._revisions())) != self._followed or self._failed:
            pending = [(d, e) for d in workspace.duty.followed for e in d.follow(inputs)]
            pending.sort(key=lambda job: job[1].key.cycle, reverse=True)
            keys = {(duty, entry.revision) for duty, entry in pending}
            self._failed = {key: why for key, why in self._failed.items() if key in keys}
            workspace.unrecorded = len(pending)
            for duty, entry in pending:
                if workspace.inputs is not inputs or len(workspace.duty.followed) > len(state[1]):
                    break  # Newer data go first, and so does a profile that has just been picked.
                self._record(duty, entry, inputs)
            self._followed = state
        self._announce_history()
        if failures := list(dict.fromkeys(failure.why for failure in self._failed.values())):
            raise SatqcError(" ".join(failures[:_MOST_NAMED]))

    def _record(self, duty: Duty, entry: Entry, inputs: Inputs) -> None:
        """One dataset that cannot be checked must neither hold up the rest nor be tried at once."""
        workspace, before = self._workspace, self._failed.get((duty, entry.revision))
        if before and time.monotonic() < before.time + before.pause:
            return
        self._give_way()
        try:
            if (observations := workspace.library.held(entry)) is not None:
                verdict = workspace.library.verdict(observations, duty.profile)
                duty.record(entry, observations, verdict, inputs)
            else:
                duty.add(entry, inputs, lambda *_: self._give_way(0))
        except Cancelled:
            raise
        except Exception as error:  # noqa: BLE001 - named on every page, and tried again
            why = explain(error)
            if not isinstance(error, HistoryError) and cycle_label(entry.key.cycle) not in why:
                why = f"{entry.key.title}, {cycle_label(entry.key.cycle)}: {why}"
            # A disk may soon have room again, but a dataset does not shrink.
            pause = RETRY_SECONDS
            if before and not isinstance(error, HistoryError):
                pause = min(2 * before.pause, _LONGEST_RETRY_SECONDS)
            self._failed[duty, entry.revision] = _Failure(why, time.monotonic(), pause)
        else:
            self._failed.pop((duty, entry.revision), None)
            workspace.unrecorded -= 1
        release_free_memory()
        self._announce_history()

    def _give_way(self, longest: float = _LONGEST_WAIT_SECONDS) -> None:
        until = time.monotonic() + longest
        while self._workspace.in_use and time.monotonic() < until:
            self._stopped.wait(0.2)
        if self._stopped.is_set():
            raise Cancelled

    def _revisions(self) -> list[object]:
        return [duty.revision for duty in self._workspace.duty.followed]

    def _announce_history(self) -> None:
        revision = self._revisions()
        if revision != self._revision:
            self._revision = revision
            self._workspace.announce()

    def _attempt(self, topic: str, work: Callable[[], None]) -> None:
        """Do some work. While it fails, every page says so, and the terminal is told once."""
        before = self._troubles.get(topic)
        try:
            work()
            self._troubles.pop(topic, None)
        except Cancelled:
            return
        except Exception as error:  # noqa: BLE001 - an unattended server must go on, and say why
            self._troubles[topic] = f"The {topic} could not be brought up to date: {explain(error)}"
        if self._troubles.get(topic) != before:
            if topic in self._troubles:
                self._complain(self._troubles[topic])
            self._workspace.troubles = list(self._troubles.values())
            self._workspace.announce()
