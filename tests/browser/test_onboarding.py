"""Whole onboardings, from the first view to the exported profile and report."""

import json
import re

import pytest

import qccore
from qccore import Profile, simulate
from qccore.results import write_observations
from qccore.simulate.incidents import ChannelBias, ConstantIndicator, SwappedComponents
from tests.browser.driver import Server, whole
from tests.monitor.tables import add_winds, quiet_duty
from tests.onboarding import cases
from tests.onboarding.cases import CYCLE, INSAT, METEOSAT_7

EARLIER, FAULTY, UNKNOWN = "2016030306", "2016030318", "2016030400"
SIGNS = "Signs of wrong decoding"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("onboarding")
    cycles = [
        cases.winds(cycle=EARLIER),
        cases.winds(),
        cases.winds(ConstantIndicator(INSAT), SwappedComponents(INSAT), cycle=FAULTY),
        cases.winds(cycle=UNKNOWN, newcomer=999),
    ]
    for winds in cycles:
        write_observations(winds, folder / f"{winds.attrs['cycle']}.nc")
    for satellite in (3, 4):
        views = simulate.amsua(
            CYCLE, satellite, size="small", incidents=[ChannelBias(4, 9, 9, 0.4)]
        )
        write_observations(views, folder / f"amsua-{satellite}.nc")
    return folder


@pytest.fixture(scope="module")
def server(folder, shared_or_none):
    real = [shared_or_none / "gsi", shared_or_none / "bufr/cmwn_87.bufr"] if shared_or_none else []
    with Server(folder, *real) as server:
        yield server


@pytest.fixture(scope="module")
def shared_or_none(request):
    try:
        return request.getfixturevalue("shared")
    except pytest.skip.Exception:
        return None


@pytest.fixture
def opened(browser):
    """Open a report, and wait for its plots. It may log no error and make no request."""
    page, faults = browser.new_page(), []
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))

    def open_report(path):
        page.goto(path.as_uri())
        plots = page.locator("[data-plot]").count()
        page.wait_for_function(f"Bokeh.documents.filter(d => d.is_idle).length == {plots}")
        return page

    yield open_report
    page.close()
    assert faults == []


def said(tab, name):
    return tab.page.locator(f'[data-figure="{name}"]').inner_text()


def signs(tab, outcome):
    return [name for name, state, _ in tab.table(SIGNS) if state[2:] == outcome]


def test_match_the_volume_activate_and_export(one_tab, folder, satqc, opened, tmp_path):
    winds = cases.winds()
    target, counts = cases.passing(winds, METEOSAT_7, Profile()), cases.brute_force(winds, INSAT)
    best = min(counts, key=lambda threshold: abs(counts[threshold] - target))
    tab = one_tab(page="onboarding", cycle=CYCLE)
    assert said(tab, "answer") == "INSAT-3D may go in, but look at its volume first."
    tab.click("Volume")
    assert tab.figure("passing") == counts[85] > 2.5 * target
    assert (tab.figure("target"), tab.figure("threshold")) == (target, best)
    tab.click("Match the volume")
    assert tab.figure("passing") == counts[best]
    assert float(tab.query["amv.satellites.471.quality.threshold"]) == best

    tab.click("Activation").click("Activate").click("Retire Meteosat-7")
    path = tmp_path / "new.toml"
    path.write_bytes(tab.download("[data-action=export_profile]"))
    checked = satqc("check", folder / f"{CYCLE}.nc", "--profile", path, "--json")
    assert json.loads(checked.out)["datasets"][0]["kept"] == tab.figure("kept")
    kept = qccore.run(winds, Profile.load(path))["kept"].values
    assert tab.figure("added") == kept[winds["satellite"] == INSAT].sum() > 0
    assert not kept[winds["satellite"] == METEOSAT_7].any()

    report = tmp_path / "report.html"
    report.write_bytes(tab.download("[data-action=export_report]"))
    tab.reload().click("Summary")
    assert said(tab, "answer") == "Nothing in these data keeps INSAT-3D from going in."
    page = opened(report)
    assert "simulated data" in page.inner_text("h1")
    assert f"threshold = {best}" in page.inner_text("pre")
    assert page.locator("[data-plot] .bk-Figure").count() >= 10


def test_the_hand_over_draws_its_plots_and_keeps_a_note_as_text(opened, satqc, tmp_path):
    duty, note = quiet_duty(tmp_path), '</script><img src=x onerror="document.title=1">'
    add_winds(duty, 16, poor=0.78)
    duty.acknowledge(duty.board(), duty.board().alerts[0], note)
    assert satqc("report", "--state", tmp_path, "--out", tmp_path / "shift.html").status == 0
    page = opened(tmp_path / "shift.html")
    assert note in page.inner_text("body") and page.locator("img").count() == 0
    drawn = page.evaluate("[...Bokeh.documents[0].roots()[0].renderers[3].data_source.data.y]")
    assert drawn[-2:] == [400 * 0.8, 400 * 0.22]


def test_the_inventory_finds_planted_faults_and_only_those(one_tab):
    tab = one_tab(page="onboarding", cycle=FAULTY)
    assert said(tab, "answer").startswith("INSAT-3D cannot go in yet")
    tab.click("Decoding")
    assert signs(tab, "found") == ["Constant indicator", "Swapped u and v"]
    tab.choose("newcomer", METEOSAT_7)
    assert len(signs(tab, "not found")) == len(tab.table(SIGNS)) == 8


