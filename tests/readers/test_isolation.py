import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from qccore.readers import isolation
from qccore.readers.isolation import Crash, isolated_map


@pytest.fixture(autouse=True)
def real_processes(monkeypatch):
    monkeypatch.setattr(isolation, "subprocess", subprocess)
    monkeypatch.setattr(isolation._Worker, "_idle", {})
    yield
    for worker, timer in isolation._Worker._idle.items():
        timer.cancel()
        worker.stop()


def work(job):
    if job == "crash":
        signal.raise_signal(signal.SIGSEGV)
    if job == "hang":
        time.sleep(60)
    return job * 2


def outcomes():
    jobs = [1, "crash", 2, "hang", 3]
    return list(
        isolated_map(work, jobs, patience=lambda job: 1 if job == "hang" else 30, workers=2)
    )


EXPECTED = [2, Crash("crashed (Segmentation fault)"), 4, Crash("gave no answer in 1 s"), 6]


def test_a_crash_or_a_hang_costs_its_own_job():
    assert outcomes() == EXPECTED


def test_from_a_thread_as_in_a_server():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(outcomes).result() == EXPECTED


def test_an_exception_is_raised_in_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        list(isolated_map(int, ["x"]))


def own_id_or_wait(seconds):
    time.sleep(seconds)
    return os.getpid()


def test_leaving_early_ends_the_busy_workers():
    before = set(psutil.Process().children())
    results = isolated_map(own_id_or_wait, [0, 60], workers=2)
    idle = next(results)
    results.close()
    assert {child.pid for child in set(psutil.Process().children()) - before} <= {idle}


SCRIPT = """
import multiprocessing, threading, time
from qccore.readers.isolation import isolated_map

def job():
    print(list(isolated_map(abs, [-1])), flush=True)

print("started", flush=True)
job()
child = multiprocessing.get_context("fork").Process(target=job, daemon=True)
child.start()
child.join()
threading.Thread(target=time.sleep, args=[60], daemon=True).start()
job()
"""


def test_from_a_script_with_no_main_guard_and_from_a_daemonic_process(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "[1]", "[1]", "[1]"], "")
