"""The pages under a centre's own decisions and rules. The figures are those of the spec."""

import pytest

from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.plots import palette
from dashboard.workspace.profiles import offered
from qccore import Profile
from qccore.chains import all_chains
from qccore.simulate import demo
from tests.pages.drawing import draw, workspace

CONVINFO, GROSS = "gsi with convinfo", "gsi.types.245.gross"
AT_19 = {"cycle": "2022121619"}


@pytest.fixture(scope="module")
def served(shared):
    return workspace(shared / "gsi", shared / "gsi-info")


@pytest.fixture(scope="module")
def demonstration():
    return workspace()


def state(served, query):
    return State(PAGES, Profile(), Profile(), offered=served.profiles).changed(query)


def views(kind):
    pages = (name for name, page in PAGES.items() if kind in page.kinds and name != "onboarding")
    return [{"page": page, "view": view} for page in pages for view in PAGES[page].views]


def test_a_url_names_a_profile_and_never_a_path(served, shared):
    found, problems = state(served, {GROSS: "3", "profile": CONVINFO, "page": "winds"})
    assert (found.baseline, problems) == (Profile.load(shared / "gsi-info/convinfo"), [])
    assert found.query() == f"page=winds&profile=gsi%20with%20convinfo&{GROSS}=3"
    assert found.changed({GROSS: found.baseline.in_force(GROSS)})[0].profile == found.baseline
    refused, [problem] = state(served, {"profile": str(shared / "gsi-info/convinfo")[-80:]})
    assert refused.baseline == Profile() and "none is called" in problem


def test_another_profile_keeps_the_what_if_and_drops_the_reason(served):
    before = state(served, {"page": "winds", "reason": "speed", "screen.min_qi": 95})[0]
    after = before.changed({"profile": "stored"})[0]
    assert after.profile == Profile.load("stored").set({"screen.min_qi": 95})
    assert after["reason"] is None
    assert after.changed({"profile": None})[0].profile == before.profile


def test_files_of_one_name_are_told_apart(tmp_path):
    paths = [tmp_path / "control/convinfo", tmp_path / "trial/convinfo"]
    found = offered(Profile(), paths, [tmp_path / "convinfo"])
    assert [name for name in found if name and "with" in name] == [
        "gsi with control/convinfo",
        "gsi with trial/convinfo",
        "gsi with convinfo (upload)",
    ]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"profile": "stored"}, "Kept: 8.7% 1,776"),
        ({"profile": "stored", "screen.min_qi": 95}, "Kept: 6.4% 1,308"),
        ({"profile": "stored", "screen.min_qi": 95}, "might refill"),
        ({"profile": "stored", "amv.min_speed": 5}, "No step of the profile stored reads amv.min"),
        ({"profile": CONVINFO}, "Unexplained 1,181"),
        ({"profile": CONVINFO, GROSS: 3}, "Kept, at most: 9.3% 1,892"),
        ({"profile": CONVINFO, GROSS: 3}, "gains at most 116 winds"),
        ({"profile": CONVINFO, "view": "stored"}, "explains 17,475 of its 18,656 rejections"),
        ({"profile": "gsi with global_convinfo.txt"}, "Contradiction: GSI used"),
        ({"profile": "stored", "page": "tuning", "view": "sweep", "values": "95"}, " 95 1,308 "),
        ({"profile": "stored", "page": "tuning", "view": "sweep"}, "Changes are from not set"),
        ({"profile": CONVINFO, "page": "tuning", "view": "sweep"}, "Gained, at most"),
        ({"profile": CONVINFO, "page": "flags"}, "These files have no flag words"),
        ({"profile": CONVINFO, "page": "tuning", "view": "sweep", "setting": GROSS}, "from 2.5"),
        (
            {"profile": CONVINFO, "page": "tuning", "view": "export", "gsi.min_qi": 95},
            "gsi.min_qi: 90 → 95 %: belongs in",
        ),
    ],
)
def test_what_a_link_shows(served, query, words):
    assert words in draw(served, {"page": "winds", **AT_19, **query})


@pytest.mark.parametrize("profile", ["stored", CONVINFO])
def test_every_view_of_winds_draws_with_nothing_of_cmcs(served, profile):
    for place in views("amv"):
        picked = {"picked": 0} if place["page"] == "winds" else {}
        said = draw(served, {**place, **AT_19, **picked, "profile": profile})
        assert place["view"] in ("audit", "decode") or "CMC's" not in said.partition("The tick")[0]
        assert "Flag word" not in said


@pytest.mark.parametrize("profile", ["stored", "gsi"])
@pytest.mark.parametrize("kind", ["radiance", "sounding"])
def test_every_view_of_the_other_kinds_draws(demonstration, profile, kind):
    keys = {
        entry.key.instrument: entry.key for entry in demonstration.entries if entry.key.kind == kind
    }
    for key in keys.values():
        for place in views(kind):
            query = {**place, "cycle": key.cycle, "data": key.series, "profile": profile}
            assert draw(demonstration, query), query


@pytest.mark.parametrize("view", PAGES["onboarding"].views)
@pytest.mark.parametrize("profile", ["stored", CONVINFO])
def test_onboarding_follows_the_profile(served, profile, view):
    assert "GOES-1" in draw(served, {"page": "onboarding", "view": view, "profile": profile})


def test_the_demonstration_offers_the_convinfo_of_its_stored_decisions():
    served = workspace()
    served.offer(demo.with_stored(served.entries))
    key = next(entry.key for entry in served.entries if entry.stored and entry.key.kind == "amv")
    place = {"page": "winds", "cycle": key.cycle, "data": key.series}
    said = draw(served, {**place, "profile": f"gsi with {demo.CONVINFO.name}"})
    assert "Unexplained" in said and "Contradiction" not in said


def test_gsis_reasons_for_winds_have_colours_of_their_own():
    reasons = all_chains(Profile.load("gsi"))[0].reasons
    assert len(set(map(palette.reason_colour, reasons))) == len(reasons)


@pytest.mark.parametrize("profile", ["stored", "gsi"])
def test_every_view_of_radiances_takes_a_channel(shared, profile):
    served, query = workspace(shared / "jedi"), {"page": "radiances", "profile": profile}
    for view in ("channels", "channel", "view", "checks", "departures", "stored", "list"):
        assert "For channel 7 only" in draw(served, {**query, "view": view, "channel": 7})


def test_another_page_s_satellite_has_no_thresholds_here(shared):
    served = workspace(shared / "jedi")
    assert draw(served, {"page": "radiances", "scope": 272}) == draw(served, {"page": "radiances"})
