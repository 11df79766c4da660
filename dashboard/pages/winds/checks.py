"""The checks one by one: the funnel, what fails each, their overlaps, flag bits and histograms."""

from itertools import combinations
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.winds.headline import not_evaluated, wind_headline
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.histogram import bin_edges, histogram
from dashboard.plots.marks import Boxes, Limit, Mark
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.engine import describing
from qccore.engine.counts import count_bits
from qccore.flags.tables import TABLES
from qccore.profile import Choice, Text

_TALLIES = {"reason": "First failed", "failed": "Failed at all", "only": "Failed only this"}
_MEANINGS = {
    "reason": "Each wind counts once, under the first check that it fails.",
    "failed": "A wind counts under every check that it fails.",
    "only": "What switching this check off would pass on to the later stages.",
}
PARAMETERS = {
    "tally": Parameter(Choice(tuple(_TALLIES)), "reason"),
    "check": Parameter(Text(80), "quality"),
}
_OVERLAPS_SHOWN = 8


class ChecksView(View):
    """What each check rejects."""

    title, ignores = "Checks", links.ISOLATING

    def build(self) -> Any:
        self._headline, self._tally, self._funnel, self._overlaps, self._bits = (
            Html() for _ in range(5)
        )
        self._histogram = Chart("max(250px, 36vh)", flex="1.3 1 0")
        return column(
            self._headline,
            row(card(self._tally), self._histogram.layout),
            row(card(self._funnel), card(self._overlaps), card(self._bits, flex="1.4 1 0")),
        )

    def draw(self, ctx: DrawContext) -> None:
        self._headline.show(wind_headline(ctx))
        mask = selection.rows(ctx)
        failed, flags = (
            ctx.verdict[name].values[... if mask is None else mask] for name in ("failed", "flags")
        )
        patterns = np.bincount(failed)
        words = np.flatnonzero(patterns)
        self._tally.show(_tally(ctx, words, patterns[words]))
        self._funnel.show(_funnel(ctx))
        self._overlaps.show(_overlaps(ctx, words, patterns[words]))
        self._bits.show(_bits(ctx, flags))
        self._draw_histogram(ctx)

    def _draw_histogram(self, ctx: DrawContext) -> None:
        name, checks = ctx["check"], ctx.chain.reasons[1:]
        picker = controls.select("", "check", dict(zip(checks, checks, strict=True)), name)
        title = "Values and limit"
        measured = describing.measure(ctx.inputs, ctx.chain.step(name))
        mask = selection.rows(ctx)
        values = (
            None
            if measured is None
            else measured.values
            if mask is None
            else np.where(mask, measured.values, np.nan)
        )
        if measured is None or values is None or not np.isfinite(values).any():
            why = describing.unavailable(ctx.inputs).get(name)
            self._histogram.show_nothing(
                title, why or "This check measures no number on these winds.", picker
            )
            return
        limits = measured.limits(ctx["satellite"])
        edges = bin_edges(values, list(limits.values()))
        fails = (ctx.verdict["failed"].values & selection.check_mask(ctx, name) != 0).view(np.uint8)
        passing, failing = histogram(values, edges, fails, 2)
        bins = edges[:-1], edges[1:]
        marks: list[Mark] = [
            Boxes(*bins, 0, passing, palette.KEPT, "pass this check", open_ends=True),
            Boxes(*bins, passing, passing + failing, palette.LOST, "fail it", open_ends=True),
            *_limit_marks(limits),
        ]
        label = f"{measured.label} ({measured.unit})" if measured.unit else measured.label
        room = (0, 1.25 * (passing + failing).max())  # The limits' labels stand above the bars.
        listed = "; ".join(f"{label} {value:g}" for label, value in limits.items())
        hint = f"Limits: {listed}. The end bars also hold what lies beyond them."
        self._histogram.show(title, marks, label, "winds", tools=picker, hint=hint, y_range=room)


def _limit_marks(limits: dict[str, float]) -> list[Limit]:
    return [Limit(f"{value:g}", x=value) for value in sorted(set(limits.values()))]


def _tally(ctx: DrawContext, words: np.ndarray, counts: np.ndarray) -> Markup:
    how, first = ctx["tally"], selection.counts(ctx).sum(axis=0)
    unavailable = describing.unavailable(ctx.inputs)
    rows = []
    for code, check in enumerate(ctx.chain.checks, 1):
        bit = selection.check_mask(ctx, check.name)
        matching = {"failed": words & bit != 0, "only": words == bit}
        count = first[code] if how == "reason" else counts[matching[how]].sum()
        changes = links.only(ctx, **{how: [check.name] if how == "failed" else check.name})
        label = (
            f"{check.name} (not evaluated)"
            if check.name in unavailable and not count
            else check.name
        )
        rows.append(
            Bar(label, int(count), palette.reason_colour(check.name), changes, hint=check.meaning)
        )
    return bars(
        "By check",
        rows,
        controls.segmented("tally", _TALLIES, how),
        hint=f"{_MEANINGS[how]} {not_evaluated(ctx)}",
    )


def _funnel(ctx: DrawContext) -> Markup:
    chain = ctx.chain
    now, before = (selection.counts(ctx, baseline).sum(axis=0) for baseline in (False, True))
    rows = [
        Bar(
            "Received",
            int(now.sum()),
            palette.BASELINE,
            links.only(ctx),
        )
    ]
    left = np.ones(len(now), bool)
    for stage in chain.stages:
        left[1:] &= [check.stage != stage for check in chain.checks]
        kept = left.sum() == 1
        changes = links.only(ctx, reason="kept") if kept else None
        colour = palette.KEPT if kept else palette.stage_colour(chain, stage)
        rows.append(
            Bar(stage, int(now[left].sum()), colour, changes, baseline=int(before[left].sum()))
        )
    return bars("The funnel", rows, hint="The winds left after each stage.")


def _overlaps(ctx: DrawContext, words: np.ndarray, counts: np.ndarray) -> Markup:
    rows = []
    for pair in combinations(ctx.chain.reasons[1:], 2):
        bits = selection.check_mask(ctx, *pair)
        if count := int(counts[words & bits == bits].sum()):
            changes = links.only(ctx, failed=pair)
            rows.append(Bar(" + ".join(pair), count, palette.REJECTED, changes))
    rows.sort(key=lambda bar: -bar.number)
    return bars(
        "Overlaps",
        rows[:_OVERLAPS_SHOWN],
        hint="The pairs of checks that most winds fail together.",
    )


def _bits(ctx: DrawContext, flags: np.ndarray) -> Markup:
    table = TABLES["cmc"]
    rows = [
        Bar(
            f"{bit}: {table.meaning(bit, 'AMV')}",
            int(count),
            palette.REJECTED,
            links.only(ctx, bit=bit),
        )
        for bit, count in enumerate(count_bits(flags)[0])
        if count
    ]
    hint = "CMC's flag word, in which most reasons share bit 11."
    return tag("div", bars("By flag bit", rows, hint=hint), cls="wordy")
