"""From any number of positions to an image of one byte a pixel, with datashader.

Datashader compiles each kind of reduction anew in every process, so only two are used, always on
the same types: `max` over a priority code, and `sum`.
"""

import threading

import numpy as np
import pandas as pd

from dashboard.plots.projection import Extent

_COMPILING = {"max": threading.Lock(), "sum": threading.Lock()}
_COMPILED: set[str] = set()


def highest(
    x: np.ndarray, y: np.ndarray, codes: np.ndarray, extent: Extent, size: tuple[int, int]
) -> np.ndarray:
    """The highest code in each cell, and 0 where there is none."""
    cells = _reduce("max", x, y, codes.astype(np.uint8, copy=False), extent, size)
    return np.fmax(cells, 0).astype(np.uint8)


def total(
    x: np.ndarray, y: np.ndarray, values: np.ndarray, extent: Extent, size: tuple[int, int]
) -> np.ndarray:
    """The sum of the values in each cell, leaving out NaN; NaN where there are none."""
    return _reduce("sum", x, y, values.astype(np.float32, copy=False), extent, size)


def _reduce(
    how: str,
    x: np.ndarray,
    y: np.ndarray,
    values: np.ndarray,
    extent: Extent,
    size: tuple[int, int],
) -> np.ndarray:
    import datashader

    # Numba compiles apart for read-only arrays, so all are given as such.
    columns = {"x": x.view(), "y": y.view(), "value": values.view()}
    for column in columns.values():
        column.flags.writeable = False
    frame = pd.DataFrame(columns, copy=False)
    left, right, bottom, top = map(float, extent)
    canvas = datashader.Canvas(*size, x_range=(left, right), y_range=(bottom, top))
    reduction = getattr(datashader, how)("value")
    if how not in _COMPILED:
        with _COMPILING[how]:
            canvas.points(frame.iloc[:1], "x", "y", reduction)
            _COMPILED.add(how)
    return canvas.points(frame, "x", "y", reduction).values


def inside(x: np.ndarray, y: np.ndarray, extent: Extent) -> np.ndarray:
    """Which positions lie in the extent."""
    left, right, bottom, top = map(float, extent)
    return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
