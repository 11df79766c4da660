"""Binned statistics of winds, as marks and as cells of a table."""

from typing import Any

import numpy as np

from dashboard.plots.marks import Dots, Line, Mark
from qccore.winds.statistics import WindStatistics

FEWEST_IN_BIN = 5
PRESSURE = "Pressure (hPa)"
FIT = ("speed bias (m/s)", "RMSVD (m/s)", "NRMSVD")


def where_enough(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The values, with NaN in bins of too few winds."""
    return np.where(counts >= FEWEST_IN_BIN, values, np.nan)


def middles(edges: np.ndarray) -> np.ndarray:
    """The centre of each bin."""
    return (edges[:-1] + edges[1:]) / 2


def steps(
    edges: np.ndarray, values: np.ndarray, colour: str, label: str, dashed: bool = False
) -> Line:
    """A histogram's outline. A dashed one stays out of the legend."""
    x, y = np.repeat(edges, 2)[1:-1], np.repeat(values, 2)
    return Line(x, y, colour, "" if dashed else label, 1.5 if dashed else 2, dashed)


def curve(x: np.ndarray, y: np.ndarray, colour: str, label: str) -> list[Mark]:
    """A line with a dot at each known point, or nothing if none is known."""
    known = np.isfinite(x + y)
    if not known.any():
        return []
    span = slice(known.argmax(), known.size - known[::-1].argmax())
    return [Line(x[span], y[span], colour), Dots(x[known], y[known], colour, label, 5)]


def fit(found: WindStatistics | None) -> list[Any]:
    """The figures that `FIT` names, of the first bin."""
    return [found.speed_bias[0], found.rmsvd[0], found.nrmsvd[0]] if found else [np.nan] * 3
