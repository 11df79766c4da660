import subprocess
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import psutil
import pytest

from qccore import Profile, SatqcError
from qccore.progress import Cancelled
from qccore.simulate import demo
from qccore.tuning import cluster as module
from qccore.tuning.cluster import Failure, connect
from qccore.tuning.local import local_cluster
from qccore.tuning.sweep import sweep
from qccore.tuning.sweep_plan import plan
from tests.tuning.clusters import (
    alive,
    dask_cluster,
    dying_once,
    fatal_if_negative,
    nap,
    unused_address,
)

ENTRIES = [entry for entry in demo.entries("small") if entry.key.kind == "amv"][-4:]
PLAN = plan("amv.max_zenith", "50,60", Profile())


def test_a_worker_killed_midway_loses_nothing_and_a_lost_scheduler_only_the_rest(tmp_path):
    entries = list(ENTRIES)
    entries[2] = replace(entries[2], load=partial(dying_once, tmp_path / "died", entries[2].load))
    with dask_cluster(tmp_path) as started, connect(started.address) as cluster:
        assert sweep(entries, PLAN, cluster) == sweep(ENTRIES, PLAN)
        assert sorted(worker.poll() or 0 for worker in started.workers) == [-9, 0]

        quotient, failure = cluster.map(partial(divmod, 7), [2, 0])
        assert quotient == (3, 1) and "ZeroDivisionError" in failure.cause

        def end_the_scheduler(done, total, doing):
            if done:
                started.scheduler.kill()

        outcomes = cluster.map(nap, [1, 1, 1, 1], end_the_scheduler)
    lost = Failure("not done: the connection to the Dask scheduler was lost")
    assert set(outcomes) == {1, lost}


def test_a_cluster_with_no_workers_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "NO_WORKER_SECONDS", 1)
    said = []
    with dask_cluster(tmp_path, workers=0) as started, connect(started.address) as cluster:
        samples, problems = sweep(ENTRIES, PLAN, cluster, lambda *step: said.append(step[2]))
    assert samples == [] and len(problems) == 4
    assert "dask worker" in problems[0].cause and "Waiting for Dask workers" in said


def test_a_local_cluster_outlives_a_fatal_job_stays_on_loopback_and_goes_on_cancelling(monkeypatch):
    monkeypatch.setattr("qccore.tuning.local.subprocess", subprocess)

    def cancel(done, total, doing):
        raise Cancelled

    others = set(psutil.Process().children())
    with pytest.raises(Cancelled), local_cluster(1) as cluster:
        assert cluster.map(fatal_if_negative, [1]) == [1]
        processes = set(psutil.Process().children()) - others
        listening = [
            [c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"]
            for process in processes
        ]
        assert listening == [["127.0.0.1"], ["127.0.0.1"]]

        first, failure, last = cluster.map(fatal_if_negative, [2, -1, 3])
        assert (first, last) == (2, 3) and "died" in failure.cause
        processes = set(psutil.Process().children()) - others
        cluster.map(nap, [600], cancel)
    assert len(processes) == 2 and not any(map(alive, processes))


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_a_prompt_error(listening, monkeypatch):
    monkeypatch.setattr(module, "CONNECT_SECONDS", 0.5)
    with unused_address(listening) as address, pytest.raises(SatqcError) as raised:
        start = time.monotonic()
        connect(address).__enter__()
    assert f"{address!r}: no scheduler answers there" in str(raised.value)
    assert time.monotonic() - start < 30


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1:port", "127.0.0.1:99999", "http://127.0.0.1:1"]
)
def test_a_malformed_address_is_named(address):
    with pytest.raises(SatqcError, match="not a host and a port"):
        connect(address).__enter__()


def test_a_job_that_only_shared_a_worker_with_a_fatal_one_is_not_lost():
    from distributed import KilledWorker

    class Released(Future):
        def release(self):
            pass

    class OneWorker:
        """Blames every job of a batch that holds a fatal one, as Dask may."""

        status = "running"

        def nthreads(self, **options):
            return {"worker": 1}

        def map(self, function, parcels, version, pure):
            outcomes = [function(parcel, version) for parcel in parcels]
            futures = [Released() for _ in parcels]
            for future, outcome in zip(futures, outcomes, strict=True):
                if min(outcomes) < 0:
                    future.set_exception(KilledWorker("job", None, 3))
                else:
                    future.set_result(outcome)
            return futures

    first, failure, last = module.Cluster(OneWorker()).map(int, [2, -1, 3])
    assert (first, last) == (2, 3) and "died" in failure.cause
