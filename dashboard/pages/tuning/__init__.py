"""Tuning: is this change better?"""

from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page
from dashboard.pages.tuning import compare, export, focus, question, rules, scenarios, solve, sweep
from dashboard.ui.markup import join


def _filter_bar(ctx: DrawContext) -> Markup | None:
    if ctx["view"] == "compare":
        return join(filters.filter_controls(ctx), focus.channel_control(ctx))
    if ctx["view"] in ("sweep", "solve"):
        return join(question.setting_control(ctx), focus.count_control(ctx))
    return None


PAGE = Page(
    views={
        "compare": compare.CompareView,
        "sweep": sweep.SweepView,
        "solve": solve.SolveView,
        "rules": rules.RulesView,
        "scenarios": scenarios.ScenariosView,
        "export": export.ExportView,
    },
    parameters=focus.PARAMETERS
    | compare.PARAMETERS
    | question.PARAMETERS
    | sweep.PARAMETERS
    | solve.PARAMETERS
    | rules.PARAMETERS,
    kinds=("amv", "radiance", "sounding"),
    thresholds=True,
    filters=_filter_bar,
)
