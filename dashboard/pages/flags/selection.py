"""Which flag words the page shows: a set of words, narrowed by the filters."""

from dataclasses import replace

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import join
from qccore.flags.census import Census
from qccore.flags.tables import ABSENT_WORD, VIEW_QUALITY
from qccore.flags.word_sets import SET_NAMES, WordSet, word_sets
from qccore.profile import Choice, Integer

PARAMETERS = {
    **filters.parameters("satellite", "level", "region", "minutes"),
    "channel": Parameter(Integer(1, 99999), cleared_by=("data",)),
    "words": Parameter(Choice(SET_NAMES), cleared_by=("data",)),
    "bit": Parameter(Integer(0, 31), cleared_by=("data",)),
    "word": Parameter(Integer(0, ABSENT_WORD), cleared_by=("data",)),
}


def filter_bar(ctx: DrawContext) -> Markup | None:
    """The choice of words and the filters, in the views that take them."""
    if ctx["view"] in ("audit", "decode"):
        return None
    titles = {name: words.title for name, words in available(ctx).items()}
    choice = controls.select("Words", "words", titles, current(ctx).name)
    channel = controls.text_box("Channel", "channel", ctx["channel"], 4, placeholder="all")
    return join(
        choice if ctx["view"] != "stored" else None,
        channel if "channel" in ctx.observations.dims else None,
        filters.filter_controls(ctx),
    )


@once
def available(ctx: DrawContext) -> dict[str, WordSet]:
    """The dataset's sets of words, by name, whatever the filters."""
    if not ctx.verdict["reason"].size:
        raise Empty("The file is valid, but holds no observations.")
    return {words.name: words for words in word_sets(ctx.observations, ctx.verdict)}


def current(ctx: DrawContext) -> WordSet:
    """The set that was asked for, else the one with the most to say."""
    sets = available(ctx)
    raw = "stored" not in sets and "departure" not in ctx.observations
    usual = sets.get(VIEW_QUALITY.name) if raw else None
    return sets.get(ctx["words"]) or usual or next(iter(sets.values()))


def chosen(ctx: DrawContext, column: str) -> np.ndarray | None:
    """What passes the filters, to broadcast on an array with such columns; None for all."""
    rows, observations = filters.selected(ctx), ctx.observations
    if rows is not None and column:
        rows = rows[:, None]
    if "channel" not in observations.dims or ctx["channel"] is None:
        return rows
    columns = observations["channel"].values == ctx["channel"]
    if not columns.any():
        remedy = controls.link("Show all channels", {"channel": None}, "button")
        raise Empty(f"These data have no channel {ctx['channel']}.", remedy)
    if column == "band" and "channel_band" in observations:
        band = observations["channel_band"].values[columns][0]
        columns = np.arange(observations.sizes["band"]) == band
    elif column != "channel":
        return rows
    return columns if rows is None else rows & columns


def narrowed(ctx: DrawContext, words: WordSet) -> WordSet:
    """A set in which only the words that pass the filters are present."""
    if (mask := chosen(ctx, words.column)) is None:
        return words
    present = mask if words.present is None else mask & words.present
    return replace(words, present=np.broadcast_to(present, words.words.shape))


def census(ctx: DrawContext, words: WordSet) -> Census:
    """The count of each word that passes the filters."""
    key = (words.name, ctx.key(), filters.active(ctx), ctx["channel"])
    return ctx.cached("flag census", key, lambda: narrowed(ctx, words).census(), keep=16)


def show_behind(words: WordSet, bit: int | None = None, word: int | None = None) -> dict:
    """The changes that open the observations which have a bit, or a whole word."""
    return {"view": "observations", "words": words.name, "bit": bit, "word": word}
