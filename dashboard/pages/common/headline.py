"""The counts that head a page, and the bars by reason."""

from collections.abc import Callable
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.plots import palette
from dashboard.ui.displays import Bar, bars, difference, note, number, percent, tile, tiles
from dashboard.ui.markup import join, tag
from qccore.engine.counts import count_not_evaluated
from qccore.engine.verdict import KEPT


def totals(ctx: DrawContext, columns: Any = ...) -> tuple[np.ndarray, np.ndarray]:
    """The count of each reason in some columns: under the what-if, and under the baseline."""
    now, before = (selection.counts(ctx, base)[columns].sum(axis=0) for base in (False, True))
    return now, before


def headline(
    ctx: DrawContext,
    label: str,
    *more: Any,
    columns: Any = ...,
    advice: Callable[[DrawContext, int], Any] | None = None,
    **opened: Any,
) -> Markup:
    """Received, kept and rejected, then `more` tiles. A click also makes the `opened` changes.

    Where nothing is kept a note names the main reason, and `advice` on its code goes on from there.
    """
    now, before = totals(ctx, columns)
    received, kept = int(now.sum()), int(now[KEPT])
    bound = ", at most" if "at_most" in ctx.verdict.attrs else ""
    figures = {
        "received": (label, received, None),
        "kept": (f"Kept{bound}: {percent(kept, received)}", kept, int(before[KEPT])),
        "rejected": (f"Rejected: {percent(received - kept, received)}", received - kept, None),
    }
    counts = [
        tile(
            text,
            number(count),
            difference(count, was),
            changes=links.only(ctx, reason=None if name == "received" else name, **opened),
            name=name,
        )
        for name, (text, count, was) in figures.items()
    ]
    if kept:
        return tiles(counts, more)
    why: Any = "There is none here."
    if received:
        check = ctx.chain.checks[(main := int(now.argmax())) - 1]
        share = f"“{ctx.title(check.name)}” ({now[main]:,} of {received:,})"
        why = f"The main reason is {share}: {check.meaning}. ", advice and advice(ctx, main)
    nothing = note(tag("b", f"No {ctx.noun} is kept."), " ", why, level="warning")
    return join(nothing, tiles(counts, more))


def reason_bar(ctx: DrawContext, name: str, count: int, changes: Any, **more: Any) -> Bar:
    """A count under a reason's title, colour and meaning."""
    meaning = (
        "passed every check that could run" if name == "kept" else ctx.chain.step(name).meaning
    )
    colour = palette.reason_colour(name)
    return Bar(ctx.title(name), int(count), colour, changes, hint=meaning, name=name, **more)


def reason_bars(ctx: DrawContext, columns: Any = ..., hint: Any = None, **opened: Any) -> Markup:
    """The count of each reason that occurs. A click isolates it, and another shows all again."""
    now, before = totals(ctx, columns)
    rows = []
    for code, name in enumerate(ctx.chain.reasons):
        if code == KEPT or now[code] or before[code]:
            pressed = ctx["reason"] == name
            changes = links.only(ctx, reason=None if pressed else name, **opened)
            was = int(before[code])
            rows.append(reason_bar(ctx, name, now[code], changes, selected=pressed, baseline=was))
    if not any(check.excerpt for check in ctx.chain.checks):
        return tag("div", bars("By reason", rows, hint=hint), cls="wordy")
    # The titles of JEDI's filters are long, and a hint that names them would hide the counts.
    below = tag("p", hint, cls="hint") if hint else None
    return tag("div", bars("By reason", rows), below, cls="wordy filtered")


def not_evaluated(ctx: DrawContext) -> str:
    """How many reached each check without its input, as a sentence."""
    counts = ctx.cached("not evaluated", ctx.key(), lambda: count_not_evaluated(ctx.verdict), 4)
    counts = counts[selection.columns(ctx)].sum(axis=0)
    checks = zip(ctx.chain.reasons[1:], counts, strict=True)
    parts = [f"{ctx.title(name)} ({count:,})" for name, count in checks if count]
    whole = "" if selection.rows(ctx) is None else ", whatever the filters"
    return f"Not evaluated{whole}: {'; '.join(parts)}." if parts else ""
