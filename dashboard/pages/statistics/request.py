"""From a tab's URL to the period that it asks for, which is added up beside the page."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any, NamedTuple

from markupsafe import Markup

from dashboard.figures.chosen import Selection
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.frame.state import Cycle
from dashboard.frame.tab import Tab
from dashboard.ui.controls import button, link
from dashboard.ui.displays import note
from qccore.cycles import shift_cycle
from qccore.observations import Entry
from qccore.periods.asking import paired_runs
from qccore.periods.gathering import Where
from qccore.periods.keys import REGIONS, SELECTIONS
from qccore.periods.period import Period, Question, Run, absent_cycles, add_up, briefly
from qccore.profile import Choice, Integer, Text
from qccore.simulate import experiment
from qccore.text import counted

PARAMETERS = {
    "days": Parameter(Integer(1, 3660), cleared_by=("from",)),
    "from": Parameter(Cycle(), cleared_by=("days",)),
    "to": Parameter(Cycle()),
    "select": Parameter(Choice(tuple(SELECTIONS)), "kept"),
    "experiment": Parameter(Text(200), cleared_by=("data",)),
}
_TASK = "statistics "
Cycles = Sequence[Sequence[Run]]
_SHORT_DAYS, _LONG_DAYS, _QUICK = 2, 30, 10_000_000
"""The page opens on the long period if that has fewer observations than this."""
_MOST_WORKERS, _MOST_KEPT = 4, 3


class Gathered(NamedTuple):
    """What there is to show, and while there is more to come, or no more can, a note on that."""

    period: Period | None
    notices: list[str]
    problems: list[str]
    wait: Markup | None


@once
def own_series(ctx: DrawContext) -> list[Entry]:
    """The dataset on show and its like in other cycles, oldest first."""
    series = ctx.entry.key.series
    found = {entry.key.cycle: entry for entry in ctx.entries if entry.key.series == series}
    return [found[cycle] for cycle in sorted(found)]


@once
def days(ctx: DrawContext) -> int | None:
    """How long the period is, unless its first cycle has been chosen."""
    if ctx["days"] or ctx["from"]:
        return ctx["days"]
    counts = [entry.count for entry in _between(own_series(ctx), *_ends(ctx, _LONG_DAYS))]
    return _SHORT_DAYS if None in counts or sum(filter(None, counts)) > _QUICK else _LONG_DAYS


@once
def in_period(ctx: DrawContext) -> list[Entry]:
    """Its datasets."""
    return _between(own_series(ctx), *_ends(ctx, days(ctx)))


@once
def other_runs(ctx: DrawContext) -> dict[str, list[Entry]]:
    """By series, the datasets that could be the same observations in another run."""
    own, found = ctx.entry.key, dict[str, list[Entry]]()
    planted = experiment.entries(own_series(ctx)) if ctx.workspace.index is None else []
    for entry in (*planted, *ctx.entries):
        alike = replace(entry.key, cycle=own.cycle, stream=own.stream) == own
        if (
            alike
            and entry.key.stream != own.stream
            and (entry.files or entry.key.stream == experiment.STREAM)
        ):
            found.setdefault(entry.key.series, []).append(entry)
    return found


def chosen_run(ctx: DrawContext) -> str | None:
    """The second run's series: the one asked for or, where two are compared, the first there is."""
    if ctx["experiment"] in other_runs(ctx):
        return ctx["experiment"]
    return next(iter(other_runs(ctx)), None) if ctx["view"] == "runs" else None


def selection_of(ctx: DrawContext) -> Selection:
    """What the URL narrows the figures to. What is for the other kind of data has no effect."""
    region = ctx["region"] if ctx["region"] in REGIONS else None
    if ctx.entry.key.kind == "radiance":
        return Selection(
            ctx["select"], region=region, channel=ctx["channel"], channels=ctx["channels"]
        )
    return Selection(
        ctx["select"], ctx["satellite"], ctx["method"], region, ctx["level"], nwp_saf=ctx["nwp_saf"]
    )


