import re

import pytest

from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.pages.tuning import PAGE, rule_form
from qccore import Profile, run
from qccore.errors import SatqcError
from qccore.tuning.scenarios import Scenarios
from tests.pages.drawing import draw, workspace

NEWEST = {"page": "tuning", "cycle": "2025100312"}
CRIS = "radiance_cris_full_224_simulated"
AMSUA = "radiance_amsua_3_simulated"


@pytest.fixture(scope="module")
def demonstration():
    return workspace()


def figure(text, label):
    return int(re.search(rf"{label} ([\d,]+)", text)[1].replace(",", ""))


def newest(served, series):
    return next(e for e in reversed(served.entries) if e.key.series == series).load()


def test_every_view_on_real_files(shared):
    names = ["bufr/amv2_87.bufr", "bufr/crit_202.bufr", "bufr/mhsa_55.bufr", "infrared/cris.nc"]
    served = workspace(*(shared / name for name in (*names, "gsi", "ioda", "madis")))
    what_if = {"amv.min_speed": 9, "infrared.gross_factor": 1, "microwave.rogue_factor": 1}
    expected = {
        "compare": "Kept after",
        "sweep": "Run the sweep",
        "solve": "Give a target",
        "rules": "Selection rules",
        "scenarios": "comes with satqc",
    }
    assert list(expected) == list(PAGE.views) and len(served.entries) >= 8
    for entry in served.entries:
        for view, words in expected.items():
            place = {"page": "tuning", "cycle": entry.key.cycle, "data": entry.key.series}
            if entry.count == 0 and view in ("compare", "sweep"):
                words = "holds no winds"
            assert words in draw(served, {**place, "view": view, **what_if})


@pytest.mark.parametrize("view", PAGE.views)
def test_with_no_data(tmp_path, view):
    text = draw(workspace(tmp_path), {"page": "tuning", "view": view})
    assert "No winds or radiances are loaded" in text


@pytest.mark.parametrize(
    ("series", "key", "channel"),
    [(CRIS, "infrared.gross_factor", None), (AMSUA, "microwave.rogue_factor", 6)],
)
def test_radiances_lost_to_a_tighter_limit(demonstration, series, key, channel):
    radiances = newest(demonstration, series)
    was, now = (run(radiances, p)["kept"] for p in (Profile(), Profile().set({key: 1})))
    if channel:
        was, now = was.sel(channel=channel), now.sel(channel=channel)
    query = {**NEWEST, "data": series, key: 1, "channel": channel}
    text = draw(demonstration, query)
    assert (figure(text, "Kept after"), figure(text, "Lost")) == (now.sum(), (was & ~now).sum())
    assert figure(text, "Lost") > 0 and "by construction" in text
    text = draw(demonstration, {**query, "view": "sweep", "values": "1"})
    assert f" 1 {int(now.sum()):,} " in text and "by construction" in text


def test_filters_narrow_the_counts(demonstration):
    winds = newest(demonstration, "amv_simulated")
    shown = (winds["satellite"] == 273) & (winds["pressure"] <= 400)
    text = draw(demonstration, {**NEWEST, "satellite": 273, "level": "high"})
    assert figure(text, "Kept before") == (run(winds)["kept"] & shown).sum() > 0


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"view": "sweep", "setting": "amv.thinning.method"}, "distance"),
        ({"view": "sweep", "setting": "amv.methods", "values": "[1],[1,2]"}, "[1, 2]"),
        ({"view": "sweep", "values": "50,abc"}, "'abc' is not a number"),
        ({"view": "sweep", "setting": "infrared.gross_factor"}, "does not apply to Winds"),
        ({"view": "sweep", "cycles": 8}, "9 values on 8 cycles"),
        ({"view": "rules", "amv.rules": "[{block = true}]", "rule": 1}, "Block all winds"),
        ({"view": "scenarios", "amv.satellites.987.status": "active"}, "Status for satellite 987"),
        ({"after": "gone"}, "no scenario called 'gone'"),
        ({"data": AMSUA, "channel": 99}, "no channel 99"),
    ],
)
def test_what_a_link_shows(demonstration, query, words):
    assert words in draw(demonstration, {**NEWEST, **query})


def test_a_browser_cannot_name_a_file_by_sweep_or_by_scenario(demonstration, tmp_path):
    query = {"page": "tuning", "setting": "radiance.satinfo"}
    state, [problem] = State(PAGES, Profile(), Profile()).changed(query)
    assert state["setting"] is None and "only the server's profile" in problem

    named = Profile().set({"radiance.satinfo": tmp_path / "absent"})
    Scenarios(demonstration.state_folder).save("with a file", named, Profile())
    text = draw(demonstration, {**NEWEST, "data": AMSUA, "after": "with a file"})
    assert figure(text, "Kept after") == figure(text, "Kept before") > 0


@pytest.mark.parametrize("ends", [("90", "700"), ("700", "90")])
def test_a_rule_takes_its_range_from_either_end(ends):
    rule = rule_form.parse(dict(zip(("pressure_from", "pressure_to"), ends, strict=True)))
    assert list(rule["pressure"]) == [90, 700]


def test_a_rule_with_a_bad_end_names_its_field():
    with pytest.raises(SatqcError, match=r"pressure.*abc"):
        rule_form.parse({"pressure_from": "abc"})


def test_the_first_sweep_is_of_a_check_that_the_data_allow(shared):
    text = draw(workspace(shared / "madis"), {"page": "tuning", "view": "sweep"})
    assert "The data have no zenith" in text and "None of these values changes" not in text


def test_where_nothing_is_kept_the_main_reason_is_named(shared):
    text = draw(workspace(shared / "bufr/amv-insat-3d.bufr"), {"page": "tuning"})
    assert "What-if keeps no winds. The main reason is “zenith”" in text


def test_solving_starts_from_the_count_of_what_is_counted(demonstration):
    winds = newest(demonstration, "amv_simulated")
    kept = int((run(winds)["kept"] & (winds["satellite"] == 273)).sum())
    text = draw(demonstration, {**NEWEST, "view": "solve", "satellite": 273})
    assert figure(text, "Winds kept now:") == kept > 0
