"""The frame and the Winds page, on the reference winds and on small simulated cycles."""

import csv
import io
import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import qccore
from qccore import simulate
from qccore.results import write_observations
from tests.browser import lists
from tests.browser.driver import Server
from tests.processes import until

CYCLES = ("2016030300", "2016030306")
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("winds")
    for cycle in CYCLES:
        winds = simulate.winds(cycle, size="small")
        if cycle == CYCLES[0]:  # Its file stores the default decisions, but for three.
            kept = qccore.run(winds)["kept"].values.copy()
            kept[[*np.flatnonzero(kept)[:1], *np.flatnonzero(~kept)[:2]]] ^= True
            winds = winds.assign(stored_kept=("obs", kept.astype("int8")))
            winds.attrs["stored_by"] = "cmc"
        write_observations(winds, folder / f"{cycle}.nc")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder) as server:
        yield server


@pytest.fixture
def tab(one_tab):
    return one_tab(page="winds", cycle=CYCLES[1])


@pytest.fixture
def printed(satqc, folder):
    """The counts that `satqc check --set` gives, as the page's bars list them."""

    def check(*settings):
        words = [word for setting in settings for word in ("--set", setting)]
        (dataset,) = json.loads(satqc("check", folder / f"{CYCLES[1]}.nc", "--json", *words).out)[
            "datasets"
        ]
        return {"kept": dataset["kept"], **dataset["rejects"]}

    return check


def counts(tab):
    return {reason: count for reason, count in tab.bars("By reason").items() if count}


def test_a_slider_gives_the_counts_of_the_command_line_and_the_zoom_survives(tab, printed):
    assert counts(tab) == printed()
    whole = tab.ranges("Winds")
    zoomed = tab.zoom("Winds", -30, -10).ranges("Winds")
    assert zoomed[1] - zoomed[0] < (whole[1] - whole[0]) / 2
    tab.slide("amv.min_speed", 8).slide("amv.max_zenith", 62)
    assert counts(tab) == printed("amv.min_speed=8", "amv.max_zenith=62") != printed()
    assert tab.ranges("Winds") == zoomed
    assert "what-if: 2 changes" in tab.text()
    assert counts(tab.click("Reset")) == printed()
    assert "what-if" not in tab.text()


def test_the_last_of_many_quick_moves_wins(tab, printed):
    slider = tab.control("amv.max_zenith", "[type=range]")
    slider.focus()
    for _ in range(12):
        tab.page.keyboard.press("ArrowLeft")
    tab.settle()
    value = slider.input_value()
    assert float(value) == 55 - 12 * float(slider.get_attribute("step"))
    assert counts(tab) == printed(f"amv.max_zenith={value}")


def test_a_threshold_can_apply_to_one_satellite(tab, printed):
    tab.choose("scope", 257).type("amv.satellites.257.max_zenith", 40)
    assert counts(tab) == printed("amv.satellites.257.max_zenith=40")


def test_a_second_tab_is_unaffected_and_a_reload_restores_the_view(tab, visit, server, printed):
    other = visit(server, {"page": "winds", "cycle": CYCLES[1]})
    entries = tab.page.evaluate("history.length")
    tab.slide("amv.min_speed", 9).choose("level", "high").click("Reason").zoom("Winds", 140, 10)
    before = counts(tab), tab.query, tab.ranges("Winds")
    assert tab.page.evaluate("history.length") == entries
    tab.reload()
    assert (counts(tab), tab.query) == before[:2]
    assert tab.ranges("Winds") == pytest.approx(before[2], abs=0.5)
    assert counts(other.click("Density")) == printed()


def test_a_click_explains_a_wind_and_names_the_one_that_took_its_box(tab, folder):
    (winds,) = qccore.read(folder / f"{CYCLES[1]}.nc")
    verdict = qccore.run(winds)
    thinning = verdict["reason"].attrs["flag_meanings"].split().index("thinning")
    index = int(((verdict["reason"] == thinning) & (abs(winds["lat"]) < 40)).argmax("obs"))
    lon, lat = float(winds["lon"][index]), float(winds["lat"][index])
    tab.go(reason="thinning", zoom=f"{lon - 1},{lon + 1},{lat - 1},{lat + 1}")
    assert "A pennant is 50 knots" in tab.text()
    tab.tap("Winds", lon, lat)
    assert tab.query["picked"] == str(index)
    assert "Rejected: Thinning" in tab.text()
    assert re.search(rf"speed\s+{float(winds['speed'][index]):g} m/s \(at least 3 m/s", tab.text())
    named = re.search(r"Wind [\d,]+(?= \(blue ring\))", tab.text())[0]
    rival = int(tab.click(named).query["picked"])
    assert bool(verdict["kept"][rival])
    assert named == f"Wind {rival + 1:,}"

    left, right, bottom, top = map(float, tab.click("List").query["zoom"].split(","))
    lon, lat = winds["lon"].values, winds["lat"].values
    assert (
        lists.size(tab) == ((lon >= left) & (lon <= right) & (lat >= bottom) & (lat <= top)).sum()
    )
    assert lists.size(tab.click("where the map is zoomed ✕")) == winds.sizes["obs"]
    expect(tab.page.locator(".tabulator-selected button")).to_have_text(str(rival + 1))


