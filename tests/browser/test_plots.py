"""Plots that stay alive from view to view, and downloads that say what they hold."""

import csv

import numpy as np
import pytest

from qccore import simulate
from qccore.results import write_observations
from tests.browser.driver import Server
from tests.processes import until

CYCLE, POLAR, GOES_13 = "2016030300", "2016030306", 257


@pytest.fixture(scope="module")
def winds():
    return simulate.winds(CYCLE, size="small")


@pytest.fixture(scope="module")
def server(winds, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plots")
    write_observations(winds, folder / "all.nc")
    later = simulate.winds(POLAR, size="small")
    write_observations(later.isel(obs=(later["lat"] > 62).values), folder / "polar.nc")
    write_observations(simulate.amsua(CYCLE, 3, size="small"), folder / "amsua.nc")
    with Server(folder) as server:
        yield server


def in_view(tab):
    return int(tab.text().partition(" in view")[0].split()[-1].replace(",", ""))


def test_maps_and_charts_answer_after_their_view_was_left(one_tab, winds):
    tab = one_tab(page="winds", cycle=CYCLE).click("List").click("Map")
    lon, lat = winds["lon"].values, winds["lat"].values
    picked = int(tab.tap("Winds", lon[5], lat[5]).query["picked"])
    assert np.hypot(lon[picked] - lon[5], lat[picked] - lat[5]) < 5

    width = np.ptp(tab.ranges("Winds")[:2])
    tab.page.set_viewport_size({"width": 1900, "height": 768})
    until(lambda: np.ptp(tab.settle().ranges("Winds")[:2]) > 1.1 * width, 30)

    tab.click("Radiances").click("O−B").click("Channels")
    assert tab.tap("Each channel by reason", 8.5, 50).query["channel"] == "9"


def test_a_zoom_stays_in_the_projection_that_it_was_made_in(one_tab):
    tab = one_tab(page="winds", cycle=CYCLE, zoom="60,180,55,90")
    assert tab.query["projection"] == "global"
    # These winds alone would open on the polar view, where those numbers lie off the map.
    assert tab.click("Next cycle").control("projection").input_value() == "global"
    assert in_view(tab) > 0

    # A turn of the wheel that is still waiting to be sent when another projection is chosen.
    tab.control("projection").evaluate(
        """select => {
            satqc.send({set: {}})
            satqc.move({zoom: [100, 160, 60, 90]})
            select.value = "north"
            select.dispatchEvent(new Event("change", {bubbles: true}))
        }"""
    )
    assert tab.settle().query["projection"] == "north" and "zoom" not in tab.query
    everything = in_view(tab)
    assert in_view(tab.zoom("Winds", 10, 10)) < everything
    assert in_view(tab.click("Zoom out")) == everything


def test_a_csv_and_a_picture_name_their_filters(one_tab, winds):
    query = {"cycle": CYCLE, "view": "checks", "satellite": GOES_13, "level": "low"}
    tab = one_tab(**{"page": "winds", **query, "check": "speed", "amv.min_speed": 4})
    rows = list(csv.DictReader(tab.export("Values and limit").splitlines()))
    own = (winds["satellite"] == GOES_13) & (winds["pressure"] > 700) & winds["speed"].notnull()
    assert sum(int(row["winds"]) for row in rows) == own.sum()
    (filters,) = {row["filters"] for row in rows}
    for words in ("2016-03-03 00 UTC", "satellite: GOES-13", "level: low, > 700 hPa"):
        assert words in filters

    tab.page.evaluate(
        """() => {
            const pen = CanvasRenderingContext2D.prototype, fillText = pen.fillText
            window.written = []
            pen.fillText = function (text, x, y, ...more) {
                if (x + this.measureText(text).width <= this.canvas.width) written.push(text)
                fillText.call(this, text, x, y, ...more)
            }
        }"""
    )
    assert tab.download("[data-picture]").startswith(b"\x89PNG")
    assert f"simulated data · what-if · {filters}" in "".join(tab.page.evaluate("written"))
