import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore import satellites, simulate
from qccore.simulate import incidents
from qccore.simulate.clouds import GRID, clouds
from qccore.simulate.orbits import geostationary_zenith
from qccore.sun import solar_zenith

CYCLE = "2016030306"


def with_departures(winds):
    table = winds.to_dataframe()
    table["u"] = -table.speed * np.sin(np.radians(table.direction))
    table["v"] = -table.speed * np.cos(np.radians(table.direction))
    table["model_speed"] = np.hypot(table.u_background, table.v_background)
    table["miss"] = np.hypot(table.u - table.u_background, table.v - table.v_background)
    return table


@pytest.fixture(scope="module")
def full():
    return simulate.winds(CYCLE)


@pytest.fixture(scope="module")
def table(full):
    return with_departures(full.isel(obs=slice(None, None, 7)))


def goes(*planted, cycle=CYCLE):
    return with_departures(simulate.winds(cycle, scale=0.1, satellites=[259], incidents=planted))


def test_each_satellite_sends_what_cmc_received(full):
    received = {
        (259,): 242_836,
        (257,): 277_284,
        (57,): 247_697,
        (54,): 59_230,
        (173,): 681_397,
        (783,): 5_899,
        (784,): 19_233,
        (206, 209, 223): 7_210,
        (224,): 14_945,
        (3, 4): 43_782,
    }
    for group, count in received.items():
        assert np.isin(full.satellite, group).sum() == pytest.approx(count, rel=0.12)
    assert full.sizes["obs"] == pytest.approx(1_600_000, rel=0.04)


def test_the_real_chain_keeps_an_operational_share_and_every_check_rejects(full):
    summary = qccore.summarize(full, qccore.run(full))
    first = ["missing", "zenith", "time", "method", "pressure", "speed", "quality", "landmask"]
    first.append("frequency")
    rejects = {name: count for name, count in summary["rejects"].items() if count}
    assert set(rejects) == {*first, "background", "departure", "thinning", "varqc"}
    assert 0.15 < 1 - sum(rejects[name] for name in first) / summary["input"] < 0.25
    assert 45_000 < summary["kept"] < 75_000


def test_a_small_cycle_is_labelled_and_read_only():
    winds = simulate.winds(CYCLE, size="small")
    assert 20_000 < winds.sizes["obs"] < 30_000
    assert "simulated" in winds.source and len(winds.data_vars) == 19
    with pytest.raises(ValueError, match="read-only"):
        winds.speed.values[0] = 0


def test_discs_are_where_the_catalogue_puts_the_satellites_and_swaths_are_polar(table):
    for satellite, own in table.groupby("satellite"):
        if satellites.is_polar(satellite):
            assert own.lat.abs().min() > 55 and own.lat.min() < 0 < own.lat.max()
        else:
            above = satellites.longitude(satellite, np.datetime64("2016-03-03"))
            zenith = geostationary_zenith(own.lat.values, own.lon.values, above)
            assert np.abs(own.zenith - zenith).max() < 0.1 and 60 < zenith.max() < 70


def test_visible_winds_need_the_sun_and_shortwave_ones_the_dark(table):
    hours = (table.time.values - np.datetime64("2016-01-01")) / np.timedelta64(1, "h")
    sun = solar_zenith(table.lat.values, table.lon.values, hours)
    assert sun[table.method == 2].max() < 88
    assert sun[np.isclose(table.wavelength, 3.9)].min() > 83


def test_infrared_winds_cluster_on_cloud(table):
    cover, own = clouds(CYCLE, 0).cover.max(axis=0), table[table.method == 1]
    assert np.mean(cover[GRID.cells(own.lat.values, own.lon.values)] < 0.3) < 0.05
    assert np.mean(cover < 0.3) > 0.2