def test_the_list_sorts_pages_and_searches_all_the_winds(tab, folder):
    (winds,) = qccore.read(folder / f"{CYCLES[1]}.nc")
    fastest = np.argsort(-winds["speed"].values, kind="stable") + 1
    lists.sort_by(lists.sort_by(tab.click("List"), "speed (m/s)"), "speed (m/s)")
    lists.assert_holds(tab, row=fastest[:20])
    expect(lists.column(tab, "row").last).to_be_in_viewport()
    lists.assert_holds(tab.click("Next page"), row=fastest[20:40])
    tab.control("search").fill("goes-13")
    assert f"{int((winds['satellite'] == 257).sum()):,} found" in tab.settle().text()
    lists.assert_holds(tab, satellite=["GOES-13"] * 20)
    tab.control("search").fill("12,345")
    lists.assert_holds(tab.settle(), row=[12345])
    assert lists.click(tab, "satellite").query["picked"] == "12344"
    assert "Wind 12,345" in tab.text()


def test_stored_against_rerun_leads_to_the_winds_that_differ(one_tab, folder):
    (winds,) = qccore.read(folder / f"{CYCLES[0]}.nc")
    rerun = qccore.run(winds)["kept"].values
    tab = one_tab(page="winds", cycle=CYCLES[0], view="stored")
    lists.assert_holds(tab, row=np.flatnonzero(rerun != winds["stored_kept"].values) + 1)
    assert lists.size(tab) == 3
    tab.page.locator('[data-count="kept in the file only"]').click()
    lists.assert_holds(tab.settle(), row=np.flatnonzero(~rerun)[:2] + 1)
    assert "In the file: kept by CMC" in lists.click(tab, "row").text()


def test_one_satellites_exception_survives_a_reload(tab, printed):
    tab.type("amv.window_minutes", 90).choose("scope", 257)
    tab.type("amv.satellites.257.window_minutes", 180)
    expected = printed("amv.window_minutes=90", "amv.satellites.257.window_minutes=180")
    assert counts(tab) == counts(tab.reload()) == expected != printed("amv.window_minutes=90")


def test_the_side_bar_opens_on_what_rejects_most_and_can_be_searched(tab):
    first = tab.page.locator('[data-check="quality"] [type=range]').first.bounding_box()
    assert first["y"] < 300
    tab.control("find").fill("model")
    expect(tab.settle().page.locator('[data-check="quality"]')).to_have_count(0)
    tab.control("find").fill("zenith")
    expect(tab.page.locator(".thresholds [type=range]:visible")).to_have_count(1)


def test_the_map_keeps_its_true_aspect_in_every_projection(tab):
    def is_true():
        left, right, bottom, top = tab.settle().ranges("Winds")
        (x0, y0), (x1, y1) = tab.pixel("Winds", left, bottom), tab.pixel("Winds", right, top)
        return (right - left) / (x1 - x0) == pytest.approx((top - bottom) / (y0 - y1), rel=0.01)

    for projection in ("north", "south", "pacific", "global"):
        tab.choose("projection", projection)
        until(is_true, 30)  # The axes come or go, and the map is then fitted to its new frame.


def test_filters_change_what_is_shown_and_never_the_verdict(tab):
    everything = counts(tab)
    parts = [counts(tab.choose("region", region)) for region in ("north", "tropics", "south")]
    assert sum(part["kept"] for part in parts) == everything["kept"]
    assert all(part["kept"] < everything["kept"] for part in parts)


def test_a_bad_value_gets_one_message_and_changes_nothing(tab, printed):
    tab.type("amv.max_zenith", 400)
    assert tab.toasts() == ["amv.max_zenith: 400 is outside 0 to 90 (°)"]
    assert tab.control("amv.max_zenith").input_value() == "55"
    tab.open(f"page=winds&cycle={CYCLES[1]}&amv.min_sped=5&amv.max_zenith=50")
    assert tab.toasts() == ["unknown setting 'amv.min_sped'; did you mean 'amv.min_speed'?"]
    assert counts(tab) == printed("amv.max_zenith=50")


