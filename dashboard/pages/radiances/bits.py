"""The CMC flag word's bits, channel by channel."""

from typing import Any

import numpy as np

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.common import selection
from dashboard.pages.radiances import spectrum
from dashboard.pages.radiances.charts import ChannelChart, Height
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, linked, percent, table
from dashboard.ui.layout import card, column
from qccore.engine.counts import count_bits
from qccore.flags.origin import has_cmc_words
from qccore.flags.tables import CMC
from qccore.instruments import family_of


class BitsView(View):
    """Which bits each channel's radiances have."""

    title, ignores = "Flag bits", links.ISOLATING

    def build(self) -> Any:
        self._heat = ChannelChart(
            self.tab, Height(240, "36vh"), view="channel", reason=None, bit=None
        )
        self._table = Html()
        return column(self._heat.layout, card(self._table))

    def draw(self, ctx: DrawContext) -> None:
        axis, storing = spectrum.axis(ctx, even=True), has_cmc_words(ctx.observations)
        if not (storing or ctx.has_flag_word):
            raise Empty(
                f"The flag word is CMC's: neither these files nor {ctx.baseline.name} has one."
            )
        name = "stored" if selection.shows_stored_words(ctx) else "rerun"
        key = name, name == "rerun" and ctx.key(), filters.active(ctx)
        counts, words = ctx.cached("channel bits", key, lambda: _count(ctx), keep=4)
        totals = counts[axis.columns].sum(axis=0)
        bits = np.flatnonzero(totals).tolist()
        choices = {"rerun": "Rerun", "stored": "Stored"}
        tools = (
            controls.segmented("words", choices, name) if storing and ctx.has_flag_word else None
        )
        if not bits:
            raise Empty(f"No bit is set in the {name} flag word of any of these radiances.", tools)
        share = np.where(counts > 0, 100 * counts / np.maximum(words, 1)[:, None], np.nan)
        pooling = f" A cell shows the highest of {axis.step} channels." if axis.step > 1 else ""
        self._heat.show_heat(
            "Flag bits by channel",
            axis,
            {f"bit {bit}": share[:, bit] for bit in bits},
            Scale(0, 100, "% of the channel's radiances; blank is none"),
            marked=selection.chosen(ctx),
            rows_open=[{"bit": bit} for bit in bits],
            tools=tools,
            hint=f"Click a cell for its map.{pooling}",
        )

        family, whole, rows = family_of(ctx.observations), int(words[axis.columns].sum()), []
        for bit in bits:
            own, total = counts[axis.columns, bit], int(totals[bit])
            worst = int(axis.spectrum.numbers[axis.columns[own.argmax()]])
            on_map = {"view": "channel", "channel": worst, "reason": None, "bit": bit}
            part = Cell(100 * total / whole, percent(total, whole))
            most = Cell(worst, controls.link(f"channel {worst}", on_map))
            count = linked(total, links.flagged(name, bit))
            rows.append((bit, CMC.meaning(bit, family), count, part, np.count_nonzero(own), most))
        header = ("bit", "meaning", "radiances", "share", "channels", "most in")
        hint = "Every check that fails sets its bits, so a radiance can count under several."
        self._table.show(table("Bits of the CMC flag word", header, rows, hint=hint))


def _count(ctx: DrawContext) -> tuple[np.ndarray, np.ndarray]:
    """The filtered words by column and bit, and by column."""
    words, present = selection.flag_words(ctx)
    if (views := selection.rows(ctx)) is not None:
        words, present = words[views], present[views]
    if present.all():
        return count_bits(words), np.full(words.shape[1], len(words))
    return count_bits(words * present), present.sum(axis=0)
