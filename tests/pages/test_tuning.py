import re

import pytest

from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.pages.tuning import PAGE, rule_form
from qccore import Profile, run
from qccore.errors import SatqcError
from qccore.profile.types import to_text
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
        "rules": "Add a step or a rule",
        "scenarios": "comes with satqc",
        "export": "Download profile.toml",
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
    assert "No winds, radiances or soundings are loaded" in text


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


def parsed(kind="amv", **fields):
    return rule_form.parse(fields, kind, [{"name": "my_speed"}], {})[1]


@pytest.mark.parametrize("ends", [("90", "700"), ("700", "90")])
def test_a_range_is_taken_from_either_end(ends):
    typed = dict(zip(("pressure_from", "pressure_to"), ends, strict=True))
    assert list(parsed(action="block", **typed)["pressure"]) == [90, 700]
    assert list(parsed(**typed)["where"]["pressure"]) == [90, 700]


def test_a_step_gets_a_name_of_its_own_and_an_open_end_stays_open():
    step = parsed(quantity="speed", max="80,5", departure_from="60")
    assert (step["name"], step["max"]) == ("my_speed_2", 80.5)
    assert step["where"] == {"departure": (60, float("inf"))}
    assert parsed(title="Zénith > 5°", surface="land")["name"] == "my_z_nith_5"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"action": "block", "pressure_from": "abc"}, "pressure.*abc"),
        ({"pressure_from": "abc"}, "pressure.*abc"),
        *(({"action": a, "title": "x"}, "every observation") for a in ("reject", "block")),
        ({"longitude_from": "170", "longitude_to": "-170"}, "from the lowest to the highest"),
        ({"action": "block", "speed_from": "3"}, "a rule only selects, by satellite"),
        ({"action": "block", "surface": "sea", "max": "3"}, "a rule only selects"),
        ({"surface": "sea", "amount": "2"}, "A number goes beside the action"),
        ({"action": "inflate", "surface": "sea"}, "A number goes beside the action"),
        ({"quantity": "speed"}, "needs a min, a max or both"),
    ],
)
def test_a_form_that_cannot_be_meant_says_why(fields, message):
    with pytest.raises(SatqcError, match=message):
        parsed(**fields)


def with_step(**fields):
    return to_text([parsed(**fields)])


@pytest.mark.parametrize("action", [{}, {"action": "inflate", "amount": "2"}])
@pytest.mark.parametrize("series", [CRIS, AMSUA])
def test_a_step_on_radiances_counts_what_it_selects_and_matches(demonstration, series, action):
    radiances = newest(demonstration, series)
    selected = radiances["departure"].where(radiances["lat"] >= 10)
    steps = with_step(
        kind="radiance", latitude_from="10", quantity="departure", max="0.2", **action
    )
    text = draw(demonstration, {**NEWEST, "data": series, "view": "rules", "steps": steps})
    slots = int((radiances["lat"] >= 10).sum()) * radiances.sizes["channel"]
    said = "O−B is above 0.2 K, and latitude is at least 10° (my_departure)"
    assert f"{said} {slots:,} {int((selected > 0.2).sum()):,} " in text


@pytest.mark.parametrize("view", PAGE.views)
def test_every_view_follows_a_step_on_soundings(demonstration, view):
    soundings = newest(demonstration, "sounding_simulated")
    steps = with_step(kind="sounding", variable="temperature", quantity="value", max="280")
    warm = soundings["temperature"].values > 280
    lost = int((run(soundings)["kept"].values[:, 0] & warm).sum())
    query = {**NEWEST, "data": "sounding_simulated", "view": view, "steps": steps}
    expected = {
        "compare": f"Lost, and now rejected by CSV My value {lost:,}",
        "sweep": "Changes are from 280 K",
        "solve": "the value of “Temperature or dewpoint, at most”",
        "rules": f"(my_value) {int(soundings['temperature'].count()):,} {warm.sum():,} ",
        "scenarios": "Step 1 added: Reject sounding values where temperature or dewpoint is above",
        "export": "Changes that have no place in those files Step 1 added: Reject sounding",
    }
    assert lost > 0 and expected[view] in draw(demonstration, query)


def test_a_step_that_lacks_its_input_says_so(shared):
    query = {"page": "tuning", "view": "rules", "steps": with_step(quantity="zenith", max="50")}
    text = draw(workspace(shared / "madis"), query)
    assert "My zenith is not evaluated. The data have no zenith." in text


def test_the_first_sweep_is_of_a_check_that_the_data_allow(shared):
    text = draw(workspace(shared / "madis"), {"page": "tuning", "view": "sweep"})
    assert "The data have no zenith" in text and "None of these values changes" not in text


def test_where_nothing_is_kept_the_main_reason_is_named(shared):
    text = draw(workspace(shared / "bufr/amv-insat-3d.bufr"), {"page": "tuning"})
    assert "What-if keeps no winds. The main reason is “Satellite zenith angle”" in text


def test_solving_starts_from_the_count_of_what_is_counted(demonstration):
    winds = newest(demonstration, "amv_simulated")
    kept = int((run(winds)["kept"] & (winds["satellite"] == 273)).sum())
    text = draw(demonstration, {**NEWEST, "view": "solve", "satellite": 273})
    assert figure(text, "Winds kept now:") == kept > 0
