"""What sweeping and solving share: the setting, a task's answer, and the two charts."""

from collections.abc import Callable, Hashable
from numbers import Real
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter, View
from dashboard.frame.thresholds import setting_keys
from dashboard.pages.tuning import focus, profiles
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Dots, Limit, Line, Mark
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import empty, note, number
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from dashboard.ui.updates import later
from qccore.engine import describing
from qccore.engine.steps import Step
from qccore.errors import SatqcError
from qccore.profile import Number
from qccore.profile.registry import resolve
from qccore.profile.types import to_text
from qccore.progress import Progress
from qccore.tuning.curve import Curve
from qccore.tuning.export import setting_title
from qccore.tuning.sweep_plan import BY_CONSTRUCTION, SweepPlan, plan, setting_of

_USUAL = ("amv.max_zenith", "amv.min_speed", "infrared.gross_factor", "microwave.rogue_factor")
_HEIGHT = "max(200px, 100vh - 640px)"


class SettingKey:
    """The type of a parameter that names a setting which a browser may change."""

    def parse(self, value: Any) -> str:
        key = resolve(str(value)).key
        if profiles.is_servers(key):
            raise ValueError(f"only the server's profile can set {key}")
        return key

    def describe(self) -> str:
        return "a setting's key"


PARAMETERS = {"setting": Parameter(SettingKey(), cleared_by=("data", "scope", "profile"))}


@once
def _offered(ctx: DrawContext) -> dict[Step, list[str]]:
    """The keys of each step's settings, as the thresholds have them."""
    steps = (step for step in ctx.chain.steps if step.applies(ctx.inputs))
    return {step: setting_keys(ctx, step) for step in steps}


@once
def chosen_key(ctx: DrawContext) -> str:
    """The setting asked for; else one that has been moved; else a usual one that the data allow."""
    unavailable = describing.unavailable(ctx.inputs)
    ranks = {
        key: (
            ctx.profile[key] == ctx.baseline[key],
            step.name in unavailable,
            setting.key not in _USUAL,
            not setting.often_tuned,
        )
        for step, keys in _offered(ctx).items()
        for key in keys
        if isinstance((setting := setting_of(key, ctx.profile)).type, Number)
    }
    if not (ranks or ctx["setting"]):
        raise Empty(f"The profile {ctx.baseline.name} has no limit on {ctx.noun}s to vary.")
    return ctx["setting"] or min(ranks, key=ranks.__getitem__)


def setting_control(ctx: DrawContext) -> Markup:
    """The choice of a setting, by step."""
    key, groups = chosen_key(ctx), [(step.title, keys) for step, keys in _offered(ctx).items()]
    if not any(key in keys for _, keys in groups):
        groups.append(("Other", [key]))
    titles = ((title, {k: setting_title(k, ctx.profile) for k in keys}) for title, keys in groups)
    options = [tag("optgroup", controls.options(own, key), label=t) for t, own in titles if own]
    select = tag("select", options, data_key="setting", aria_label="Setting", cls="tuning-wide")
    return controls.labelled("Setting", select)


def chosen_plan(ctx: DrawContext, values: str | None = None) -> SweepPlan:
    """The setting's values on top of the what-if, each set against the setting's baseline.

    A step that only the what-if has is set against itself as it stands.
    """
    key = chosen_key(ctx)
    own_step = key.startswith("steps.")
    given = ctx.baseline[key] if own_step else dict(ctx.baseline.given()).get(key)
    reference = ctx.profile if own_step and given is None else ctx.profile.set({key: given})
    satellite = None if "channel" in ctx.observations.dims else ctx["satellite"]
    tried = [reference.in_force(key)] if values is None else values
    wanted = plan(key, tried, reference, satellite=satellite, channel=focus.channel(ctx))
    if not wanted.concerns(ctx.entry.key):
        raise SatqcError(f"{key} does not apply to {ctx.entry.key.title}.")
    return wanted


