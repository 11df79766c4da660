"""One view: its spectrum, its cloud top, and what each step did to its weights."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.common import selection
from dashboard.pages.common.explanation import explanation
from dashboard.pages.radiances import measures, spectrum
from dashboard.pages.radiances.charts import FEW, ChannelChart, Height
from dashboard.pages.radiances.spectrum import MOST_BARS, Axis
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Limit, Mark
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import number, tile, tiles
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from dashboard.ui.updates import later
from qccore.engine.describing import follow
from qccore.engine.verdict import ABSENT
from qccore.flags.tables import TABLES
from qccore.radiances import quantities
from qccore.radiances.instrument_flags import words_of
from qccore.radiances.profiles import CLEAR, UNKNOWN
from qccore.radiances.quantities import SURFACE_NAMES

_HEIGHTS = {1: Height(320, "45vh"), 2: Height(190, "50vh - 250px"), 3: Height(190, "33vh - 150px")}
"""By the number of charts on show."""


class OneView(View):
    """Why each channel of a view was kept or rejected."""

    title, ignores = "One view", ("bit", "failed", "only")

    def build(self) -> Any:
        self._headline, self._side = Html(), Html()
        made = (ChannelChart(self.tab, _HEIGHTS[3]) for _ in range(3))
        self._spectrum, self._weights, self._departures = made
        charts = column(self._spectrum.layout, self._weights.layout, self._departures.layout)
        side = card(self._side, width="clamp(380px, 28vw, 520px)", flex="none")
        return column(self._headline, row(charts, side))

    def draw(self, ctx: DrawContext) -> None:
        axis, at, passing = spectrum.axis(ctx), measures.focus(ctx), selection.rows(ctx)
        size = ctx.observations.sizes["fov"]
        views = np.arange(size) if passing is None else np.flatnonzero(passing)
        index = selection.picked(ctx) or int(views[0])
        if (ctx["picked"] or 0) >= size:
            remedy = controls.link("Go to the first", {"picked": None}, "button")
            raise Empty(f"These data have no view {ctx['picked'] + 1:,}.", remedy)
        verdict, name = ctx.verdict.isel(fov=index), f"Channel {axis.spectrum.name(at)}"
        weights = follow(ctx.inputs, index, *ctx.chain.weights) if ctx.chain.weights else []
        weighted = bool(weights and (weights[0][1][0] > 0).any())
        followed = {
            f"{what.title.lower()} ({what.unit})": {
                step: float(now[n][at]) for step, now in weights
            }
            for n, what in enumerate(ctx.chain.weights if weighted else ())
        }
        self._headline.show(_summary(ctx, verdict, index))
        self._side.show(
            explanation(ctx, (index, at), name, followed=followed)[0], _flags(ctx, index)
        )

        kelvin = measures.temperature(ctx)[index]
        departure = measures.table(ctx, "departure")[index]
        departed = bool(np.isfinite(departure).any())
        self._arrange({self._spectrum: True, self._weights: weighted, self._departures: departed})
        reasons = np.array([*ctx.chain.reasons, ""]).take(verdict["reason"].values, mode="clip")
        self._spectrum.show(
            f"Spectrum of view {index + 1:,}",
            axis,
            [axis.line(kelvin, palette.BASELINE, "", 0.7), *_dots(ctx, axis, kelvin, reasons)],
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
            self._show_weights(ctx, weights, at)
        if departed:
            marks = [Limit(y=0), *_dots(ctx, axis, departure, reasons)]
            table = {"O−B (K)": departure, "reason": reasons}
            self._departures.show("O−B", axis, marks, "O−B (K)", table, at)

    def _arrange(self, wanted: dict[ChannelChart, bool]) -> None:
        for chart, visible in wanted.items():
            chart.resize(_HEIGHTS[sum(wanted.values())])
            later(partial(setattr, chart.layout, "visible", visible))

    def _show_weights(self, ctx: DrawContext, weights: list[Any], at: int) -> None:
        before = start = np.where(weights[0][1][0] > 0, weights[0][1][0], np.nan)
        rows = {}
        for step, (weight, *_) in weights:
            weight = np.where(weight > 0, weight, np.nan)
            if step is None or not np.array_equal(before, weight, equal_nan=True):
                rows[step.title if step else "Start"] = 100 * weight / start
            before = weight
        self._weights.show_heat(
            "Weight after each step that changes it",
            spectrum.axis(ctx, even=True),
            rows,
            Scale(0, 100, "% of the starting weight; blank is rejected"),
            marked=at,
        )


def _summary(ctx: DrawContext, verdict: xr.Dataset, index: int) -> Markup:
    """How the view was seen, how much of it is kept, and its cloud."""
    zenith, sun = (measures.table(ctx, name)[index, 0] for name in ("zenith", "solar_zenith"))
    surface = quantities.column(ctx.inputs, quantities.surface, np.int8)[index]
    seen = SURFACE_NAMES.get(int(surface)), np.isfinite(sun) and ("day" if sun < 90 else "night")
    kept, received = int(verdict["kept"].sum()), int((verdict["reason"] != ABSENT).sum())
    figures = [
        tile("Scene", ", ".join(filter(None, seen)) or "–"),
        tile("Zenith angle", f"{abs(zenith):.1f}°") if np.isfinite(zenith) else None,
        tile("Channels kept", number(kept), f"of {received:,}", name="kept"),
    ]
    if "cloud_level" in verdict:
        said = {CLEAR: "clear", UNKNOWN: "not evaluated"}.get(int(verdict["cloud_level"]))
        amount = None if said else f"hPa, amount {float(verdict['cloud_fraction']):.2f}"
        top = said or number(float(verdict["cloud_pressure"]), 0)
        figures.append(tile("Cloud top", top, amount, name="cloud"))
    return tiles(figures)


def _flags(ctx: DrawContext, index: int) -> Markup | None:
    """The instrument flags that the view has."""
    found = []
    for name, words in words_of(ctx.observations, slice(index, index + 1)).tables.items():
        flag_table = TABLES[name]
        for bit in flag_table.bits:
            bands = np.flatnonzero(flag_table.is_set(words[0], bit)) + 1
            if bands.size and not (flag_table.is_code and bit == 0):
                some = bands.size < words.shape[1] - 1
                where = f" (band {', '.join(map(str, bands))})" if some else ""
                found.append(flag_table.meaning(bit) + where)
    return tag("p", f"Instrument flags: {'; '.join(found)}.", cls="hint") if found else None


def _dots(ctx: DrawContext, axis: Axis, values: np.ndarray, reasons: np.ndarray) -> list[Mark]:
    """The channels in their reasons' colours. Of a reason that has very many, an even sample."""
    marks: list[Mark] = []
    known = np.isfinite(values[axis.columns])
    size = 8 if axis.columns.size <= FEW else 4 if axis.step == 1 else 2.5
    for name in (ctx.chain.reasons[code] for code in selection.isolated(ctx)):
        if (own := np.flatnonzero((reasons == name)[axis.columns] & known)).size:
            own = own[:: 1 + own.size // (3 * MOST_BARS)]
            columns, title = axis.columns[own], ctx.title(name)
            pairs = zip(axis.spectrum.numbers[columns], values[columns], strict=True)
            tips = [f"Channel {channel}, {title}: {value:.2f} K" for channel, value in pairs]
            colour = palette.reason_colour(name)
            marks.append(Dots(axis.x[own], values[columns], colour, title, size, tips))
    return marks
