"""One wind in words: its tip, and why it was kept or rejected."""

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.pages.common import selection
from dashboard.plots import palette
from dashboard.plots.projection import place
from dashboard.ui.controls import export_button, link
from dashboard.ui.displays import heading, swatch
from dashboard.ui.markup import join, tag
from qccore.engine.describing import explain
from qccore.winds.columns import METHODS, derived

_OUTCOMES = {"passed": ("✓", "good"), "failed": ("✕", "error"), "not evaluated": ("?", "warning")}


def tips(ctx: DrawContext, indices: np.ndarray) -> list[str]:
    """A line on each of a few winds."""
    columns, names = derived(ctx.observations), satellite_names(ctx)
    values = [columns.column(name)[indices].tolist() for name in ("pressure", "speed", "direction")]
    reasons = ctx.verdict["reason"].values[indices]
    return [
        f"{ctx.chain.reasons[reason]}: {names.get(satellite, 'no satellite')}, "
        f"{pressure:.0f} hPa, {speed:.1f} m/s from {direction:.0f}°".replace("nan", "?")
        for reason, satellite, pressure, speed, direction in zip(
            reasons, columns.codes("satellite")[indices].tolist(), *values, strict=True
        )
    ]


def picked(ctx: DrawContext) -> tuple[Markup | None, list[int]]:
    """Each check of the clicked wind with its value, limit and outcome."""
    index = selection.picked(ctx)
    if index is None:
        return None, []
    explanation = explain(ctx.inputs, index)
    reason = ctx.chain.reasons[ctx.verdict["reason"].values[index]]
    verdict = "Kept" if reason == "kept" else f"Rejected: {reason}"
    rows = [(one.step.title, one.value, one.limit, one.outcome) for one in explanation.lines]
    rows.sort(key=lambda row: row[3] != "failed")
    export = export_button(
        "Wind explained", lambda: [("check", "value", "limit", "outcome"), *rows]
    )
    rival = explanation.rival
    markup = join(
        heading(
            join(swatch(palette.reason_colour(reason)), verdict),
            export,
            link("Close", {"picked": None}, "tool"),
        ),
        tag("p", _described(ctx, index)),
        None
        if rival is None
        else tag(
            "p",
            link("This wind", {"picked": rival}),
            f" (blue ring) took its box: {_described(ctx, rival)}",
            cls="note",
        ),
        tag("div", [_step(*row) for row in rows], cls="steps", data_steps=True),
        tag(
            "p",
            f"Flag word {ctx.verdict['flags'].values[index]}; row {index + 1:,} of the input.",
            cls="hint",
        ),
    )
    return markup, [index] if rival is None else [index, rival]


def _described(ctx: DrawContext, index: int) -> str:
    columns = derived(ctx.observations)
    method, time = columns.codes("method")[index], columns.time()[index]
    parts = [
        tips(ctx, np.array([index]))[0].partition(": ")[2],
        METHODS.get(method),
        place(columns.column("lat")[index], columns.column("lon")[index]),
        None if np.isnat(time) else f"{str(time)[11:19]} UTC",
    ]
    return ", ".join(filter(None, parts)) + "."


def _step(name: str, value: str, limit: str, outcome: str) -> Markup:
    sign, style = _OUTCOMES.get(outcome, ("–", "hint"))
    said = None if outcome in ("passed", "failed") else outcome
    words = "; ".join(filter(None, (limit, said)))
    detail = tag("span", f"({words})" if value and words else words, cls="hint")
    return join(
        tag("span", f"{sign} {name}", cls=style, title=outcome), tag("span", value, " ", detail)
    )