def test_pooling_adds_up_the_cycles_and_lasts_through_a_look_at_the_observations(one_tab):
    tab = one_tab(page="onboarding", cycle=CYCLE, view="activation")
    tab.choose("cycles", 2).page.locator(".note progress").wait_for(state="detached")
    both = cases.winds(), cases.winds(cycle=EARLIER)
    assert tab.page.locator("button.tile").count() == 0  # No page shows two cycles' winds.
    assert tab.figure("received") == sum(int((w["satellite"] == INSAT).sum()) for w in both)
    assert "2 cycles from 2016-03-03 06 UTC" in tab.click("Summary").text()

    asked = tab.choose("newcomer", METEOSAT_7).choose("reference", 257).query
    assert tab.click("See its observations").query["page"] == "winds"
    tab.click("Onboarding")
    chosen = {key: tab.query[key] for key in ("newcomer", "reference", "cycles")}
    assert chosen == {"newcomer": "54", "reference": "257", "cycles": "2"}
    assert tab.query["cycle"] == asked["cycle"]


def test_tables_of_different_cycles_say_so_on_the_page_and_in_their_files(one_tab):
    """Satellite 999 has one cycle of the four, and its reference all."""
    query = {"cycle": UNKNOWN, "cycles": 4, "reference": METEOSAT_7, "view": "activation"}
    tab = one_tab(page="onboarding", **query)
    own, other = "2016-03-04 00 UTC", "4 cycles from 2016-03-03 06 UTC to 2016-03-04 00 UTC"
    warning = f"The two cover different cycles: Satellite 999, {own}; Meteosat-7, {other}."
    tab.page.locator(".note", has_text=warning).wait_for()
    assert tab.settle().text().count(warning) == 2
    assert f"Of the newcomer's {own}." in tab.text()
    named = f"reference: Meteosat-7, {other}"
    assert all(named in line for line in tab.export("By reason, if active").splitlines()[1:])
    assert f"Of the cycles that have both: {own}." in tab.click("Collocations").text()


def test_an_unknown_satellite_is_declared_and_activated(one_tab, opened, tmp_path):
    name = "Orbis <b>1</b>"
    tab = one_tab(page="onboarding", cycle=UNKNOWN)
    assert "Satellite 999 is not in the catalogue" in tab.text()
    assert "Not evaluated: outside its disc" in tab.text()
    tab.type("amv.satellites.999.name", name).type("amv.satellites.999.longitude", -82)
    assert said(tab, "answer") == f"{name} cannot go in yet: see its decoding."
    tab.type("amv.satellites.999.longitude", 82)
    tab.choose("amv.satellites.999.orbit", "geostationary")
    tab.choose("amv.satellites.999.family", "meteosat")
    assert "No sign of wrong decoding in 8 tests." in tab.text()
    assert tab.click("Monitor").query["amv.satellites.999.status"] == "monitored"
    assert said(tab.click("Activate"), "status") == "active"
    profile = Profile.from_toml(tab.download("[data-action=export_profile]").decode())
    assert {key.rpartition(".")[2]: value for key, value in profile.given()} == {
        "name": name,
        "longitude": 82,
        "orbit": "geostationary",
        "family": "meteosat",
        "status": "active",
    }
    report = tmp_path / "report.html"
    report.write_bytes(tab.download("[data-action=export_report]"))
    page = opened(report)
    assert name in page.inner_text("h1") and page.locator("b").count() == 0
    added = tab.click("Activation").figure("added")
    assert tab.click("Winds").bars("Kept by satellite")[name] == added > 0


def test_an_instrument_is_set_beside_its_twin(one_tab):
    tab = one_tab(page="onboarding", cycle=CYCLE)
    tab.control("data").select_option(label="AMSU-A on Metop-A")
    assert "with Metop-B, its kept O−B has a larger bias in channel 9." in tab.settle().text()
    assert tab.click("Departures").table("Channels")[0][:2] == ["9", "bias"]
    assert b"AMSU-A on Metop-A" in tab.download("[data-action=export_report]")


def test_goes_17_against_goes_16(one_tab, shared):
    tab = one_tab(page="onboarding", cycle="2022121619")
    assert "GOES-17" in said(tab, "answer") and "Beside GOES-16" in tab.text()
    assert "Checks not evaluated: “Satellite zenith angle” for 8,042 winds" in tab.text()
    assert sum(whole(row[2]) for row in tab.table("Side by side")[:2]) == 20_432
    assert signs(tab.click("Inventory"), "found") == []
    pairs = whole(tab.click("Collocations").table("Collocated winds")[0][1])
    assert 0 < whole(tab.type("within_km", 10).table("Collocated winds")[0][1]) < pairs


def test_fy_2_is_not_yet_in_use(one_tab, shared):
    tab = one_tab(page="onboarding", cycle="2012103100")
    assert said(tab, "answer") == "These data cannot tell whether FY-2D can go in."
    assert said(tab, "status") == "monitored"
    tab.click("Inventory")
    assert signs(tab, "found") == [] and "Swapped u and v" in signs(tab, "not evaluated")
    assert tab.click("Activation").figure("received") == 6900
    added = tab.click("Activate").figure("added")
    assert tab.click(re.compile("^Added")).bars("By reason")["kept"] == added > 0
