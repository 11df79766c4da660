import csv
import json

import pytest

from tests.browser import lists
from tests.browser.driver import Server

TABLE = """time,lat,lon,satellite,sounding,pressure,temperature,dewpoint
2016-03-03T06:00,30,-90,GOES-13,<b>warm</b>,850,283.15,278.15
2016-03-03T06:00,30,-90,GOES-13,<b>warm</b>,500,279.15,243.15
2016-03-03T06:00,40,-120,GOES-15,wet,850,283.15,278.15
2016-03-03T06:00,40,-120,GOES-15,wet,500,253.15,258.15
2016-03-03T06:00,20,-105,GOES-15,good,600,273.15,
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soundings")
    (folder / "levels.csv").write_text(TABLE)
    (folder / "reject.txt").write_text("# nothing yet")
    (folder / "mine.toml").write_text('sounding.reject_list = "reject.txt"')
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder / "levels.csv", "--profile", folder / "mine.toml") as server:
        yield server


def test_a_slider_gives_the_counts_of_the_command(one_tab, folder, satqc):
    tab = one_tab(page="soundings")
    assert [tab.figure(name) for name in ("profiles", "failing", "received", "kept")] == [
        3,
        2,
        9,
        7,
    ]
    tab.slide("sounding.validity_margin", 1)
    said = satqc("check", folder / "levels.csv", "--set", "sounding.validity_margin=1", "--json")
    assert tab.figure("kept") == json.loads(said.out)["datasets"][0]["kept"] == 8


def test_a_click_shows_a_profile_against_its_limits(one_tab):
    tab = one_tab(page="soundings").tap("Soundings", -120, 40).reload()
    assert "GOES-15, 40.00°N 120.00°W" in tab.text()
    level = [cell.strip() for cell in tab.table("Levels of this profile")[1]]
    assert level[:7] == ["500.0", "−57.0", "5.0", "−20.0", "S, 11, 0", "−15.0", "Q, 11, 9"]


def test_a_reason_isolates_its_profiles_whose_names_stay_text(one_tab):
    tab = one_tab(page="soundings").click("rejects: Validity limits").click("Profiles")
    lists.assert_holds(tab, sounding=["<b>warm</b>"])


def test_an_edited_list_shows_on_a_reload(one_tab, folder):
    tab = one_tab(page="soundings", view="lists")
    assert "reject.txt has no entry" in tab.text()
    try:
        (folder / "reject.txt").write_text("GOES-15 temperature")
        assert tab.reload().table("Reject list") == [["1", "GOES-15", "temperature", "3", "3"]]
        assert tab.click("Map").figure("kept") == 4
        (folder / "reject.txt").write_text("GOSE-15")
        assert "line 1: unknown satellite 'GOSE-15'" in tab.reload().text()
    finally:
        (folder / "reject.txt").write_text("# nothing yet")


def test_the_file_of_temperature_by_level_holds_levels_and_counts(one_tab):
    tab = one_tab(page="soundings", view="descriptors", satellite=257)
    rows = list(csv.DictReader(tab.export("Temperature by level").splitlines()))
    counts = [(float(r["nearest level (hPa)"]), r["values"]) for r in rows if int(r["values"])]
    assert counts == [(850, "1"), (500, "1")]
    assert "satellite: GOES-13" in rows[0]["filters"]


def test_a_download_names_no_filter_that_its_view_ignores(one_tab):
    tab = one_tab(page="tuning", level="low")
    assert "level: low" in tab.export("Statistics")
    assert "level: low" not in tab.click("Sweep").export("Sweep")


def test_a_picked_profile_does_not_outlive_its_filter(one_tab):
    tab = one_tab(page="soundings", picked=2)
    assert "GOES-15, 40.00°N" in tab.text()
    assert "GOES-15, 40.00°N" not in tab.choose("satellite", 257).text()
    assert "GOES-13, 30.00°N" in tab.text()
