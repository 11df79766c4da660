"""The value of a setting that gives a target count or RMS, on the cycle on show."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter
from dashboard.pages.tuning import focus, question
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Line, Mark
from dashboard.ui import controls
from dashboard.ui.displays import Cell, note, number, table
from dashboard.ui.markup import tag
from qccore.errors import SatqcError
from qccore.profile import Choice, Number
from qccore.profile.types import to_text
from qccore.tuning.curve import curve
from qccore.tuning.export import setting_title, with_unit
from qccore.tuning.figures import departures_of, figures
from qccore.tuning.solve import GOALS, Solution, solve
from qccore.tuning.sweep_plan import SweepPlan


class _Target(Number):
    """A number that may be typed as the page shows counts, with thousands separators."""

    def parse(self, value: Any) -> float:
        if re.fullmatch(r"[1-9]\d{0,2}([,\s]\d{3})+", str(value).strip()):
            value = re.sub(r"\D", "", str(value))
        return super().parse(value)


PARAMETERS = {
    "goal": Parameter(Choice(GOALS), "count"),
    "target": Parameter(_Target(0, 1e12), cleared_by=("goal", "data")),
}


class SolveView(question.QuestionView):
    """A search of one setting's whole range."""

    title = "Solve"

    def draw(self, ctx: DrawContext) -> None:
        wanted = question.chosen_plan(ctx, [None])
        found, status = self._answer(_identity(ctx, wanted), _prompt(ctx, wanted))
        if found is None:
            self._show_no_results(_form(ctx), status)
            return
        tried = replace(wanted, values=found.values)
        points = curve([found.sample], tried)
        self._top.show(_form(ctx), _verdict(ctx, wanted, found), question.warning(points))
        ends = found.values[0], found.values[-1]
        marks: list[Mark] = [
            Line(ends, [ctx["target"]] * 2, palette.GAINED, "target", 1.5, dashed=True),
            Dots(found.value, found.reached, palette.WHAT_IF, "closest", 11),
        ]
        self._show_charts(ctx, tried, points, {ctx["goal"]: marks})
        names = focus.statistic_names(ctx, points.unit) if points.background else ()
        header = ["Value", "Kept", *names]
        rows = [
            (Cell(r.value, to_text(r.value)), r.kept.number, r.kept.bias, r.kept.rms)
            for r in points.rows
        ]
        listing = table("Values tried", header, [row[: len(header)] for row in rows], decimals=3)
        self._table.show(listing, question.remarks(points))

    def on_solve(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        wanted = question.chosen_plan(ctx, [None])
        if ctx["target"] is None:
            raise SatqcError("Type a target first.")
        if not wanted.concerns(ctx.entry.key):
            raise SatqcError(f"{wanted.key} does not apply to {ctx.entry.key.title}.")
        work = partial(solve, ctx.observations, wanted, ctx["goal"], ctx["target"])
        self.tab.change({"setting": wanted.key})
        self._ask(_identity(ctx, wanted), work)


def _identity(ctx: DrawContext, wanted: SweepPlan) -> tuple[Any, ...]:
    return wanted, ctx["goal"], ctx["target"], ctx.entry.key, ctx.entry.revision


def _prompt(ctx: DrawContext, wanted: SweepPlan) -> str:
    """What to do, and the figures from which a target would start."""
    kept, counted = ctx.verdict["kept"].values, wanted.counted(ctx.observations)
    departures = departures_of(ctx.observations)
    now = figures(departures, kept if counted is None else kept & counted)
    rms = (
        f", with an RMS of {number(now.rms, 3)} {departures.unit}"
        if departures and now.compared
        else ""
    )
    return (
        f"Give a target, to find the value of “{setting_title(wanted.key)}” that meets it. "
        f"{focus.noun(ctx).title()} kept now: {now.number:,}{rms}."
    )


def _form(ctx: DrawContext) -> Markup:
    goals = {"count": f"{focus.noun(ctx).title()} kept", "rms": "RMS departure"}
    return tag(
        "div",
        controls.segmented("goal", goals, ctx["goal"]),
        controls.text_box("Target", "target", ctx["target"], 10),
        controls.button("Find the value", "solve", "button primary"),
        cls="controls tuning-pickers",
    )


def _verdict(ctx: DrawContext, wanted: SweepPlan, found: Solution) -> Markup:
    value, target = with_unit(wanted.key, found.value), ctx["target"]
    if ctx["goal"] == "count":
        outcome = f"keeps {number(found.reached)} {focus.noun(ctx)}"
        aim = number(target, 0)
    else:
        outcome = f"gives an RMS of {number(found.reached, 3)} {found.sample.unit}"
        aim = number(target, 3)
    if found.reached != target:
        outcome += f", the closest to {aim} of {len(found.values)} values tried"
    use = controls.link(f"Use {value}", {wanted.key: found.value, "setting": wanted.key}, "button")
    return note(
        None if found.in_reach else "No value that was tried reaches the target. ",
        tag("b", value, data_figure="solution"),
        f" {outcome}. ",
        use if ctx.profile[wanted.key] != found.value else "It is in the what-if.",
        level="info" if found.in_reach else "warning",
    )
