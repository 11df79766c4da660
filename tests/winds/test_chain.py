import gc
import weakref

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore.chains import inputs
from qccore.engine.describing import measure, unavailable
from qccore.systems.shipped import shipped_chain
from qccore.winds.quantities import places
from tests.winds.cases import (
    crowd,
    dataset,
    departing,
    names,
    profile,
    reasons,
    winds,
)


def test_run_changes_nothing_and_prepares_once():
    observations = dataset(crowd(0))
    before, first = observations.copy(deep=True), inputs(observations)[places]
    qccore.run(observations, profile(min_speed=5))
    xr.testing.assert_identical(observations, before)
    assert inputs(observations)[places] is first
    assert observations["speed"].values.flags.writeable


def test_a_change_to_the_observations_is_seen():
    observations = winds({})
    assert reasons(observations) == ["kept"]
    observations["speed"].values[0] = 1
    assert reasons(observations) == ["speed"]


def test_prepared_columns_are_released_with_their_dataset():
    observations = winds(departing(1))
    qccore.summarize(observations, qccore.run(observations))
    columns = weakref.ref(inputs(observations)[places].time_index)
    del observations
    gc.collect()
    assert columns() is None


@pytest.mark.parametrize("base", ["cmc-2016", "midas"])
@pytest.mark.parametrize("count", [0, 1])
def test_no_winds_or_only_a_missing_one(base, count):
    observations = winds({"minutes": np.nan, "lat": np.nan}).isel(obs=slice(count))
    settings = profile(base, rules=[{"method": 1, "block": True}])
    verdict = qccore.run(observations, settings)
    assert names(verdict) == ["missing"] * count
    assert qccore.summarize(observations, verdict)["input"] == count
    data = inputs(observations, settings)
    found = {step.name: measure(data, step) for step in data.chain.steps}
    unmeasured = [name for name, one in found.items() if one is None]
    assert unmeasured == ["blocked", "method", "stored", "thinning", "monitored"]
    assert {one.values.shape for one in found.values() if one} == {(count,)}


def test_a_stray_date_is_only_untimely():
    observations = winds({}, {})
    observations["time"] = "obs", np.array(["1700-01-01", "2016-03-03T06"], "datetime64[ns]")
    for base in ("cmc-2016", "midas"):
        assert reasons(observations, base) == ["time", "kept"]


def test_satellites_may_be_named():
    observations = winds({}, {}, zenith=60).assign(satellite=("obs", ["GOES-13", "terra"]))
    assert reasons(observations) == ["zenith", "kept"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda good: good.drop_vars("pressure"), "no variable 'pressure'"),
        (lambda good: good.assign(time=("obs", [5.0])), "time: must hold one date"),
        (lambda good: good.assign(zenith=("obs", ["low"])), "zenith: must hold one number"),
        (lambda good: good.assign(satellite=("obs", ["Sputnik"])), "unknown satellite 'Sputnik'"),
    ],
)
def test_a_malformed_dataset_gets_a_message(change, message):
    with pytest.raises(qccore.InputError, match=message):
        qccore.run(change(winds({})))


def test_a_column_with_no_value_makes_its_check_unavailable():
    why_not = unavailable(inputs(winds({"zenith": np.nan, "method": -1})))
    assert why_not["zenith"] == "The data have no zenith."
    assert set(why_not) == {
        "zenith",
        "method",
        "pressure",
        "background",
        "departure",
        "stored",
        "varqc",
    }


def test_departures_are_those_of_the_commonest_kind_of_background():
    rows = [departing(3, 4, background_kind=2), departing(1, background_kind=2), departing(2), {}]
    found = shipped_chain("amv").kind.departures(winds(*rows))
    np.testing.assert_allclose(found.squared, [25, 1, np.nan, np.nan], rtol=1e-5)
    assert shipped_chain("amv").kind.departures(winds({})) is None
