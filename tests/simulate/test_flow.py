import numpy as np
import pytest

from qccore.simulate import background_wind, model_background, true_wind
from qccore.simulate.clouds import GRID, clouds
from qccore.simulate.weather import Storm, storms

CYCLE = "2016030306"
LAT, LON = np.arange(-89.0, 90)[:, None], np.arange(-180.0, 180)


def belt(values, south, north):
    return values[(LAT[:, 0] >= south) & (LAT[:, 0] <= north)]


@pytest.mark.parametrize("seed", [0, 1])
def test_jets_aloft_and_trades_below(seed):
    (upper, meander), (lower, inflow) = (
        true_wind(CYCLE, LAT, LON, p, seed=seed) for p in (250, 925)
    )
    assert 55 < upper.max() < 110
    assert belt(upper, 25, 55).mean() > belt(upper, -55, -25).mean() > 15  # northern winter
    assert belt(meander, 40, 60).std() > 7
    assert belt(lower, 5, 18).mean() < -3 and belt(lower, -20, -8).mean() < -3
    assert belt(inflow, 5, 15).mean() < 0 < belt(inflow, -18, -8).mean()


def test_weather_moves_on_from_cycle_to_cycle():
    cycles = (CYCLE, "2016030312", "2016031306")
    now, soon, later = (true_wind(cycle, LAT, LON, 250)[1].ravel() for cycle in cycles)
    assert 0.8 < np.corrcoef(now, soon)[0, 1] < 0.995
    assert np.corrcoef(now, later)[0, 1] < 0.5


def test_storms_turn_cyclonically_in_both_hemispheres():
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)

    def anticlockwise(storm: Storm):
        east = storm.radius * np.cos(turn) / np.cos(np.radians(storm.lat))
        u, v = true_wind(
            "2016010100", storm.lat + storm.radius * np.sin(turn), storm.lon + east, 850
        )
        return np.mean(v * np.cos(turn) - u * np.sin(turn))

    deep = [storm for storm in storms(0, 0) if storm.speed > 14 and abs(storm.lat) < 65]
    assert {storm.lat > 0 for storm in deep} == {True, False}
    assert all(anticlockwise(storm) * np.sign(storm.lat) > 5 for storm in deep)


def test_the_wind_is_continuous_at_the_date_line_and_absent_nowhere_else():
    u, _ = true_wind(CYCLE, [40, 40, 40, 90, np.nan], [179.999, -180, 540, 0, 0], 300)
    assert u[:3] == pytest.approx(u[0], abs=0.01)
    assert np.isfinite(u).tolist() == [True, True, True, True, False]


def test_the_forecast_is_slightly_wrong_and_its_file_holds_it():
    error = np.subtract(background_wind(CYCLE, LAT, LON, 300), true_wind(CYCLE, LAT, LON, 300))
    assert 1 < error.std() < 2.5
    node = model_background(CYCLE).sel(latitude=-40, longitude=200, level=500).squeeze()
    assert (node.u, node.v) == pytest.approx(background_wind(CYCLE, -40, -160, 500))


def test_clouds_have_their_climate():
    high, _, low = np.mean([clouds(CYCLE, seed).cover for seed in range(4)], axis=0)
    box = np.mgrid[-4:4:0.5, -8:8:0.5]
    borneo, sahara, peru = (
        GRID.cells(lat + box[0], lon + box[1]) for lat, lon in ((-5, 120), (23, 10), (-18, -86))
    )
    assert high[borneo].mean() > 0.7 and high[peru].mean() < 0.1
    assert low[peru].mean() > 0.8 and low[sahara].mean() < 0.1
