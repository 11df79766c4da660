"""Running independent jobs on Dask, so that a job or a worker that fails costs nothing else.

This module stays light: a scheduler imports it to pass the jobs on, and never opens them.
"""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from qccore.errors import InputError, SatqcError
from qccore.progress import Progress, silent
from qccore.version import __version__

Job = TypeVar("Job")
Result = TypeVar("Result")
CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 60
"""How long a cluster may have no worker before the jobs that are left are given up."""
_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.5


class Failure(NamedTuple):
    """What stands in for the result of a job that could not be done."""

    cause: str
    file: str = ""


def attempt(work: Callable[..., Result], *arguments: Any) -> Result | Failure:
    """Do one job, so that bad input costs that job only."""
    try:
        return work(*arguments)
    except InputError as error:
        return Failure(str(replace(error.problem, file="")), error.problem.file)
    except (SatqcError, OSError) as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("out of memory")


class Cluster:
    """A connection to a scheduler. `tend` is called while waiting, to replace lost workers."""

    def __init__(self, client: Any, tend: Callable[[], None] = lambda: None) -> None:
        self._client, self._tend = client, tend
        self._staffed = time.monotonic()
        self._lost: Failure | None = None

    def map(
        self,
        function: Callable[[Job], Result],
        jobs: Sequence[Job],
        progress: Progress = silent,
        doing: str = "",
        take: Callable[[int, Any], Any] = lambda number, result: result,
    ) -> list[Result | Failure]:
        """Like `map`. If the scheduler or all workers go, the results so far are still given.

        `take` is given each result that is no Failure as it comes, and says what to keep of it.
        """

        def counting_from(done: int) -> Progress:
            return lambda more, _, status: progress(done + more, len(jobs), status)

        results = self._together(function, dict(enumerate(jobs)), progress, doing, take)
        # A job that only waited on a worker which died is blamed with the one that killed it.
        blamed = [number for number, result in enumerate(results) if result is _KILLED]
        for done, number in enumerate(blamed if blamed[1:] else (), len(jobs) - len(blamed)):
            (results[number],) = self._together(
                function, {number: jobs[number]}, counting_from(done), doing, take
            )
        return results

    def _together(
        self,
        function: Callable[[Job], Result],
        jobs: dict[int, Job],
        progress: Progress,
        doing: str,
        take: Callable[[int, Any], Any],
    ) -> list[Result | Failure]:
        if self._lost:
            return [self._lost] * len(jobs)
        parcels = [pickle.dumps((function, job)) for job in jobs.values()]
        submitted = self._client.map(_unpack, parcels, version=__version__, pure=False)
        futures = dict(zip(jobs, submitted, strict=True))
        results: dict[int, Any] = {}
        self._staffed, reported = time.monotonic(), 0.0
        try:
            while len(results) < len(jobs) and not self._lost:
                time.sleep(_POLL_SECONDS)
                for number, future in futures.items():
                    if number not in results and future.done():
                        try:
                            found, reported = _outcome(future), 0.0
                        except TimeoutError:  # Its worker has gone: it is being done again.
                            continue
                        future.release()
                        failed = isinstance(found, Failure)
                        results[number] = found if failed else take(number, found)
                if time.monotonic() - reported > _REPORT_SECONDS:
                    reported = time.monotonic()
                    status = doing if self._has_workers() else "Waiting for Dask workers"
                    progress(len(results), len(jobs), status)
        finally:
            for future in futures.values():
                future.release()
        undone: Any = self._lost
        return [results.get(number, undone) for number in jobs]

    def _has_workers(self) -> bool:
        self._tend()
        try:
            if self._client.status != "running":
                raise ConnectionError
            workers = self._client.nthreads(callback_timeout=CONNECT_SECONDS)
        except TimeoutError:
            workers = None  # A busy scheduler is given as long as one with no workers.
        except OSError:
            self._lost = _SCHEDULER_LOST
            return False
        if workers:
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > NO_WORKER_SECONDS:
            self._lost = Failure(
                f"not done: the Dask cluster had no worker for {NO_WORKER_SECONDS:g} s; "
                "start some with `dask worker ADDRESS`"
            )
        return bool(workers)


_SCHEDULER_LOST = Failure("not done: the connection to the Dask scheduler was lost")

_KILLED = Failure("every Dask worker that tried it died, perhaps for lack of memory")


def _unpack(parcel: bytes, version: str) -> Any:
    if version != __version__:
        return Failure(f"the Dask worker has satqc {__version__}, and this is {version}")
    function, job = pickle.loads(parcel)
    return function(job)


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    if future.cancelled():
        return _SCHEDULER_LOST
    try:
        return future.result(timeout=CONNECT_SECONDS)
    except TimeoutError:
        if future.status != "error":
            raise
        return Failure("timed out on the Dask worker")
    except KilledWorker:
        return _KILLED
    except Exception as error:  # noqa: BLE001 - another machine's fault must cost one job only
        text = " ".join(str(error).split())[:200]
        return Failure(
            f"failed on the Dask cluster ({type(error).__name__}: {text}). Its scheduler and "
            "workers need this version of satqc"
        )


@contextmanager
def connect(address: str, tend: Callable[[], None] = lambda: None) -> Iterator[Cluster]:
    """The cluster whose scheduler is at an address. Leaving drops the jobs not yet begun."""
    from distributed import Client

    for name in ("distributed", "tornado.application"):  # What matters is reported as a Failure.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        asyncio.run(asyncio.wait_for(_probe(address.strip()), CONNECT_SECONDS))
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, MemoryError):  # Another server's greeting reads as a message's huge length.
        raise _unreachable(address, "no scheduler answers there") from None
    except ValueError:
        raise _unreachable(address, "that is not a host and a port") from None
    except (TypeError, RuntimeError) as error:
        raise _unreachable(address, str(error)[:200]) from None
    try:
        yield Cluster(client, tend)
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)


async def _probe(address: str) -> None:
    """Ask who is there: a Client waits for ever on an open port that is not a scheduler's."""
    from distributed import Security, rpc
    from distributed.comm import get_address_host_port

    if not 0 < get_address_host_port(address)[1] < 2**16:
        raise ValueError
    async with rpc(address, connection_args=Security().get_connection_args("client")) as remote:
        if "workers" not in await remote.identity():
            raise ConnectionError


def _unreachable(address: str, cause: str) -> SatqcError:
    return SatqcError(
        f"cannot reach a Dask scheduler at {address!r}: {cause}. Give the address that "
        "`dask scheduler` prints, such as tcp://127.0.0.1:8786"
    )
