"""The map of kept and rejected winds, with the counts beside it."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import explanation, selection
from dashboard.pages.common.headline import not_evaluated, reason_bars
from dashboard.pages.common.selection import by_satellite
from dashboard.pages.winds.headline import background_name, commonest, wind_headline
from dashboard.plots import colouring, palette
from dashboard.plots.map import Map
from dashboard.plots.projection import is_polar
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import column, row, side_card
from dashboard.ui.markup import tag
from qccore.engine.verdict import KEPT
from qccore.profile import Choice
from qccore.winds.columns import derived
from qccore.winds.statistics import wind_statistics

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

    def build(self) -> Any:
        self._headline, self._side, self._below = Html(), Html(), Html()
        self._map = Map(
            self.tab, _height(_FRAME_PIXELS), on_pick=lambda _, n: self.tab.change({"picked": n})
        )
        self._map.layout.append(self._below)
        return column(self._headline, row(self._map.layout, side_card(self._side)))

    def draw(self, ctx: DrawContext) -> None:
        self._headline.show(wind_headline(ctx))
        explained, marked = explanation.picked(ctx)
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
            marked=marked,
        )
        reasons, satellites = reason_bars(ctx, hint=not_evaluated(ctx)), _kept_by_satellite(ctx)
        beside = len(columns.satellites) <= _MOST_BESIDE or is_polar(ctx["projection"])
        noted = not selection.counts(ctx)[:, KEPT].any()
        self._map.resize(
            _height(_FRAME_PIXELS + _LIST_PIXELS * (not beside) + _NOTE_PIXELS * noted)
        )
        self._side.show(explained or (reasons, satellites if beside else None))
        self._below.show(None if beside else tag("div", satellites, cls="across"))


def _height(taken: int) -> str:
    """What the window has left for the map."""
    return f"max(300px, calc(100vh - {taken}px))"


def _colouring(ctx: DrawContext) -> tuple[colouring.Colouring, str]:
    """The colours that were asked for, and anything that must be said of them."""
    shown, reason = selection.shown(ctx), ctx.verdict["reason"].values
    counts, columns = selection.counts(ctx, by=by_satellite), derived(ctx.observations)
    if ctx["colour"] == "density":
        return colouring.Density(shown, "wind"), ""
    if ctx["colour"] == "bias":
        kind = commonest(wind_statistics(ctx.observations, shown))
        values = np.where(shown & (columns.background_kind == kind), columns.speed_bias, np.nan)
        scale = Scale(-_BIAS_RANGE, _BIAS_RANGE, "observed − background speed (m/s)")
        if kind is None:
            return colouring.Mean(values, scale), "These winds have no background."
        return colouring.Mean(values, scale), f"Against {background_name(kind)}."
    if ctx["colour"] == "satellite":
        return _by_satellite(ctx, counts.sum(axis=1)), ""
    totals = counts.sum(axis=0) if shown.all() else np.bincount(reason[shown], None, len(counts.T))
    # The muted colours are for rejects that lie under the kept: isolated, they need their own.
    # Stored decisions are all of one stage, so that stages would say nothing.
    isolated = ctx["reason"] not in (None, "kept", "rejected") or ctx.profile.system == "stored"
    by = colouring.by_reason if ctx["colour"] == "reason" or isolated else colouring.by_stage
    return by(ctx.chain, reason, shown, totals), ""


def _by_satellite(ctx: DrawContext, totals: np.ndarray) -> colouring.Categories:
    ids, names = zip(*selection.satellite_groups(ctx).items(), strict=True)
    order = np.argsort(-totals, kind="stable")[:255]
    codes = np.zeros(len(ids), np.uint8)
    codes[order] = np.arange(1, len(order) + 1)
    return colouring.Categories(
        codes[by_satellite(ctx)[0]] * selection.shown(ctx),
        {names[n]: palette.satellite_colour(ids[n]) for n in order},
        {names[n]: {"satellite": ids[n]} for n in order if ids[n] >= 0},
        [names[n] for n in order if totals[n]],
    )


def _kept_by_satellite(ctx: DrawContext) -> Markup:
    now, before = (selection.counts(ctx, base, by_satellite) for base in (False, True))
    rows = []
    for n, (id_, name) in enumerate(selection.satellite_groups(ctx).items()):
        if now[n].any():
            pressed = (ctx["satellite"], ctx["reason"]) == (id_, "kept")
            narrowed = {"satellite": None} if pressed else {"satellite": id_, "reason": "kept"}
            changes = links.only(ctx, **narrowed) if id_ >= 0 else None
            kept, was = int(now[n, KEPT]), int(before[n, KEPT])
            hint = f"{name}: {kept:,} kept of {now[n].sum():,}"
            rows.append(Bar(name, kept, palette.satellite_colour(id_), changes, pressed, was, hint))
    return bars("Kept by satellite", sorted(rows, key=lambda bar: -(bar.baseline or 0)))
