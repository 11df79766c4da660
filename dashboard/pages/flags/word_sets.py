"""Which flag words the page shows: a set of words, narrowed by the filters."""

from dataclasses import replace
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.pages.common import selection
from dashboard.ui import controls
from qccore.flags.census import Census
from qccore.flags.tables import ABSENT_WORD, VIEW_QUALITY
from qccore.flags.word_sets import SET_NAMES, WordSet, word_sets
from qccore.profile import Choice, Integer
from qccore.radiances.instrument_flags import channel_bands

PARAMETERS = {
    **selection.parameters("satellite", "level", "region", "minutes", "box"),
    **selection.parameters("channels", "channel", "reason", "bit", "picked"),
    "words": Parameter(Choice(SET_NAMES), cleared_by=("data",)),
    "word": Parameter(Integer(0, ABSENT_WORD), cleared_by=("data", "words")),
}


def filter_bar(ctx: DrawContext) -> Markup | None:
    """The choice of words and the filters, in the views that take them."""
    if not ctx.takes("region"):
        return None
    titles = {name: words.title for name, words in available(ctx).items()}
    choice = ctx.takes("words") and controls.select("Words", "words", titles, current(ctx).name)
    return selection.filter_bar(ctx, choice)


@once
def available(ctx: DrawContext) -> dict[str, WordSet]:
    """The dataset's sets of words, by name, whatever the filters."""
    selection.rows(ctx)
    sets = word_sets(ctx.observations, ctx.verdict)
    return {words.name: words for words in sets if words.name != "rerun" or ctx.has_flag_word}


def current(ctx: DrawContext) -> WordSet:
    """The set that was asked for, else the one with the most to say."""
    if not (sets := available(ctx)):
        page = links.DATA_PAGES[ctx.entry.key.kind]
        remedy = controls.link("See the reasons", {"page": page}, "button")
        raise Empty(f"These files have no flag words, and {ctx.baseline.name} sets none.", remedy)
    raw = "stored" not in sets and "departure" not in ctx.observations
    usual = sets.get(VIEW_QUALITY.name) if raw else None
    return sets.get(ctx["words"]) or usual or next(iter(sets.values()))


def narrowed(ctx: DrawContext, words: WordSet) -> WordSet:
    """A set in which only the words that pass the filters are present."""
    mask, wanted = selection.rows(ctx), selection.columns(ctx)
    if words.column:
        mask = None if mask is None else mask[:, None]
        if words.column == "band":
            wanted = channel_bands(ctx.observations)[wanted]
        if (ctx["channel"] or ctx["channels"]) and words.column != "variable" and wanted.max() >= 0:
            mask = selection.both(mask, np.isin(np.arange(words.words.shape[1]), wanted))
    if mask is None:
        return words
    present = mask if words.present is None else mask & words.present
    return replace(words, present=np.broadcast_to(present, words.words.shape))


def census(ctx: DrawContext, words: WordSet) -> Census:
    """The count of each word that passes the filters."""
    key = (words.name, ctx.key(), filters.active(ctx), ctx["channel"], ctx["channels"])
    return ctx.cached("flag census", key, lambda: narrowed(ctx, words).census(), keep=16)


def behind(
    ctx: DrawContext, words: WordSet, bit: int | None = None, word: int | None = None
) -> Any:
    """The changes that open the observations which have a bit, or a whole word."""
    return links.flagged(words.name, bit, word=word, channel=ctx["channel"])
