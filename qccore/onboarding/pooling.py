"""A study of a range of cycles, with one cycle in memory at a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import xarray as xr

from qccore.errors import InputError
from qccore.observations import Entry, freeze
from qccore.onboarding.radiance_study import RadianceStudy, study_radiances
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.sums import added
from qccore.onboarding.wind_study import WindStudy, study_winds
from qccore.periods.gathering import Job, Where, gather, job_name
from qccore.progress import Progress, silent

Study = WindStudy | RadianceStudy
CycleEntries = tuple[Entry | None, Entry | None]
"""One cycle's dataset of the newcomer, and that of the reference. At least one is there."""


class Pooled(NamedTuple):
    """The study, and a sentence on each cycle that had to be left out."""

    study: Study
    problems: list[str]


def cycle_entries(
    entries: Sequence[Entry], own: str, other: str | None, last: str, count: int
) -> list[CycleEntries]:
    """The datasets of two series in the `count` cycles up to `last` that have either."""
    found = {
        (entry.key.cycle, entry.key.series): entry
        for entry in entries
        if entry.key.cycle <= last and entry.key.series in (own, other)
    }
    cycles = sorted({cycle for cycle, _ in found})[-count:]
    return [(found.get((cycle, own)), found.get((cycle, other or ""))) for cycle in cycles]


def pool(
    cycles: Sequence[CycleEntries],
    setup: StudySetup,
    progress: Progress = silent,
    held: Callable[[Entry], xr.Dataset | None] = lambda entry: None,
) -> Pooled:
    """Add up the cycles' studies. `held` gives a dataset that is in memory already."""

    def load(entry: Entry | None) -> xr.Dataset | None:
        found = None if entry is None else held(entry)
        return freeze(entry.load()) if entry and found is None else found

    def study(own: Entry | None, other: Entry | None, _: Progress) -> Study:
        data = load(own)
        studier = study_winds if setup.kind == "amv" else study_radiances
        return studier(data, data if other is own else load(other), setup)

    def job(own: Entry | None, other: Entry | None) -> Job:
        entries = tuple(filter(None, (own, other)))
        asked = own is None, setup.newcomer, setup.reference, setup.limits
        name = job_name(entries, (setup.profile, setup.baseline), asked)
        return Job(entries, partial(study, own, other), name)

    total: Study | None = None

    def add(_: Job, found: Study) -> None:
        nonlocal total
        total = added(total, found)

    # Here, and not on workers: a study uses the datasets and the verdicts that are in memory.
    lost = gather([job(*step) for step in cycles], add, Where(workers=0), progress)
    problems = [f"{p.where.rpartition(', ')[2]} is left out: {replace(p, where='')}" for p in lost]
    if total is None:
        raise InputError(" ".join(["No cycle of the range could be read.", *problems[:1]]))
    return Pooled(total, problems)
