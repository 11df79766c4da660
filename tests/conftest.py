"""Fixtures for all tests."""

import gc
import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from qccore.readers import isolation
from tests.processes import SELDOM, fork_children, start_parent, take_turns_compiling
from tests.simulated import share_winds

# Tests never touch the user's history or decoded files. Compiled kernels are kept between runs.
_SCRATCH = tempfile.TemporaryDirectory(prefix="satqc-tests-", ignore_cleanup_errors=True)
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache/kernels"))
os.environ["SATQC_CACHE"] = f"{_SCRATCH.name}/cache"
os.environ["SATQC_STATE"] = f"{_SCRATCH.name}/state"
# For the run's other processes: no idle threads of BLAS, and large arrays' memory is used again.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MALLOC_MMAP_THRESHOLD_": str(2**25)}
os.environ["MALLOC_TRIM_THRESHOLD_"] = str(2**28)
# Else each of some hundred processes would compile our source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
isolation._IDLE_SECONDS = 3600

settings.register_profile("satqc", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("satqc")
take_turns_compiling()
gc.set_threshold(SELDOM)


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs in parallel; named files run in one process.

    One worker more than there are cores fills the time that the others spend waiting.
    """
    if config.args_source == pytest.Config.ArgsSource.ARGS:
        return 0
    return min((os.cpu_count() or 1) + 1, 8)


def pytest_xdist_setupnodes():
    """The workers share one parent for their servers, which warms up while they collect."""
    start_parent()


def pytest_configure(config):
    """A few named files are done before that parent would be warm."""
    if hasattr(config, "workerinput"):
        fork_children()
        share_winds()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module stays in one worker, with its servers. The browser's, the longest, go first."""
    items.sort(key=lambda item: item.path.parent.name != "browser")
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.nodeid.split(".py")[0]))


def pytest_collection_finish():
    gc.freeze()  # All that has been imported lasts, so the collector need not walk it.


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is read in place and is no part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data (../shared/data) are not on this machine")
    return folder


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def satqc(capsys):
    """Run the `satqc` command in this process."""
    from dashboard.cli.main import main

    def run(*words):
        capsys.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
