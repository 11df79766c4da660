"""One setting's values, on the cycle on show or on several."""

import math
from functools import partial
from typing import Any, NamedTuple

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter
from dashboard.pages.common import selection
from dashboard.pages.tuning import focus, question
from dashboard.ui import controls
from dashboard.ui.displays import Cell, bullets, note, number, table
from dashboard.ui.markup import join, tag
from qccore.cycles import span
from qccore.errors import SatqcError
from qccore.observations import Entry
from qccore.profile import Integer, Text
from qccore.profile.types import to_text
from qccore.progress import Progress
from qccore.text import counted
from qccore.tuning.curve import Curve, Paired, curve
from qccore.tuning.export import with_unit
from qccore.tuning.local import cluster_for, default_workers
from qccore.tuning.sweep import Sweep, sweep, sweep_loaded
from qccore.tuning.sweep_plan import SweepPlan, setting_of, suggested_values

PARAMETERS = {
    "values": Parameter(Text(2000), cleared_by=("setting", "data", "scope", "profile")),
    "cycles": Parameter(Integer(1, 10_000), 1),
}
_AT_ONCE = 40_000_000
"""Up to this many observations times values, one cycle is swept without being asked."""
_MOST_WORKERS = 4


class _Asked(NamedTuple):
    plan: SweepPlan
    entries: list[Entry]

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.plan, tuple((entry.key, entry.revision) for entry in self.entries)


