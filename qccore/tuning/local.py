"""A Dask cluster on this machine that lasts for one piece of work.

Dask's LocalCluster is not used: it opens a web port in every process even with its dashboard off,
and runs the scheduler inside the dashboard's server. These processes listen on loopback only, and
end when their parent does, however that happens.
"""

import asyncio
import os
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qccore.errors import SatqcError
from qccore.progress import Progress, silent
from qccore.storage import scratch_folder
from qccore.tuning.cluster import Cluster, connect

MAX_WORKERS = 8
_WORKER_BYTES = 1.5 * 2**30
"""Room for a full cycle, its prepared columns and its decoder."""
_START_SECONDS = 120
_TURN = threading.Lock()
_START = (
    "import sys; sys.path[:] = sys.argv[3:]; from qccore.tuning.local import serve; "
    "serve(*sys.argv[1:3])"
)


def default_workers(jobs: int) -> int:
    """As many workers as there are processors, jobs and memory for."""
    from dask.system import CPU_COUNT
    from distributed.system import MEMORY_LIMIT

    return max(1, min(jobs, CPU_COUNT, MAX_WORKERS, int(MEMORY_LIMIT / 2 / _WORKER_BYTES)))


@contextmanager
def local_cluster(workers: int, progress: Progress = silent) -> Iterator[Cluster]:
    """A scheduler and some workers of one thread each. A worker that dies is replaced."""
    with scratch_folder() as scratch:
        processes: list[subprocess.Popen[bytes]] = []

        def tend() -> None:
            for number, process in enumerate(processes[1:], 1):
                if process.poll() is not None:
                    _stop(process)
                    processes[number] = _start("worker", scratch)
                    _tell(processes[number], address)

        try:
            for role in ["scheduler", *["worker"] * workers]:
                processes.append(_start(role, scratch))
            address = _address(processes[0], progress)
            for process in processes[1:]:
                _tell(process, address)
            with connect(address, tend) as cluster:
                yield cluster
        finally:
            for process in processes:
                _stop(process)


@contextmanager
def cluster_for(
    scheduler: str | None, workers: int, progress: Progress = silent
) -> Iterator[Cluster | None]:
    """The cluster at an address, else so many local workers, or with none no cluster at all.

    Threads take turns with local ones, so that memory does not grow with a server's users.
    """
    if scheduler is not None:
        progress(0, 0, "Reaching the Dask scheduler")
        with connect(scheduler) as cluster:
            yield cluster
    elif not workers:
        yield None
    else:
        while not _TURN.acquire(timeout=0.5):
            progress(0, 0, "Waiting for the Dask workers, which have other work")
        try:
            with local_cluster(workers, progress) as cluster:
                yield cluster
        finally:
            _TURN.release()


def _start(role: str, scratch: Path) -> "subprocess.Popen[bytes]":
    folders = [str(Path(__file__).parents[2]), *map(str, sys.path)]
    return subprocess.Popen(
        [sys.executable, "-c", _START, role, str(scratch), *folders],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if role == "scheduler" else subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    )


def _address(scheduler: "subprocess.Popen[bytes]", progress: Progress) -> str:
    assert scheduler.stdout
    deadline, address = time.monotonic() + _START_SECONDS, ""
    while time.monotonic() < deadline:
        progress(0, 0, "Starting Dask workers")
        if select.select([scheduler.stdout], [], [], 0.5)[0]:
            address = scheduler.stdout.readline().decode().strip()
            break
    if not address:
        raise SatqcError("Dask did not start on this machine; `--workers 0` needs none")
    return address


def _tell(worker: "subprocess.Popen[bytes]", address: str) -> None:
    assert worker.stdin
    with suppress(BrokenPipeError):  # It has died already, and will be replaced.
        worker.stdin.write(f"{address}\n".encode())


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End a process together with any decoder that it has started."""
    with process, suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)


def serve(role: str, scratch: str) -> None:
    """Be the scheduler, which prints its address, or a worker, which reads it."""
    import dask
    from distributed import Scheduler, Worker

    def no_web_server(*arguments: Any, **options: Any) -> None:
        """Open no port for Dask's dashboard and its status pages."""

    dask.config.set(
        {
            "temporary-directory": scratch,
            "distributed.scheduler.http.routes": [],
            "distributed.worker.http.routes": [],
            "distributed.worker.profile.enabled": False,
        }
    )
    address = sys.stdin.readline().strip() if role == "worker" else ""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    node = type(role, (Worker if role == "worker" else Scheduler,), {})
    node.start_http_server = no_web_server  # type: ignore[attr-defined]

    async def run() -> None:
        options: dict[str, Any] = {"host": "127.0.0.1", "port": 0, "dashboard": False}
        if role == "worker":
            options |= {"scheduler_ip": address, "nthreads": 1, "memory_limit": 0}
        async with node(**options) as started:
            print(started.address, flush=True)
            await started.finished()

    asyncio.run(run())


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os.killpg(0, signal.SIGKILL)
