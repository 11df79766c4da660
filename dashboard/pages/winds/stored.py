"""The decisions that the file stores, beside the rerun's."""

from typing import TYPE_CHECKING

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.frame.stored import outcome_bars, outcome_colouring
from dashboard.pages.winds import explanation, selection
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.layout import card, row
from qccore.flags.compare import compare

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab


class StoredView(View):
    """Where the two differ."""

    title = "Stored against rerun"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._side = Html()
        self._map = Map(
            tab, "calc(100vh - 250px)", on_pick=lambda _, index: tab.change({"picked": index})
        )
        self.layout = row(self._map.layout, card(self._side, width="320px", flex="none"))

    def draw(self, ctx: DrawContext) -> None:
        comparison = compare(ctx.observations, ctx.verdict, selection.shown(ctx))
        if comparison is None:
            raise Empty(
                "These files store no decisions to compare the rerun with. "
                "CMC's BURP and SQLite files, GSI's diagnostic files and JEDI's do."
            )
        picked = explanation.picked(ctx)
        self._map.show(
            ctx,
            f"{comparison.stored_by}'s decisions and the rerun's",
            ctx.observations,
            outcome_colouring(comparison),
            hint="Click a wind to see the rerun's checks.",
            tips=lambda indices: explanation.tips(ctx, indices),
            marked=picked.marked if picked else (),
        )
        self._side.show(picked.markup if picked else outcome_bars(comparison))
