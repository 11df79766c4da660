"""Turning a chart's marks into the columns of its layers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.plots.canvas import CLEAR
from dashboard.plots.marks import Band, Boxes, Dots, Heat, Limit, Line, Mark, numbers

Range = tuple[float, float]
Fill = tuple[dict[str, Any] | None, Sequence[str], Sequence[str]]
"""The arguments of `Canvas.fill` after the layer."""
_NOTHING: Fill = (None, (), ())


def layers_of(marks: Sequence[Mark], x: Range, y: Range) -> dict[str, Fill]:
    """Each layer's columns. The ranges run from left to right and from bottom to top."""
    bands = [
        Boxes(m.left, m.right, *y, m.colour, tips=[m.label]) for m in marks if isinstance(m, Band)
    ]
    limits = [_across(mark, x, y) for mark in marks if isinstance(mark, Limit)]
    return {
        "image": _image([m for m in marks if isinstance(m, Heat)]),
        "boxes": _boxes([*bands, *(m for m in marks if isinstance(m, Boxes))]),
        "lines": lines([*(m for m in marks if isinstance(m, Line)), *limits]),
        "dots": _dots([m for m in marks if isinstance(m, Dots)]),
        "labels": _labels([m for m in marks if isinstance(m, Limit | Band) and m.label], x, y),
    }


def image_columns(codes: np.ndarray, extent: Sequence[float]) -> dict[str, Any]:
    """The columns of one image over (left, right, bottom, top)."""
    left, right, bottom, top = extent
    return {
        "image": [codes],
        "x": [left],
        "y": [bottom],
        "dw": [right - left],
        "dh": [top - bottom],
    }


def lines(marks: Sequence[Line]) -> Fill:
    """The layer of lines."""
    if not marks:
        return _NOTHING
    columns = {
        "xs": [numbers(mark.x) for mark in marks],
        "ys": [numbers(mark.y) for mark in marks],
        "width": [mark.width for mark in marks],
        "dash": ["dashed" if mark.dashed else "solid" for mark in marks],
        "code": list(range(len(marks))),
    }
    return columns, [mark.colour for mark in marks], ()


def _across(limit: Limit, x: Range, y: Range) -> Line:
    xs, ys = ((limit.x, limit.x), y) if limit.y is None else (x, (limit.y, limit.y))
    return Line(xs, ys, limit.colour, limit.label, 1.5, dashed=True)


def _image(marks: Sequence[Heat]) -> Fill:
    if not marks:
        return _NOTHING
    (mark,) = marks
    extent = [numbers(edge)[0] for edge in mark.extent]
    return image_columns(mark.scale.codes(mark.values), extent), [CLEAR, *mark.scale.colours], ()


def _boxes(marks: Sequence[Boxes]) -> Fill:
    parts = []
    for mark in marks:
        left, right, bottom, top = np.broadcast_arrays(
            *map(numbers, (mark.left, mark.right, mark.bottom, mark.top))
        )
        part = {"left": left, "right": right, "bottom": bottom, "top": top}
        parts.append((part | {"at": (left + right) / 2, "value": top - bottom}, top != bottom))
    return _stacked(marks, parts)


def _dots(marks: Sequence[Dots]) -> Fill:
    parts = []
    for mark in marks:
        x, y = np.broadcast_arrays(numbers(mark.x), numbers(mark.y))
        part = {"x": x, "y": y, "at": x, "value": y, "size": np.full(x.size, mark.size, np.float32)}
        parts.append((part, np.isfinite(x + y)))
    return _stacked(marks, parts)


def _stacked(
    marks: Sequence[Boxes | Dots], parts: Sequence[tuple[dict[str, np.ndarray], np.ndarray]]
) -> Fill:
    """Several marks' columns end to end, without the glyphs that would not show."""
    if not marks:
        return _NOTHING
    columns: dict[str, Any] = {
        name: _compact(np.concatenate([part[name][shown] for part, shown in parts]))
        for name in parts[0][0]
    }
    codes = np.repeat(np.arange(len(marks), dtype=np.uint16), [shown.sum() for _, shown in parts])
    columns["code"] = codes
    if all(mark.tips is not None for mark in marks):
        tips = [np.asarray(m.tips)[shown] for m, (_, shown) in zip(marks, parts, strict=True)]
        columns["tip"] = np.concatenate(tips).tolist()
    return columns, [mark.colour for mark in marks], [mark.label for mark in marks]


def _compact(values: np.ndarray) -> np.ndarray:
    """In 32 bits, unless these are times or large counts that would be rounded."""
    return values if (np.abs(values) > 2**24).any() else values.astype(np.float32)


def _labels(marks: Sequence[Limit | Band], x: Range, y: Range) -> Fill:
    labels = []
    for n, mark in enumerate(marks):
        if isinstance(mark, Band):
            middle = (numbers(mark.left)[0] + numbers(mark.right)[0]) / 2
            labels.append((middle, y[1], mark.label, "center", "top"))
        elif mark.y is not None:
            labels.append((x[1], numbers(mark.y)[0], f"{mark.label} ", "right", "bottom"))
        else:
            # Staggered, since limits often lie close together.
            at, height = numbers(mark.x)[0], y[1] - (y[1] - y[0]) * 0.06 * (n % 3)
            side = "left" if at - x[0] < x[1] - at else "right"
            labels.append((at, height, f" {mark.label} ", side, "top"))
    names = ("x", "y", "text", "align", "baseline")
    columns = dict(zip(names, map(list, zip(*labels, strict=True)), strict=False))
    return (columns, (), ()) if labels else _NOTHING
