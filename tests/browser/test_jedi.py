"""From NOAA's configuration to the diff of one changed number."""

import netCDF4
import numpy as np
import pandas as pd
import pytest

from tests.browser.driver import Server

QI = "ufo.satwind_goes_16.13.minvalue"


@pytest.fixture(scope="module")
def server(shared):
    files = sorted((shared / "ufo").glob("satwind_goes-16_*"))
    with Server(*files, "--profile", shared / "ufo/centres/noaa_satwnd_goes-16.yaml") as server:
        yield server


def test_from_a_lost_wind_to_its_filter_and_the_diff(visit, server, shared):
    kept = pd.read_csv(shared / "ufo/satwind_goes-16.expected.csv").iloc[:, 0].to_numpy() == 0
    with netCDF4.Dataset(shared / "ufo/satwind_goes-16_obs_2024021900.nc4") as file:
        names = "qiWithoutForecast", "longitude", "latitude"
        qi, lon, lat = (file["MetaData"][name][:].filled(np.nan) for name in names)
    lost = np.flatnonzero(kept & (qi < 95))
    tab = visit(server, {"page": "winds"})
    assert tab.figure("kept") == kept.sum()
    assert tab.slide(QI, 95).figure("kept") == kept.sum() - lost.size

    x, y = (lon[lost[0]] + 180) % 360 - 180, lat[lost[0]]
    tab.go(zoom=f"{x - 0.6},{x + 0.6},{y - 0.3},{y + 0.3}").tap("Winds", x, y)
    assert tab.query["picked"] == str(lost[0]) and "Rejected: 13. QI outside 95–100%" in tab.text()
    text = tab.click("line 247 of noaa_satwnd_goes-16.yaml").text()
    assert "Reject obs with qiWithoutForecast < 90." in text and "minvalue: 90." in text

    diff = tab.click("Tuning").click("Export").download("text=Download changes.diff").decode()
    changed = [line for line in diff.splitlines()[2:] if line[0] in "+-"]
    assert changed == ["-    minvalue: 90.", "+    minvalue: 95."]
