"""Which observations a view shows: rows by the filters, columns, and what a click has isolated.

A row is a wind, a view or a sounding's level; a column is a channel or a variable. Winds have one.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.links import ISOLATING
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import join
from qccore.engine.counts import count_reasons
from qccore.engine.steps import Step
from qccore.engine.verdict import ABSENT, KEPT, check_bit, check_words
from qccore.flags.compare import stored_kept
from qccore.flags.origin import has_cmc_words
from qccore.flags.word_sets import column_names, stored_words
from qccore.profile import Choice, Integer, ListOf, Text
from qccore.radiances.channels import channel_numbers
from qccore.soundings.descriptors import VARIABLES
from qccore.winds.columns import derived

_CHECK, _CHANNEL, _NEW_DATA = Text(80), Integer(1, 99_999), ("page", "data", "profile")
_PARAMETERS = {
    **{name: rule.parameter for name, rule in filters.FILTERS.items()},
    "channels": Parameter(ListOf(_CHANNEL, 2, 2, ascending=True), cleared_by=("data",)),
    "channel": Parameter(_CHANNEL, cleared_by=("data", "channels")),
    "variable": Parameter(Choice(VARIABLES), cleared_by=("view",)),
    "reason": Parameter(_CHECK, cleared_by=_NEW_DATA),
    "failed": Parameter(ListOf(_CHECK, 1, 4), cleared_by=_NEW_DATA),
    "only": Parameter(_CHECK, cleared_by=_NEW_DATA),
    "bit": Parameter(Integer(0, 31), cleared_by=(*_NEW_DATA, "words")),
    "picked": Parameter(Integer(0, 2**31), cleared_by=("page", "data", "cycle", *ISOLATING)),
}
NARROWING = (*_PARAMETERS, "words")
_MANY_CHANNELS = 900

Grouping = Callable[[DrawContext], tuple[np.ndarray, int]]
"""Gives each row's group, and how many groups there are."""


def parameters(*names: str) -> dict[str, Parameter]:
    """Some of the URL parameters that narrow a page. They last from page to page."""
    return {name: _PARAMETERS[name] for name in names}


def filter_bar(ctx: DrawContext, *first: Any) -> Markup:
    """The controls of whatever the view can be narrowed by, and a chip for what a click has set."""
    boxes = []
    if (channels := ctx.observations.sizes.get("channel")) is not None:
        if ctx.takes("channels") and (channels > _MANY_CHANNELS or ctx["channels"]):
            span = ctx["channels"]
            boxes.append(controls.text_box("Range", "channels", span, 9, placeholder="from, to"))
        if ctx.takes("channel"):
            boxes.append(controls.text_box("Channel", "channel", ctx["channel"], 4))
    said: dict[str, Callable[[Any], str]] = {
        "variable": str,
        "reason": lambda name: (
            name if name in ("kept", "rejected") else _named(ctx, "first failed", name)
        ),
        "failed": lambda names: _named(ctx, "failed", *names),
        "only": lambda name: _named(ctx, "failed only", name),
        "bit": "flag bit {}".format,
        "word": "word {}".format,
    }
    chips = [filters.chip(say(ctx[k]), k) for k, say in said.items() if ctx.get(k) is not None]
    return join(first, boxes, filters.filter_controls(ctx), chips)


def _named(ctx: DrawContext, how: str, *names: str) -> str:
    return f"{how}: {' and '.join(map(ctx.title, names))}"


def rows(ctx: DrawContext) -> np.ndarray | None:
    """The rows that pass the filters; None where that is all."""
    if not ctx.verdict["reason"].size:
        raise Empty(f"The file is valid, but holds no {ctx.noun.split()[0]}s.")
    return filters.selected(ctx)


def picked(ctx: DrawContext) -> int | None:
    """The row that was clicked, for as long as the filters pass it."""
    row, passing = ctx.get("picked"), rows(ctx)
    known = row is not None and row < len(ctx.verdict["reason"])
    return row if known and (passing is None or passing[row]) else None


def column_kind(ctx: DrawContext) -> str:
    """What a column is: a channel or a variable. For winds, nothing."""
    return "".join(map(str, ctx.verdict["reason"].dims[1:]))


@once
def labels(ctx: DrawContext) -> np.ndarray:
    """Each column's channel number or variable."""
    kind, observations = column_kind(ctx), ctx.observations
    return (
        channel_numbers(observations) if kind == "channel" else column_names(observations, kind, 1)
    )


@once
def in_range(ctx: DrawContext) -> np.ndarray:
    """The columns in the range of channels."""
    rows(ctx)
    if column_kind(ctx) != "channel":
        return np.arange(labels(ctx).size)
    first, last = ctx.get("channels") or (1, labels(ctx).max())
    found = np.flatnonzero((labels(ctx) >= first) & (labels(ctx) <= last))
    if not found.size:
        remedy = controls.link("Show all channels", {"channels": None}, "button")
        raise Empty(f"These data have no channel from {first} to {last}.", remedy)
    return found


