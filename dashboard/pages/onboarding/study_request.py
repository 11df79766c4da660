"""From a tab's URL to the study that it asks for, of one cycle or pooled."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.frame.tab import Tab
from dashboard.ui.controls import button
from dashboard.ui.displays import note
from qccore.cycles import cycle_label
from qccore.observations import Entry
from qccore.onboarding import pooling
from qccore.onboarding.collocation import PairLimits
from qccore.onboarding.radiance_study import study_radiances
from qccore.onboarding.signs import damage
from qccore.onboarding.study_setup import (
    StudySetup,
    likeliest_newcomer,
    nearest_reference,
    same_instrument,
    wind_counts,
)
from qccore.onboarding.wind_study import study_winds
from qccore.profile import Integer, Number, Text
from qccore.satellites import MAX_ID

PARAMETERS = {
    "newcomer": Parameter(Integer(0, MAX_ID), cleared_by=("data",)),
    "reference_data": Parameter(Text(200), cleared_by=("data",)),
    "reference": Parameter(Integer(0, MAX_ID), cleared_by=("data", "newcomer", "reference_data")),
    "cycles": Parameter(Integer(1, 10_000), 1),
    "within_km": Parameter(Number(1, 500), PairLimits().km),
    "within_hpa": Parameter(Number(1, 200), PairLimits().hpa),
    "within_minutes": Parameter(Number(1, 360), PairLimits().minutes),
}
_TASK = "onboarding "


class StudyRequest(NamedTuple):
    """The setup, and the reference's dataset that is nearest in time."""

    setup: StudySetup
    source: Entry | None


class StudyOnShow(NamedTuple):
    """A study to show. Until a range is pooled it is of one cycle, and `wait` says why."""

    setup: StudySetup
    study: pooling.Study
    problems: list[str]
    wait: Markup | None = None


def wind_sources(ctx: DrawContext) -> dict[str, Entry]:
    """The datasets of winds that can give the reference, by series: for each, the nearest cycle."""
    own = ctx.entry.key
    alike = (e for e in ctx.entries if (e.key.kind, e.key.simulated) == ("amv", own.simulated))
    usable = [e for e in alike if e.count != 0 and e.key.cycle <= own.cycle] + [ctx.entry]
    return {e.key.series: e for e in sorted(usable, key=lambda e: e.key.cycle)}


@once
def requested(ctx: DrawContext) -> StudyRequest:
    """What the URL asks, with the likeliest newcomer and reference where it does not say."""
    key = ctx.entry.key
    newcomer = key.satellite if key.kind == "radiance" else ctx["newcomer"]
    if newcomer is None:
        newcomer = likeliest_newcomer(ctx.observations, ctx.baseline)
    if newcomer is None or newcomer < 0:
        raise Empty("This dataset has no observation that names its satellite.")
    limits = PairLimits(ctx["within_km"], ctx["within_hpa"], ctx["within_minutes"])
    reference = None if ctx["reference"] == newcomer else ctx["reference"]
    setup = StudySetup(ctx.chain, newcomer, reference, ctx.profile, ctx.baseline, limits)
    if key.kind == "radiance":
        own = {e.key.cycle for e in ctx.entries if e.key.series == key.series}
        found = [
            entry
            for entry in same_instrument(key, ctx.entries)
            if (entry.key.cycle in own if reference is None else entry.key.satellite == reference)
        ]
        source = next(iter(found), None)
        reference = source.key.satellite if source else reference
    else:
        source = _wind_source(ctx, newcomer)
        if reference is None:
            reference = nearest_reference(ctx.observations, ctx.open(source), setup)
    return StudyRequest(setup._replace(reference=reference), source)


def range_of(ctx: DrawContext, count: int) -> list[pooling.CycleEntries]:
    """The datasets of up to `count` cycles, ending with the one on show."""
    key, source = ctx.entry.key, requested(ctx).source
    other = source.key.series if source else None
    return pooling.cycle_entries(ctx.entries, key.series, other, key.cycle, count)


def request_study(ctx: DrawContext, tab: Tab) -> StudyOnShow:
    """The study. Where the URL asks for a range of cycles, this starts the pooling."""
    setup, cycles = requested(ctx).setup, range_of(ctx, ctx["cycles"])
    # No study depends on the newcomer's status, so activating it repeats none.
    studied = setup._replace(profile=setup.with_active(setup.newcomer))
    stamps = [(e.key, e.revision) for both in cycles for e in both if e]
    key = studied[1:], studied.profile.file_stamps()
    name = f"{_TASK}{hash((key, *stamps))}" if len(cycles) > 1 else None
    forget_pooling(tab, but=name)
    if name is None:
        return StudyOnShow(setup, _one_cycle(ctx, studied, key), [])
    if name not in tab.tasks:
        held = ctx.workspace.library.held
        tab.start(name, lambda progress: pooling.pool(cycles, studied, progress, held))
    task = tab.tasks[name]
    meanwhile = f"What follows is of {cycle_label(ctx.entry.key.cycle)} alone."
    if task.running:
        wait = note(task.progress_bar(), meanwhile)
    elif task.result:
        study, problems = task.result
        return StudyOnShow(setup, _with_damage(ctx, study, [own for own, _ in cycles]), problems)
    else:
        why = task.error or "The pooling was cancelled."
        again = button("Pool again", "restart_task", name=name)
        wait = note(f"{why} {meanwhile} ", again, level="warning")
    return StudyOnShow(setup, _one_cycle(ctx, studied, key), [], wait)


def forget_pooling(tab: Tab, but: str | None = None) -> None:
    """Stop the tab's pooling, and release its result."""
    for name in [name for name in tab.tasks if name.startswith(_TASK) and name != but]:
        tab.tasks.pop(name).cancel()


def _wind_source(ctx: DrawContext, newcomer: int) -> Entry:
    sources = wind_sources(ctx)
    if ctx["reference_data"] in sources:
        return sources[ctx["reference_data"]]
    if set(wind_counts(ctx.observations)) - {newcomer}:
        return ctx.entry
    beside = [e for e in sources.values() if e.key.cycle == ctx.cycle and e is not ctx.entry]
    return max(beside, key=lambda entry: entry.count or 0, default=ctx.entry)


def _one_cycle(ctx: DrawContext, setup: StudySetup, key: Hashable) -> pooling.Study:
    source = requested(ctx).source
    source = source if source and source.key.cycle == ctx.entry.key.cycle else None

    def study() -> pooling.Study:
        own = ctx.observations
        others = None if source is None else own if source is ctx.entry else ctx.open(source)
        ctx.progress(0, 0, f"Studying {setup.names[0]}")
        if setup.kind == "amv":
            return study_winds(own, others, setup)
        return study_radiances(own, others, setup, ctx.run)

    found = ctx.cached("onboarding", (key, source and (source.key, source.revision)), study)
    return _with_damage(ctx, found, [ctx.entry])


def _with_damage(
    ctx: DrawContext, study: pooling.Study, own: Sequence[Entry | None]
) -> pooling.Study:
    """The study with what the readers skipped, which the observations themselves do not show."""
    found = [
        damage(problems, entry.key.cycle)
        for entry in own
        if entry and (problems := ctx.problems_of(entry))
    ]
    return study._replace(signs=[*study.signs, *found])
