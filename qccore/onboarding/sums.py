"""Counts in bins and on a grid, and the adding of whole studies, whose size no cycle increases."""

from typing import Any

import numpy as np
import pandas as pd

from qccore.periods.keys import Bins
from qccore.winds.columns import is_possible

CELL_DEGREES = 0.5
ROWS, COLUMNS = 360, 720


def added(first: Any, second: Any) -> Any:
    """Two cycles' results as one. None is nothing; lists are joined, and sets and keys united."""
    if first is None or second is None:
        return second if first is None else first
    if isinstance(first, dict):
        return {key: added(first.get(key), second.get(key)) for key in first | second}
    if isinstance(first, tuple):
        return type(first)(*map(added, first, second))
    if isinstance(first, pd.DataFrame):
        return first.add(second, fill_value=0)
    return first | second if isinstance(first, frozenset) else first + second


def bins_of(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each value's bin among even edges (int16). The end bins take what lies beyond; NaN is -1."""
    return Bins(edges[0], edges[1] - edges[0], len(edges) - 1).codes(values)


def count_in(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """How many values lie in each bin."""
    return np.bincount(bins_of(values, edges) + 1, minlength=len(edges))[1:]


def median_of(counts: np.ndarray, edges: np.ndarray) -> float:
    """The median of binned values, taken as spread evenly in their bin; NaN if there are none."""
    if not counts.any():
        return np.nan
    reached = np.cumsum(counts)
    middle = int(np.searchsorted(reached, reached[-1] / 2))
    beyond = (reached[middle] - reached[-1] / 2) / counts[middle]
    return float(edges[middle + 1] - beyond * (edges[1] - edges[0]))


def grid(lat: np.ndarray, lon: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """The count in each cell, or the sum of the values: flat, row by row from 90°S and 180°W."""
    placed = is_possible("lat", lat) & is_possible("lon", lon)
    row = np.minimum(((lat[placed] + 90.0) / CELL_DEGREES).astype(int), ROWS - 1)
    column = np.floor((lon[placed] + 180.0) / CELL_DEGREES).astype(int) % COLUMNS
    weights = None if values is None else values[placed]
    return np.bincount(row * COLUMNS + column, weights, ROWS * COLUMNS).astype(np.float32)


def cell_centres(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes of cells, given by their places in a grid."""
    row, column = np.divmod(cells, COLUMNS)
    return (row + 0.5) * CELL_DEGREES - 90, (column + 0.5) * CELL_DEGREES - 180