class QuestionView(View):
    """A view that asks for long work, and shows its answer for as long as the question stands."""

    ignores = focus.UNFILTERED

    def build(self) -> Any:
        self._asked: Hashable = None
        self._top, self._table = Html(), Html()
        self._kept, self._rms = Chart(_HEIGHT), Chart(_HEIGHT)
        self._results = column(row(self._kept.layout, self._rms.layout), card(self._table))
        return column(self._top, self._results)

    def _ask(self, question: Hashable, work: Callable[[Progress], Any]) -> None:
        self._asked = question
        self.tab.start(self.title, work)

    def _answer(self, question: Hashable, prompt: str) -> tuple[Any, Markup | None]:
        """The result of the work on this question, or else what to show in its place."""
        task = self.tab.tasks.get(self.title)
        if task and task.running:
            return None, task.progress_bar()
        if not task or question != self._asked:
            return None, empty(prompt)
        if task.error:
            return None, note(task.error, level="error")
        return task.result, note("Cancelled.") if task.result is None else None

    def _show_no_results(self, *top: Any) -> None:
        self._top.show(top)
        later(lambda: setattr(self._results, "visible", False))

    def _show_results(
        self,
        ctx: DrawContext,
        wanted: SweepPlan,
        curve: Curve,
        top: Any,
        listing: Markup,
        **marks: Any,
    ) -> None:
        """Draw count and RMS against the value, with more marks for either, `count` and `rms`."""
        caution = None
        if BY_CONSTRUCTION in curve.notices:
            caution = note(BY_CONSTRUCTION, level="warning")
        elif curve.background:
            caution = tag("p", f"This setting is not a limit on O−B. {BY_CONSTRUCTION}", cls="hint")
        self._top.show(top, caution)
        remarks = (tag("p", n, cls="hint why") for n in curve.notices if n != BY_CONSTRUCTION)
        self._table.show(listing, remarks)
        cycles, setting = len(curve.cycles), wanted.setting
        numeric = isinstance(setting.type, Number)
        rows = sorted(curve.rows, key=lambda row: row.value) if numeric else curve.rows
        texts = [to_text(row.value)[:24] for row in rows]
        x = np.array([row.value for row in rows] if numeric else range(len(rows)), float)
        x_label = setting.label + (f" ({setting.unit})" if setting.unit else "")
        ticks = None if numeric else dict(zip(x, texts, strict=True))
        own = {"baseline": ctx.baseline.in_force(wanted.key), "what-if": ctx.profile[wanted.key]}
        limits = [
            Limit(name, x=value, colour=palette.INK if name == "baseline" else palette.WHAT_IF)
            for name, value in own.items()
            if numeric and isinstance(value, Real) and x[0] <= float(value) <= x[-1]
            if name == "baseline" or value != own["baseline"]
        ]

        def show(chart: Chart, goal: str, title: str, label: str, y: list[float]) -> None:
            changes = [row.kept_change if goal == "count" else row.rms_change for row in rows]
            decimals = 0 if goal == "count" else 3
            tips = [f"{t}: {number(v, decimals)}" for t, v in zip(texts, y, strict=True)]
            spreads = np.array([change.spread for change in changes])
            ends = np.array(y)[:, None] + spreads[:, None] * [-1, 1, np.nan]
            whiskers = Line(x.repeat(3), ends.ravel(), palette.INK, "spread of the change", 1.5)
            data: list[Mark] = [
                *([whiskers] if cycles > 1 else []),
                *([Line(x, y, palette.KEPT)] if numeric else []),
                Dots(x, y, palette.KEPT, "mean of the cycles" * (cycles > 1), tips=tips),
                *marks.get(goal, []),
            ]
            chart.show(
                title,
                [*limits, *data],
                x_label,
                label,
                x_range=None if numeric else (-0.5, len(rows) - 0.5),
                headroom=0.17 if limits else 0,
                x_ticks=ticks,
                subject=wanted,
                table=lambda: (
                    {x_label: x if numeric else [to_text(row.value) for row in rows], label: y}
                    | ({"spread of the change": spreads} if cycles > 1 else {})
                ),
            )

        kept = [row.kept.number / cycles for row in rows]
        show(self._kept, "count", "Kept", f"{ctx.noun}s" + " a cycle" * (cycles > 1), kept)
        if curve.background:
            name = focus.statistic_names(ctx, curve.unit)[1]
            show(self._rms, "rms", "RMS departure", name, [row.kept.rms for row in rows])
        else:
            self._rms.show_nothing("RMS departure", "These data have no background.")
        later(lambda: setattr(self._results, "visible", True))
