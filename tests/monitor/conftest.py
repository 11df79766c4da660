import shutil

import pytest

from qccore import Profile, run
from qccore.monitor.duty import Duty
from tests.monitor.tables import cycle, quiet_duty


@pytest.fixture(scope="session")
def four_days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    quiet_duty(folder)
    return folder


@pytest.fixture
def state(four_days, tmp_path):
    """A state folder with 16 ordinary cycles of GOES-13 and GOES-15."""
    return shutil.copytree(four_days, tmp_path / "state")


@pytest.fixture
def duty(state):
    return Duty(state, Profile())


@pytest.fixture
def too_large(monkeypatch):
    """Checking cycle 17 runs out of memory, until the set is emptied."""
    cycles = {cycle(17)}

    def limited(observations, *arguments, **more):
        if observations.cycle in cycles:
            raise MemoryError
        return run(observations, *arguments, **more)

    monkeypatch.setattr("qccore.monitor.duty.run", limited)
    return cycles
