import numpy as np
import pytest

import qccore
from qccore.chains import inputs
from qccore.engine.describing import explain, measure
from tests.winds.cases import (
    GOES,
    MSG,
    TERRA,
    checks,
    crowd,
    dataset,
    names,
    profile,
    winds,
)


def explained(observations, index, settings=None):
    return explain(inputs(observations, settings), index)


def measured(observations, name, settings=None):
    data = inputs(observations, settings)
    return measure(data, data.chain.step(name))


def test_each_outcome_with_value_and_limit():
    found = explained(winds({"rff": 69, "zenith": np.nan, "speed": 3.1}), 0)
    steps = {one.step.name: (one.value, one.limit, one.outcome) for one in found.lines}
    assert steps["zenith"] == ("absent", "at most 55°", "not evaluated")
    assert steps["speed"] == ("3.1 m/s", "at least 3 m/s", "passed")
    assert steps["quality"] == ("RFF 69%", "at least 70%", "failed")
    assert steps["frequency"][2] == "not applicable"
    assert steps["thinning"][2] == "not reached"
    assert found.rival is None


def test_the_deciding_rule_is_named():
    settings = profile(rules=[{"block": True}, {"satellite": GOES, "quality": 100}])
    observations = winds({}, {"satellite": MSG})
    assert explained(observations, 0, settings).lines[7].limit == "at least 100%, by rule 2"
    assert "rule 1 blocks" in explained(observations, 1, settings).lines[1].value


@pytest.mark.parametrize("base", ["cmc-2016", "midas"])
def test_the_wind_that_took_the_box_is_found_across_the_date_line(base):
    rows = [
        {"lon": -179.9},
        {"satellite": TERRA},
        {"qi1": 100, "lon": 0},
        {"satellite": TERRA},
        {"qi1": 100},
    ]
    observations = winds(*rows, lon=179.9)
    assert [explained(observations, n, profile(base)).rival for n in range(5)] == [
        4,
        None,
        None,
        1,
        None,
    ]


@pytest.mark.parametrize("base", ["cmc-2016", "midas"])
def test_every_wind_is_explained_as_it_was_judged(base):
    observations, settings = dataset(crowd(2, 400)), profile(base)
    verdict = qccore.run(observations, settings)
    found = names(verdict)
    for index, reason in enumerate(found):
        explanation = explained(observations, index, settings)
        assert (
            next((s.step.name for s in explanation.lines if s.outcome == "failed"), "kept")
            == reason
        )
        if explanation.rival is not None:
            assert found[explanation.rival] in ("kept", "varqc")
        elif reason == "thinning":
            assert base == "midas"
            assert explanation.lines[7].outcome == "not evaluated"


@pytest.mark.parametrize(
    ("name", "fails"),
    [
        ("zenith", lambda values: values > 55),
        ("time", lambda values: abs(values) > 180),
        ("speed", lambda values: values < 3),
        ("background", lambda values: values >= 20),
        ("varqc", lambda values: values > 0.75),
    ],
)
def test_a_histogram_beyond_its_limit_holds_the_winds_that_failed(name, fails):
    observations = dataset(crowd(3))
    verdict = qccore.run(observations)
    failed = [name in checks(verdict, "failed", n) for n in range(verdict.sizes["obs"])]
    assert any(failed)
    assert fails(measured(observations, name).values).tolist() == failed


def test_limits_for_one_satellite_and_for_all():
    observations = winds({}, {"satellite": MSG}, {"satellite": 259}, {"satellite": TERRA})
    settings = profile(satellites__257__max_zenith=60)
    found = measured(observations, "zenith", settings)
    np.testing.assert_array_equal(found.values, [30, 30, 30, np.nan])
    assert found.limits(GOES) == {"Maximum zenith angle": 60}
    assert found.limits(TERRA) == {}
    assert found.limits(None) == {"Maximum zenith angle": 55, "Maximum zenith angle (GOES-13)": 60}
    assert measured(observations, "thinning", settings) is None
