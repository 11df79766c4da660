"""Running native decoders in child processes, so that a crash or a hang costs one job only.

`multiprocessing` cannot do this: it runs a script with no `__main__` guard a second time, and
refuses to start from a Dask worker. A process with one thread forks, which costs no imports. That
is not safe beside other threads, so a server starts a new interpreter and keeps it for a moment.
"""

import os
import resource
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")
EXPENDABLE = ContextVar("expendable", default=False)
"""True in a worker whose job, should it crash, will be run again with this False. A reader may then
spare itself workers of its own."""
_PARENT: ContextVar[Connection | None] = ContextVar("parent", default=None)
_IDLE_SECONDS = 10
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; from qccore.readers import isolation as module; "
    "module.serve(module.Connection(int(sys.argv[1])))"
)


@dataclass(frozen=True)
class Crash:
    """What stands in for the result of a job that ended its process."""

    cause: str
    """To follow a subject: "crashed (SIGSEGV)", "gave no answer in 30 s"."""

    @property
    def killed(self) -> bool:
        """Whether it was ended from outside, as the system does when memory runs out."""
        return str(signal.strsignal(signal.SIGKILL)) in self.cause


def isolated_map(
    function: Callable[[Job], Result],
    jobs: Iterable[Job],
    *,
    patience: float | Callable[[Job], float] = 60,
    workers: int = 1,
    meanwhile: Callable[[], object] | None = None,
    on_share: Callable[[int, float], object] = lambda number, share: None,
) -> Iterator[Result | Crash]:
    """Like `map`, in up to `workers` child processes, each job having `patience` seconds.

    The function, jobs and results must be picklable. An exception that the function raises is
    raised here. What the children print is dropped. Calls may be nested. `meanwhile` is called
    here, once, when the first jobs are under way. `on_share` hears, by a job's number, its
    `report_share`.
    """
    waiting = enumerate(jobs)
    free: list[_Worker] = []
    busy: dict[Any, tuple[int, _Worker]] = {}
    finished: dict[int, tuple[Any, BaseException | None]] = {}
    due = 0
    try:
        while True:
            while len(busy) < workers and (item := next(waiting, None)):
                worker = free.pop() if free else _Worker.hire()
                busy[worker.connection] = item[0], worker
                seconds = patience(item[1]) if callable(patience) else patience
                worker.begin(function, item[1], seconds)
            if meanwhile:
                meanwhile()
                meanwhile = None
            while due in finished:
                result, error = finished.pop(due)
                if error:
                    raise error
                due += 1
                yield result
            if not busy:
                return
            for connection in wait(list(busy)):
                number, worker = busy[connection]
                if isinstance(answer := worker.finish(), float):
                    on_share(number, answer)
                    continue
                finished[number] = answer
                del busy[connection]
                if not worker.connection.closed:
                    free.append(worker)
    finally:
        for _, worker in busy.values():
            worker.stop()
        for worker in free:
            worker.release()


def report_share(share: float) -> None:
    """In a worker, tell its parent how much of the job is done, from 0 to 1."""
    if parent := _PARENT.get():
        parent.send(float(share))


def serve(connection: Connection) -> None:
    """Be a worker: answer jobs until the parent closes the connection."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Ctrl-C the parent stops its workers.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)  # It ends a hang even inside native code.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _PARENT.set(connection)
    answer: tuple[Any, Exception | None]
    with suppress(EOFError, OSError):
        while True:
            function, job, seconds, surroundings = connection.recv()
            if surroundings:
                os.chdir(surroundings[0])
                os.environ.clear()
                os.environ.update(surroundings[1])
            signal.setitimer(signal.ITIMER_REAL, seconds)
            try:
                answer = function(job), None
            except Exception as error:  # noqa: BLE001 - raised again in the parent
                error.add_note(traceback.format_exc())
                answer = None, error
            signal.setitimer(signal.ITIMER_REAL, 0)
            connection.send(answer)
            del answer, job


class _Worker:
    """One child process."""

    _idle: "dict[_Worker, threading.Timer]" = {}  # noqa: RUF012

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.seconds = 0.0
        self.process: subprocess.Popen[bytes] | None = None
        with theirs:
            if sys.platform == "linux" and threading.active_count() == 1:
                self.pid = os.fork()
                if self.pid == 0:
                    self._serve_forked(theirs)
            else:
                folders = [str(Path(__file__).parents[2]), *map(str, sys.path)]
                self.process = subprocess.Popen(
                    [sys.executable, "-c", _START, str(theirs.fileno()), *folders],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                )
                self.pid = self.process.pid

    def _serve_forked(self, theirs: Connection) -> None:
        try:
            self.connection.close()
            self._idle.clear()
            signal.set_wakeup_fd(-1)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            if handler := sys.modules.get("faulthandler"):
                handler.disable()  # It would write to the parent's terminal.
            serve(theirs)
        finally:
            os._exit(0)  # The parent's exit handlers and buffers are not ours.

    @classmethod
    def hire(cls) -> "_Worker":
        """An idle worker, else a new one."""
        with suppress(KeyError):
            while True:
                worker, timer = cls._idle.popitem()
                timer.cancel()
                if not worker.connection.poll():
                    return worker
                worker.stop()
        return cls()

    def begin(self, function: Callable[[Any], Any], job: object, seconds: float) -> None:
        """Hand over a job."""
        self.seconds = seconds
        surroundings = (Path.cwd(), dict(os.environ)) if self.process else None
        with suppress(ConnectionError):  # `finish` says why it is gone.
            self.connection.send((function, job, seconds, surroundings))

    def finish(self) -> tuple[Any, BaseException | None] | float:
        """The job's result and the exception that it raised; or, until then, its share done."""
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            status = self.stop()
        if status == -signal.SIGALRM:
            return Crash(f"gave no answer in {self.seconds:.0f} s"), None
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return Crash(f"crashed ({how})"), None

    def release(self) -> None:
        """Stop the worker; after a while, if another would be slow to start."""
        if self.process is None:
            self.stop()
            return
        timer = threading.Timer(_IDLE_SECONDS, lambda: self._idle.pop(self, None) and self.stop())
        timer.daemon = True
        self._idle[self] = timer
        timer.start()

    def stop(self) -> int:
        """End the process, and give its exit status: minus the signal, if one ended it."""
        self.connection.close()
        if self.process:
            self.process.kill()
            return self.process.wait()
        try:
            os.kill(self.pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except (ProcessLookupError, ChildProcessError):  # SIGCHLD is ignored: no status is kept.
            return 1