class SweepView(question.QuestionView):
    """Kept count and RMS departure against a setting's value."""

    title = "Sweep"

    def draw(self, ctx: DrawContext) -> None:
        try:
            asked = _asked(ctx)
        except SatqcError as error:
            self._show_no_results(_form(ctx), note(str(error), level="error"))
            return
        wanted, cycles = asked.plan, len(asked.entries)
        if _is_quick(ctx, asked):
            work = partial(sweep_loaded, ctx.observations, wanted, ctx.progress)
            result = Sweep([ctx.cached("sweep", (wanted, ctx.key(True)), work, keep=8)], [])
            status = None
        else:
            prompt = f"Run the sweep to try {counted(len(wanted.values), 'value')} on "
            result, status = self._answer(asked.identity, f"{prompt}{counted(cycles, 'cycle')}.")
        problems = _problems(result) if result else None
        if not result or not result.samples:
            self._show_no_results(_form(ctx), status, problems)
            return
        found = curve(result.samples, wanted)
        rows = listing(ctx, "Sweep", wanted, found, _pinned(ctx))
        self._show_results(ctx, wanted, found, [_form(ctx), problems], rows)

    def on_sweep(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        asked = _asked(ctx)
        self.tab.change(_pinned(ctx))
        if len(asked.entries) > 1:
            self._ask(asked.identity, partial(_on_cluster, asked, ctx.workspace.scheduler))
        elif not _is_quick(ctx, asked):
            work = partial(sweep_loaded, ctx.observations, asked.plan)
            self._ask(asked.identity, lambda progress: Sweep([work(progress)], []))


def _available(ctx: DrawContext) -> list[Entry]:
    """The dataset on show and its like in other cycles: the earlier ones first, nearest first."""
    shown = ctx.entry.key
    own = {entry.key.cycle: entry for entry in ctx.entries if entry.key.series == shown.series}
    own[shown.cycle] = ctx.entry
    earlier = sorted((cycle for cycle in own if cycle <= shown.cycle), reverse=True)
    return [own[cycle] for cycle in (*earlier, *sorted(own.keys() - earlier))]


def _values(ctx: DrawContext) -> str:
    key = question.chosen_key(ctx)
    baseline, own = ctx.baseline.in_force(key), ctx.profile.in_force(key)
    centre = own if baseline is None else baseline
    return ctx["values"] or suggested_values(setting_of(key, ctx.profile), centre, own)


def _pinned(ctx: DrawContext) -> dict[str, str]:
    """The changes that stop the setting and its values from following the what-if."""
    return {"setting": question.chosen_key(ctx), "values": _values(ctx)}


def _asked(ctx: DrawContext) -> _Asked:
    selection.rows(ctx)
    return _Asked(question.chosen_plan(ctx, _values(ctx)), _available(ctx)[: ctx["cycles"]])


def _is_quick(ctx: DrawContext, asked: _Asked) -> bool:
    """Infrared profiles may have to be read again for each value, so their levels count too."""
    size = ctx.verdict["kept"].size * ctx.observations.sizes.get("level", 1)
    return len(asked.entries) == 1 and size * len(asked.plan.values) <= _AT_ONCE


def _on_cluster(asked: _Asked, scheduler: str | None, progress: Progress) -> Sweep:
    """Several cycles are always loaded by workers, and never take the server's memory."""
    workers = default_workers(min(len(asked.entries), _MOST_WORKERS))
    with cluster_for(scheduler or None, workers, progress) as cluster:
        return sweep(asked.entries, asked.plan, cluster, progress)


def _form(ctx: DrawContext) -> Markup:
    most = len(_available(ctx))
    counts = sorted({min(count, most) for count in (1, 2, 4, 8, 12, 20, 28, 40, 120, most)})
    choices = {count: "this one" if count == 1 else f"{count:,}" for count in counts}
    how = "Separate values with commas, or give FROM:TO:STEP"
    return focus.pickers(
        controls.text_box("Values", "values", _values(ctx), 44, title=how),
        controls.select("Cycles", "cycles", choices, min(ctx["cycles"], most)),
        controls.button("Run the sweep", "sweep", "button primary"),
    )


def _problems(result: Sweep) -> Markup | None:
    left_out = f"{counted(len(result.problems), 'cycle')} left out:"
    return (
        note(left_out, bullets(map(str, result.problems[:5])), level="error")
        if result.problems
        else None
    )


def listing(ctx: DrawContext, title: str, wanted: SweepPlan, found: Curve, pinned: Any) -> Markup:
    """A row for each value. A click puts it in the what-if, and makes the `pinned` changes."""
    several = len(found.cycles) > 1

    def change(paired: Paired, decimals: int) -> list[Any]:
        sign = "+" if round(paired.mean, decimals) > 0 else ""
        shown = tag("b" if paired.is_clear else "span", sign, number(paired.mean, decimals))
        noise = f" ± {number(paired.noise, decimals)}" * math.isfinite(paired.noise)
        spread = Cell(paired.spread, number(paired.spread, decimals))
        return [Cell(paired.mean, join(shown, noise)), spread][: 1 + several]

    changes = ["Change a cycle", "Spread"] if several else ["Change"]
    bound = ", at most" if found.at_most else ""
    header, rows = ["Value", f"Kept{bound}", f"Gained{bound}", "Lost", *changes], []
    for row in found.rows:
        use = {wanted.key: row.value, **pinned}
        link = controls.link(to_text(row.value)[:40], use, title="Put this value in the what-if")
        cells = [Cell(_exported(row.value), link)]
        rows.append([*cells, row.kept.number, row.gained.number, row.lost.number])
        rows[-1] += change(row.kept_change, 0)
        if found.background:
            rows[-1] += [row.kept.bias, row.kept.rms, *change(row.rms_change, 3)]
            rows[-1] += [row.gained.rms, row.lost.rms]
    if found.background:
        header += [*focus.statistic_names(ctx, found.unit), "Change in RMS"]
        header += [*["Its spread"] * several, "RMS of gained", "RMS of lost"]
    reference = with_unit(wanted.key, wanted.reference_value, wanted.reference)
    hint = join(
        f"{span(found.cycles)}. Changes are from {reference}",
        f"; O−B is against {found.background}." if found.background else ".",
        " Kept, gained and lost are totals. A spread is the standard deviation between cycles. "
        "From five cycles on, ± gives a change's noise (95%), and one beyond that is significant, "
        "and bold." * several,
    )
    each = controls.export_button("Sweep by cycle", partial(_by_cycle, found), "CSV by cycle")
    return table(title, header, rows, each if several else None, hint=hint, decimals=3)


def _by_cycle(found: Curve) -> list[tuple[Any, ...]]:
    rows = (
        (_exported(row.value), cycle, kept.number, kept.bias, kept.rms)
        for row in found.rows
        for cycle, kept in row.cycles.items()
    )
    return [("value", "cycle", "kept", "bias", "rms"), *rows]


def _exported(value: Any) -> Any:
    return value if isinstance(value, int | float) else to_text(value)
