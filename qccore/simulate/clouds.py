"""Where the simulated atmosphere has cloud, and how high."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qccore.simulate.common import bell, hours_of
from qccore.simulate.flow import true_wind
from qccore.simulate.grid import Grid
from qccore.simulate.weather import Storm, convergence_latitude, jets, season, storms

GRID = Grid(0.5)

# Latitude, longitude, and half the height and width in degrees.
_STRATOCUMULUS = (
    (26, -130, 10, 16),
    (-18, -86, 11, 17),
    (-16, 2, 10, 14),
    (23, -27, 8, 12),
    (-27, 100, 8, 15),
)
_DESERTS = ((23, 12, 10, 30), (25, 50, 9, 18), (-25, 131, 8, 15), (-25, 20, 6, 7), (41, 98, 6, 20))
_CONVECTION = ((-3, -60, 9, 13), (0, 23, 8, 11), (0, 125, 10, 35))


class Clouds(NamedTuple):
    """The high, middle and low layers (first axis) in each cell of `GRID` (second axis)."""

    cover: np.ndarray
    """0 to 1."""
    top: np.ndarray
    """hPa"""
    speed: np.ndarray
    """Of the wind at the top, m/s."""
    texture: np.ndarray
    """For each cell alone: how well its clouds lend themselves to tracking, as a normal score."""


@lru_cache(maxsize=1)
def clouds(cycle: str, seed: int) -> Clouds:
    """The clouds of a cycle: on the convergence zone, fronts and jets, and over cold seas."""
    hours, lat = hours_of(cycle), GRID.lat
    upper, lower, height = (GRID.noise(hours, 22, 1.8, 30, seed, "cloud", n) for n in range(3))
    ascent = _ascent(hours, seed)
    dry = sum(GRID.patch(*desert) for desert in _DESERTS)
    decks = sum(GRID.patch(*deck) for deck in _STRATOCUMULUS)
    stormy, tropical = bell((np.abs(lat) - 62) / 20), bell(lat / 32)
    high = _cover(ascent + (0.35 + 0.3 * tropical) * upper + 0.2 * stormy - decks - dry - 0.6)
    middle = _cover(0.8 * ascent + 0.4 * (lower - height) + 0.6 * stormy - decks - dry - 0.9)
    low = _cover(1.5 * decks + 0.6 * lower + 0.5 * stormy - 2 * dry - 0.3)
    tops = (
        (320 - 115 * tropical) * np.exp(0.11 * height - 0.08 * np.minimum(ascent, 2)),
        545 + 60 * np.clip(upper, -2.2, 2.2),
        np.clip(835 + 55 * decks - 40 * stormy - 40 * height, 680, 965),
    )
    top = np.array(tops)
    # The wind is smooth, so one cell in four will do.
    wind = true_wind(cycle, lat[::2], GRID.lon[::2], top[:, ::2, ::2], seed=seed)
    return Clouds(
        np.array([high, middle, low]).reshape(3, -1),
        top.reshape(3, -1),
        np.hypot(*wind).repeat(2, axis=1).repeat(2, axis=2).reshape(3, -1),
        GRID.noise(hours, 9, 2.5, 8, seed, "texture").ravel(),
    )


def _cover(moisture: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(3 * np.clip(moisture, -2, 2))


def _ascent(hours: float, seed: int) -> np.ndarray:
    """Rising air, in units that make about 1 overcast."""
    ascent = bell((GRID.lat - convergence_latitude(GRID.lon, hours)) / 4.5)
    ascent -= 0.35 * bell((np.abs(GRID.lat) - 21) / 9)
    for lat, lon, height, width in _CONVECTION:
        ascent += 0.7 * GRID.patch(lat + 7 * season(hours), lon, height, width)
    east = (GRID.lon - 160) % 360  # the South Pacific convergence zone slants away from the equator
    ascent += bell((GRID.lat + 6 + 0.35 * east) / 4.5) * bell((east - 32) / 24)
    for jet in jets(GRID.lon, hours, seed):
        # Cirrus streams on the warm side of a jet, where that turns toward the pole.
        side = np.sign(jet.lat)
        poleward = np.clip(0.3 + 1.3 * side * jet.slope, 0, 1)
        ascent += (0.5 if jet.polar else 0.8) * poleward * bell((GRID.lat - jet.lat + 3 * side) / 4)
    for storm in storms(hours, seed):
        cells, east, north = GRID.around(storm.lat, storm.lon, 4.8 * storm.radius)
        poleward = north if storm.lat > 0 else -north
        ascent[cells] += _storm_ascent(storm, east / storm.radius, poleward / storm.radius)
    return ascent


def _storm_ascent(storm: Storm, east: np.ndarray, poleward: np.ndarray) -> np.ndarray:
    """A comma: a head, and a front that spirals out toward the equator with dry air behind it."""
    distance, bearing = np.hypot(east, poleward), np.arctan2(poleward, east)
    strength = min(storm.speed / 10, 1.8)
    if storm.tropical:
        bands = 0.6 * np.cos(2 * bearing + 2.5 * distance) * bell(distance / 3)
        return strength * (1.5 * bell(distance / 2) + bands)
    off_front = bearing - (0.8 + 0.6 * storm.maturity - 2.3 * np.log(0.4 + distance * 0.9))
    off_front = ((off_front + np.pi) % (2 * np.pi) - np.pi) * distance
    front = bell(off_front / 0.75) - 0.5 * bell(off_front / 0.9 + 1.8)
    return strength * (front * bell((distance / 3.6) ** 3) + 0.5 * bell(distance))
