"""The map of kept and rejected winds, with the counts beside it."""

from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.frame.page import Parameter, View
from dashboard.pages.winds import explanation, selection
from dashboard.pages.winds.headline import headline, not_evaluated
from dashboard.plots import colouring, palette
from dashboard.plots.map import Map
from dashboard.plots.projection import is_polar
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.checks import KEPT
from qccore.profile import Choice
from qccore.winds.columns import derived
from qccore.winds.statistics import wind_statistics

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_COLOURS = {
    "verdict": "Verdict",
    "reason": "Reason",
    "satellite": "Satellite",
    "density": "Density",
    "bias": "Speed bias",
}
PARAMETERS = {"colour": Parameter(Choice(tuple(_COLOURS)), "verdict")}
_BIAS_RANGE = 4
_FRAME_PIXELS, _LIST_PIXELS, _NOTE_PIXELS = 312, 124, 40
_MOST_BESIDE = 6
"""More satellites than this are listed under the map, where a whole globe leaves room."""


class MapView(View):
    """Where the winds are, and what became of them."""

    title = "Map"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._headline, self._side, self._below = Html(), Html(), Html()
        self._map = Map(
            tab, _height(_FRAME_PIXELS), on_pick=lambda ctx, index: tab.change({"picked": index})
        )
        side = card(
            self._side,
            width="clamp(290px, 21vw, 400px)",
            flex="none",
            overflow_y="auto",
            contain="size",
        )
        self._map.layout.append(self._below)
        self.layout = column(self._headline, row(self._map.layout, side))

    def draw(self, ctx: DrawContext) -> None:
        self._headline.show(headline(ctx))
        picked = explanation.picked(ctx)
        columns = derived(ctx.observations)
        colours, hint = _colouring(ctx)
        self._map.show(
            ctx,
            "Winds",
            ctx.observations,
            colours,
            tools=controls.segmented("colour", _COLOURS, ctx["colour"]),
            hint=hint or "Click a wind to have it explained.",
            tips=lambda indices: explanation.tips(ctx, indices),
            vectors=lambda indices: (columns.u[indices], columns.v[indices]),
            marked=picked.marked if picked else (),
        )
        reasons, satellites = _counts(ctx)
        beside = len(columns.satellites) <= _MOST_BESIDE or is_polar(ctx["projection"])
        noted = not selection.counts(ctx)[:, KEPT].any()
        self._map.resize(
            _height(_FRAME_PIXELS + _LIST_PIXELS * (not beside) + _NOTE_PIXELS * noted)
        )
        self._side.show(picked.markup if picked else (reasons, satellites if beside else None))
        self._below.show(None if beside else tag("div", satellites, cls="across"))


def _height(taken: int) -> str:
    """What the window has left for the map."""
    return f"max(300px, calc(100vh - {taken}px))"


def _colouring(ctx: DrawContext) -> tuple[colouring.Colouring, str]:
    """The colours that were asked for, and anything that must be said of them."""
    shown, reason = selection.shown(ctx), ctx.verdict["reason"].values
    counts, columns = selection.counts(ctx), derived(ctx.observations)
    everything = np.ones(reason.size, bool) if shown is None else shown
    if ctx["colour"] == "density":
        return colouring.Density(everything, "wind"), ""
    if ctx["colour"] == "bias":
        kind = selection.commonest(wind_statistics(ctx.observations, shown))
        values = np.where(
            everything & (columns.background_kind == kind), columns.speed_bias, np.nan
        )
        scale = Scale(-_BIAS_RANGE, _BIAS_RANGE, "observed − background speed (m/s)")
        hint = (
            "These winds have no background."
            if kind is None
            else f"Against {selection.background_name(kind)}."
        )
        return colouring.Mean(values, scale), hint
    if ctx["colour"] == "satellite":
        return _by_satellite(ctx, counts.sum(axis=1)), ""
    totals = (
        counts.sum(axis=0)
        if shown is None
        else np.bincount(reason[shown], minlength=counts.shape[1])
    )
    # The muted colours are for rejects that lie under the kept: isolated, they need their own.
    isolated = ctx["reason"] not in (None, "kept", "rejected")
    by = colouring.by_reason if ctx["colour"] == "reason" or isolated else colouring.by_stage
    return by(ctx.chain, reason, shown, totals), ""


def _by_satellite(ctx: DrawContext, totals: np.ndarray) -> colouring.Categories:
    columns = derived(ctx.observations)
    ids, names = columns.satellites.tolist(), _names(ctx)
    own = palette.satellite_colours(ids)
    order = np.argsort(-totals, kind="stable")[:255]
    codes = np.zeros(len(ids), np.uint8)
    codes[order] = np.arange(1, len(order) + 1)
    shown = selection.shown(ctx)
    return colouring.Categories(
        codes[columns.satellite_index] * (True if shown is None else shown),
        {names[n]: own[ids[n]] for n in order},
        {names[n]: {"satellite": ids[n]} for n in order if ids[n] >= 0},
        [names[n] for n in order if totals[n]],
    )


def _names(ctx: DrawContext) -> list[str]:
    names = satellite_names(ctx)
    return [names.get(id_, "no satellite") for id_ in derived(ctx.observations).satellites.tolist()]


def _counts(ctx: DrawContext) -> tuple[Markup, Markup]:
    now, before = selection.counts(ctx), selection.counts(ctx, baseline=True)
    chain, ids = ctx.chain, derived(ctx.observations).satellites.tolist()
    reasons = [
        Bar(
            name,
            int(now[:, code].sum()),
            palette.reason_colour(name),
            selection.isolate(ctx, "reason", name),
            ctx["reason"] == name,
            int(before[:, code].sum()),
            chain.check(name).meaning if code else "passed every check that could run",
        )
        for code, name in enumerate(chain.reasons)
        if code == KEPT or now[:, code].any() or before[:, code].any()
    ]
    own = palette.satellite_colours(ids)
    satellites = [
        Bar(
            name,
            int(now[n, KEPT]),
            own[ids[n]],
            {"satellite": None if ctx["satellite"] == ids[n] else ids[n]} if ids[n] >= 0 else None,
            ctx["satellite"] == ids[n],
            int(before[n, KEPT]),
            f"{name}: {now[n, KEPT]:,} kept of {now[n].sum():,}",
        )
        for n, name in enumerate(_names(ctx))
        if now[n].any()
    ]
    satellites.sort(key=lambda bar: -(bar.baseline or 0))
    return (
        bars("By reason", reasons, hint=not_evaluated(ctx)),
        bars("Kept by satellite", satellites),
    )
