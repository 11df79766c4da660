"""Stored against rerun, under a chart of the channels in which the two differ."""

from typing import Any

from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection, stored
from dashboard.pages.radiances import spectrum
from dashboard.pages.radiances.charts import ChannelChart, Height, stacked
from dashboard.ui.layout import column
from qccore.flags.compare import OUTCOMES, compare


class StoredView(stored.StoredView):
    """In which channels the two differ, and where."""

    title = "Stored"

    def build(self) -> Any:
        self._channels = ChannelChart(self.tab, Height(130, "16vh"))
        return column(self._channels.layout, super().build())

    def draw(self, ctx: DrawContext) -> None:
        super().draw(ctx)
        axis, at = spectrum.axis(ctx), selection.chosen(ctx)
        every = None
        if at is not None:
            every = compare(ctx.observations, ctx.verdict, selection.shown(ctx, slice(None)))
        codes = (every or stored.comparison_of(ctx)).codes
        layers = {
            OUTCOMES[code]: ((codes == code).sum(axis=0), colour[:7])
            for code, colour in reversed(stored.COLOURS.items())
        }
        self._channels.show(
            "Each channel's decisions",
            axis,
            stacked(axis, layers, selection.counts(ctx).sum(axis=1)),
            "Share (%)",
            {name: counts for name, (counts, _) in layers.items()},
            at,
            hint="Click a bar to narrow what is below to its channel.",
            **self._channels.percent_axis(),
        )