def chosen(ctx: DrawContext) -> int | None:
    """The column of the channel or variable that was clicked or typed."""
    if (wanted := ctx.get(column_kind(ctx))) is None:
        return None
    if wanted not in labels(ctx):
        real = labels(ctx)[in_range(ctx)]
        near = int(real[np.abs(real - wanted).argmin()])
        remedy = controls.link(f"Go to the nearest, {near}", {"channel": near}, "button")
        raise Empty(f"These data have no channel {wanted}.", remedy)
    return int(np.argmax(labels(ctx) == wanted))


def columns(ctx: DrawContext) -> np.ndarray:
    """The chosen column alone, or else all in the range."""
    return in_range(ctx) if (column := chosen(ctx)) is None else np.array([column])


def check_named(ctx: DrawContext, name: str) -> Step:
    """A check that the URL names."""
    if name.lower() not in ctx.chain.reasons[1:]:
        named = {key: None for key in (*ISOLATING, "check") if key in ctx.page.parameters}
        remedy = controls.link("Show every reason", named, "button")
        raise Empty(f"These data have no check called “{name}”.", remedy)
    return ctx.chain.step(name.lower())


def isolated(ctx: DrawContext) -> list[int]:
    """The codes of the reasons on show."""
    if (reason := ctx.get("reason")) in (None, "rejected"):
        return list(range(reason is not None, len(ctx.chain.reasons)))
    return [KEPT if reason == "kept" else ctx.chain.reasons.index(check_named(ctx, reason).name)]


def shows_stored_words(ctx: DrawContext) -> bool:
    """Whether the CMC flag words on show are the file's."""
    asked = ctx.get("words") == "stored" or not ctx.has_flag_word
    return asked and has_cmc_words(ctx.observations)


def flag_words(ctx: DrawContext) -> tuple[np.ndarray, np.ndarray]:
    """The CMC flag words on show, the rerun's or the file's, and which of them are present."""
    present = ctx.verdict["reason"].values != ABSENT
    stored = stored_words(ctx.observations) if shows_stored_words(ctx) else None
    if stored is None:
        return ctx.verdict["flags"].values, present
    return stored.words, present & stored.table.holds(stored.words)


def stored_decisions(ctx: DrawContext) -> np.ndarray | None:
    """The files' own, in the verdict's shape: 1 kept, 0 rejected, -1 none."""
    return ctx.cached("stored decisions", None, lambda: stored_kept(ctx.observations))


def shown(ctx: DrawContext, column: int | slice | None = None) -> np.ndarray:
    """What the view shows of the verdict: of the view's columns, or else of those given."""
    at: Any = ... if column is None else (..., column)
    reason, passing, wanted = ctx.verdict["reason"].values[at], rows(ctx), isolated(ctx)
    masks = [reason == wanted[0] if len(wanted) == 1 else reason != ABSENT]
    if ctx.get("reason") == "rejected":
        masks.append(reason != KEPT)
    if passing is not None:
        masks.append(passing[:, None] if reason.ndim == 2 else passing)
    if reason.ndim == 2 and column is None:
        masks.append(np.isin(np.arange(reason.shape[1]), columns(ctx)))
    for name in ctx.get("failed") or ():
        masks.append(check_bit(ctx.verdict, check_named(ctx, name).name)[at])
    if name := ctx.get("only"):
        failures = sum(np.bitwise_count(word[at]) for word in check_words(ctx.verdict))
        masks += [check_bit(ctx.verdict, check_named(ctx, name).name)[at], failures == 1]
    if ctx.get("bit") is not None:
        words, present = flag_words(ctx)
        masks.append(present[at] & (words[at] >> ctx["bit"] & 1 == 1))
    return reduce(np.logical_and, masks)


def both(mask: np.ndarray | None, other: np.ndarray) -> np.ndarray:
    """Two selections at once, of which the first may be all."""
    return other if mask is None else mask & other


def by_satellite(ctx: DrawContext) -> tuple[np.ndarray, int]:
    """The winds' satellites, as a `Grouping`."""
    return derived(ctx.observations).satellite_index, len(satellite_groups(ctx))


def satellite_groups(ctx: DrawContext) -> dict[int, str]:
    """The id and name of each of those groups, in order. A negative id is no satellite's."""
    ids = derived(ctx.observations).satellites.tolist()
    return {id_: ctx.satellites.get(id_, "no satellite") for id_ in ids}


def counts(ctx: DrawContext, baseline: bool = False, by: Grouping | None = None) -> np.ndarray:
    """What passes the filters, by column and reason; with a grouping, by group and reason."""
    if (passing := rows(ctx)) is None and by is None:
        return ctx.column_counts(baseline)
    verdict = ctx.baseline_verdict if baseline else ctx.verdict

    def count() -> np.ndarray:
        groups, size = by(ctx) if by else (np.zeros(1, np.int16), 1)
        groups = groups if passing is None else (groups + np.int16(1)) * passing - np.int16(1)
        return count_reasons(verdict, groups, size).sum(axis=1 if by else 0)

    key = ctx.key(baseline), filters.active(ctx), by
    return ctx.aligned(ctx.cached("filtered counts", key, count, keep=12), verdict)
