"""Sweeps, solving, scenarios and the history, on a number of NOAA's configuration."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest

import qccore
from qccore import Profile
from qccore.monitor.duty import Duty
from qccore.tuning.scenarios import Scenarios
from qccore.tuning.solve import solve
from qccore.tuning.sweep_plan import plan

QI = "ufo.satwind_goes_16.13.minvalue"


@pytest.fixture(scope="module")
def noaa(shared):
    """The winds' file, the configuration, and the QI of the winds that are expected to be kept."""
    path = shared / "ufo/satwind_goes-16_obs_2024021900.nc4"
    kept = pd.read_csv(shared / "ufo/satwind_goes-16.expected.csv").iloc[:, 0].to_numpy() == 0
    with netCDF4.Dataset(path) as file:
        qi = file["MetaData/qiWithoutForecast"][:].filled(np.nan)[kept]
    return path, shared / "ufo/centres/noaa_satwnd_goes-16.yaml", qi


def test_a_sweep(satqc, noaa):
    path, configuration, qi = noaa
    found = json.loads(
        satqc("sweep", f"{QI}=92,95", path, "--profile", configuration, "--json").out
    )
    assert found["reference"] == 90
    assert [row["kept"] for row in found["values"]] == [(qi >= 92).sum(), (qi >= 95).sum()]
    entry = "ufo.satwind_goes_16.29.cgross.245=0.5"
    assert "by construction" in satqc("sweep", entry, path, "--profile", configuration).out


def test_solving(noaa):
    path, configuration, qi = noaa
    target = int((qi >= 96).sum())
    found = solve(
        qccore.read(path)[0], plan(QI, [90], Profile.load(configuration)), "count", target
    )
    assert found.reached == (qi >= np.float32(found.value)).sum() == target


def test_a_scenario_and_the_history(satqc, noaa, tmp_path):
    path, configuration, qi = noaa
    baseline = Profile.load(configuration)
    what_if = baseline.set({QI: 95, "ufo.satwind_goes_16.6.errors": [1, 1e9]})
    saved = Scenarios(tmp_path).save("Tighter", what_if, baseline)
    assert (
        saved.profile == what_if and "QI at least, filter 13: 90% → 95%" in saved.path.read_text()
    )
    assert satqc("monitor", path, "--state", tmp_path, "--profile", saved.path).status == 0
    (row,) = Duty(tmp_path, what_if).board("2024021900").rows
    assert row.cells[-1].kept == (qi >= 95).sum()
