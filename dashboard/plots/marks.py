"""What a chart can show. Coordinates are numbers or, on a time axis, datetime64."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.plots import palette
from dashboard.plots.scales import Scale


@dataclass(frozen=True)
class Line:
    """A line, broken at NaN. A `label` puts a mark in the legend."""

    x: Any
    y: Any
    colour: str
    label: str = ""
    width: float = 2
    dashed: bool = False


@dataclass(frozen=True)
class Dots:
    """Points. Without `tips`, hovering shows the label and the two numbers."""

    x: Any
    y: Any
    colour: str
    label: str = ""
    size: float = 6
    tips: Sequence[str] | None = None


@dataclass(frozen=True)
class Boxes:
    """Rectangles: a histogram, or one layer of stacked bars. Any edge may be a single number."""

    left: Any
    right: Any
    bottom: Any
    top: Any
    colour: str
    label: str = ""
    tips: Sequence[str] | None = None
    open_ends: bool = False
    """Whether the first and the last also count what lies beyond them."""


@dataclass(frozen=True)
class Outline:
    """A histogram as a line, along x unless `sideways`. Its end bins count what lies beyond."""

    edges: np.ndarray
    values: np.ndarray
    colour: str
    label: str
    dashed: bool = False
    sideways: bool = False

    @property
    def line(self) -> Line:
        """As it is drawn. A dashed one stays out of the legend."""
        along, across = np.repeat(self.edges, 2)[1:-1], np.repeat(self.values, 2)
        x, y = (across, along) if self.sideways else (along, across)
        label, width = ("", 1.5) if self.dashed else (self.label, 2)
        return Line(x, y, self.colour, label, width, self.dashed)


@dataclass(frozen=True)
class Heat:
    """A regular grid of values, rows along y; `extent` is (left, right, bottom, top)."""

    values: np.ndarray
    extent: tuple[Any, Any, Any, Any]
    scale: Scale


@dataclass(frozen=True)
class Limit:
    """A dashed line across the chart at `x` or at `y`, with its label written on it."""

    label: str = ""
    x: Any = None
    y: Any = None
    colour: str = palette.INK


@dataclass(frozen=True)
class Band:
    """A shaded range of x behind the rest, with its label written on it."""

    left: Any
    right: Any
    label: str
    colour: str


Mark = Line | Dots | Boxes | Outline | Heat | Limit | Band


def numbers(values: Any) -> np.ndarray:
    """Coordinates as floats, with times in milliseconds as Bokeh takes them."""
    array = np.atleast_1d(values)
    if array.dtype.kind == "M":
        return np.where(np.isnat(array), np.nan, array.astype("datetime64[ms]").astype(float))
    return array.astype(float)


def coordinates(mark: Mark) -> tuple[list[Any], list[Any]]:
    """The x and the y that a chart must have room for."""
    match mark:
        case Line() | Dots():
            return [mark.x], [mark.y]
        case Boxes():
            return [mark.left, mark.right], [mark.bottom, mark.top]
        case Heat():
            return list(mark.extent[:2]), list(mark.extent[2:])
        case Limit():
            return [mark.x] if mark.x is not None else [], [mark.y] if mark.y is not None else []
    return [], []


def curve(line: Line, size: float | None = None, tips: Sequence[str] | None = None) -> list[Mark]:
    """A line with a dot on each value. With no `size`, only those get one that join no other."""
    x, y = np.asarray(line.x), np.asarray(line.y)
    if size is not None:
        return [line, Dots(x, y, line.colour, line.label, size, tips)]
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    return [line, Dots(x[alone], y[alone], line.colour, line.label, 4)] if alone.any() else [line]
