"""The value of a setting that gives a target count or RMS, on the cycle on show."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter
from dashboard.pages.tuning import focus, question, sweep
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Line, Mark
from dashboard.ui import controls
from dashboard.ui.displays import note, number
from dashboard.ui.markup import tag
from qccore.errors import SatqcError
from qccore.profile import Choice, Number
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
        wanted = question.chosen_plan(ctx)
        found, status = self._answer(_identity(ctx, wanted), _prompt(ctx, wanted))
        if found is None:
            self._show_no_results(_form(ctx), status)
            return
        tried = replace(wanted, values=found.values)
        points = curve([found.sample], tried)
        ends = found.values[0], found.values[-1]
        marks: list[Mark] = [
            Line(ends, [ctx["target"]] * 2, palette.GAINED, "target", 1.5, dashed=True),
            Dots(found.value, found.reached, palette.WHAT_IF, "closest", 11),
        ]
        listing = sweep.listing(ctx, "Values tried", tried, points, {"setting": wanted.key})
        top = _form(ctx), _verdict(ctx, wanted, found)
        self._show_results(ctx, tried, points, top, listing, **{ctx["goal"]: marks})

    def on_solve(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        wanted = question.chosen_plan(ctx)
        if ctx["target"] is None:
            raise SatqcError("Type a target first.")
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
    title = setting_title(wanted.key, ctx.profile)
    return (
        f"Give a target, to find the value of “{title}” that meets it. "
        f"{ctx.noun.capitalize()}s kept now: {now.number:,}{rms}."
    )


def _form(ctx: DrawContext) -> Markup:
    goals = {"count": f"{ctx.noun.capitalize()}s kept", "rms": "RMS departure"}
    return focus.pickers(
        controls.segmented("goal", goals, ctx["goal"]),
        controls.text_box("Target", "target", ctx["target"], 10),
        controls.button("Find the value", "solve", "button primary"),
    )


def _verdict(ctx: DrawContext, wanted: SweepPlan, found: Solution) -> Markup:
    value, target = with_unit(wanted.key, found.value, ctx.profile), ctx["target"]
    if ctx["goal"] == "count":
        outcome = f"keeps {number(found.reached)} {ctx.noun}s"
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
