"""Simulated atmospheric motion vectors: tracked features, their errors and their indicators."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from qccore.errors import InputError
from qccore.geography import over_land
from qccore.simulate import incidents as faults
from qccore.simulate.clouds import Clouds, clouds
from qccore.simulate.common import by_size, hours_of, labelled, normal, random_stream, uniform
from qccore.simulate.flow import sample
from qccore.simulate.incidents import Incident, arriving, befalling, in_force
from qccore.simulate.platforms import CLEAR_VAPOUR, Platform, wind_platforms
from qccore.simulate.targets import Targets, find_targets

_MEASURED = "lat lon pressure speed direction wavelength zenith qi1 qi2 rff"
_MODELLED = "u_background v_background u_analysis v_analysis"
_COLUMNS: dict[str, Any] = {
    "time": "datetime64[ns]",
    **dict.fromkeys(("satellite", "producer"), np.int16),
    **dict.fromkeys(("method", "over_land"), np.int8),
    **dict.fromkeys(f"{_MEASURED} {_MODELLED}".split(), np.float32),
}
_GROSS_SHARE = 0.015
_NO_HEIGHT_SHARE = 0.0004


def winds(
    cycle: str,
    *,
    seed: int = 0,
    size: str = "full",
    scale: float = 1.0,
    incidents: Iterable[Incident] = (),
    satellites: Iterable[int] | None = None,
) -> xr.Dataset:
    """A cycle's winds: about 1.6 million ("full") or 25,000 ("small"), times `scale`.

    `satellites` limits them to some WMO ids. One satellite's winds are the same whatever befalls
    the others, and whichever others are asked for.
    """
    if not 0 <= scale < np.inf:
        raise InputError(f"the scale must be a number from 0 up, not {scale}")
    hours, current = hours_of(cycle), in_force(incidents, cycle)
    scale *= by_size(size, 1 / 64, 1)
    sky, wanted = clouds(cycle, seed), None if satellites is None else set(satellites)
    found = {
        platform: list(
            find_targets(platform, sky, hours, scale * arriving(current, platform.satellite), seed)
        )
        for platform in _with_newcomers(wind_platforms(cycle), current)
        if wanted is None or platform.satellite in wanted
    }
    total = sum(targets.lat.size for batches in found.values() for targets in batches)
    columns, start = {name: np.empty(total, dtype) for name, dtype in _COLUMNS.items()}, 0
    for platform, batches in found.items():
        random = random_stream("winds", seed, cycle, platform.satellite)
        while batches:
            targets = batches.pop(0)
            rows = slice(start, start := start + targets.lat.size)
            for name, values in _derive(
                platform, targets, sky, cycle, seed, current, random
            ).items():
                columns[name][rows] = values
    return labelled({name: ("obs", values) for name, values in columns.items()}, "amv", cycle, seed)


def _with_newcomers(platforms: dict[int, Platform], current: list[Incident]) -> list[Platform]:
    for new in current:
        if isinstance(new, faults.NewSatellite):
            old = platforms.get(new.predecessor)
            if old is None or old.longitude is None:
                raise InputError(f"{new.predecessor} is no simulated geostationary satellite")
            platforms[new.satellite] = old._replace(
                satellite=new.satellite,
                producer=new.producer,
                longitude=new.longitude,
                products=tuple(p._replace(winds=p.winds * new.volume) for p in old.products),
            )
    return list(platforms.values())


def _derive(
    platform: Platform,
    targets: Targets,
    sky: Clouds,
    cycle: str,
    seed: int,
    current: list[Incident],
    random: np.random.Generator,
) -> dict[str, Any]:
    """The columns of one batch of winds."""
    satellite, product, count = platform.satellite, targets.product, targets.lat.size
    lat, lon = targets.lat, targets.lon
    luck, depth, misplacing = normal(random, (3, count))
    # How well each feature was tracked, as a normal score, sets its errors and its indicators.
    skill = 0.7 * sky.texture[targets.feature % sky.texture.size] + 0.7 * luck
    skill -= sum(item.severity for item in befalling(current, satellite, faults.QualityCollapse))
    roughness = np.exp(-0.3 * skill) * (1.4 if product.method == CLEAR_VAPOUR else 1)

    true_pressure = np.minimum(sky.top.ravel()[targets.feature] + 13 * depth, 990)
    pressure = true_pressure + 16 * roughness * misplacing
    pressure += sum(item.error for item in befalling(current, satellite, faults.HeightError))
    pressure = np.rint(np.clip(pressure, 100, 1010))

    motion = sample(cycle, lat, lon, true_pressure, seed)[:2]
    wind = _track(motion, true_pressure, roughness, platform.longitude is None, random)
    truth, background = np.split(sample(cycle, lat, lon, pressure, seed), 2)
    analysis = background + 0.5 * (truth - background) + 0.1 * np.clip(wind - background, -5, 5)
    indicators = _indicators(platform, skill, wind, background, random)
    for stuck in befalling(current, satellite, faults.ConstantIndicator):
        indicators[stuck.indicator] = stuck.value
    u, v = wind[::-1] if befalling(current, satellite, faults.SwappedComponents) else wind
    bias = sum(item.bias for item in befalling(current, satellite, faults.SpeedBias))
    return {
        "time": targets.time,
        "lat": lat,
        "lon": lon,
        "pressure": np.where(uniform(random, count) < _NO_HEIGHT_SHARE, np.nan, pressure),
        "speed": np.round(np.maximum(np.sqrt(u * u + v * v) + bias, 0), 1),
        "direction": np.rint(np.degrees(np.arctan2(u, v)) + 180),
        "satellite": satellite,
        "producer": platform.producer,
        "method": product.method,
        "wavelength": product.wavelength,
        "zenith": np.round(targets.zenith, 2),
        "over_land": over_land(lat, lon),
        **indicators,
        **dict(zip(_MODELLED.split(), np.round([*background, *analysis], 2), strict=True)),
    }


def _track(
    motion: np.ndarray,
    pressure: np.ndarray,
    roughness: np.ndarray,
    polar: bool,
    random: np.random.Generator,
) -> np.ndarray:
    """The u and v that tracking reports for features that truly have `motion` (m/s)."""
    speed = np.sqrt(np.sum(motion**2, axis=0))
    # Clouds lag behind a jet, and tracking averages over its core.
    slowing = 1 - np.clip(0.002 * (speed - 20), 0, 0.08)
    spread = (3.3 - 0.0021 * pressure + 0.025 * speed) * roughness * (1.15 if polar else 1)
    wind = motion * slowing + spread * normal(random, motion.shape)
    mismatched = np.flatnonzero(uniform(random, speed.size) < _GROSS_SHARE * roughness)
    wind[:, mismatched] += 13 * normal(random, (2, mismatched.size))
    return wind


def _indicators(
    platform: Platform,
    skill: np.ndarray,
    wind: np.ndarray,
    background: np.ndarray,
    random: np.random.Generator,
) -> dict[str, Any]:
    """Quality indicators in whole per cent. `qi1` and `rff` also reward matching the forecast."""
    score = 0.9 * skill + 0.45 * normal(random, skill.size)
    odds = platform.median_qi / (100 - platform.median_qi) * np.exp(1.25 * score)
    qi2 = 100 * odds / (1 + odds)
    tolerance = 3 + 0.3 * np.sqrt(np.sum(background**2, axis=0))
    agreement = 1 - np.tanh(np.sum((wind - background) ** 2, axis=0) / tolerance**2) ** 2
    return {
        "qi1": np.rint(0.84 * qi2 + 16 * agreement),
        "qi2": np.rint(qi2),
        "rff": np.rint(np.clip(57.5 + 9 * score + 10 * agreement, 30, 99))
        if platform.has_rff
        else np.nan,
    }
