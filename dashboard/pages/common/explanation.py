"""One observation in words: what it is, and each step's value, limit and outcome."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.plots import palette
from dashboard.plots.projection import place
from dashboard.ui.controls import export_button, link
from dashboard.ui.displays import heading, swatch
from dashboard.ui.markup import join, tag
from qccore.engine.describing import FAILED, NOT_APPLICABLE, NOT_EVALUATED, PASSED, Line, explain
from qccore.engine.steps import Excerpt, Step
from qccore.engine.verdict import ABSENT, KEPT
from qccore.flags.origin import stored_by
from qccore.text import counted
from qccore.winds.columns import METHODS

_SIGNS = {PASSED: ("✓", "good"), FAILED: ("✕", "error"), NOT_EVALUATED: ("?", "warning")}
_PHRASES = {
    "pressure": "{:g} hPa",
    "speed": "{:.1f} m/s",
    "direction": "from {:.0f}°",
    "scan_position": "scan position {:.0f}",
    "detector": "detector {:.0f}",
}


def describe(ctx: DrawContext, rows: np.ndarray) -> list[str]:
    """What, where and when each of a few rows is, as far as the data say."""
    given, names = ctx.observations, ctx.satellites

    def values(name: str) -> list[Any]:
        by_row = name in given and given[name].dims == ctx.verdict["reason"].dims[:1]
        return pd.Series(given[name].values[rows]).tolist() if by_row else [np.nan] * len(rows)

    parts = [
        [names.get(satellite) for satellite in values("satellite")],
        *([n >= 0 and text.format(n) for n in values(name)] for name, text in _PHRASES.items()),
        [METHODS.get(method) for method in values("method")],
        [
            np.isfinite(sum(at)) and place(*at)
            for at in zip(values("lat"), values("lon"), strict=True)
        ],
        [pd.notna(time) and f"{time:%H:%M:%S} UTC" for time in values("time")],
    ]
    return [", ".join(filter(None, row)) for row in zip(*parts, strict=True)]


def tips(ctx: DrawContext, rows: np.ndarray) -> list[str]:
    """A line on each of a few rows that are one observation each, with its verdict."""
    titles = [*map(ctx.title, ctx.chain.reasons)]
    said = zip(ctx.verdict["reason"].values[rows], describe(ctx, rows), strict=True)
    return [f"{titles[reason]}: {text}" for reason, text in said]


def picked(ctx: DrawContext) -> tuple[Markup | None, list[int]]:
    """The explanation of the row that was clicked, and the rows to ring on the map."""
    if (row := selection.picked(ctx)) is None:
        return None, []
    name, close = f"{ctx.noun.capitalize()} {row + 1:,}", link("Close", {"picked": None}, "tool")
    markup, rival = explanation(ctx, (row,), name, close)
    return markup, [row] if rival is None else [row, rival]


def explanation(
    ctx: DrawContext,
    at: tuple[int, ...],
    name: str,
    *tools: Any,
    followed: Mapping[str, Mapping[Step | None, float]] | None = None,
    export: str = "Step by step",
) -> tuple[Markup, int | None]:
    """The way of one observation through the chain, and the row that was kept in its place.

    `followed` has more columns, each with its value after each step. With none, failures go first.
    """
    if (code := ctx.verdict["reason"].values[at]) == ABSENT:
        return tag("p", f"{name} was not observed.", cls="hint"), None
    lines, rival = explain(ctx.inputs, at)
    reason, followed = ctx.chain.reasons[code], followed or {}
    columns = [*followed, *(lines[0].after if lines else ())]
    lines.sort(key=lambda line: not columns and line.outcome != FAILED)
    more = [
        [*(after.get(one.step) for after in followed.values()), *one.after.values()]
        for one in lines
    ]
    # Of a centre's many filters, most are for other observations.
    shown = [
        pair
        for pair in zip(lines, more, strict=True)
        if not (pair[0].step.excerpt and pair[0].outcome == NOT_APPLICABLE)
    ]
    others, cause = len(lines) - len(shown), None if code == KEPT else ctx.chain.checks[code - 1]
    data = [
        [line.step.title, line.value, line.limit, line.outcome, *m]
        for line, m in zip(lines, more, strict=True)
    ]
    saved = export_button(export, lambda: [["check", "value", "limit", "outcome", *columns], *data])
    verdict = "Kept" if code == KEPT else f"Rejected: {ctx.title(reason)}"
    head = tag("tr", (tag("th", text) for text in ("", "", *columns))) if columns else None
    markup = join(
        heading(join(swatch(palette.reason_colour(reason)), verdict), saved, *tools),
        tag("p", tag("b", name), f": {describe(ctx, np.array(at[:1]))[0]}."),
        _filter(ctx, cause, cause.excerpt) if cause and cause.excerpt else None,
        _stored(ctx, at),
        None if rival is None else _rival(ctx, rival),
        tag("table", head, (_line(ctx, *pair) for pair in shown), cls="steps", data_steps=True),
        tag("p", f"It is not selected by {counted(others, 'other filter')}.", cls="hint")
        if others
        else None,
        ctx.has_flag_word and tag("p", f"Flag word {ctx.verdict['flags'].values[at]}.", cls="hint"),
    )
    return markup, rival


def _filter(ctx: DrawContext, step: Step, excerpt: Excerpt) -> Markup:
    where = link(f"line {excerpt.line} of {excerpt.file}", links.source(ctx, step.name))
    return tag("p", f"{excerpt.kind}, ", where, ".")


def _stored(ctx: DrawContext, at: tuple[int, ...]) -> Markup | None:
    if (stored := selection.stored_decisions(ctx)) is None:
        return None
    centre = stored_by(ctx.observations).upper()
    said = {1: f"kept by {centre}", 0: f"rejected by {centre}"}.get(stored[at], "no decision")
    if centre == "JEDI" and stored[at] == 0 and "stored_reason" in ctx.observations:
        said += f", with code {ctx.observations['stored_reason'].values[at]}"
    differs = stored[at] == (not ctx.verdict["kept"].values[at])
    return tag("p", f"In the file: {said}.", cls="warning" if differs else "hint")


def _rival(ctx: DrawContext, row: int) -> Markup:
    passing, changes = selection.rows(ctx), links.only(ctx, picked=row)
    if passing is not None and not passing[row]:
        changes = links.dataset(ctx.entry.key, picked=row, zoom=ctx["zoom"])
    named = link(f"{ctx.noun.capitalize()} {row + 1:,}", changes)
    said = f" (blue ring) took its box: {describe(ctx, np.array([row]))[0]}."
    return tag("p", named, said, cls="note")


def _line(ctx: DrawContext, line: Line, more: list[Any]) -> Markup:
    sign, style = _SIGNS.get(line.outcome, ("–", "hint"))
    idle = line.outcome not in (PASSED, FAILED)
    value, remarks = line.value, [line.limit, line.outcome if idle else ""]
    if idle and value == "absent":
        value, remarks = line.outcome, [line.limit]
    words = "; ".join(filter(None, remarks))
    detail = tag("span", f"({words})" if value and words else words, cls="hint")
    title, looks = f"{sign} {line.step.title}", {"cls": style, "title": line.step.meaning}
    cells = [tag("td", title, **looks), tag("td", value, " ", detail)]
    if line.after:  # A filter's title needs the width.
        named = link(title, links.source(ctx, line.step.name), "") if line.step.excerpt else title
        cells = [tag("td", tag("div", named, **looks), value, " ", detail, colspan=2, cls="both")]
    texts = (
        n if isinstance(n, str) else "–" if n is None or np.isnan(n) else f"{n:.4g}" for n in more
    )
    return tag("tr", cells, (tag("td", text) for text in texts))
