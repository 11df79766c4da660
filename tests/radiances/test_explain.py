"""What the pages and the text report are given."""

import json

import numpy as np
import pytest
from pytest import approx

import qccore
from qccore.chains import chain_for, inputs
from qccore.engine.describing import explain, follow, settings_of
from tests.radiances.cases import (
    AMSUA,
    changed,
    dataset,
    infrared,
    microwave,
    random_infrared,
    reasons,
    run,
)

PROFILE = qccore.Profile()


def weights(observations, view=0):
    data = inputs(observations)
    found = follow(data, view, *data.chain.weights)
    return {step.name if step else "start": values for step, values in found}


def lines(observations, index):
    return {one.step.name: one[1:4] for one in explain(inputs(observations), index).lines}


def test_each_steps_effect_on_weight_and_bound():
    view = infrared(
        solar_zenith=60, wavenumber=2200, lat=0, transmittance=[0.5, 0.6, 0.7, 0.8], departure=0.7
    )
    after = {name: (weight[0], bound[0]) for name, (weight, bound) in weights(view).items()}
    assert after["start"] == (4, 0.5) and after["shortwave"] == approx((3.5, 0.5))
    assert after["model_top"] == approx((2.8, 0.4)) and after["tropics"] == approx((2.8, 0.2))
    assert after["gross"] == approx((0, 0.2))
    assert lines(view, (0, 0))["gross"] == ("failed", "0.7 K", "at most 0.6 K")


def test_the_explanation_ends_at_the_verdict():
    observations = random_infrared(0)
    verdict = run(observations)
    for index in range(0, 60, 4):
        *_, (weight, bound) = weights(observations, index).values()
        np.testing.assert_array_equal(weight, verdict["inverse_variance"][index])
        np.testing.assert_array_equal(bound, verdict["error_bound"][index])
        for column, reason in enumerate(reasons(verdict.isel(fov=index))):
            said = lines(observations, (index, column)).items()
            assert next((name for name, one in said if one[0] == "failed"), "kept") == reason


def test_each_microwave_row_has_its_value_limit_and_outcome():
    view = microwave(brightness_temperature=changed(AMSUA, t1=200, t2=190), surface_height=None)
    outcome, value, limit = lines(view, (0, 0))["cloud"]
    assert (outcome, limit) == ("failed", "at most 0.3 mm")
    assert float(value.removesuffix(" mm")) == approx(0.46923, abs=1e-5)
    assert lines(view, (0, 6))["cloud"][0] == "not applicable"
    assert lines(view, (0, 5))["topography"][0] == "not evaluated"
    assert lines(view, (0, 3))["rogue"][2] == "below 3 K"
    assert lines(microwave(), (0, 3))["rogue"] == ("passed", "0 K", "below 3 K")


@pytest.mark.parametrize(
    "observations", [infrared(), microwave(), microwave("mhs"), microwave("x")]
)
def test_every_control_is_a_key_that_a_profile_takes(observations):
    for check in chain_for(observations).steps:
        for setting in settings_of(inputs(observations), check, channel=1):
            same = PROFILE.set({setting.key: setting.default})
            assert qccore.run(observations, same)["reason"].equals(run(observations)["reason"])


def test_controls_are_those_of_the_instrument_and_channel():
    view = microwave("mhs")
    chain = chain_for(view)
    found = {s.key: s.default for s in settings_of(inputs(view), chain.step("scattering"))}
    assert found["microwave.instruments.mhs.max_scattering_water"] == 15
    assert not any("amsu" in key for key in found)
    found = {
        s.key: s.default for s in settings_of(inputs(view), chain.step("topography"), channel=4)
    }
    assert found["radiance.instruments.mhs.channels.4.max_height"] == 2000
    left_out = [check.name for check in chain.checks if not check.applies(inputs(view))]
    assert left_out == ["rain", "cloud", "uncorrected", "stored"]


def test_the_summary_counts_each_channel():
    views = infrared(2, 3, departure=[[0, 9], [0, 0], [0, 9]])
    summary = json.loads(json.dumps(qccore.summarize(views, run(views))))
    assert (summary["instrument"], summary["satellite"]) == ("cris", 225)
    assert summary["channels"] == {
        "1": {"input": 3, "kept": 3, "rejects": {}},
        "2": {"input": 3, "kept": 1, "rejects": {"gross": 2}},
    }


def test_the_text_stays_short_with_all_of_iasi():
    views = dataset("iasi", range(1, 8462), 2, {"brightness_temperature": 250})
    text = str(qccore.summarize(views, run(views)))
    assert len(text.splitlines()) < 60 and "–8461" in text
    assert "passed the 1 check that could run" in text and "Not evaluated: cloud" in text
