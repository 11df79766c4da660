"""How many of a satellite's winds pass the first checks at each quality threshold."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.chains import chain_for, inputs, run
from qccore.engine.steps import Action, Chain, Step
from qccore.engine.verdict import check_bit, profile_of
from qccore.onboarding.study_setup import StudySetup, winds_of
from qccore.tuning.sweep_plan import checks_of
from qccore.winds.statistics import WindStatistics, wind_statistics

STEPS = 100
THRESHOLDS = np.arange(100 * STEPS + 1) / STEPS
"""Those that are tried, in per cent."""


class Volume(NamedTuple):
    """The newcomer's winds against its threshold."""

    passing: np.ndarray
    """How many pass at each of THRESHOLDS."""
    statistics: dict[int, WindStatistics]
    """Of those that pass at each whole threshold, by kind of background."""


class Match(NamedTuple):
    """The threshold (per cent) that comes closest, and the counts for each cycle."""

    threshold: float
    passing: float
    target: float


def _threshold_steps(chain: Chain, setup: StudySetup) -> list[Step]:
    return [chain.step(name) for name in checks_of(setup.threshold_key, chain)]


def passes_first_checks(winds: xr.Dataset, verdict: xr.Dataset, setup: StudySetup) -> np.ndarray:
    """Whether each wind passes the setup's `first_checks` and the threshold."""
    chain = chain_for(winds, profile_of(verdict))
    jedi = setup.profile.system == "ufo"
    first = [
        step
        for step in chain.checks
        if step.action is Action.REJECT
        and (_screens(step) if jedi else step.stage == chain.stages[0])
    ]
    passing = np.ones(verdict["reason"].shape, bool)
    for step in {*first, *_threshold_steps(chain, setup)}:
        passing &= ~check_bit(verdict, step.name)
    # One of JEDI's filters can accept what another has rejected.
    return passing | verdict["kept"].values if jedi else passing


def _screens(step: Step) -> bool:
    """Whether a step of JEDI's neither thins nor reads H(x). Its stage does not tell."""
    if step.excerpt is None:
        return step.name == "missing"
    return "Thinning" not in step.excerpt.kind and "departure" not in step.needs


def volume(winds: xr.Dataset, setup: StudySetup) -> Volume:
    """The newcomer's volume at every threshold, from two runs of the chain.

    A wind that passes at 100 passes at any threshold: it is the best, has no indicator, or is
    judged by a selection rule. Any other that passes at 0 does so up to its own indicator.
    """
    profile, own = setup.with_active(setup.newcomer), winds_of(winds, setup.newcomer)
    ends = [profile.set({setup.threshold_key: threshold}) for threshold in (0, 100)]
    ever, always = (own & passes_first_checks(winds, run(winds, end), setup) for end in ends)
    data = inputs(winds, ends[0])
    indicator = data[_threshold_steps(data.chain, setup)[0].test.quantities[0]]
    reached = np.where(always, np.inf, indicator)[ever]
    # The chain rounds a threshold as the file rounds the indicator.
    rounded = THRESHOLDS.astype(indicator.dtype)
    last = np.searchsorted(rounded, reached, side="right") - 1
    groups = np.full(own.size, -1, np.int16)
    groups[ever] = last // STEPS
    return Volume(
        _from_the_top(np.bincount(last, minlength=THRESHOLDS.size)),
        {
            kind: statistics.holding(_from_the_top(statistics.sums))
            for kind, statistics in wind_statistics(winds, ever, groups, 101).items()
        },
    )


def closest(passing: np.ndarray, target: float) -> Match | None:
    """The threshold whose count is nearest the target; None if the threshold changes nothing.

    Of equally good thresholds, it is the one with fewest decimals, and then the strictest.
    """
    if passing[0] == passing[-1]:
        return None
    steps = np.arange(passing.size)
    best = np.lexsort((-steps, steps % 10 != 0, steps % STEPS != 0, np.abs(passing - target)))[0]
    return Match(float(THRESHOLDS[best]), float(passing[best]), target)


def _from_the_top(sums: np.ndarray) -> np.ndarray:
    return np.cumsum(sums[::-1], axis=0)[::-1]
