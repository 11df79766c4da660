"""Finding the value of a setting that gives a target count or RMS.

A count is a step function of a threshold, and after thinning it need not be monotonic, so there may
be no such value, or several. The whole range is scanned, and then every crossing of the target and
both sides of the best value so far are bisected.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.errors import SatqcError
from qccore.profile import Integer, Number
from qccore.progress import Progress, silent
from qccore.tuning.figures import departures_of
from qccore.tuning.sweep import Point, Sample, Trials, holding
from qccore.tuning.sweep_plan import SweepPlan

GOALS = ("count", "rms")
MAX_RUNS = 100
_SCAN = 17


class Solution(NamedTuple):
    """The value that came closest, and all that were tried."""

    value: float
    reached: float
    """The count or RMS that it gives."""
    in_reach: bool
    """False where every value tried falls on one side of the target."""
    values: tuple[float, ...]
    sample: Sample


def solve(
    observations: xr.Dataset, plan: SweepPlan, goal: str, target: float, progress: Progress = silent
) -> Solution:
    """Search the setting's range, to a tenth of its slider's step. The plan's values are not used.

    Of values that come equally close, the nearest to the reference's is chosen.
    """
    kind = plan.setting.type
    if not isinstance(kind, Number):
        raise SatqcError(f"{plan.key} is not a number, so it cannot be solved for: sweep it")
    if goal == "rms" and departures_of(observations) is None:
        raise SatqcError("These data have no background, so there is no RMS to aim at.")
    trials = Trials(observations, plan, holding(progress, 0, 0, "Running the reference"))
    own = plan.reference_value
    points: dict[float, Point] = {}

    def measured(value: float) -> float:
        return points[value].kept.number if goal == "count" else points[value].kept.rms

    def rank(value: float) -> tuple[float, float]:
        miss = abs(measured(value) - target)
        return math.inf if math.isnan(miss) else miss, abs(value - (own or 0))

    scan = [_rounded(kind, value) for value in np.linspace(kind.low, kind.high, _SCAN)]
    wanted = list(dict.fromkeys([*scan, *([] if own is None else [own])]))
    while wanted:
        for value in wanted:
            step = holding(progress, 0, 0, f"Run {len(points) + 1}: trying {value:g}")
            points[value] = trials.point(value, step)
        best = min(points, key=rank)
        gaps = [
            (a, b)
            for a, b in pairwise(sorted(points))
            if best in (a, b) or (measured(a) - target) * (measured(b) - target) < 0
        ]
        gaps.sort(key=lambda gap: min(map(rank, gap)))
        middles = dict.fromkeys(_rounded(kind, (a + b) / 2) for a, b in gaps)
        wanted = [value for value in middles if value not in points][: MAX_RUNS - len(points)]
    values = tuple(sorted(points))
    found = [measured(value) for value in values if math.isfinite(measured(value))]
    if not found:
        raise SatqcError(f"No value of {plan.key} keeps anything that has a background.")
    sample = trials.sample([points[value] for value in values])
    return Solution(best, measured(best), min(found) <= target <= max(found), values, sample)


def _rounded(kind: Number, value: float) -> float:
    if isinstance(kind, Integer):
        return round(value)
    decimals = math.ceil(-math.log10(kind.step / 10) - 1e-9)
    return float(min(max(round(float(value), decimals), kind.low), kind.high))
