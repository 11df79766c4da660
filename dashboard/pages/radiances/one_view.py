"""One view: its spectrum, its cloud top, and what each step did to its weights."""

from functools import partial
from typing import Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.common import selection
from dashboard.pages.radiances import explanation, measures, spectrum
from dashboard.pages.radiances.charts import FEW, ChannelChart, Height
from dashboard.pages.radiances.spectrum import MOST_BARS, Axis
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Limit, Mark
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.layout import card, column, row
from dashboard.ui.updates import later
from qccore.engine.describing import explain

_HEIGHTS = {1: Height(320, "45vh"), 2: Height(190, "50vh - 250px"), 3: Height(190, "33vh - 150px")}
"""By the number of charts on show."""


class OneView(View):
    """Why each channel of a view was kept or rejected."""

    title, ignores = "One view", ("bit",)

    def build(self) -> Any:
        self._headline, self._side = Html(), Html()
        self._spectrum, self._weights, self._departures = (
            ChannelChart(_HEIGHTS[3], lambda channel, _: self.tab.change({"channel": channel}))
            for _ in range(3)
        )
        charts = column(self._spectrum.layout, self._weights.layout, self._departures.layout)
        side = card(self._side, width="clamp(380px, 28vw, 520px)", flex="none")
        return column(self._headline, row(charts, side))

    def draw(self, ctx: DrawContext) -> None:
        axis, at, passing = (spectrum.axis(ctx), measures.focus(ctx), selection.rows(ctx))
        size = ctx.observations.sizes["fov"]
        views = np.arange(size) if passing is None else np.flatnonzero(passing)
        index = selection.picked(ctx) or int(views[0])
        if (ctx["picked"] or 0) >= size:
            remedy = controls.link("Go to the first", {"picked": None}, "button")
            raise Empty(f"These data have no view {ctx['picked'] + 1:,}.", remedy)
        view = explain(ctx.inputs, (index, at))
        self._headline.show(explanation.summary(ctx, view, index))
        self._side.show(explanation.steps(ctx, view, at), explanation.flags(ctx, index))

        weighted = bool(view.steps and (view.steps[0].weight > 0).any())
        departed = bool(np.isfinite(view.departure).any())
        self._arrange({self._spectrum: True, self._weights: weighted, self._departures: departed})
        reasons, kelvin = np.array(view.reasons), view.brightness_temperature
        self._spectrum.show(
            f"Spectrum of view {index + 1:,}",
            axis,
            [axis.line(kelvin, palette.BASELINE, width=0.7), *_dots(ctx, axis, kelvin, reasons)],
            "Temperature (K)",
            {"brightness temperature (K)": kelvin, "reason": reasons},
            at,
            tools=[
                controls.stepper("picked", "view", views, index),
                controls.link("Map", {"view": "channel", "picked": index}, "tool"),
            ],
            hint="Click a channel for its steps.",
        )
        if weighted:
            self._show_weights(ctx, view, at)
        if departed:
            marks = [Limit(y=0), *_dots(ctx, axis, view.departure, reasons)]
            table = {"O-P (K)": view.departure, "reason": reasons}
            self._departures.show("O-P", axis, marks, "O-P (K)", table, at)

    def _arrange(self, wanted: dict[ChannelChart, bool]) -> None:
        for chart, visible in wanted.items():
            chart.resize(_HEIGHTS[sum(wanted.values())])
            later(partial(setattr, chart.layout, "visible", visible))

    def _show_weights(self, ctx: DrawContext, view: Any, at: int) -> None:
        start = np.where(view.steps[0].weight > 0, view.steps[0].weight, np.nan)
        rows = {
            step.name: np.where(step.weight > 0, 100 * step.weight / start, np.nan)
            for before, step in zip((None, *view.steps), view.steps, strict=False)
            if before is None or not np.array_equal(before.weight, step.weight, equal_nan=True)
        }
        self._weights.show_heat(
            "Weight after each step that changes it",
            spectrum.axis(ctx, even=True),
            rows,
            Scale(0, 100, "% of the starting weight; blank is rejected"),
            marked=at,
        )


def _dots(ctx: DrawContext, axis: Axis, values: np.ndarray, reasons: np.ndarray) -> list[Mark]:
    """The channels in their reasons' colours. Of a reason that has very many, an even sample."""
    marks: list[Mark] = []
    known = np.isfinite(values[axis.columns])
    size = 8 if axis.columns.size <= FEW else 4 if axis.step == 1 else 2.5
    for name in (ctx.chain.reasons[code] for code in selection.isolated(ctx)):
        if (own := np.flatnonzero((reasons == name)[axis.columns] & known)).size:
            own = own[:: 1 + own.size // (3 * MOST_BARS)]
            columns = axis.columns[own]
            tips = [
                f"Channel {number}, {name}: {value:.2f} K"
                for number, value in zip(
                    axis.spectrum.numbers[columns], values[columns], strict=True
                )
            ]
            marks.append(
                Dots(axis.x[own], values[columns], palette.reason_colour(name), name, size, tips)
            )
    return marks
