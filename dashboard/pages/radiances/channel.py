"""One channel: its map and its histogram."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.common.headline import reason_bars
from dashboard.pages.radiances import measures, spectrum
from dashboard.pages.radiances.headline import radiance_headline
from dashboard.plots import colouring, palette
from dashboard.plots.chart import Chart
from dashboard.plots.histogram import bin_edges, histogram, stacked
from dashboard.plots.map import Map
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import number, tile
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join
from dashboard.ui.updates import name_filter
from qccore.engine.counts import moments
from qccore.engine.verdict import ABSENT, KEPT
from qccore.profile import Choice

_COLOURS = {
    "verdict": "Verdict",
    "temperature": "Temperature",
    "departure": "O−B",
    "analysis": "O−A",
    "cloud": "Cloud top",
}
_LABELS = {
    "temperature": "Brightness temperature (K)",
    "departure": "O−B (K)",
    "analysis": "O−A (K)",
    "cloud": "Cloud top (hPa)",
}
PARAMETERS = {"colour": Parameter(Choice(tuple(_COLOURS)))}


class ChannelView(View):
    """Where a channel's radiances are, and what became of them."""

    title = "Map"

    def build(self) -> Any:
        self._headline, self._bars = Html(), Html()
        self._map = Map(self.tab, "max(300px, calc(100vh - 345px))", on_pick=self._pick)
        self._histogram = Chart("max(190px, 27vh)")
        self._histogram.figure.xaxis.ticker.desired_num_ticks = 4
        side = column(
            self._histogram.layout,
            card(self._bars, flex="1 0 auto"),
            width="clamp(320px, 24vw, 480px)",
            flex="none",
        )
        return column(self._headline, row(self._map.layout, side))

    def _pick(self, ctx: DrawContext, index: int | None) -> None:
        if index is not None:
            self.tab.change({"view": "view", "picked": index})

    def draw(self, ctx: DrawContext) -> None:
        at, whole = measures.focus(ctx), spectrum.of(ctx)
        name_filter("channel", whole.name(at))
        reason = np.ascontiguousarray(ctx.verdict["reason"].values[:, at])
        values, shown = _values(ctx, at), selection.shown(ctx, at)
        quantity = "departure" if "departure" in values else "temperature"
        # With no O−B most checks cannot run, and the temperatures say more than the verdicts.
        narrowed = any(ctx.get(key) is not None for key in links.ISOLATING)
        usual = "verdict" if narrowed or quantity == "departure" else "temperature"
        offered = {name: text for name, text in _COLOURS.items() if name in (*values, "verdict")}
        colour = ctx["colour"] if ctx["colour"] in offered else usual

        channel, own, picked = int(whole.numbers[at]), np.array([at]), selection.picked(ctx)
        label, kept = f"Received in channel {channel}", _kept_figure(values, quantity, ctx, at)
        self._headline.show(radiance_headline(ctx, label, own, kept, channel=channel))
        self._bars.show(reason_bars(ctx, own, channel=channel))
        channels = np.sort(whole.numbers[selection.in_range(ctx)])
        self._map.show(
            ctx,
            f"Channel {whole.name(at)}",
            ctx.positions,
            _colouring(ctx, colour, values, reason, shown),
            tools=[
                controls.stepper("channel", "channel", channels, channel),
                controls.select("", "colour", offered, colour),
            ],
            hint="Click a view to have it explained.",
            tips=lambda views: [_tip(ctx, view, reason, values) for view in views],
            marked=() if picked is None else (picked,),
        )
        quantity = colour if colour in values else quantity
        self._show_histogram(ctx, quantity, values[quantity][shown], reason[shown], at)

    def _show_histogram(
        self, ctx: DrawContext, quantity: str, values: np.ndarray, reason: np.ndarray, at: int
    ) -> None:
        if not np.isfinite(values).any():
            self._histogram.show_nothing("Histogram", "None of these radiances has a value.")
            return
        values = np.where(np.isfinite(values), values, np.nan)
        edges = bin_edges(values, bins=int(np.clip(2 * np.sqrt(values.size), 12, 60)))
        counts = histogram(values, edges, reason, len(ctx.chain.reasons))
        keys = [(palette.reason_colour(name), ctx.title(name)) for name in ctx.chain.reasons]
        self._histogram.show(
            "Histogram",
            stacked(edges, counts, keys),
            _LABELS[quantity],
            "Radiances",
            legend_changes={ctx.title(n): links.only(ctx, reason=n) for n in ctx.chain.reasons},
            subject=(at, ctx["reason"]),
        )


def _values(ctx: DrawContext, at: int) -> dict[str, np.ndarray]:
    """What there is to colour a column's views by."""
    values = {"temperature": measures.temperature(ctx)[:, at]}
    if measures.has_departures(ctx):
        values["departure"] = measures.table(ctx, "departure")[:, at]
    if "departure_analysis" in ctx.observations:
        values["analysis"] = measures.table(ctx, "departure_analysis")[:, at]
    if "cloud_pressure" in ctx.verdict and (cloudy := ctx.verdict["cloud_level"] >= 0).any():
        values["cloud"] = np.where(cloudy, ctx.verdict["cloud_pressure"].values, np.nan)
    return values


def _colouring(
    ctx: DrawContext,
    colour: str,
    values: dict[str, np.ndarray],
    reason: np.ndarray,
    shown: np.ndarray,
) -> colouring.Colouring:
    if colour == "verdict":
        counts = np.bincount(reason[shown], minlength=ABSENT)[: len(ctx.chain.reasons)]
        return colouring.by_reason(ctx.chain, reason, shown, counts)
    own = np.where(shown, values[colour], np.float32(np.nan))
    known = own[np.isfinite(own)]
    low, high = np.quantile(known, (0.01, 0.99)) if known.size else (0, 1)
    if colour in ("departure", "analysis"):
        high = max(np.quantile(np.abs(known), 0.9), 0.1) if known.size else 1
        low = -high
    return colouring.Mean(own, Scale(float(low), float(high), _LABELS[colour]))


def _kept_figure(values: dict[str, np.ndarray], quantity: str, ctx: DrawContext, at: int) -> Markup:
    views = selection.rows(ctx)
    kept = (ctx.verdict["reason"].values[:, at] == KEPT) & (True if views is None else views)
    tiles = []
    for name in (quantity, *["analysis"] * ("analysis" in values)):
        own = moments(values[name], kept).pooled()
        figure = f"{number(float(own.mean))} ± {number(float(own.spread))}" if own.number else "–"
        label = f"{_COLOURS[name]} of the kept" + ": mean ± spread" * (name == quantity)
        tiles.append(tile(label, figure, "K" if own.number else None))
    return join(tiles)


def _tip(ctx: DrawContext, view: int, reason: np.ndarray, values: dict[str, np.ndarray]) -> str:
    said = f"View {view + 1}, {ctx.title(ctx.chain.reasons[reason[view]])}: "
    said += f"{number(float(values['temperature'][view]), 1)} K"
    for name in ("departure", "analysis"):
        if name in values:
            said += f", {_COLOURS[name]} {number(float(values[name][view]))} K"
    return said
