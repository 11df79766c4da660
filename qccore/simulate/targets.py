"""Where and when a satellite finds features to track."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qccore.simulate.clouds import GRID, Clouds
from qccore.simulate.common import WINDOW_HOURS, draw, normal, random_stream, times_of, uniform
from qccore.simulate.orbits import ORBITS, footprints, geostationary_zenith
from qccore.simulate.platforms import CLEAR_VAPOUR, VISIBLE, Platform, Product
from qccore.sun import solar_zenith

MAX_ZENITH = 63.0
"""Producers derive no winds nearer to the limb."""
_DAYLIGHT = 80.0  # the solar zenith angle up to which visible images are used
_STRAGGLERS = 0.01  # the share of the last scan before the window that arrives with this cycle


class Targets(NamedTuple):
    """Features of one product."""

    product: Product
    time: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    zenith: np.ndarray
    feature: np.ndarray
    """The flat index of each one's layer and cell in the `Clouds`."""


def find_targets(
    platform: Platform, sky: Clouds, hours: float, scale: float, seed: int
) -> Iterator[Targets]:
    """A satellite's targets in the window around `hours`, at `scale` times the usual number."""
    random = random_stream("targets", seed, hours, platform.satellite)
    scatter = 0.02 if platform.longitude is not None else 0.04
    scale *= np.exp(scatter * random.normal())
    scales = scale * np.exp(scatter * random.normal(size=len(platform.products)))
    if platform.longitude is None:
        return _swath_targets(platform, sky, hours, scales, random)
    return _disc_targets(platform, platform.longitude, sky, hours, scales, random)


def _trackable(product: Product, cover: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """How many targets each layer offers, given its cover and that of the layers above."""
    high, middle, low = cover
    if product.method == CLEAR_VAPOUR:
        seen = np.array([(1 - high) ** 3 * (1 - middle)] * 3)
    else:
        seen = np.array([high, middle * (1 - 0.9 * high), low * (1 - high) * (1 - middle)]) ** 2
    moving = np.clip((speed - 2.5) / 4, 0.02, 1)  # producers discard most features that stand still
    return seen * moving * np.array(product.layers, np.float32)[:, None]


def _disc_targets(
    platform: Platform,
    longitude: float,
    sky: Clouds,
    hours: float,
    scales: np.ndarray,
    random: np.random.Generator,
) -> Iterator[Targets]:
    zenith = geostationary_zenith(GRID.lat, GRID.lon, longitude).ravel()
    cells = np.flatnonzero(zenith < MAX_ZENITH)
    lat, lon = GRID.lat[cells // GRID.lon.size, 0], GRID.lon[cells % GRID.lon.size]
    # Targets are boxes of pixels, which cover more ground toward the limb, and fail more often.
    pixels = np.cos(np.radians(lat)) * np.cos(np.radians(zenith[cells])) ** 1.2
    pixels *= np.minimum((MAX_ZENITH - zenith[cells]) / 10, 1)
    pixels /= pixels.sum()
    cover, speed, scans = sky.cover[:, cells], sky.speed[:, cells], _scans(platform, hours)
    for product, scale in zip(platform.products, scales, strict=True):
        weight = _trackable(product, cover, speed) * pixels
        cumulative = np.cumsum(weight, dtype=float)
        for scan, share in scans:
            if product.method == VISIBLE or product.by_night:
                sun = solar_zenith(lat, lon, scan)
                usable = sun > 90 if product.by_night else sun < _DAYLIGHT
                share *= float(pixels[usable].sum())
                cumulative = np.cumsum(weight * usable, dtype=float)
            count = int(product.winds * scale * share + random.random())
            layer, cell = np.divmod(draw(random, cumulative, count), cells.size)
            north, east = (uniform(random, (2, count)) - 0.5) * GRID.step
            north += lat[cell]
            east += lon[cell]
            starts = times_of(scan + np.array([0, platform.southern_delay / 60]))
            yield Targets(
                product,
                np.where(north < 0, starts[1], starts[0]),
                north,
                east,
                geostationary_zenith(north, east, longitude),
                (layer * sky.texture.size + cells[cell]).astype(np.int32),
            )


def _scans(platform: Platform, hours: float) -> list[tuple[float, float]]:
    """The time of each scan, and its share of the cycle's winds."""
    step, count = platform.scan_interval / 60, round(WINDOW_HOURS * 60 / platform.scan_interval)
    start = hours - WINDOW_HOURS / 2
    first = start + (platform.first_scan / 60 - start) % step
    return [(first + n * step, (1 if n >= 0 else _STRAGGLERS) / count) for n in range(-1, count)]


def _swath_targets(
    platform: Platform, sky: Clouds, hours: float, scales: np.ndarray, random: np.random.Generator
) -> Iterator[Targets]:
    """Polar winds need successive orbits to overlap, which they do only at high latitudes."""
    for product, scale in zip(platform.products, scales, strict=True):
        count = int(product.winds * scale + random.random())
        tries = 12 * count + 200
        when = hours + WINDOW_HOURS * ((np.arange(tries) + 0.5) / tries - 0.5)
        seen = footprints(ORBITS[platform.satellite], when, 104 * uniform(random, tries) - 52)
        cells = GRID.cells(seen.lat, seen.lon)
        overlap = np.clip((np.abs(seen.lat) - 57) / 8, 0, 1)
        weight = _trackable(product, sky.cover[:, cells], sky.speed[:, cells]) * overlap
        layer, chosen = np.divmod(draw(random, np.cumsum(weight, dtype=float), count), tries)
        # A view may be chosen twice, for two targets side by side.
        lat = np.clip(seen.lat[chosen] + 0.1 * normal(random, count), -89.9, 89.9)
        yield Targets(
            product,
            times_of(np.rint(when[chosen] * 12) / 12),  # five-minute granules
            lat,
            seen.lon[chosen],
            seen.zenith[chosen],
            (layer * sky.texture.size + cells[chosen]).astype(np.int32),
        )
