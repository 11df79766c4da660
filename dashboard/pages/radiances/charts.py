"""Charts along the channels, on which a click chooses a channel."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import Quad

from dashboard.frame.tab import Tab
from dashboard.pages.radiances.spectrum import Axis
from dashboard.plots import marks as shapes
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Boxes, Dots, Heat, Mark
from dashboard.plots.scales import Scale
from dashboard.ui.displays import Changes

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


class ChannelChart:
    """A chart whose x is an `Axis`. A click chooses a channel, and makes the `opened` changes."""

    def __init__(self, tab: Tab, height: Height, **opened: Any) -> None:
        self._height, self._opened = height, opened
        self._chart = Chart(height.css, change=tab.change)
        # Without an outline, bars narrower than a pixel fade into the background.
        for bars in self._chart.figure.select(Quad):
            bars.update(line_color=bars.fill_color, line_width=0.4)
        self.layout, self.show_nothing = self._chart.layout, self._chart.show_nothing

    def resize(self, height: Height) -> None:
        """Give the chart another height, before it is shown."""
        self._height = height
        self._chart.resize(height.css)

    def percent_axis(self) -> dict[str, Any]:
        """The arguments of `show` for bars that stack up to 100%."""
        shares = range(0, 101, 20 if self._height.least > 200 else 50)
        return {"y_range": (0, 100), "y_ticks": {share: str(share) for share in shares}}

    def show(
        self,
        title: str,
        axis: Axis,
        marks: Sequence[Mark],
        y_label: str,
        table: Mapping[str, np.ndarray],
        marked: int | None = None,
        rows_open: Sequence[Changes] = (),
        **options: Any,
    ) -> None:
        """Draw marks over the bands. `table` has, by column, the values that the CSV holds.

        `rows_open` has what a click on each row of a heat map also changes, from the top.
        """

        def opens(x: float, y: float) -> Changes:
            row = rows_open[-1 - int(y)] if 0 <= y < len(rows_open) else {}
            inside = axis.left[0] <= x <= axis.right[-1]
            return {"channel": axis.channel_at(x), **self._opened, **row} if inside else {}

        if axis.spectrum.bands:
            options["headroom"] = _NAME_PIXELS / (self._height.least - _AXIS_PIXELS - _NAME_PIXELS)
        # A band's shade would lie over a heat map, and falsify its colours.
        shaded = not any(isinstance(mark, Heat) for mark in marks)
        marks = [*axis.backdrop(marked, shaded), *marks]
        whole = axis.spectrum
        named = {"channel": whole.numbers, f"centre ({whole.unit})": whole.centres, **table}
        options["table"] = lambda: {name: values[axis.columns] for name, values in named.items()}
        self._chart.show(title, marks, axis.label, y_label, opens=opens, **axis.options, **options)

    def show_heat(
        self, title: str, axis: Axis, rows: Mapping[str, np.ndarray], scale: Scale, **options: Any
    ) -> None:
        """A row of colours for each name, the first on top. A shared cell shows its highest."""
        values = np.array(list(rows.values()), float)[::-1, axis.columns]
        cells = np.fmax.reduceat(values, np.arange(0, values.shape[1], axis.step), axis=1)
        heat = Heat(cells, (0, cells.shape[1] * axis.step, 0, len(rows)), scale)
        ticks = {n + 0.5: name for n, name in enumerate(reversed(list(rows)))}
        table = {f"{name} ({scale.label.partition(';')[0]})": row for name, row in rows.items()}
        self.show(title, axis, [heat], "", table, y_ticks=ticks, **options)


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


def curve(axis: Axis, values: np.ndarray, colour: str, label: str) -> list[Mark]:
    """A value for each column: a line, with dots where they are few or the line is broken."""
    y, line = values[axis.columns], axis.line(values, colour, label, 1.2)
    if y.size > FEW:
        return shapes.curve(line)
    tips = [f"{name}: {label} {value:.2f}" for name, value in zip(axis.bar_names, y, strict=True)]
    return [line, Dots(axis.x, y, colour, label, 7, tips)]
