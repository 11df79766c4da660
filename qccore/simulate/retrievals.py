"""Simulated satellite soundings: temperature and dewpoint, retrieved where the sky is clear."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from qccore.simulate.atmosphere import columns
from qccore.simulate.common import (
    WINDOW_HOURS,
    by_size,
    hours_of,
    labelled,
    normal,
    random_stream,
    times_of,
    uniform,
)
from qccore.simulate.incidents import Incident, arriving, in_force
from qccore.simulate.platforms import AFTERNOON, GOES_EAST, GOES_WEST, METOP_B_POST, holder
from qccore.simulate.scanning import scan, usual_count

_LEVELS = np.array(
    [1000, 925, 850, 780, 700, 620, 500, 400, 300, 250, 200, 150, 100, 70, 50], np.float32
)
_MOISTURE_TOP = 300  # hPa
_SOUNDERS = ((GOES_EAST, -83.0), (GOES_WEST, -125.0), (METOP_B_POST, None), (AFTERNOON, None))
"""Each post, with the middle longitude of its hourly scans if it is geostationary."""
_KEYS = 10**6  # a profile's number is its satellite times this, plus its place


def sounding_sectors(cycle: str) -> dict[int, float | None]:
    """The satellites that send soundings, with their sectors."""
    return {number: sector for post, sector in _SOUNDERS if (number := holder(post, cycle))}


def soundings(
    cycle: str, *, seed: int = 0, size: str = "full", incidents: Iterable[Incident] = ()
) -> xr.Dataset:
    """A cycle's soundings, a row for each level: about 4,000 profiles ("full") or 200 ("small")."""
    current, parts = in_force(incidents, cycle), []
    for satellite, sector in sounding_sectors(cycle).items():
        random = random_stream("soundings", seed, cycle, satellite)
        usual = by_size(size, 50, 1_000) * (0.6 if sector else 1.4)
        count = usual_count(usual * arriving(current, satellite), random)
        parts.append(_retrieve(cycle, satellite, sector, count, seed, random))
    variables = {name: ("obs", np.concatenate([part[name] for part in parts])) for name in parts[0]}
    return labelled(variables, "sounding", cycle, seed)


def _retrieve(
    cycle: str,
    satellite: int,
    sector: float | None,
    count: int,
    seed: int,
    random: np.random.Generator,
) -> dict[str, np.ndarray]:
    """One satellite's rows, from the clearest of twice as many views."""
    if sector:
        north, east, when = uniform(random, (3, 2 * count))
        lat, lon = 20 + 30 * north, sector + 50 * (east - 0.5)
        hours = hours_of(cycle) + np.floor(WINDOW_HOURS * (np.sort(when).astype(float) - 0.5)) + 0.5
        air = columns(cycle, seed, lat, lon, hours, random)
    else:
        views = scan(cycle, satellite, 2 * count, seed, random)
        lat, lon, hours, air = views.seen.lat, views.seen.lon, views.hours, views.air
    clearest = np.sort(np.argsort(air.cloud_fraction + 0.01 * random.random(lat.size))[:count])

    height, shape = np.log(1000 / _LEVELS), (lat.size, _LEVELS.size)
    phase = 2 * np.pi * uniform(random, (lat.size, 1))
    truth = air.temperature(_LEVELS)
    temperature = truth + 1.2 * np.sin(3 * height + phase) + 0.4 * normal(random, shape)
    dryness = (1 - air.humidity[:, None]) * (9 + 22 * np.minimum(height, 0.7))
    dewpoint = (
        truth - dryness * (1 + 0.35 * np.cos(5 * height + phase)) + 1.5 * normal(random, shape)
    )
    # A retrieval that has not converged swings wildly from level to level.
    diverged = uniform(random, (lat.size, 1)) < 0.025
    temperature += diverged * 28 * np.sin(6 * height + phase)
    dewpoint[:, _LEVELS < _MOISTURE_TOP] = np.nan

    profile, level = np.nonzero(air.surface_pressure[clearest, None] >= _LEVELS)
    view = clearest[profile]
    return {
        "time": times_of(hours[view]),
        "lat": lat[view],
        "lon": lon[view],
        "satellite": np.full(view.size, satellite, np.int16),
        "sounding": (satellite * _KEYS + profile + 1).astype(np.int32),
        "pressure": _LEVELS[level],
        "temperature": np.round(temperature[view, level], 1).astype(np.float32),
        "dewpoint": np.round(dewpoint[view, level], 1).astype(np.float32),
    }
