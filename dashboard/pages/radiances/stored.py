"""The decisions that the file stores, beside the rerun's."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.frame.stored import OUTCOME_COLOURS, outcome_bars, outcome_colouring
from dashboard.pages.radiances import measures, selection
from dashboard.pages.radiances.channel import marked, view_opener
from dashboard.pages.radiances.charts import ChannelChart, Height, stacked
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.layout import card, column, row
from qccore.flags.compare import (
    BOTH_KEPT,
    BOTH_REJECTED,
    OUTCOMES,
    RERUN_ONLY,
    STORED_ONLY,
    compare,
)

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab


class StoredView(View):
    """In which channels the two differ, and where."""

    title = "Stored"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._side = Html()
        self._channels = ChannelChart(
            Height(150, "20vh"), lambda channel, _: tab.change({"channel": channel})
        )
        self._map = Map(tab, "max(240px, 80vh - 390px)", on_pick=view_opener(tab))
        plots = column(self._channels.layout, self._map.layout)
        self.layout = row(plots, card(self._side, width="clamp(320px, 30vw, 420px)", flex="none"))

    def draw(self, ctx: DrawContext) -> None:
        axis, at, views = (selection.axis(ctx), measures.focus(ctx), filters.selected(ctx))
        selected = np.isin(np.arange(axis.spectrum.numbers.size), axis.columns)[None, :]
        if views is not None:
            selected = selected & views[:, None]
        if ctx["reason"]:
            selected = selected & np.isin(ctx.verdict["reason"].values, selection.isolated(ctx))
        comparison = compare(ctx.observations, ctx.verdict, selected)
        if comparison is None:
            raise Empty(
                "These files store no decisions to compare the rerun with. "
                "CMC's BURP and SQLite files, GSI's diagnostic files and JEDI's do."
            )
        layers = {
            OUTCOMES[code]: ((comparison.codes == code).sum(axis=0), OUTCOME_COLOURS[code][:7])
            for code in (STORED_ONLY, RERUN_ONLY, BOTH_KEPT, BOTH_REJECTED)
        }
        self._channels.show(
            f"{comparison.stored_by}'s decisions and the rerun's",
            axis,
            stacked(axis, layers, measures.counts(ctx).sum(axis=1)),
            "Share (%)",
            {name: counts for name, (counts, _) in layers.items()},
            at,
            **self._channels.percent_axis(axis),
        )
        self._map.show(
            ctx,
            f"Channel {axis.spectrum.name(at)}",
            measures.positions(ctx),
            outcome_colouring(replace(comparison, codes=comparison.codes[:, at])),
            hint="Click a bar to map its channel.",
            marked=marked(ctx),
        )
        self._side.show(outcome_bars(comparison))
