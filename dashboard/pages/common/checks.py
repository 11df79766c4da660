"""The checks one by one: the funnel, what fails each, their overlaps, flag bits and histograms."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.common.headline import headline, not_evaluated, reason_bar, totals
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.histogram import bin_edges, histogram, stacked
from dashboard.plots.marks import Limit
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from dashboard.ui.updates import later, name_filter
from qccore.engine import describing
from qccore.engine.counts import count_flag_bits, count_overlaps
from qccore.engine.steps import Step
from qccore.engine.verdict import KEPT, check_bit
from qccore.flags.tables import CMC
from qccore.flags.word_sets import flag_family
from qccore.profile import Choice, Text

_TALLIES = {"reason": "First failed", "failed": "Failed at all", "only": "Failed only this"}
_MEANINGS = {
    "reason": "Each counts once, under the first check that it fails.",
    "failed": "Each counts under every check that it fails.",
    "only": "What switching this check off would pass on to the later stages.",
}
PARAMETERS = {
    "tally": Parameter(Choice(tuple(_TALLIES)), "reason"),
    "check": Parameter(Text(80), cleared_by=("page", "data", "profile")),
    **selection.parameters("reason", "failed", "only"),
}
_OVERLAPS_SHOWN = 8


class ChecksView(View):
    """What each check rejects."""

    title, ignores = "Checks", (*links.ISOLATING, "words")

    def build(self) -> Any:
        self._headline, self._tally, self._funnel = Html(), Html(), Html()
        self._overlaps, self._bits = Html(), Html()
        self._histogram = Chart("max(250px, 36vh)", flex="1.3 1 0")
        self._bits_card = card(self._bits, flex="1.4 1 0")
        return column(
            self._headline,
            row(card(self._tally), self._histogram.layout),
            row(card(self._funnel), card(self._overlaps), self._bits_card),
        )

    def draw(self, ctx: DrawContext) -> None:
        shown, columns = selection.shown(ctx), selection.columns(ctx)
        pairs, alone = count_overlaps(ctx.verdict, shown)
        now, before = totals(ctx, columns)
        tallies = {"reason": now[1:], "failed": pairs.diagonal(), "only": alone}
        self._headline.show(headline(ctx, "Received", columns=columns, view=_opens(ctx)))
        self._tally.show(_tally(ctx, tallies[ctx["tally"]]))
        self._funnel.show(_funnel(ctx, now, before))
        self._overlaps.show(_overlaps(ctx, pairs))
        self._bits.show(ctx.has_flag_word and _bits(ctx, shown))
        later(lambda: setattr(self._bits_card, "visible", ctx.has_flag_word))
        if ctx["check"]:
            step = selection.check_named(ctx, ctx["check"])
        else:
            ranked = [ctx.chain.checks[n] for n in np.argsort(-before[1:], kind="stable")]
            idle = describing.unavailable(ctx.inputs)
            step = next((s for s in ranked if s.name not in idle and _measure(ctx, s)), ranked[0])
        self._draw_histogram(ctx, step, shown)

    def _draw_histogram(self, ctx: DrawContext, step: Step, shown: np.ndarray) -> None:
        titles = {one.name: one.title for one in ctx.chain.checks if one.applies(ctx.inputs)}
        title, picker = "Values and limit", controls.select("", "check", titles, step.name)
        name_filter("check", step.title)
        measured = _measure(ctx, step)
        if measured is None or not np.isfinite(values := measured.values[shown]).any():
            why = describing.unavailable(ctx.inputs).get(step.name)
            self._histogram.show_nothing(title, why or "This check has no number to show.", picker)
            return
        limits = measured.limits(ctx.get("satellite"))
        values = np.where(np.isinf(values), np.nan, values)
        edges = bin_edges(values, list(limits.values()))
        fails = check_bit(ctx.verdict, step.name)[shown].view(np.uint8)
        keys = (palette.KEPT, "pass this check"), (palette.LOST, "fail it")
        marks = stacked(edges, histogram(values, edges, fails, 2), keys)
        marks += [Limit(f"{value:g}", x=value) for value in sorted(set(limits.values()))]
        label = f"{measured.label} ({measured.unit})" if measured.unit else measured.label
        listed = "; ".join(f"{label} {value:g}" for label, value in limits.items())
        hint = (
            f"Limits: {listed}. " * bool(listed) + "The end bars also hold what lies beyond them."
        )
        self._histogram.show(
            title, marks, label, f"{ctx.noun}s", tools=picker, hint=hint, headroom=0.16
        )


def _measure(ctx: DrawContext, step: Step) -> describing.Measure | None:
    """A streamed step's inputs do not fit in memory."""
    streamed = ctx.chain.stream and step in ctx.chain.stream.steps
    return None if streamed else describing.measure(ctx.inputs, step)


