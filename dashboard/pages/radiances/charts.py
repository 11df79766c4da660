"""Charts along the channels, on which a click chooses a channel."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import Quad

from dashboard.pages.radiances.spectrum import Axis
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Boxes, Dots, Heat, Mark, y_limits
from dashboard.plots.scales import Scale
from dashboard.ui.updates import later

FEW = 60
"""Up to this many channels each get a dot of their own, and bars with gaps between them."""
_AXIS_PIXELS, _NAME_PIXELS = 65, 18


class Height(NamedTuple):
    """A chart's height: in pixels on a small screen, and in CSS where there is more room."""

    least: int
    grown: str

    @property
    def css(self) -> str:
        """The greater of the two."""
        return f"max({self.least}px, {self.grown})"

    def headroom(self, axis: Axis) -> float:
        """The room that the bands' names need above the data, as a share of the data's span."""
        room = _NAME_PIXELS / (self.least - _AXIS_PIXELS - _NAME_PIXELS)
        return room if axis.spectrum.bands else 0


class ChannelChart:
    """A chart whose x is an `Axis`. `on_click(channel, y)` is called on the event loop."""

    def __init__(self, height: Height, on_click: Callable[[int, float], None]) -> None:
        self._axis: Axis | None = None
        self._height, self._on_click = height, on_click
        self._chart = Chart(height.css, on_tap=self._on_tap)
        # Without an outline, bars narrower than a pixel fade into the background.
        for bars in self._chart.figure.select(Quad):
            bars.update(line_color=bars.fill_color, line_width=0.4)
        self.layout, self.show_nothing = self._chart.layout, self._chart.show_nothing

    def resize(self, height: Height) -> None:
        """Give the chart another height, before it is shown."""
        self._height = height
        self._chart.resize(height.css)

    def percent_axis(self, axis: Axis) -> dict[str, Any]:
        """The arguments of `show` for bars that stack up to 100%."""
        every = 20 if self._height.least > 200 else 50
        ticks = {share: str(share) for share in range(0, 101, every)}
        return {"y_range": (0, 100 * (1 + self._height.headroom(axis))), "y_ticks": ticks}

    def show(
        self,
        title: str,
        axis: Axis,
        marks: Sequence[Mark],
        y_label: str,
        table: Mapping[str, np.ndarray],
        marked: int | None = None,
        **options: Any,
    ) -> None:
        """Draw marks over the bands. `table` has, by column, the values that the CSV holds."""
        if "y_range" not in options:
            options["y_range"] = _with_headroom(marks, self._height.headroom(axis))
        # A band's shade would lie over a heat map, and falsify its colours.
        shaded = not any(isinstance(mark, Heat) for mark in marks)
        marks = [*axis.backdrop(marked, shaded), *marks]
        whole = axis.spectrum
        named = {"channel": whole.numbers, f"centre ({whole.unit})": whole.centres, **table}
        options["table"] = lambda: {name: values[axis.columns] for name, values in named.items()}
        self._chart.show(title, marks, axis.label, y_label, **axis.options, **options)
        later(lambda: setattr(self, "_axis", axis))

    def show_heat(
        self, title: str, axis: Axis, rows: Mapping[str, np.ndarray], scale: Scale, **options: Any
    ) -> None:
        """A row of colours for each name, the first on top. A shared cell shows its highest."""
        values = np.array(list(rows.values()), float)[::-1, axis.columns]
        cells = np.fmax.reduceat(values, np.arange(0, values.shape[1], axis.step), axis=1)
        heat = Heat(cells, (0, cells.shape[1] * axis.step, 0, len(rows)), scale)
        ticks = {n + 0.5: name for n, name in enumerate(reversed(list(rows)))}
        top = len(rows) * (1 + self._height.headroom(axis))
        table = {f"{name} ({scale.label.partition(';')[0]})": row for name, row in rows.items()}
        self.show(title, axis, [heat], "", table, y_range=(0, top), y_ticks=ticks, **options)

    def _on_tap(self, x: float, y: float) -> None:
        if self._axis is not None and self._axis.left[0] <= x <= self._axis.right[-1]:
            self._on_click(self._axis.channel_at(x), y)


def stacked(
    axis: Axis, layers: Mapping[str, tuple[np.ndarray, str]], whole: np.ndarray
) -> list[Mark]:
    """Bars of counts by column, each with its colour, as percentages of `whole`."""
    total = np.maximum(axis.pooled(whole), 1)
    left, right = axis.left[axis.starts], axis.right[axis.ends]
    gap = (right - left) * (0.08 if axis.columns.size <= FEW else 0)
    left, right, bottom = left + gap, right - gap, np.zeros(total.size)
    marks: list[Mark] = []
    for name, (counts, colour) in layers.items():
        pooled = axis.pooled(counts)
        share, at = 100 * pooled / total, np.flatnonzero(pooled)
        if at.size:
            tips = [
                f"{axis.bar_names[n]}: {name} {count:,}, {part:.1f}%"
                for n, count, part in zip(
                    *(v.tolist() for v in (at, pooled[at], share[at])), strict=True
                )
            ]
            top = bottom + share
            marks.append(Boxes(left[at], right[at], bottom[at], top[at], colour, name, tips))
            bottom = top
    return marks


def curve(axis: Axis, values: np.ndarray, colour: str, label: str, **style: Any) -> list[Mark]:
    """A value for each column: a line, with dots where they are few or the line is broken."""
    y = values[axis.columns]
    if y.size <= FEW:
        tips = [
            f"{name}: {label} {value:.2f}" for name, value in zip(axis.bar_names, y, strict=True)
        ]
        dots = Dots(axis.x, y, colour, label, 7, tips)
        return [axis.line(values, colour, label, width=1, **style), dots]
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dots = Dots(axis.x[alone], y[alone], colour, label, 3)
    return [axis.line(values, colour, label, width=1.3, **style), dots]


def _with_headroom(marks: Sequence[Mark], room: float) -> tuple[float, float] | None:
    """A range that leaves room for the bands' names."""
    if not (limits := y_limits(marks)):
        return None
    low, high = limits
    return low and low - 0.05 * (high - low), high + (0.05 + room) * (high - low)