@pytest.mark.parametrize("indicator", ["qi1", "qi2", "rff"])
def test_indicators_track_the_errors(table, indicator):
    own = table[table.satellite == 257]
    misses = own.groupby(own[indicator].rank(pct=True) // 0.2501).miss.mean()
    assert misses.is_monotonic_decreasing and misses.iloc[0] > 1.3 * misses.iloc[-1]


def test_jets_are_slow_a_few_errors_are_gross_and_the_analysis_draws_nearer(table):
    bias = table.speed - table.model_speed
    assert -5 < bias[table.model_speed > 40].mean() < -1
    assert abs(bias[table.model_speed.between(8, 20)].mean()) < 0.5
    assert 0.003 < (table.miss > 18).mean() < 0.03
    assert (
        np.hypot(table.u - table.u_analysis, table.v - table.v_analysis).mean() < table.miss.mean()
    )


def test_the_background_columns_are_the_forecast_at_the_assigned_pressure(table):
    own = table.dropna(subset="pressure")
    u, v = simulate.background_wind(CYCLE, own.lat, own.lon, own.pressure)
    assert np.abs([u - own.u_background, v - own.v_background]).max() < 0.006


def test_counts_have_a_daily_cycle_and_scatter():
    def count(cycle):
        return simulate.winds(cycle, size="small", satellites=[173]).sizes["obs"]

    days = [count(f"201603{day:02}00") for day in range(1, 7)]
    assert 0.005 < np.std(days) / np.mean(days) < 0.05
    assert count("2016030118") < 0.92 * np.mean(days)  # night over Japan


def test_results_depend_on_the_seed_but_not_on_hashing_or_threads():
    script = (
        "import hashlib; from qccore.simulate import winds;"
        f"print(hashlib.sha256(winds('{CYCLE}', size='small').speed.values).hexdigest())"
    )
    settings = {"PYTHONHASHSEED": "7", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    theirs = subprocess.check_output([sys.executable, "-c", script], env=os.environ | settings)
    same, other = (
        hashlib.sha256(simulate.winds(CYCLE, size="small", seed=seed).speed.values).hexdigest()
        for seed in (0, 1)
    )
    assert theirs.decode().strip() == same != other


def test_an_outage_leaves_other_satellites_and_other_cycles_alone():
    usual = simulate.winds(CYCLE, size="small")
    without = simulate.winds(CYCLE, size="small", incidents=[incidents.Outage(57, start=CYCLE)])
    xr.testing.assert_identical(without, usual.isel(obs=usual.satellite != 57))
    missed = [incidents.Outage(259, end="2016030300"), incidents.Outage(259, start="2016030312")]
    assert goes(*missed).equals(goes())
    assert len(goes(incidents.Outage(259, lost=0.3))) == pytest.approx(0.7 * len(goes()), rel=0.01)
    assert goes(incidents.Outage(259)).empty


def test_a_collapse_lowers_indicators_and_raises_errors():
    usual, failing = goes(), goes(incidents.QualityCollapse(259))
    assert failing.rff.mean() < usual.rff.mean() - 8
    assert failing.miss.mean() > 1.15 * usual.miss.mean()


def test_planted_faults():
    usual = goes()
    assert set(goes(incidents.ConstantIndicator(259, "qi2", 80)).qi2) == {80}
    assert (goes(incidents.SpeedBias(259, 2)).speed - usual.speed).mean() == pytest.approx(
        2, abs=0.01
    )
    assert (goes(incidents.HeightError(259, 50)).pressure - usual.pressure).median() == 50
    swapped = goes(incidents.SwappedComponents(259))
    assert np.isclose(swapped[["v", "u"]], usual[["u", "v"]], atol=0.01).mean() > 0.999


def test_a_newcomer_sends_a_multiple_of_its_predecessor():
    new = incidents.NewSatellite(515, predecessor=54, longitude=86.5, volume=4)
    winds = simulate.winds(CYCLE, scale=0.1, satellites=[54, 515], incidents=[new])
    own = winds.isel(obs=winds.satellite == 515)
    assert own.sizes["obs"] / (winds.satellite == 54).sum() == pytest.approx(4, rel=0.15)
    assert own.lon[np.argmin(own.zenith.values)] == pytest.approx(86.5, abs=3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cycle": "2016-03-03"}, "not a cycle"),
        ({"cycle": CYCLE, "size": "huge"}, "not a size"),
        ({"cycle": CYCLE, "scale": -1}, "scale must be"),
        ({"cycle": CYCLE, "incidents": [incidents.NewSatellite(515, 784)]}, "geostationary"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(qccore.InputError, match=cause):
        simulate.winds(**arguments)