def _opens(ctx: DrawContext) -> str:
    """A map has one mark a row, and so shows that many only where a row is one observation."""
    return "list" if selection.column_kind(ctx) else ctx.page.opens


def _only(ctx: DrawContext, **narrowed: Any) -> links.Changes:
    return links.only(ctx, view=_opens(ctx), **narrowed)


def _tally(ctx: DrawContext, counts: np.ndarray) -> Markup:
    how, unavailable, rows = ctx["tally"], describing.unavailable(ctx.inputs), []
    for check, count in zip(ctx.chain.checks, counts, strict=True):
        if count or check.applies(ctx.inputs):
            bar = reason_bar(ctx, check.name, count, _only(ctx, **{how: check.name}))
            idle = check.name in unavailable and not count
            rows.append(bar._replace(label=f"{bar.label} (not evaluated)") if idle else bar)
    choice = controls.segmented("tally", _TALLIES, how)
    hint = f"{_MEANINGS[how]} {not_evaluated(ctx)}"
    return tag("div", bars("By check", rows, choice, hint=hint), cls="long")


def _funnel(ctx: DrawContext, now: np.ndarray, before: np.ndarray) -> Markup:
    chain, left = ctx.chain, np.ones(len(now), bool)
    rows = [Bar("Received", int(now.sum()), palette.BASELINE, _only(ctx))]
    for stage in dict.fromkeys(check.stage for check in chain.checks):
        left[1:] &= [check.stage != stage for check in chain.checks]
        last, count = left.sum() == 1, int(now[left].sum())
        # A reason that only the baseline gives has no place among these stages.
        was = int(before[left].sum()) if before.sum() == now.sum() else None
        if last:
            rows.append(
                Bar(stage, count, palette.KEPT, _only(ctx, reason="kept"), False, before[KEPT])
            )
        else:
            rows.append(Bar(stage, count, palette.stage_colour(chain, stage), baseline=was))
    return bars("The funnel", rows, hint=f"The {ctx.noun}s left after each stage.")


def _overlaps(ctx: DrawContext, pairs: np.ndarray) -> Markup:
    above, rows = np.triu(pairs, 1), []
    for at in np.argsort(-above, axis=None, kind="stable")[:_OVERLAPS_SHOWN]:
        if count := int(above.flat[at]):
            names = [ctx.chain.checks[n].name for n in divmod(at, len(above))]
            label, changes = " + ".join(map(ctx.title, names)), _only(ctx, failed=names)
            rows.append(Bar(label, count, palette.REJECTED, changes, name=" + ".join(names)))
    hint = "The pairs of checks that most often fail together."
    return tag("div", bars("Overlaps", rows, hint=hint), cls="wordy")


def _bits(ctx: DrawContext, shown: np.ndarray) -> Markup:
    if (family := flag_family(ctx.observations)) is None:
        return controls.link("The flag words are on the Flags page.", {"page": "flags"})
    rerun = {"words": None} if "words" in ctx.page.parameters else {}
    rows = [
        Bar(f"{bit}: {CMC.meaning(bit, family)}", n, palette.REJECTED, _only(ctx, bit=bit, **rerun))
        for bit, n in enumerate(count_flag_bits(ctx.verdict, shown).sum(axis=0).tolist())
        if n
    ]
    hint = "CMC's flag word, in which most reasons share a bit."
    return tag("div", bars("By flag bit", rows, hint=hint), cls="wordy")
