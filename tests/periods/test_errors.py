"""The diagnosed errors: their correlations, and trying them out."""

import json

import numpy as np
import pytest

from qccore import Profile, SatqcError
from qccore.periods.errors import correlations, with_diagnosed
from qccore.periods.gathering import Where
from qccore.periods.period import Question, add_up
from qccore.tuning.centre_export import export_files
from tests.periods import cases

ERRORS = np.array([0.15, 0.3, 0.6])


def summed(datasets, profile=cases.STORED):
    runs = [[cases.run(one, profile)] for one in datasets]
    (period,), problems = add_up(runs, Question(None, "all", survey=True), Where(workers=0))
    assert problems == []
    return period


def test_a_planted_correlation_is_found_and_the_background_s_is_not():
    planted = np.array([[1, 0, 0], [0, 1, 0.6], [0, 0.6, 1]])
    r, b = planted * np.outer(ERRORS, ERRORS), 0.05 + 0.02 * np.eye(3)
    made = [cases.radiances(n, 4000, r, b) for n in range(3)]
    made[0]["stored_kept"].values[::3, 1] = 0
    made[0]["departure"].values[::3, 1] = 50  # Rejected, so it must not count.
    channels, found = correlations(summed(made).table("covariances"))
    assert channels.tolist() == [5, 6, 7]
    np.testing.assert_allclose(found, planted, atol=0.05)
    assert np.corrcoef(made[1]["departure"].T)[0, 1] > 0.3


def test_normalised_departures_leave_out_what_has_no_weight():
    winds = cases.winds(count=2000)
    winds["final_error"].values[:500] = 2e6
    period = summed([winds])
    whole = period.table("normalised").sums.pooled()
    assert whole.count == 2 * 1500 and whole.std == pytest.approx(np.hypot(2, 1.5) / 3, rel=0.04)
    assert period.table("cycles").sums.pooled().assigned_error == 3
    assert period.notices[0].startswith("500 winds kept with no weight")


def test_each_predictor_s_term_is_recovered_from_the_correction():
    made, slope = cases.radiances(), np.linspace(0, 4, 200, dtype="f4")
    made = made.assign(
        bias_predictor_constant=("fov", slope**0),
        bias_predictor_lapse_rate=("fov", slope),
        bias_correction=(
            ("fov", "channel"),
            np.float32(np.outer(slope, [1, 3, 0]) - [-0.5, 1, -2]),
        ),
    )
    period = summed([made])
    terms = period.table("predictor cycles").where(channel=6).by("predictor")
    found = dict(zip(map(period.names.get, terms["predictor"]), terms.sums.mean, strict=True))
    assert found == pytest.approx({"constant": -1, "lapse_rate": 6}, abs=1e-4)


def test_diagnosed_errors_are_tried_and_exported_to_satinfo(tmp_path):
    satinfo = tmp_path / "satinfo"
    lines = [
        f" amsua_{name} {n} 1 0.500 0 9 10 0 -1\n" for name in ("metop-b", "n19") for n in (5, 6, 7)
    ]
    satinfo.write_text("".join(lines))
    gsi = Profile.load("gsi").set({"radiance.satinfo": str(satinfo)})
    made = [cases.radiances(n, 4000, np.diag(ERRORS**2)) for n in range(2)]
    tried = with_diagnosed(gsi, made[0], summed(made, gsi).table("cycles"), {})
    written = export_files(tried).files["satinfo"].decode().splitlines(keepends=True)
    assert [float(line.split()[3]) for line in written[:3]] == pytest.approx(ERRORS, rel=0.03)
    assert written[3:] == lines[3:]
    sums = summed(made, tried).table("cycles").by("channel").sums
    np.testing.assert_allclose(sums.assigned_error, ERRORS, rtol=0.03)
    with pytest.raises(SatqcError, match="No channel has a diagnosed error from 100"):
        with_diagnosed(gsi, made[0], summed([cases.radiances(count=50)]).table("cycles"), {})


def test_diagnosed_errors_are_exported_to_jedi_s_yaml(tmp_path):
    text = """obs space:
  name: amsua_metop-b
  channels: 5-7
  simulated variables: [brightnessTemperature]
obs post filters:
- filter: Perform Action  # As tuned last year.
  filter variables: [{name: brightnessTemperature, channels: 5-7}]
  action: {name: assign error, error parameter vector: [0.5, 0.5, 0.5]}
"""
    (path := tmp_path / "amsua.yaml").write_text(text)
    ufo, made = Profile.load(path), [cases.radiances(n, 4000, np.diag(ERRORS**2)) for n in range(2)]
    tried = with_diagnosed(ufo, made[0], summed(made, ufo).table("cycles"), {})
    before, _, vector = export_files(tried).files["amsua.yaml"].decode().partition("vector: ")
    assert text.startswith(before)
    assert json.loads(vector.strip("}\n")) == pytest.approx(ERRORS, rel=0.03)
    sums = summed(made, tried).table("cycles").by("channel").sums
    np.testing.assert_allclose(sums.assigned_error, ERRORS, rtol=0.03)


def test_the_winds_errors_are_scaled_once_however_often_they_are_tried():
    made, profile = [cases.winds(count=20_000)], cases.STORED
    for _ in range(2):
        table = summed(made, profile).table("cycles").where(satellite=270)
        profile = with_diagnosed(profile, made[0], table, {"satellite": 270, "method": None})
    sums = summed(made, profile).table("cycles").by("satellite", "layer").sums
    np.testing.assert_allclose(sums.assigned_error, [2] * 3 + [3] * 3, rtol=0.04)
    assert len(profile["steps"]) == 3


def test_the_winds_diagnosed_errors_are_exported_to_jedi_s_yaml(tmp_path):
    text = """obs space:
  name: satwind
  simulated variables: [windEastward, windNorthward]
obs post filters:
- filter: Perform Action  # As tuned last year.
  action: {name: assign error, error parameter: 5.}
"""
    (path := tmp_path / "satwind.yaml").write_text(text)
    ufo, made = Profile.load(path), [cases.winds(count=20_000)]
    made[0]["pressure"].values[:4000] = np.repeat([400, 700], 2000)  # Each is in one layer only.
    table = summed(made, ufo).table("cycles").where(satellite=270)
    tried = with_diagnosed(ufo, made[0], table, {"satellite": 270, "method": None})
    exported = export_files(tried)
    assert exported.elsewhere == exported.remarks == []
    (again := tmp_path / "again.yaml").write_bytes(exported.files["satwind.yaml"])
    assert again.read_text().startswith(text)
    for profile in (tried, Profile.load(again)):
        sums = summed(made, profile).table("cycles").by("satellite", "layer").sums
        np.testing.assert_allclose(sums.assigned_error, [2] * 3 + [5] * 3, rtol=0.04)
