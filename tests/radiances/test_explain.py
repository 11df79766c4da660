"""What the pages and the text report are given."""

import json

import numpy as np
import pytest
from pytest import approx
from qccore.radiances.controls import applies, settings_for
from qccore.radiances.explain import explain_view

import qccore
from qccore.chains import chain_for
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


def explain(observations, index=0):
    return explain_view(observations, run(observations), PROFILE, index)


def test_each_steps_effect_on_weight_and_bound():
    view = infrared(
        solar_zenith=60, wavenumber=2200, lat=0, transmittance=[0.5, 0.6, 0.7, 0.8], departure=0.7
    )
    explanation = explain(view)
    after = {step.name: (step.weight[0], step.bound[0]) for step in explanation.steps}
    assert after["start"] == (4, 0.5) and after["shortwave"] == approx((3.5, 0.5))
    assert after["model_top"] == approx((2.8, 0.4)) and after["tropics"] == approx((2.8, 0.2))
    assert after["gross"] == approx((0, 0.2))
    gross = explanation.comparisons[-1]
    assert (gross.value[0], gross.limit[0]) == approx((0.7, 0.6)) and gross.outcome[0] == "failed"


def test_the_explanation_ends_at_the_verdict():
    observations = random_infrared(0)
    verdict = run(observations)
    for index in range(0, 60, 4):
        explanation = explain_view(observations, verdict, PROFILE, index)
        np.testing.assert_array_equal(
            explanation.steps[-1].weight, verdict["inverse_variance"][index]
        )
        assert explanation.reasons == reasons(verdict.isel(fov=index))
        assert explanation.facts["cloud_level"] == verdict["cloud_level"][index]


def test_each_microwave_row_has_its_value_limit_and_outcome():
    view = microwave(brightness_temperature=changed(AMSUA, t1=200, t2=190), surface_height=None)
    rows = {row.check: row for row in explain(view).comparisons}
    assert (rows["cloud"].value[0], rows["cloud"].limit[0]) == approx((0.46923, 0.3), abs=1e-5)
    assert rows["cloud"].outcome[[0, 6]].tolist() == ["failed", "does not apply"]
    assert rows["topography"].outcome[5] == "not evaluated"
    assert (rows["rogue"].limit[3], rows["rogue"].outcome[3]) == (3, "passed")


@pytest.mark.parametrize(
    "observations", [infrared(), microwave(), microwave("mhs"), microwave("x")]
)
def test_every_control_is_a_key_that_a_profile_takes(observations):
    for check in chain_for(observations).checks:
        for setting in settings_for(check, observations, PROFILE, channel=1):
            same = PROFILE.set({setting.key: setting.default})
            assert qccore.run(observations, same)["reason"].equals(run(observations)["reason"])


def test_controls_are_those_of_the_instrument_and_channel():
    view = microwave("mhs")
    chain = chain_for(view)
    found = {s.key: s.default for s in settings_for(chain.check("scattering"), view, PROFILE)}
    assert found["microwave.instruments.mhs.max_scattering_water"] == 15
    assert not any("amsu" in key for key in found)
    found = {s.key: s.default for s in settings_for(chain.check("topography"), view, PROFILE, 4)}
    assert found["radiance.instruments.mhs.channels.4.max_height"] == 2000
    left_out = [check.name for check in chain.checks if not applies(check, view, PROFILE)]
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
