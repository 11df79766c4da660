"""Trying every value of a plan on each dataset. It is loaded once, and only figures are kept."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.chains import chain_for, idle, inputs, kept, run
from qccore.cycles import cycle_label
from qccore.engine.describing import unavailable
from qccore.engine.verdict import ABSENT
from qccore.errors import Problem
from qccore.observations import DatasetKey, Entry, freeze, notices
from qccore.profile import Number, Profile
from qccore.profile.types import to_text
from qccore.progress import Progress, silent
from qccore.tuning.cluster import Cluster, Failure, attempt
from qccore.tuning.figures import Figures, background_of, departures_of, figures
from qccore.tuning.sweep_plan import (
    BY_CONSTRUCTION,
    RADIANCE_CHAINS,
    SweepPlan,
    checks_of,
    limits_departures,
)


class Point(NamedTuple):
    """What one value keeps, and what it gains and loses against the reference."""

    kept: Figures
    gained: Figures
    lost: Figures


class Sample(NamedTuple):
    """One dataset under every value of a plan."""

    dataset: DatasetKey
    input: int
    background: str
    """What the departures are from; empty if there are none."""
    unit: str
    reference: Figures
    points: list[Point]
    notices: list[str]
    at_most: bool = False
    """Whether what is gained has escaped a check that lacks its input."""


class Sweep(NamedTuple):
    """The datasets that were swept, in the order given, and what became of the others."""

    samples: list[Sample]
    problems: list[Problem]


class Trials:
    """Runs of one loaded dataset, each judged against the plan's reference."""

    def __init__(
        self, observations: xr.Dataset, plan: SweepPlan, progress: Progress = silent
    ) -> None:
        self._observations, self._plan = observations, plan
        self._counted, self._departures = plan.counted(observations), departures_of(observations)
        self.notices = dict.fromkeys([*notices(observations), *_cautions(observations, plan)])
        self._at_most = False
        verdict = self._run(plan.reference, progress)
        self.input = int(np.count_nonzero(self._narrowed(verdict["reason"].values != ABSENT)))
        self._kept = self._narrowed(verdict["kept"].values)
        self.reference = figures(self._departures, self._kept)
        self._notices_known = False

    def point(self, value: object, progress: Progress = silent) -> Point:
        """The outcome of one value."""
        profile = self._plan.profile(value)
        if profile == self._plan.reference:
            return Point(self.reference, Figures(), Figures())
        if self._notices_known:
            now = self._narrowed(kept(self._observations, profile, progress))
        else:
            verdict = self._run(profile, progress)
            now = self._narrowed(verdict["kept"].values)
            if "at_most" in verdict.attrs and np.any(now > self._kept):
                why = verdict.attrs["at_most"].partition(": ")[2]
                self.notices[f"The gains are at most those given: {why}"] = None
                self._at_most = True
            # A verdict's notices are the same for every value of a number, but for that one.
            bounded = profile.system in ("gsi", "ufo") or profile["stored.hold"]
            self._notices_known = isinstance(self._plan.setting.type, Number) and not bounded
        gained, lost = (figures(self._departures, m) for m in (now > self._kept, self._kept > now))
        if 2 * lost.squares > self.reference.squares:  # A difference would lose its precision.
            return Point(figures(self._departures, now), gained, lost)
        sums = zip(self.reference, gained, lost, strict=True)
        return Point(Figures._make(was + more - less for was, more, less in sums), gained, lost)

    def sample(self, points: list[Point]) -> Sample:
        """Some outcomes, with what they are outcomes of."""
        return Sample(
            DatasetKey.of(self._observations),
            self.input,
            background_of(self._observations),
            self._departures.unit if self._departures else "",
            self.reference,
            points,
            list(self.notices),
            self._at_most,
        )

    def _run(self, profile: Profile, progress: Progress) -> xr.Dataset:
        verdict = run(self._observations, profile, progress=progress)
        general = (line for line in notices(verdict) if line != verdict.attrs.get("at_most"))
        self.notices.update(dict.fromkeys(general))
        return verdict

    def _narrowed(self, mask: np.ndarray) -> np.ndarray:
        return mask if self._counted is None else mask & self._counted


def _cautions(observations: xr.Dataset, plan: SweepPlan) -> list[str]:
    # A screening step is in the chain only once it has a limit.
    data = inputs(observations, plan.profile(plan.values[-1]))
    chain, lacking = data.chain, unavailable(data)
    blind = [name for name in checks_of(plan.key, chain) if name in lacking]
    return [
        *(f"The {name} check is not evaluated. {lacking[name]}" for name in blind),
        *idle(data),
        *([BY_CONSTRUCTION] if limits_departures(plan.key, chain) else []),
    ]


def holding(progress: Progress, done: int, total: int, doing: str) -> Progress:
    """Report one step, and again whenever work within it reports, so that it can be cancelled."""
    progress(done, total, doing)
    return lambda *_: progress(done, total, doing)


def sweep_loaded(observations: xr.Dataset, plan: SweepPlan, progress: Progress = silent) -> Sample:
    """Try every value on a dataset in memory."""
    total = len(plan.values)
    trials = Trials(observations, plan, holding(progress, 0, total, "Running the reference"))
    points = [
        trials.point(value, holding(progress, done, total, f"Trying {to_text(value)[:40]}"))
        for done, value in enumerate(plan.values)
    ]
    return trials.sample(points)


def sweep(
    entries: Sequence[Entry],
    plan: SweepPlan,
    cluster: Cluster | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Sweep the entries that the setting concerns: on a cluster, or here one at a time."""
    entries = [entry for entry in entries if plan.concerns(entry.key)]
    doing, total = "Sweeping", len(entries)
    outcomes: list[Sample | Failure | None]
    if cluster:
        outcomes = cluster.map(partial(attempt, _sweep_entry, plan), entries, progress, doing)
    else:
        outcomes = [
            attempt(_sweep_entry, plan, entry, holding(progress, done, total, doing))
            for done, entry in enumerate(entries)
        ]
    progress(total, total, doing)
    return Sweep(
        [outcome for outcome in outcomes if isinstance(outcome, Sample)],
        [
            problem_of(entry, outcome)
            for entry, outcome in zip(entries, outcomes, strict=True)
            if isinstance(outcome, Failure)
        ],
    )


def _sweep_entry(plan: SweepPlan, entry: Entry, progress: Progress = silent) -> Sample | None:
    observations = freeze(entry.load())
    # Only its variables tell which chain takes an instrument that has no description.
    section = plan.key.partition(".")[0]
    if section in RADIANCE_CHAINS and section != chain_for(observations).name:
        return None
    return sweep_loaded(observations, plan, progress)


def problem_of(entry: Entry, failure: Failure) -> Problem:
    """Why a dataset was left out."""
    where = f"{entry.key.title}, {cycle_label(entry.key.cycle)}"
    return Problem(failure.file or next(iter(entry.files), ""), where, failure.cause)
