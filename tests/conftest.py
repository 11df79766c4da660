"""Fixtures for all tests."""

import os
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from tests.processes import take_turns_compiling

# Tests never touch the user's history or decoded files. Compiled kernels are kept between runs.
_SCRATCH = tempfile.TemporaryDirectory(prefix="satqc-tests-", ignore_cleanup_errors=True)
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache/kernels"))
os.environ["SATQC_CACHE"] = f"{_SCRATCH.name}/cache"
os.environ["SATQC_STATE"] = f"{_SCRATCH.name}/state"

settings.register_profile("satqc", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("satqc")
take_turns_compiling()


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs in parallel; named files run in one process.

    One worker more than there are cores fills the time that the others spend waiting.
    """
    if config.args_source == pytest.Config.ArgsSource.ARGS:
        return 0
    return min((os.cpu_count() or 1) + 1, 8)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module stays in one worker, with its servers; so do all that share the demonstration.

    The browser's tests, which are the longest, go first. The demonstration is the last of their
    servers, since it fills in its history for as long as it runs.
    """
    in_browser = {item.path for item in items if item.path.parent.name == "browser"}
    sharing = in_browser & {item.path for item in items if "demonstration" in item.fixturenames}
    items.sort(key=lambda item: (item.path not in in_browser, item.path in sharing))
    for item in items:
        group = "demonstration" if item.path in sharing else item.nodeid.split(".py")[0]
        item.add_marker(pytest.mark.xdist_group(group))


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
