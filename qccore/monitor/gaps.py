"""Regions and time slots that usually have data and have gone empty."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from qccore.cycles import cycle_time
from qccore.monitor import settings
from qccore.monitor.baseline import Earlier
from qccore.monitor.comparison import Limits
from qccore.monitor.measures import WHOLE
from qccore.monitor.tally import CELL_DEGREES, GRID, SLOT_MINUTES, SLOTS, Sums

_NEIGHBOURS = np.pad(ndimage.generate_binary_structure(2, 1)[None], ((1, 1), (0, 0), (0, 0)))
"""Cells that share an edge, on the same day."""
_POLAR_SLOTS = 3
"""A polar orbiter's passes drift through the time slots, so its gap must be this much larger."""
_LEAST_SAMPLES = 5
"""A gap must usually hold this many times the least sample."""


class _Footprint(NamedTuple):
    """Where or when a satellite usually has data."""

    shares: np.ndarray
    """Each cell's or slot's mean share of the satellite's data."""
    tolerance: float
    """The share that one hole can take as orbits and clouds move."""


def gaps_in(
    places: Sums, cycle: str, window: Sequence[Earlier], limits: Limits
) -> tuple[dict[str, str], Sums]:
    """The `slots` and `coverage` gone empty, in words, and the footprints to hand on meanwhile."""
    gaps: dict[str, str] = {}
    held: Sums = {}
    for name in ("slots", "coverage"):
        usual = _footprint(window, name, limits) if name in places else None
        if usual is None:
            continue
        counts = _comparable(name, places[name], limits)
        hole = _largest_holes(name, counts[None], usual.shares[None])[0]
        least = limits[settings.EMPTY_PERCENT] / 100
        least *= _POLAR_SLOTS if name == "slots" and limits.subject.polar else 1
        if usual.shares[hole].sum() >= max(least, usual.tolerance):
            held |= {name: usual.shares, f"tolerance:{name}": np.array([usual.tolerance])}
            gaps[name] = describe_slots(hole, cycle) if name == "slots" else describe_region(hole)
    return gaps, held


def _comparable(name: str, counts: np.ndarray, limits: Limits) -> np.ndarray:
    """A polar orbiter's swaths move from day to day, so its regions are whole bands of latitude."""
    if name == "coverage" and limits.subject.polar:
        return np.repeat(counts.reshape(GRID).mean(axis=1), GRID[1])
    return counts


def _footprint(window: Sequence[Earlier], name: str, limits: Limits) -> _Footprint | None:
    """The usual footprint in `coverage` or in `slots`, if enough sound cycles tell it."""
    least = limits[settings.MIN_CYCLES]
    holding = [earlier for earlier in window if name in earlier.held]
    sound = [
        _comparable(name, earlier.places[name], limits)
        for earlier in window
        if name in earlier.places and name not in earlier.held
        if WHOLE not in earlier.held.get("parts", ())
    ]
    if holding and (holding[-1] is window[-1] or len(sound) < max(least, len(holding))):
        held = holding[-1].held
        return _Footprint(held[name], float(held[f"tolerance:{name}"][0]))
    if len(sound) < least:
        return None
    counts, days = np.stack(sound), len(sound)
    totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    shares = counts / totals
    # Each earlier day's largest hole, against the other days, shows what is no fault.
    others = (shares.sum(axis=0) - shares) / (days - 1)
    worst = (others * _largest_holes(name, counts, others)).sum(axis=1).max()
    too_few = _LEAST_SAMPLES * limits[settings.MIN_COUNT] / np.median(totals)
    return _Footprint(shares.mean(axis=0), float(max((1.5 + 9 / days) * worst, too_few)))


def _largest_holes(name: str, counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each day (row), the patch of neighbouring empty cells or slots with the largest share."""
    empty, expected = counts == 0, shares > 0
    if name == "slots":
        patches = ndimage.label(empty[:, None], _NEIGHBOURS)[0]
    else:
        # Turned to start at the emptiest meridian, a satellite's disc does not cross the edge.
        start = int(np.argmin(shares.reshape(-1, GRID[1]).sum(axis=0)))
        turned = np.roll((empty & expected).reshape(-1, *GRID), -start, axis=2)
        patches = np.roll(ndimage.label(turned, _NEIGHBOURS)[0], start, axis=2)
    patches = patches.reshape(counts.shape)
    sizes = np.bincount(patches.ravel(), (shares * empty).ravel())[patches]
    largest = np.take_along_axis(patches, sizes.argmax(axis=1)[:, None], axis=1)
    return (patches == largest) & empty & expected


def describe_region(empty: np.ndarray) -> str:
    """The box round some cells of the coverage grid: "10°S–40°N, 170°E–120°W"."""
    cells = empty.reshape(GRID)
    rows, columns = np.flatnonzero(cells.any(axis=1)), np.flatnonzero(cells.any(axis=0))
    south, north = (int(row) * CELL_DEGREES - 90 for row in (rows[0], rows[-1] + 1))
    latitudes = f"{degrees(south, 'SN')}–{degrees(north, 'SN')}"
    if len(columns) == GRID[1]:
        return latitudes
    widest_gap = np.argmax(np.diff(columns, append=columns[0] + GRID[1]))
    edges = columns[(widest_gap + 1) % len(columns)], columns[widest_gap] + 1
    west, east = (degrees(int(edge) * CELL_DEGREES - 180, "WE") for edge in edges)
    return f"{latitudes}, {west}–{east}"


def describe_slots(empty: np.ndarray, cycle: str) -> str:
    """A stretch of time slots as clock times: "04:00–06:30 UTC"."""
    slots = np.flatnonzero(empty) - SLOTS // 2
    start, end = (
        cycle_time(cycle) + timedelta(minutes=int(edge) * SLOT_MINUTES)
        for edge in (slots[0], slots[-1] + 1)
    )
    return f"{start:%H:%M}–{end:%H:%M} UTC"


def degrees(value: int, sides: str) -> str:
    """A latitude (sides "SN") or a longitude ("WE") as text: "30°S"."""
    return f"{abs(value)}°{sides[value > 0] if value % 180 else ''}"
