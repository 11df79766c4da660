"""From any number of positions to an image of one byte a pixel, with datashader.

Datashader compiles each kind of reduction anew in every process, so only two are used, always on
the same types: `max` over a priority code, and `sum`.
"""

import threading
from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.plots.projection import Extent

_COMPILING = {"max": threading.Lock(), "sum": threading.Lock()}
_COMPILED: set[str] = set()


class Raster(NamedTuple):
    """Positions, and the cells that they fall in: so many across and up an extent."""

    x: np.ndarray
    y: np.ndarray
    extent: Extent
    size: tuple[int, int]

    def highest(self, codes: np.ndarray) -> np.ndarray:
        """The highest code in each cell, and 0 where there is none."""
        return np.fmax(self._reduce("max", codes.astype(np.uint8, copy=False)), 0).astype(np.uint8)

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum of the values in each cell, leaving out NaN; NaN where there are none."""
        return self._reduce("sum", values.astype(np.float32, copy=False))

    def _reduce(self, how: str, values: np.ndarray) -> np.ndarray:
        import datashader

        # Numba compiles apart for read-only arrays, so all are given as such.
        columns = {"x": self.x.view(), "y": self.y.view(), "value": values.view()}
        for column in columns.values():
            column.flags.writeable = False
        frame = pd.DataFrame(columns, copy=False)
        left, right, bottom, top = map(float, self.extent)
        canvas = datashader.Canvas(*self.size, x_range=(left, right), y_range=(bottom, top))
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
