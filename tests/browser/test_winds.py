"""The frame and the Winds page, on the reference winds and on small simulated cycles."""

import csv
import io
import json
import re

import pytest

import qccore
from qccore import simulate
from qccore.results import write_observations
from tests.browser.driver import Server

CYCLES = ("2016030300", "2016030306")
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("winds")
    for cycle in CYCLES:
        write_observations(simulate.winds(cycle, size="small"), folder / f"{cycle}.nc")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder) as server:
        yield server


@pytest.fixture
def tab(visit, server):
    return visit(server, {"page": "winds", "cycle": CYCLES[1]})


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
    tab.open(
        {**tab.query, "reason": "thinning", "zoom": f"{lon - 1},{lon + 1},{lat - 1},{lat + 1}"}
    )
    assert "A pennant is 50 knots" in tab.text()
    tab.tap("Winds", lon, lat)
    assert tab.query["picked"] == str(index)
    assert "Rejected: thinning" in tab.text()
    assert re.search(rf"speed\s+{float(winds['speed'][index]):g} m/s \(at least 3 m/s", tab.text())
    rival = int(tab.click("This wind").query["picked"])
    assert bool(verdict["kept"][rival])


def test_the_map_keeps_its_true_aspect_in_every_projection(tab):
    for projection in ("north", "south", "pacific", "global"):
        left, right, bottom, top = tab.choose("projection", projection).ranges("Winds")
        (x0, y0), (x1, y1) = tab.pixel("Winds", left, bottom), tab.pixel("Winds", right, top)
        assert (right - left) / (x1 - x0) == pytest.approx((top - bottom) / (y0 - y1), rel=0.01)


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
        ("O-P statistics", "Latitude × pressure"),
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


def test_a_satellites_name_stays_text_in_the_page_its_tips_and_its_exports(tab, folder):
    (winds,) = qccore.read(folder / f"{CYCLES[1]}.nc")
    wind = winds.isel(obs=int(((winds["satellite"] == 257) & winds["lat"].notnull()).argmax("obs")))
    lon, lat = float(wind["lon"]), float(wind["lat"])
    names = {"amv.satellites.257.name": HOSTILE, "amv.satellites.259.name": "=1+1"}
    tab.open({**tab.query, **names, "zoom": f"{lon - 0.5},{lon + 0.5},{lat - 0.5},{lat + 0.5}"})
    assert HOSTILE in tab.bars("Kept by satellite")
    assert "'=1+1" in tab.export("Kept by satellite")
    tab.page.mouse.move(*tab.pixel("Winds", lon, lat))
    tab.page.locator(".bk-tooltip-content", has_text=HOSTILE).first.wait_for()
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
