"""The observations behind a count: on a map, and in a list."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.common.listing import Listing
from dashboard.pages.flags import word_sets
from dashboard.pages.flags.decoder import list_words
from dashboard.plots import palette
from dashboard.plots.colouring import Categories
from dashboard.plots.map import Map
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars
from dashboard.ui.layout import column, row, side_card
from dashboard.ui.markup import tag
from qccore import satellites
from qccore.flags.word_sets import WordSet, column_names

_MOST_BARS = 40


class ObservationsView(View):
    """Where a bit or a word occurs."""

    title, ignores = "Observations", ("reason",)

    def build(self) -> Any:
        self._map = Map(self.tab, "max(280px, calc(100vh - 400px))")
        self._side, self._listing = Html(), Listing()
        return column(row(self._map.layout, side_card(self._side)), self._listing.layout)

    def draw(self, ctx: DrawContext) -> None:
        words = word_sets.narrowed(ctx, word_sets.current(ctx))
        flags, word, bit = words.table, ctx["word"], ctx["bit"]
        if bit is not None and bit not in flags.positions:
            remedy = controls.link("Show all words", {"bit": None}, "button")
            raise Empty(f"“{flags.title}” has no {flags.noun} {bit}.", remedy)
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
            ctx.positions,
            Categories(_any(present) + _any(marked), colours),
            tools=_bit_choice(ctx, words, bit),
        )
        self._side.show(_breakdown(ctx, words, hits, palette.LOST if what else palette.INK))
        title = f"Observations with {what}" if what else "All observations"
        list_words(ctx, self._listing, title, words, hits)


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
    linked = by in ("channel", "satellite")
    rows = [
        Bar(
            satellites.name(name) if by == "satellite" else str(name),
            count,
            colour,
            {by: None if ctx[by] == name else name} if linked and name >= 0 else None,
            linked and ctx[by] == name,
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
    flags, census = words.table, word_sets.census(ctx, word_sets.current(ctx))
    choices = {
        one: f"{one}: {flags.meaning(one, words.family)[:60]}"
        for one in flags.positions
        if one == bit or census.having(flags, one)
    }
    return controls.select(flags.noun.capitalize(), "bit", {None: "all", **choices}, bit)
