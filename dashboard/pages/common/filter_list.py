"""A centre's filters one by one: what each does here, its lines in the file, and its tables."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.frame.setting_control import Control, setting_control
from dashboard.pages.common import selection
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Line, Mark, curve
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, heading, linked, note, table
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join, tag
from dashboard.ui.updates import later
from qccore import findings
from qccore.engine.describing import unavailable
from qccore.engine.steps import Excerpt, Step, Vector
from qccore.observations import notices
from qccore.profile import Text
from qccore.text import counted

PARAMETERS = {"filter": Parameter(Text(80), cleared_by=("page", "data", "profile"))}


_CODES = {0: "passes", 1: "passive", 10: "missing", 11: "PreQC", 12: "bounds", 13: "domain"}
_CODES |= {14: "listed", 15: "no H(x)", 16: "thinned", 17: "difference", 19: "background"}


class FiltersView(View):
    """The filters of a JEDI configuration."""

    title = "Filters"
    ignores = tuple(key for key in selection.NARROWING if key != "picked")

    @classmethod
    def is_offered(cls, ctx: DrawContext) -> bool:
        return ctx.baseline.system == "ufo"

    def build(self) -> Any:
        self._list, self._source = Html(), Html()
        self._title, self._entries = Html(flex="none"), Html(flex="none")
        self._curve = Chart("170px", flex="none")
        detail = column(
            self._title,
            self._curve.layout,
            self._entries,
            card(self._source, flex="none"),
            flex="1 1 0",
        )
        return row(card(self._list, flex="1.25 1 0"), detail, align_items="start")

    def draw(self, ctx: DrawContext) -> None:
        if not (steps := [step for step in ctx.chain.steps if step.excerpt]):
            raise Empty("No filter of a JEDI configuration is for these data: choose a profile.")
        uses = findings.uses(ctx.inputs, ctx.verdict)
        busiest = max(uses, key=lambda use: use.first or 0).step
        step = next((step for step in steps if step.name == ctx["filter"]), busiest)
        assert step.excerpt
        self._list.show(_table(ctx, uses, step), _differences(ctx))
        excerpt = step.excerpt
        self._title.show(
            heading(step.title, hint=f"{excerpt.kind}, line {excerpt.line} of {excerpt.file}.")
        )
        self._source.show(_source(ctx, step, excerpt))
        vectors = excerpt.vectors
        self._entries.show(
            [_entries(ctx, v) for v in sorted(vectors, key=lambda v: v.by == "place")]
        )
        drawn = [vector for vector in vectors if vector.along or len(vector.labels) > 5]
        later(lambda: setattr(self._curve.layout, "visible", bool(drawn)))
        if drawn:
            self._draw_curve(ctx, max(drawn, key=lambda vector: vector.along is not None))

    def _draw_curve(self, ctx: DrawContext, vector: Vector) -> None:
        marks: list[Mark] = []
        own = vector.setting
        moved = any(ctx.profile[s] != ctx.baseline[s] for s in (own, vector.along) if s)
        shown = [(ctx.baseline, palette.BASELINE if moved else palette.KEPT, "in the file")]
        for profile, colour, label in shown + [(ctx.profile, palette.WHAT_IF, "what-if")] * moved:
            x = np.array(profile[vector.along] if vector.along else vector.labels, float)
            marks += curve(Line(x, profile[own], colour, label * moved), 5 if len(x) < 50 else 2)
        label = own.label + f" ({own.unit})" * bool(own.unit)
        self._curve.show(f"{own.label} by {vector.by}", marks, vector.by, label, subject=own)


def _table(ctx: DrawContext, uses: list[findings.Use], chosen: Step) -> Markup:
    rows = []
    for step, finding, selected, first, _, alone in uses:
        first, alone = (
            (None, None) if finding == findings.NOT_EVALUATED and not first else (first, alone)
        )
        pressed = str(step is chosen).lower()
        opens = controls.link(step.title, {"filter": step.name}, "pick", aria_pressed=pressed)
        style = "warning" if finding == findings.NOT_EVALUATED else "hint"
        rows.append(
            [
                Cell(step.title, opens),
                selected,
                linked(first, links.rejected(ctx, step.name) if first else None),
                alone,
                Cell(finding, tag("span", finding, cls=style)),
            ]
        )
    kinds = [use.finding for use in uses]
    said = [f"{kind}: {kinds.count(kind)}" for kind in dict.fromkeys(kinds) if kind]
    hint = (
        f"{counted(len(uses), 'filter')}, in the order in which they run, on all these {ctx.noun}s"
    )
    hint += f" ({'; '.join(said)})." if said else "."
    header = "filter", "selects", "rejects first", "rejects alone", "finding"
    return table("Filters", header, rows, hint=hint, most=len(rows))


def _differences(ctx: DrawContext) -> Markup | None:
    if (found := findings.code_differences(ctx.observations, ctx.verdict)) is None:
        return None
    title = "Codes that differ from the file's EffectiveQC"
    if not found:
        return heading(title, hint="None: the rerun gives every observation the file's code.")
    rows = (
        (_code(stored), _code(rerun), ctx.title(name), count)
        for stored, rerun, name, count in found
    )
    return table(title, ("in the file", "in the rerun", "the rerun's reason", "count"), rows)


def _code(code: int) -> Cell:
    return Cell(
        code, f"{code} ({_CODES[code]})" if code in _CODES else str(code) if code > 0 else "none"
    )


def _source(ctx: DrawContext, step: Step, excerpt: Excerpt) -> Markup:
    why_not = unavailable(ctx.inputs).get(step.name)
    named = f" {step.name},"
    remarks = [line.partition(":")[0] for line in notices(ctx.verdict) if named in line]
    lines = excerpt.text.splitlines()
    indent = min(len(line) - len(line.lstrip()) for line in lines if line.strip())
    numbered = (
        (tag("span", f"{n:>4}  ", cls="hint"), line[indent:].rstrip(), "\n")
        for n, line in enumerate(lines, excerpt.line)
    )
    own = [Control(one, one.key, False) for one in step.settings if not one.entries]
    return join(
        note(f"Not evaluated. {why_not}", level="warning") if why_not else None,
        [note(f"{said}: see the notes on these data.") for said in remarks if not why_not],
        tag("p", excerpt.comment, cls="comment") if excerpt.comment else None,
        tag("pre", numbered, cls="excerpt"),
        tag("div", [setting_control(ctx, one, False) for one in own], cls="own-settings"),
    )


def _entries(ctx: DrawContext, vector: Vector) -> Markup:
    """A box for each entry. What differs from the file is marked."""
    own, boxes = vector.setting, []
    values = zip(vector.labels, own.entries, ctx.profile[own], ctx.baseline[own], strict=True)
    for label, entry, now, was in values:
        looks = {
            "title": f"{entry.key}; {was:g} in the file",
            "cls": "moved" * (now != was) or None,
        }
        boxes.append(controls.text_box(str(label), entry.key, now, 6, **looks))
    moved = ctx.profile[own] != ctx.baseline[own]
    back = controls.link("back to the file's", {own.key: ctx.baseline[own]}) if moved else None
    title = tag(
        "summary",
        tag("b", own.label),
        f" ({own.unit})" * bool(own.unit),
        f" by {vector.by}" * (vector.by != "place"),
    )
    opened = len(boxes) <= 40 and vector.by != "place"
    return tag("details", title, tag("div", boxes), back, cls="entries", open=opened, id=own.key)
