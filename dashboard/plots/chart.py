"""The one chart component: a card with a title, a legend, exports and any marks."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from bokeh import events
from bokeh.models import (
    BasicTicker,
    CustomJSTickFormatter,
    DatetimeTicker,
    DatetimeTickFormatter,
    FixedTicker,
    NoOverlap,
)

from dashboard.plots import marks as shapes
from dashboard.plots import tidy
from dashboard.plots.canvas import Canvas
from dashboard.plots.layers import Range, layers_of
from dashboard.plots.marks import Boxes, Dots, Heat, Line, Mark, Outline
from dashboard.ui.controls import export_button
from dashboard.ui.displays import Changes, empty, heading, legend
from dashboard.ui.updates import later

_NUMBER = """
globalThis.tickFormat ??= new Intl.NumberFormat("en", {maximumFractionDigits: 6}) // Slow to make.
return tickFormat.format(tick + 0).replace("-", "−")
"""


class Chart(Canvas):
    """A chart. `time` makes x a time axis, and `downward` turns y over, as for pressure.

    `change` is the tab's, for a chart on which a click `opens` something.
    """

    def __init__(
        self,
        height: str = "260px",
        *,
        time: bool = False,
        downward: bool = False,
        change: Callable[[Changes], None] | None = None,
        **css: str,
    ) -> None:
        layers = "image", "boxes", "lines", "dots", "labels"
        super().__init__(layers, ("boxes", "dots"), height, True, **css)
        self.downward, figure = downward, self.figure
        figure.axis.formatter = CustomJSTickFormatter(code=_NUMBER)
        figure.xaxis.major_label_policy = NoOverlap()
        if time:
            figure.xaxis.formatter = DatetimeTickFormatter(
                hours="%Hh", days="%d %b", months="%b %Y"
            )
        self._tickers = (
            DatetimeTicker(desired_num_ticks=7) if time else BasicTicker(),
            BasicTicker(),
        )
        figure.xaxis.ticker, figure.yaxis.ticker = self._tickers
        for grid, axis in ((figure.xgrid, figure.xaxis), (figure.ygrid, figure.yaxis)):
            grid[0].update(ticker=None, axis=axis[0])
        self._fixed = [FixedTicker(), FixedTicker()]
        self._zoomed = False
        self._subject: Hashable = None
        figure.on_event(events.RangesUpdate, self._on_zoom)
        self._opens: Callable[[float, float], Changes] = lambda x, y: {}
        if change:
            self.on_tap(lambda x, y: change(self._opens(x, y)))

    def show(
        self,
        title: str,
        marks: Sequence[Mark],
        x_label: str,
        y_label: str,
        *,
        tools: Any = None,
        hint: Any = None,
        x_range: tuple[Any, Any] | None = None,
        y_range: tuple[Any, Any] | None = None,
        headroom: float = 0,
        x_ticks: Mapping[float, str] | None = None,
        y_ticks: Mapping[float, str] | None = None,
        legend_changes: Mapping[str, Changes] | None = None,
        opens: Callable[[float, float], Changes] = lambda x, y: {},
        subject: Hashable = None,
        table: Callable[[], tidy.Columns] | None = None,
    ) -> None:
        """Draw marks. Ranges run from low to high, and fit the marks unless given.

        `headroom` is a share of y's span to add on top, for labels that hang from there.
        A zoom that the user has made lasts until `subject` or an axis label changes.
        The CSV holds the marks' data. Where the coordinates are not the data, as on an axis with
        its own ticks, `table` gives them.
        """
        if (x_ticks or y_ticks) and table is None:
            raise TypeError(f"{title}: a chart with its own ticks needs a table")
        export = export_button(
            title, lambda: tidy.rows(table()) if table else tidy.of_marks(given, x_label, y_label)
        )
        given, marks = marks, [m.line if isinstance(m, Outline) else m for m in marks]
        xs, ys = zip(*map(shapes.coordinates, marks), strict=True) if marks else ((), ())
        filled = any(isinstance(mark, Heat) for mark in marks)
        x = _range(x_range, xs, 0 if filled else 0.02)
        low, high = _range(y_range, ys, 0 if filled else 0.08)
        y = (high, low) if self.downward else (low, high + headroom * (high - low))
        fills = layers_of(marks, x, y)
        colours = {
            m.label: m.colour for m in marks if isinstance(m, Line | Dots | Boxes) and m.label
        }
        self.head.show(
            heading(title, tools, export, self._png, hint=hint),
            legend(colours, legend_changes) if colours else None,
            [mark.scale.legend() for mark in marks if isinstance(mark, Heat)],
        )

        def update() -> None:
            self.frame.visible, self._opens = True, opens
            for layer, fill in fills.items():
                self.fill(layer, *fill)
            self._zoomed &= self._subject == (subject, x_label, y_label)
            self._subject = (subject, x_label, y_label)
            self._set_axis(0, x_label, x, x_ticks)
            self._set_axis(1, y_label, y, y_ticks)

        later(update)

    def show_nothing(self, title: str, why: Any, tools: Any = None) -> None:
        """Say why there is nothing to draw."""
        self.head.show(heading(title, tools), empty(why))
        later(lambda: setattr(self.frame, "visible", False))

    def _set_axis(self, n: int, label: str, ends: Range, ticks: Mapping[float, str] | None) -> None:
        figure = self.figure
        axis, bounds = (figure.yaxis, figure.y_range) if n else (figure.xaxis, figure.x_range)
        self._fixed[n].ticks = [float(at) for at in ticks or ()]
        axis[0].update(
            axis_label=label,
            ticker=self._tickers[n] if ticks is None else self._fixed[n],
            major_label_overrides={
                float(at): text.replace("$$", "$") for at, text in (ticks or {}).items()
            },
        )
        bounds.update(reset_start=ends[0], reset_end=ends[1])
        if not self._zoomed:
            bounds.update(start=ends[0], end=ends[1])

    def _on_zoom(self, event: Any) -> None:
        x, y = self.figure.x_range, self.figure.y_range
        whole = (x.reset_start, x.reset_end, y.reset_start, y.reset_end)
        self._zoomed = (event.x0, event.x1, event.y0, event.y1) != whole


def _range(given: tuple[Any, Any] | None, groups: Sequence[list[Any]], margin: float) -> Range:
    if given is not None:
        (low, high), margin = shapes.numbers(given).tolist(), 0
    else:
        values = np.concatenate([[], *(shapes.numbers(v) for group in groups for v in group)])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    room = (high - low) * margin if high > low else min(abs(low) * 0.05, 2.16e7) or 0.5
    return (0.0 if low == 0 < high else low - room), high + room
