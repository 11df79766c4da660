"""How many of a satellite's winds pass first thinning at each quality threshold."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.chains import chain_named, inputs, run
from qccore.engine.verdict import KEPT
from qccore.onboarding.study_setup import StudySetup, winds_of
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


def passes_first_thinning(verdict: xr.Dataset) -> np.ndarray:
    """Whether each wind fails none of the checks of first thinning."""
    chain, reason = chain_named("amv"), verdict["reason"].values
    return (reason == KEPT) | (reason > sum(step.stage == chain.stages[0] for step in chain.checks))


def volume(winds: xr.Dataset, setup: StudySetup) -> Volume:
    """The newcomer's volume at every threshold, from two runs of the chain.

    A wind that passes at 100 passes at any threshold: it is the best, has no indicator, or is
    judged by a selection rule. Any other that passes at 0 does so up to its own indicator.
    """
    profile, own = setup.with_active(setup.newcomer), winds_of(winds, setup.newcomer)
    ever, always = (
        own & passes_first_thinning(run(winds, profile.set({setup.threshold_key: threshold})))
        for threshold in (0, 100)
    )
    data = inputs(winds, profile)
    indicator = data[data.chain.quantity("indicator")]
    reached = np.where(always, np.inf, indicator)[ever]
    # The chain rounds a threshold as the file rounds the indicator.
    rounded = THRESHOLDS.astype(indicator.dtype)
    last = np.searchsorted(rounded, reached, side="right") - 1
    groups = np.full(own.size, -1, np.int16)
    groups[ever] = last // STEPS
    return Volume(
        _from_the_top(np.bincount(last, minlength=THRESHOLDS.size)),
        {
            kind: WindStatistics(_from_the_top(statistics.sums))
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
