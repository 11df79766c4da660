import numpy as np
import pytest

from qccore.simulate.common import draw, hours_of, random_stream
from qccore.simulate.orbits import ORBITS, footprints, geostationary_zenith
from qccore.sun import solar_zenith


def test_geostationary_zenith_by_the_law_of_cosines():
    # 60° from the sub-satellite point the range is √(42164² + 6371² − 42164·6371) = 39367 km,
    # so sin z = 42164·sin 60° / 39367 and z = 68.06°. The horizon is at acos(6371/42164) = 81.31°.
    zenith = geostationary_zenith(np.array([0, 60, 0, 0]), np.array([140, 140, -160, 58.69]), 140)
    assert zenith == pytest.approx([0, 68.06, 68.06, 90], abs=0.02)


@pytest.mark.parametrize(
    ("cycle", "lat", "lon", "expected"),
    [
        ("2016062112", 0, 0, 23.4),  # the solstices
        ("2016122100", -90, 0, 66.6),
        ("2016032006", 0, 91.9, 0),  # the equinox, when the sun runs 7½ minutes late
        ("2016032018", 0, 91.9, 180),
    ],
)
def test_sun(cycle, lat, lon, expected):
    zenith = solar_zenith(np.array([lat]), np.array([lon]), hours_of(cycle))
    assert zenith == pytest.approx([expected], abs=0.5)


def test_npp_flies_its_published_orbit():
    hours = 1000 + np.arange(0, 24, 1 / 3600)
    track = footprints(ORBITS[224], hours, np.zeros(hours.size))
    northward = np.flatnonzero((track.lat[:-1] < 0) & (track.lat[1:] >= 0))
    assert np.diff(hours[northward]) * 60 == pytest.approx(101.4, abs=0.2)
    assert (hours[northward] + track.lon[northward] / 15) % 24 == pytest.approx(13.4, abs=0.02)
    assert track.ascending[northward].all()
    assert track.lat.max() == pytest.approx(180 - 98.7, abs=0.01)


def test_a_scan_of_50_degrees_is_2200_km_wide():
    edges = footprints(ORBITS[224], np.array([5.0, 5.0]), np.array([-50.0, 50.0]))
    (south, north), turn = np.radians(edges.lat), np.radians(np.diff(edges.lon)[0])
    arc = np.arccos(np.sin(south) * np.sin(north) + np.cos(south) * np.cos(north) * np.cos(turn))
    assert 6371 * arc == pytest.approx(2200, abs=30)
    assert edges.zenith == pytest.approx(59.97, abs=0.05)  # asin(sin 50° · 7200/6371)


def test_draws_follow_the_weights_and_never_fall_on_none():
    chosen = draw(random_stream("test"), np.cumsum([0.0, 1, 0, 3, 0]), 400)
    assert np.bincount(chosen, minlength=5).tolist() == [0, 100, 0, 300, 0]
