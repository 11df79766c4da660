"""Compiling the usual kernels in a process of its own, while a first start does its imports.

The server then finds them in the cache. It compiles for itself any that are not there yet.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from dashboard.cli.startup import collect_seldom
from qccore.kernels import is_first_time


def start() -> None:
    """Start that process, unless this version has done so before or has no cache to fill."""
    if is_first_time():
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-m", __name__]
        with suppress(OSError):
            child = subprocess.Popen(
                command, cwd=Path(__file__).parents[2], stdin=quiet, stdout=quiet, stderr=quiet
            )
            atexit.register(child.kill)


def _compile() -> None:
    import qccore
    from qccore import simulate

    cycle = "2016030300"
    for simulated in (simulate.winds, simulate.cris):
        observations = simulated(cycle, size="small")
        qccore.summarize(observations, qccore.run(observations))
        if hasattr(os, "nice"):
            os.nice(10)  # The first map goes before the other pages.


if __name__ == "__main__":
    collect_seldom()
    _compile()
