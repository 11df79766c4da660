"""A chart's data as a tidy table: a row for each point, bin or cell, and a column a variable."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.plots.marks import Boxes, Dots, Heat, Line, Mark, Outline

Columns = Mapping[str, Any]
"""Values by heading. They are broadcast against each other, so a grid needs no flattening."""


def rows(*parts: Columns) -> list[Sequence[Any]]:
    """The header and then each part's rows."""
    header = list(dict.fromkeys(name for part in parts for name in part))
    body: list[Sequence[Any]] = []
    for part in parts:
        columns = np.broadcast_arrays(*(np.asarray(part.get(name)) for name in header))
        body += zip(*(_cells(column.ravel()) for column in columns), strict=True)
    return [header, *body]


def of_marks(marks: Sequence[Mark], x_label: str, y_label: str) -> list[Sequence[Any]]:
    """The data of marks whose coordinates are the axes' own values.

    Beside marks with a label, a line or dots with none only join or repeat them.
    """
    x, y = x_label or "x", y_label or "value"
    labelled = any(isinstance(m, Line | Dots | Boxes | Outline) and m.label for m in marks)
    parts = []
    for mark in marks:
        match mark:
            case Line() | Dots() if mark.label or not labelled:
                xs, ys = np.broadcast_arrays(np.atleast_1d(mark.x), np.atleast_1d(mark.y))
                known = (xs == xs) & (ys == ys)
                parts.append({"series": mark.label, x: xs[known], y: ys[known]})
            case Boxes():
                bins = _bins(x, mark.left, mark.right, mark.open_ends)
                parts.append({"series": mark.label, **bins, y: np.subtract(mark.top, mark.bottom)})
            case Outline():
                along, across = (y, x) if mark.sideways else (x, y)
                bins = _bins(along, mark.edges[:-1], mark.edges[1:], True)
                parts.append({"series": mark.label, **bins, across: mark.values})
            case Heat():
                row, column = np.nonzero(np.isfinite(mark.values))
                xs = np.linspace(*mark.extent[:2], mark.values.shape[1] + 1)
                ys = np.linspace(*mark.extent[2:], mark.values.shape[0] + 1)
                cells = _bins(x, xs[column], xs[column + 1]) | _bins(y, ys[row], ys[row + 1])
                parts.append(cells | {mark.scale.label: mark.values[row, column]})
    return list(dict.fromkeys(map(tuple, rows(*parts))))


def _bins(label: str, low: Any, high: Any, open_ends: bool = False) -> dict[str, Any]:
    """The edges, without the noise of their arithmetic. An open end is blank."""
    low, high = (np.round(np.array(edge, float, ndmin=1), 9) for edge in (low, high))
    if open_ends:
        low[0] = high[-1] = np.nan
    return {f"{label} from": low, f"{label} to": high}


def _cells(column: np.ndarray) -> list[Any]:
    if column.dtype.kind == "M":
        return np.datetime_as_string(column, "m").tolist()
    # Widened, a 32-bit 0.1 would read 0.10000000149.
    return list(column) if column.dtype == np.float32 else column.tolist()