def gathered(ctx: DrawContext, tab: Tab, series: str | None = None) -> Gathered:
    """The sums so far of the period, or of it and a second run. This starts the work if need be."""
    cycles, asked, said = _asked(ctx, series)
    name = _task_name(ctx, cycles, asked)
    if name not in tab.tasks:
        latest: list[Any] = [None]
        keep, where = partial(latest.__setitem__, 0), _where(ctx)
        tab.start(name, lambda progress: add_up(cycles, asked, where, progress, keep)[1])
        tab.tasks[name].so_far = latest
    tab.tasks[name] = task = tab.tasks.pop(name)  # The most recent is the last.
    others = [other for other in tab.tasks if other.startswith(_TASK) and other != name]
    for age, other in enumerate(reversed(others), 1):
        if age >= _MOST_KEPT or tab.tasks[other].result is None:
            tab.tasks.pop(other).cancel()  # What it has done is on the disk.
    wait, running, (period,) = None, task.running, task.so_far
    if running:
        wait = note(task.progress_bar())
    elif task.result is None:
        done = f"{len(period.cycles) if period else 0:,} of {len(cycles):,} cycles are added up. "
        again = button("Go on", "restart_task", name=name)
        wait = note(task.error or "Cancelled.", " ", done, again, level="warning")
    return _with_notes(period, said, task.result or (), wait)


def finished(ctx: DrawContext, tab: Tab, series: str | None = None) -> Gathered:
    """The same, waiting for any cycles that are not yet added up."""
    cycles, asked, said = _asked(ctx, series)
    task = tab.tasks.get(_task_name(ctx, cycles, asked))
    if task and task.result is not None:
        return _with_notes(task.so_far[0], said, task.result)
    periods, problems = add_up(cycles, asked, _where(ctx), ctx.progress)
    return _with_notes(next(iter(periods), None), said, problems)


def was_compared(ctx: DrawContext, tab: Tab) -> str | None:
    """The second run that has been chosen or, failing that, looked at in this period."""
    for series in () if chosen_run(ctx) else other_runs(ctx):
        with suppress(Empty):
            if _task_name(ctx, *_asked(ctx, series)[:2]) in tab.tasks:
                return series
    return chosen_run(ctx)


def _asked(ctx: DrawContext, series: str | None) -> tuple[Cycles, Question, list[str]]:
    """The datasets of each cycle, what is wanted of them, and sentences on what is missing."""
    if not (ours := [Run(entry, ctx.profile) for entry in in_period(ctx) if entry.count != 0]):
        remedy = link("Take the newest", dict.fromkeys(("from", "to", "days")), "button")
        raise Empty("This period has no observations of the dataset.", remedy)
    gaps = absent_cycles([entry.key.cycle for entry in in_period(ctx)], None, None)
    said = [f"{counted(len(gaps), 'cycle')} absent: {briefly(gaps)}."] if gaps else []
    if series is None:
        return [[run] for run in ours], Question(None, "all", survey=True), said
    theirs = _between(other_runs(ctx)[series], *_ends(ctx, days(ctx)))
    pairs, left_out = paired_runs(ours, [Run(entry, ctx.profile) for entry in theirs])
    if not pairs:
        raise Empty("The runs have no cycle of this period in common.")
    return pairs, Question(None, ctx["select"], survey=True), [*said, *left_out]


def _task_name(ctx: DrawContext, cycles: Cycles, asked: Question) -> str:
    stamps = [(run.entry.key, run.entry.revision) for runs in cycles for run in runs]
    return f"{_TASK}{hash((asked, ctx.key(), *stamps))}"


def _where(ctx: DrawContext) -> Where:
    size = prod(ctx.observations.sizes.get(dim, 1) for dim in ("obs", "fov", "channel"))
    return Where(ctx.workspace.scheduler or None, most_workers=_MOST_WORKERS, usual_size=size)


def _with_notes(
    period: Period | None, said: list[str], lost: Sequence[object], wait: Markup | None = None
) -> Gathered:
    problems = [*said, *(f"Left out: {problem}" for problem in lost)]
    return Gathered(period, period.notices if period else [], problems, wait)


def _ends(ctx: DrawContext, length: int | None) -> tuple[str, str]:
    last = ctx["to"] if (ctx["to"] or "").isdigit() else own_series(ctx)[-1].key.cycle
    return shift_cycle(last, 1 - 24 * length) if length else ctx["from"], last


def _between(entries: Sequence[Entry], first: str, last: str) -> list[Entry]:
    return [entry for entry in entries if first <= entry.key.cycle <= last]
