"""Files that users stored with any format version open, whole. They are never written again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import qccore
from qccore import Profile
from qccore.monitor.duty import Duty
from qccore.tuning.scenarios import Scenarios

STORED = Path(__file__).with_name("version_1")


@pytest.fixture
def state(tmp_path):
    """A copy, since opening may one day migrate it."""
    return Path(shutil.copytree(STORED / "state", tmp_path / "state"))


def test_profile():
    profile = Profile.load(STORED / "profile.toml")
    own = {
        "amv.min_speed": 5,
        "amv.satellites.257.max_zenith": 62,
        "amv.rules": [{"satellite": 259, "method": 2, "block": True}],
    }
    assert (profile.name, profile) == ("trial", Profile.load("midas").set(own))


def test_scenario(state):
    expected = Profile().set({"amv.max_zenith": 60, "infrared.gross_factor": 2.5})
    assert Scenarios(state).get("Wider disc").profile == expected


def test_history(state):
    # Five days of 120 winds from each of two satellites, 20 of them too slow or too oblique.
    board = Duty(state, Profile(), simulated=True).board()
    counts = {
        row.subject.satellite: [(cell.received, cell.kept) for cell in row.cells if cell.received]
        for row in board.rows
    }
    assert counts == {257: [(120, 100)] * 5, 259: [(120, 100)] * 4}
    (alert,) = board.alerts
    assert (board.cycle, alert.subject.satellite) == ("2016030506", 259)
    assert alert.acknowledgement.note == "Known outage"


@pytest.mark.parametrize("name", ["result.nc", "result.csv"])
def test_result(name):
    (winds,) = qccore.read(STORED / name)
    assert winds["lon"].values.tolist() == [-60, -50, -40]
    summary = qccore.summarize(winds, qccore.run(winds))
    assert (summary["cycle"], summary["simulated"]) == ("2016030306", True)
    assert (summary["kept"], summary["rejects"]) == (1, {"speed": 1, "zenith": 1})


def test_a_version_1_history_is_migrated_whole_by_the_first_write(state):
    duty = Duty(state, Profile(), simulated=True)
    before = duty.board()
    for retired in (True, False):
        duty.retire(before, before.rows[0].subject, retired)
    assert duty.history().rows("PRAGMA user_version") == [(2,)]
    assert Duty(state, Profile(), simulated=True).board() == before


def test_history_of_version_2(tmp_path):
    # Four days of 40 winds from each of two files. GOES-15's last was emptied, and that was
    # acknowledged, taken back, and acknowledged again.
    state = shutil.copytree(STORED.with_name("version_2") / "state", tmp_path / "state")
    duty = Duty(state, Profile(), simulated=True)
    board = duty.board()
    assert [[cell.received for cell in row.cells] for row in board.rows] == [
        [40] * 4,
        [40] * 3 + [0],
    ]
    assert [alert.acknowledgement.note for alert in board.alerts] == ["Second word"]
    assert len(duty.history().rows("SELECT DISTINCT path FROM origins")) == 7


def test_statistics_are_still_written_with_all_their_columns(tmp_path, satqc):
    old, samples = STORED.with_name("statistics_1"), STORED.parents[2] / "sample_data"
    outs = [word for name in ("s.csv", "s.nc") for word in ("--out", tmp_path / name)]
    assert satqc("stats", samples, "--by", "satellite,region", *outs).status == 0
    assert set(pd.read_csv(old / "statistics.csv")) <= set(pd.read_csv(tmp_path / "s.csv"))
    with xr.open_dataset(old / "statistics.nc") as was, xr.open_dataset(tmp_path / "s.nc") as now:
        assert was.satqc_statistics_version == now.satqc_statistics_version
        for name, variable in was.variables.items():
            assert now[name].attrs.get("units") == variable.attrs.get("units"), name
