"""Interpolation to the winds: bilinear on the grid, then linear in log pressure."""

from typing import NamedTuple

import numpy as np

from qccore.background.fields import Grid
from qccore.kernels import kernel

_ON_THE_EDGE = 1e-4
"""Degrees. A position in 32 bits may miss a grid's edge by this much and still be on it."""
_WIDEST_CELL = 1.5


class Bracket(NamedTuple):
    """For each wind, the points on either side along one axis, and the second's weight."""

    first: np.ndarray
    second: np.ndarray
    weight: np.ndarray
    """NaN outside the axis."""


def locate(grid: Grid, lat: np.ndarray, lon: np.ndarray) -> tuple[Bracket, Bracket]:
    """The rows and the columns around each position (degrees)."""
    rows = np.argsort(grid.lat)
    east, columns = np.unique(np.round(grid.lon, 6) % 360, return_index=True)
    # The axis starts after its widest gap. If that is a cell like the others, it goes all round.
    gaps = np.diff(east, append=east[0] + 360)
    start = (gaps.argmax() + 1) % east.size
    east = np.concatenate([east[start:], east[:start] + 360])
    columns = np.roll(columns, -start)
    if east.size > 2 and gaps.max() <= _WIDEST_CELL * np.sort(gaps)[-2]:
        east, columns = np.append(east, east[0] + 360), np.append(columns, columns[0])
    west = east[0] - _ON_THE_EDGE
    with np.errstate(invalid="ignore"):
        unwound = west + (lon.astype(float) - west) % 360
    return (
        _bracket(grid.lat[rows], rows, lat.astype(float), _ON_THE_EDGE),
        _bracket(east, columns, unwound, _ON_THE_EDGE),
    )


def at_pressure(levels: np.ndarray, columns: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """Each wind's value at its pressure, from columns (level, wind) at ascending levels (hPa)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        height = np.log(pressure.astype(float))
    above, below, weight = _bracket(np.log(levels), np.arange(levels.size), height, 1e-6)
    winds = np.arange(pressure.size)
    # On a level itself, its neighbour is not needed: that one may be below the ground, and missing.
    upper = columns[np.where(weight == 1, below, above), winds]
    lower = columns[np.where(weight == 0, above, below), winds]
    return upper + weight * (lower - upper.astype(float))


def _bracket(axis: np.ndarray, indices: np.ndarray, values: np.ndarray, slack: float) -> Bracket:
    inside = (values >= axis[0] - slack) & (values <= axis[-1] + slack)
    place = np.interp(np.where(inside, values, axis[0]), axis, np.arange(axis.size))
    first = np.nan_to_num(place).astype(np.int32)
    second = np.minimum(first + 1, axis.size - 1)
    weight = np.where(inside, place - first, np.nan).astype(np.float32)
    return Bracket(indices.astype(np.int32)[first], indices.astype(np.int32)[second], weight)


@kernel
def add_field(
    total: np.ndarray,
    winds: np.ndarray,
    weights: np.ndarray,
    values: np.ndarray,
    cells: tuple[Bracket, Bracket],
) -> None:
    """Add a field's values (row, column), weighted, to `total` at the indices `winds`."""
    (south, north, northward), (west, east, eastward) = cells
    for n in range(winds.size):
        i = winds[n]
        y, x = northward[i], eastward[i]
        # A point with no weight is not read, as it may be missing.
        row = north[i] if y > 0 else south[i]
        column = east[i] if x > 0 else west[i]
        low = values[south[i], west[i]] * (1.0 - x) + values[south[i], column] * x
        high = values[row, west[i]] * (1.0 - x) + values[row, column] * x
        total[i] += weights[n] * (low * (1.0 - y) + high * y)
