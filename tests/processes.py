"""Starting processes cheaply: each is forked from one that has done the slow imports already.

A new server spends ten seconds on imports and on datashader's compiling, and the tests start
dozens. What a test says about those imports or the environment they read needs `subprocess`.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

ROOT = Path(__file__).parents[1]
ADDRESS = "SATQC_TEST_PARENT"
OWN_CHILDREN = {"SATQC_TEST_OWN_CHILDREN": "1"}
"""The environment of a forked server that starts its children itself."""
SELDOM = 50_000
"""Allocations between looks for garbage."""
_KEPT = []


def until(condition, seconds=240):
    """Wait for something that announces itself by no event, and give its first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.02)
    return value


class Forked:
    """`python -m module` or `python -c code`, with as much of `subprocess.Popen` as tests use."""

    def __init__(self, command, *, env=None, cwd=".", log=os.devnull, pass_fds=(), **options):
        words, env = [*map(str, command[1:])], env or dict(os.environ)
        self.returncode = self.stdin = self.stdout = None
        theirs = {}
        for stream, name, mode in ((0, "stdin", "wb"), (1, "stdout", "rb")):
            if options.get(name) == subprocess.PIPE:
                ends = os.pipe()
                theirs[stream] = ends[stream]
                setattr(self, name, os.fdopen(ends[1 - stream], mode, 0))
        group, numbers = options.get("start_new_session"), [*pass_fds, *theirs]
        request = [group, words, env, str(Path(cwd).resolve()), str(log), numbers]
        self.pid = _ask(request, [*pass_fds, *theirs.values()])
        for descriptor in theirs.values():
            os.close(descriptor)

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        for pipe in filter(None, (self.stdin, self.stdout)):
            pipe.close()
        self.wait()

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask(self.pid)
        return self.returncode

    def wait(self, timeout=240):
        until(lambda: self.poll() is not None, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def take_turns_compiling():
    """A process waits for a kernel that another is compiling, and then finds it in the cache."""
    import fcntl

    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.dispatcher import Dispatcher

    compile_now = Dispatcher.compile

    def compile_in_turn(self, signature):
        folder = self.stats.cache_path
        if folder is None or not Path(folder).is_dir():
            return compile_now(self, signature)
        with global_compiler_lock, Path(folder, f"{self.py_func.__name__}.lock").open("w") as lock:
            with suppress(OSError):  # Two that wait for each other compile twice instead.
                fcntl.lockf(lock, fcntl.LOCK_EX)
            return compile_now(self, signature)

    Dispatcher.compile = compile_in_turn


def start_parent():
    """Start the process that forks, unless there is one. It lasts as long as this one does."""
    if ADDRESS not in os.environ:
        folder = tempfile.TemporaryDirectory(prefix="satqc-")
        with socket.create_server(f"{folder.name}/parent", family=socket.AF_UNIX) as listening:
            command = [sys.executable, "-m", "tests.processes", str(listening.fileno())]
            given = {"stdin": subprocess.PIPE, "pass_fds": [listening.fileno()]}
            _KEPT.extend([folder, subprocess.Popen(command, cwd=ROOT, **given)])
            os.environ[ADDRESS] = listening.getsockname()


def fork_children():
    """Have the product's decoders and Dask workers forked too. Their own tests undo this."""
    from qccore.readers import isolation
    from qccore.tuning import local

    isolation.subprocess = local.subprocess = SimpleNamespace(
        **vars(subprocess) | {"Popen": Forked}
    )


def _ask(request, descriptors=()):
    start_parent()
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(os.environ[ADDRESS])
        socket.send_fds(line, [b"."], descriptors)
        line.sendall(json.dumps(request).encode() + b"\n")
        return json.loads(line.makefile().readline())


def _warm_up():
    gc.disable()
    import qccore.kernels  # sets the cache folder that datashader needs

    # isort: split
    import dask.array  # noqa: F401
    import distributed  # noqa: F401
    import netCDF4  # noqa: F401
    import numpy as np

    import dashboard.server.app  # noqa: F401
    from dashboard.plots import chart, raster, warming
    from qccore import simulate
    from qccore.geography import coastlines
    from qccore.profile.registry import all_settings
    from tests.simulated import share_winds

    take_turns_compiling()
    share_winds()
    qccore.kernels.is_first_time()  # So no server starts a second process to compile.
    all_settings()
    warming.start()
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join()
    raster.Raster(*np.zeros((2, 2), np.float32), (-1, 1, -1, 1), (2, 2)).total(np.zeros(2))
    chart.Chart()
    coastlines("c"), coastlines("l")
    winds = simulate.winds("2016030312", size="small")
    qccore.summarize(winds, qccore.run(winds))
    gc.collect()
    gc.freeze()
    gc.set_threshold(SELDOM)
    gc.enable()


def _answer(listening):
    """Fork on a list, and give the exit status of a number. Only a child returns."""
    running = set()
    while sys.stdin not in select.select([sys.stdin, listening], [], [])[0]:
        with listening.accept()[0] as line, line.makefile() as asked:
            descriptors = socket.recv_fds(line, 1, 8)[1]
            request = json.loads(asked.readline())
            if isinstance(request, int):
                ended, status = os.waitpid(request, os.WNOHANG)
                running.discard(ended)
                answer = os.waitstatus_to_exitcode(status) if ended else None
            elif answer := os.fork():
                running.add(answer)
                if request[0]:
                    os.setpgid(answer, answer)
            else:
                listening.close()
                return *request[1:], descriptors
            for descriptor in descriptors:
                os.close(descriptor)
            line.sendall(json.dumps(answer).encode() + b"\n")
    for pid in running:
        os.kill(pid, signal.SIGKILL)
    os._exit(0)


def _become(words, env, cwd, log, numbers, descriptors):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT), stream)
    for number, descriptor in zip(numbers, descriptors, strict=True):
        if number in (0, 1):
            os.dup2(descriptor, number)
        else:  # The command names it by its number.
            words[words.index(str(number))] = str(descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    if OWN_CHILDREN.keys().isdisjoint(env):
        fork_children()
    how, what, *sys.argv[1:] = words
    if how == "-c":
        exec(what, {})
    else:
        runpy.run_module(what, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _warm_up()
    _become(*_answer(socket.socket(fileno=int(sys.argv[1]))))
