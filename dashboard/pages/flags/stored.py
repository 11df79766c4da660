"""The decisions that the files store, against the rerun's."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dashboard.frame.context import DrawContext
from dashboard.frame.filters import chip
from dashboard.frame.page import Empty, Parameter, View
from dashboard.frame.stored import outcome_bars, outcome_colouring
from dashboard.pages.flags import selection
from dashboard.pages.flags.listing import first_positions, listing
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.controls import segmented
from dashboard.ui.layout import card, column, row
from qccore.flags.compare import (
    BOTH_KEPT,
    BOTH_REJECTED,
    OUTCOMES,
    RERUN_ONLY,
    STORED_ONLY,
    UNKNOWN,
    compare,
)
from qccore.flags.word_sets import locate
from qccore.profile import Choice

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_OUTCOMES = {"file": STORED_ONLY, "rerun": RERUN_ONLY, "both": BOTH_KEPT, "neither": BOTH_REJECTED}
PARAMETERS = {"kept_by": Parameter(Choice(tuple(_OUTCOMES)))}


class StoredView(View):
    """Where the two differ."""

    title = "Stored against rerun"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._side, self._choice, self._list = Html(), Html(), Html()
        self._map = Map(tab, "max(280px, calc(100vh - 400px))")
        top = row(
            self._map.layout, card(self._side, width="clamp(330px, 30vw, 420px)", flex="none")
        )
        self.layout = column(top, card(self._choice, self._list, gap="6px"))

    def draw(self, ctx: DrawContext) -> None:
        observations, reason = ctx.observations, ctx.verdict["reason"]
        over = str(reason.dims[1]) if reason.ndim == 2 else ""
        comparison = compare(observations, ctx.verdict, selection.chosen(ctx, over))
        if comparison is None:
            raise Empty(
                "These files store no decisions to compare the rerun with. Those of CMC, GSI, JEDI"
                " and MADIS do."
            )
        title = f"{comparison.stored_by}'s decisions and the rerun's"
        hint = f"A disagreement in any {over} sets the colour." if over else None
        isolated = comparison
        if ctx["kept_by"]:
            others = comparison.codes != _OUTCOMES[ctx["kept_by"]]
            isolated = replace(comparison, codes=np.where(others, UNKNOWN, comparison.codes))
            hint = None
        clicks = {OUTCOMES[code]: {"kept_by": name} for name, code in _OUTCOMES.items()}
        self._map.show(
            ctx,
            title,
            observations,
            replace(outcome_colouring(isolated), changes=clicks),
            tools=ctx["kept_by"] and chip(OUTCOMES[_OUTCOMES[ctx["kept_by"]]], "kept_by"),
            hint=hint,
        )
        self._side.show(outcome_bars(comparison))

        counts = {name: comparison.counts[OUTCOMES[code]] for name, code in _OUTCOMES.items()}
        name = ctx["kept_by"] or next((name for name in counts if counts[name]), "file")
        labels = {name: f"{OUTCOMES[code]}: {counts[name]:,}" for name, code in _OUTCOMES.items()}
        self._choice.show(segmented("kept_by", labels, name))

        def first(most: int) -> pd.DataFrame:
            positions = first_positions(comparison.codes == _OUTCOMES[name], most)
            reasons = np.array(ctx.chain.reasons)[reason.values.flat[positions]]
            frame = locate(observations, positions, over, reason.shape[1] if over else 1)
            return frame.assign(rerun=reasons)

        outcome = OUTCOMES[_OUTCOMES[name]]
        self._list.show(listing(f"Observations {outcome}", counts[name], first))
