"""Real `dask scheduler` and `dask worker` processes on loopback, and jobs that misbehave."""

import json
import os
import signal
import socket
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from tests.processes import ROOT, Forked


class Started(NamedTuple):
    address: str
    scheduler: Forked
    workers: list[Forked]


@contextmanager
def dask_cluster(folder, workers=2):
    """The workers have a cache of their own, as those on other machines would."""
    file, processes = folder / "scheduler.json", []
    env = {**os.environ, "SATQC_CACHE": str(folder / "cache"), "PYTHONPATH": str(ROOT)}
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*words):
        words = [*words, *loopback, "--scheduler-file", file]
        processes.append(Forked(["python", "-m", "dask", *words], env=env, cwd=folder))

    try:
        start("scheduler", "--port", "0")
        for _ in range(workers):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
        from distributed import Client

        with Client(scheduler_file=str(file), timeout=120, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
        yield Started(json.loads(file.read_text())["address"], processes[0], processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def unused_address(listening=False):
    """A port that this test holds, and on which nothing answers."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def dying_once(marker, load):
    """Kill the worker that first tries to load this."""
    if not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return load()


def fatal_if_negative(number):
    if number < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return number


def nap(seconds):
    time.sleep(seconds)
    return seconds