def test_previous_and_next_step_through_the_cycles(tab):
    assert tab.click("Previous cycle").query["cycle"] == CYCLES[0]
    assert tab.page.get_by_role("button", name="Previous cycle").is_disabled()
    assert tab.click("Next cycle").query["cycle"] == CYCLES[1]


def test_tables_and_plots_export_and_say_that_they_are_simulated(tab):
    rows = list(csv.DictReader(io.StringIO(tab.export("By reason"))))
    assert {row["name"]: int(row["count"]) for row in rows} == counts(tab)
    assert {row["source"] for row in rows} == {"simulated data"}
    assert tab.download("[data-picture]").startswith(b"\x89PNG")


def test_every_view_opens_and_the_theme_switch_keeps_the_state(tab):
    kept = tab.slide("amv.min_speed", 7).figure("kept")
    for view, sign in [
        ("Checks", "The funnel"),
        ("O−B statistics", "Latitude × pressure"),
        ("Stored against rerun", "store no decisions"),
        ("Report", "Number of obs in"),
        ("List", "in all"),
        ("Map", "By reason"),
    ]:
        assert sign in tab.click(view).text()
    tab.click("Toggle theme")
    assert tab.page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert tab.reload().figure("kept") == kept
    assert tab.page.evaluate("document.documentElement.dataset.theme") == "dark"
    cell = lists.column(tab.click("List"), "satellite").first
    expect(cell).to_have_css("color", "rgb(228, 233, 240)")
    tab.click("Toggle theme")
    expect(cell).to_have_css("color", "rgb(27, 36, 48)")


def test_a_satellites_name_stays_text_in_the_page_its_tips_and_its_exports(tab, folder):
    (winds,) = qccore.read(folder / f"{CYCLES[1]}.nc")
    wind = winds.isel(obs=int(((winds["satellite"] == 257) & winds["lat"].notnull()).argmax("obs")))
    lon, lat = float(wind["lon"]), float(wind["lat"])
    names = {"amv.satellites.257.name": HOSTILE, "amv.satellites.259.name": "=1+1"}
    tab.go(**names, zoom=f"{lon - 0.5},{lon + 0.5},{lat - 0.5},{lat + 0.5}")
    assert HOSTILE in tab.bars("Kept by satellite")
    assert "'=1+1" in tab.export("Kept by satellite")
    tab.page.mouse.move(*tab.pixel("Winds", lon, lat))
    tab.page.locator(".bk-tooltip-content", has_text=HOSTILE).first.wait_for()
    tab.go(view="list", satellite=257)
    expect(lists.column(tab, "satellite").first).to_have_text(HOSTILE)
    assert tab.page.locator("img[src=x]").count() == 0


def test_a_move_comes_back_as_one_message_so_that_nothing_is_drawn_by_halves(tab):
    frames = []
    tab.page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
    tab.reload().slide("amv.min_speed", 4)
    frames.clear()
    tab.slide("amv.min_speed", 11)
    patches = [json.loads(f) for f in frames if isinstance(f, str) and f.startswith('{"events"')]
    changed = [{event.get("attr") for event in patch["events"]} for patch in patches]
    (picture,) = (attributes for attributes in changed if attributes != {"progress"})
    assert {"markup", "data", "query", "done"} <= picture


def test_back_leads_to_the_view_before_past_any_moves(tab):
    tab.click("Checks").slide("amv.min_speed", 5).slide("amv.min_speed", 6).click("Files")
    for expected in ({"view": "checks", "amv.min_speed": "6"}, {}):
        with tab.page.expect_event("load"):
            tab.page.evaluate("history.back()")
        assert tab.settle().query == {"page": "winds", "cycle": CYCLES[1], **expected}


def test_a_theme_from_a_link_survives_a_reload_and_the_scales_follow_the_switch(visit, server):
    tab = visit(server, {"page": "winds", "colour": "density", "theme": "dark"}).reload()

    def stops():
        return json.loads(tab.page.locator("[data-scale]").get_attribute("data-scale"))["stops"]

    assert tab.page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert stops().startswith("#6a2c91")  # Few winds: the darkest colour.
    tab.page.locator(".MuiToolbar-root button:has(svg)").last.click()
    tab.page.locator("[data-scale*='\"#f3e79b']").wait_for()
    assert stops().endswith("#6a2c91")


def test_a_what_ifs_differences_leave_room_for_the_bars(tab):
    tab.go(**{"amv.min_speed": 12})
    assert tab.page.locator('[data-bars="By reason"] .track').first.bounding_box()["width"] > 56
