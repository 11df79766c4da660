"""The observations behind a count: on a map, and in a list."""

from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.filters import chip
from dashboard.frame.page import View
from dashboard.pages.flags import selection
from dashboard.pages.flags.decoder import with_bits
from dashboard.pages.flags.listing import first_positions, listing
from dashboard.plots import palette
from dashboard.plots.colouring import Categories
from dashboard.plots.map import Map
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore import satellites
from qccore.flags.word_sets import WordSet, column_names, list_words

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_MOST_BARS = 40


class ObservationsView(View):
    """Where a bit or a word occurs."""

    title = "Observations"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._map, self._list = Map(tab, "max(280px, calc(100vh - 400px))"), Html()
        self._side = Html()
        side = card(self._side, width="30%", flex="none", overflow_y="auto", contain="size")
        self.layout = column(row(self._map.layout, side), card(self._list))

    def draw(self, ctx: DrawContext) -> None:
        words = selection.narrowed(ctx, selection.current(ctx))
        flags, word = words.table, ctx["word"]
        bit = ctx["bit"] if ctx["bit"] in flags.positions else None
        present = flags.holds(words.words)
        if words.present is not None:
            present &= words.present
        hits, wanted = present, []
        if bit is not None:
            hits, wanted = hits & flags.is_set(words.words, bit), [f"{flags.noun} {bit}"]
        if word is not None:
            hits, wanted = hits & (words.words == word), [*wanted, f"word {word}"]
        what = " and ".join(wanted)
        # With nothing asked for, all are listed, and the map tells which have anything to say.
        marked = hits if what else present & (words.words != 0)
        having = what or ("a code above 0" if flags.is_code else "any bit set")
        where = f" in some {words.column}" if words.column else ""
        colours = {"without": palette.REJECTED + "88", f"with {having}{where}": palette.LOST}
        self._map.show(
            ctx,
            words.title,
            ctx.observations,
            Categories(_any(present) + _any(marked), colours),
            tools=[_bit_choice(ctx, words, bit), word is not None and chip(wanted[-1], "word")],
        )
        self._side.show(_breakdown(ctx, words, hits, palette.LOST if what else palette.INK))
        self._list.show(
            listing(
                f"Observations with {what}" if what else "All observations",
                int(np.count_nonzero(hits)),
                lambda most: list_words(ctx.observations, words, first_positions(hits, most)),
                lambda frame: with_bits(frame, words),
            )
        )


def _breakdown(ctx: DrawContext, words: WordSet, hits: np.ndarray, colour: str) -> Markup:
    """Which channels, bands, variables, satellites or scan positions the hits belong to."""
    observations, by = ctx.observations, words.column
    if by:
        names, counts = column_names(observations, by, hits.shape[1]), hits.sum(axis=0)
    elif by := next((name for name in ("satellite", "scan_position") if name in observations), ""):
        names, counts = np.unique(observations[by].values[hits], return_counts=True)
    else:
        return tag("p", "These data name no scan position to count by.", cls="hint")
    order = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_BARS)]
    rows = [
        Bar(
            satellites.name(name) if by == "satellite" else str(name),
            count,
            colour,
            {by: None if ctx[by] == name else name} if by in ("channel", "satellite") else None,
        )
        for name, count in zip(names[order].tolist(), counts[order].tolist(), strict=True)
    ]
    total = np.count_nonzero(counts)
    hint = f"The {_MOST_BARS} with the most, of {total:,}." if total > _MOST_BARS else None
    return bars(f"By {by.replace('_', ' ')}", rows, hint=hint)


def _any(mask: np.ndarray) -> np.ndarray:
    """1 for each row that has a true value."""
    return np.asarray(mask.reshape(len(mask), -1).any(axis=1), np.uint8)


def _bit_choice(ctx: DrawContext, words: WordSet, bit: int | None) -> Markup:
    flags, census = words.table, selection.census(ctx, selection.current(ctx))
    choices = {
        one: f"{one}: {flags.meaning(one, words.family)[:60]}"
        for one in flags.positions
        if one == bit or census.having(flags, one)
    }
    return controls.select(flags.noun.capitalize(), "bit", {None: "all", **choices}, bit)
