"""The decisions that the files store, against the rerun's."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.common import explanation, listing, selection
from dashboard.pages.common.headline import reason_bar
from dashboard.plots import palette
from dashboard.plots.colouring import Categories, recode
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import column, row, side_card
from dashboard.ui.markup import join
from qccore.flags.compare import (
    BOTH_KEPT,
    BOTH_REJECTED,
    OUTCOMES,
    RERUN_ONLY,
    STORED_ONLY,
    UNKNOWN,
    Comparison,
    compare,
)
from qccore.profile import Choice

KEPT_BY = {"neither": BOTH_REJECTED, "both": BOTH_KEPT, "rerun": RERUN_ONLY, "file": STORED_ONLY}
"""On a map the later lie on top."""
COLOURS = {
    BOTH_REJECTED: palette.REJECTED + "88",
    BOTH_KEPT: palette.KEPT,
    RERUN_ONLY: palette.GAINED,
    STORED_ONLY: palette.LOST,
}
PARAMETERS = {"kept_by": Parameter(Choice(tuple(KEPT_BY)), cleared_by=("page", "view"))}


@once
def comparison_of(ctx: DrawContext) -> Comparison:
    """The comparison of what the view shows. Where nothing is stored, the view is empty."""
    if (found := compare(ctx.observations, ctx.verdict, selection.shown(ctx))) is None:
        raise Empty(
            "These files store no decisions to compare the rerun with. Those of CMC, GSI, JEDI"
            " and MADIS do."
        )
    return found


class StoredView(View):
    """Where the two differ."""

    title = "Stored against rerun"
    ignores = ("failed", "only", "bit", "word", "words")

    def build(self) -> Any:
        self._side, self._listing = Html(), listing.Listing()
        self._map = Map(self.tab, "max(280px, calc(100vh - 420px))", on_pick=self._pick)
        return column(row(self._map.layout, side_card(self._side, 350)), self._listing.layout)

    def _pick(self, ctx: DrawContext, index: int | None) -> None:
        if not selection.column_kind(ctx):
            self.tab.change({"picked": index})
        elif index is not None:
            ranks = recode(comparison_of(ctx).codes[index], _RANKS, None)
            self.tab.change(listing.explained(ctx, index, int(ranks.argmax())))

    def draw(self, ctx: DrawContext) -> None:
        comparison, kept_by, over = comparison_of(ctx), ctx["kept_by"], selection.column_kind(ctx)
        codes, hint = comparison.codes, "Click one to have it explained."
        if kept_by:
            listed, what = codes == KEPT_BY[kept_by], OUTCOMES[KEPT_BY[kept_by]]
            codes = np.where(listed, codes, np.uint8(UNKNOWN))
        else:
            listed, what = (codes == RERUN_ONLY) | (codes == STORED_ONLY), "that differ"
        title = f"{comparison.stored_by}'s decisions and the rerun's"
        if (chosen := selection.chosen(ctx)) is not None:
            title += f", {over} {selection.labels(ctx)[chosen]}"
        elif over and not kept_by:
            hint += f" A disagreement in any {over} sets the colour."
        colouring = Categories(
            recode(replace(comparison, codes=codes).row_codes(), _RANKS, None),
            {OUTCOMES[code]: colour for code, colour in COLOURS.items()},
            {OUTCOMES[code]: {"kept_by": name} for name, code in KEPT_BY.items()},
        )
        explained, marked = (None, []) if over else explanation.picked(ctx)
        self._map.show(
            ctx,
            title,
            ctx.positions,
            colouring,
            tools=kept_by and filters.chip(what, "kept_by"),
            hint=hint,
            tips=partial(explanation.describe if over else explanation.tips, ctx),
            marked=marked,
        )
        self._side.show(explained or _bars(ctx, comparison))
        opens = None if over else lambda row, _: {"picked": row}
        self._listing.show(ctx, f"Observations {what}", listed, listing.decisions(ctx), opens=opens)


_RANKS = [list(COLOURS).index(code) + 1 for code in range(len(OUTCOMES))]


def _bars(ctx: DrawContext, comparison: Comparison) -> Markup:
    """How often the two agree, and why the rerun rejects what the file keeps."""
    counts = {name: comparison.counts[OUTCOMES[code]] for name, code in reversed(KEPT_BY.items())}
    outcomes = []
    for name, count in counts.items():
        code, pressed = KEPT_BY[name], ctx["kept_by"] == name
        changes = {"kept_by": None if pressed else name}
        outcomes.append(Bar(OUTCOMES[code], count, COLOURS[code][:7], changes, pressed))
    whose = "The what-if" if ctx.is_what_if else f"The profile {ctx.baseline.name}"
    hint = f"{whose} {comparison.phrase}. "
    if comparison.unexplained:
        hint += f"{comparison.unexplained:,} are unexplained, and stay rejected. "
    if comparison.undecided:
        hint += f"{comparison.undecided:,} have no stored decision. "
    reasons = [
        reason_bar(ctx, name, count, {"kept_by": "file", "reason": name})
        for name, count in comparison.reasons.items()
    ]
    return join(
        bars(f"{comparison.stored_by} against the rerun", outcomes, hint=hint + comparison.caveat),
        bars("Kept in the file only, by the rerun's reason", reasons),
    )
