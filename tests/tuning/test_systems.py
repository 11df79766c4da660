"""Sweeps, solving, scenarios and onboarding under `stored` and `gsi`, by the spec's figures."""

import json

import pytest

import qccore
from qccore import Profile
from qccore.chains import chain_for
from qccore.observations import DatasetKey
from qccore.onboarding.assessment import assess
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.wind_study import study_winds
from qccore.tuning.scenarios import Scenarios
from qccore.tuning.solve import solve
from qccore.tuning.sweep_plan import plan

FILE = "gsi/diag_conv_uv_ges.2022121619.nc4.gz"


@pytest.fixture
def profiles(shared):
    return {"stored": "stored", "gsi": shared / "gsi-info/convinfo"}


@pytest.mark.parametrize(
    ("system", "values", "reference", "kept", "at_most"),
    [
        ("stored", "screen.min_qi=90,95", None, [1776, 1308], False),
        ("gsi", "gsi.min_qi=95,90", 90, [1308, 1776], False),
        ("gsi", "gsi.min_qi=95,85", 90, [1308, 2036], True),
        ("gsi", "gsi.types.245.gross=2,3", 2.5, [1654, 1892], True),
    ],
)
def test_a_sweep_follows_the_profile(
    satqc, shared, profiles, system, values, reference, kept, at_most
):
    words = "sweep", values, shared / FILE, "--profile", profiles[system]
    found = json.loads(satqc(*words, "--json").out)
    assert [row["kept"] for row in found["values"]] == kept
    assert (found["reference"], found["at_most"]) == (reference, at_most)
    text = satqc(*words).out
    assert ("gained at most" in text) == ("for want of inputs" in text) == at_most


def test_a_setting_of_another_system_is_said_to_be_idle(satqc, shared):
    text = satqc("sweep", "amv.min_speed=2,9", shared / FILE, "--profile", "stored").out
    assert "No step of the profile stored reads amv.min_speed" in text


@pytest.mark.parametrize(
    ("key", "concerned"),
    [
        ("gsi.min_qi", ["amv"]),
        ("screen.min_qi", ["amv"]),
        ("screen.types.245.max_departure", ["amv"]),
        ("screen.max_departure", ["amv", "cris", "amsua"]),
        ("screen.instruments.cris.channels.7.max_departure", ["cris"]),
    ],
)
def test_a_key_concerns_its_own_datasets(key, concerned):
    keys = [DatasetKey("2022121619", kind, "gsi") for kind in ("amv", "sounding")]
    keys += [DatasetKey("2022121619", "radiance", "gsi", name, 224) for name in ("cris", "amsua")]
    wanted = plan(key, [5], Profile.load("stored"))
    assert [one.instrument or one.kind for one in keys if wanted.concerns(one)] == concerned


def test_solving_starts_from_the_convinfo_s_own_value(shared, profiles):
    (winds,) = qccore.read(shared / FILE)
    wanted = plan("gsi.types.245.gross", [2], Profile.load(profiles["gsi"]))
    assert solve(winds, wanted, "count", 1776)[:2] == (2.5, 1776)


def test_a_scenario_keeps_its_system_and_its_files(profiles, tmp_path):
    profile = Profile.load(profiles["gsi"]).set({"gsi.types.245.270.gross": 3})
    saved = Scenarios(tmp_path).save("Looser", profile, Profile())
    assert saved.profile == profile
    assert "System: cmc → gsi" in (text := saved.path.read_text())
    assert "Gross limit for type 245 subtype 270" in text


@pytest.mark.parametrize("system", ["stored", "gsi"])
def test_onboarding_judges_a_satellite_as_the_profile_does(shared, profiles, system):
    (winds,), profile = qccore.read(shared / FILE), Profile.load(profiles[system])
    setup = StudySetup(chain_for(winds, profile), 271, 270, profile, profile)
    study, own = study_winds(winds, winds, setup), winds["satellite"].values == 271
    used = int((winds["stored_kept"].values[own] > 0).sum())
    effect = study.activation.whole
    assert (effect.before.number, effect.after.number) == (1776 - used, 1776) and used > 0
    if system == "stored":
        passing = own & ((winds["stored_kept"] > 0) | (winds["stored_reason"] == 100)).values
        assert study.newcomer.passing.number == passing.sum()
        assert study.volume.passing[9500] == (passing & (winds["qi2"].values >= 95)).sum()
    assert study.volume.passing[0] == study.newcomer.passing.number > study.volume.passing[9500] > 0
    said = " ".join(finding.text for finding in assess(study, setup).findings)
    assert f"it has {used:,} kept winds" in said and "first thinning" not in said
