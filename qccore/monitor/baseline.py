"""What is usual for a subject at one hour of the day, and how an outage is kept out of that.

A cycle in which a part's count had dropped is left out for that part. It holds instead what was
usual before the drop, and hands that on to the next day for as long as the drop lasts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qccore.monitor.measures import COUNTS, Measures, aligned, steadied
from qccore.monitor.tally import Sums

FEWEST = 3
"""The fewest values that give a spread."""
_MAD_TO_SIGMA = 1.4826
_OUTLIER_SIGMAS = 4.5
_STATISTICS = ("centre", "spread", "number")


class Earlier(NamedTuple):
    """One cycle of a baseline."""

    measures: Measures
    places: Sums
    held: Sums
    """From `hold`, and from `gaps.gaps_in`."""
    comparable: bool
    """Whether its verdicts came from the same settings and the same hands as today's."""


class Usual(NamedTuple):
    """Arrays of (measures, parts), on the scale of `steadied`."""

    names: list[str]
    parts: np.ndarray
    centre: np.ndarray
    spread: np.ndarray
    number: np.ndarray
    """How many cycles the centre and spread rest on."""


def median(stack: np.ndarray) -> np.ndarray:
    """The median along the first axis, leaving out NaN; far quicker than `numpy.nanmedian`."""
    ordered, number = np.sort(stack, axis=0), np.isfinite(stack).sum(axis=0, keepdims=True)
    middle = np.concatenate([np.maximum(number - 1, 0) // 2, number // 2])
    return np.take_along_axis(ordered, middle, axis=0).mean(axis=0)


def robust_statistics(stack: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, standard deviation and number, along the first axis, of all but the outliers.

    Outliers are told by the median and the median absolute deviation, which would be too uncertain
    as the spread itself. The shorter the stack, the farther out they must lie.
    """
    distance = np.abs(stack - median(stack))
    length = np.maximum(np.isfinite(stack).sum(axis=0), 1)
    reach = _OUTLIER_SIGMAS * (1 + (8 / length) ** 2) * _MAD_TO_SIGMA * median(distance)
    inside = distance <= reach
    inside |= np.isfinite(stack) & (inside.sum(axis=0) < FEWEST)
    number = inside.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        centre = np.where(inside, stack, 0).sum(axis=0) / number
        variance = np.where(inside, (stack - centre) ** 2, 0).sum(axis=0) / (number - 1)
    return centre, np.sqrt(np.abs(variance)), number.astype(float)


def usual_from(window: Sequence[Earlier], now: Measures, least: int) -> Usual:
    """What is usual, from earlier cycles at the same hour, oldest first.

    After a change of profile, what depends on the verdicts rests on the cycles since the change
    as soon as there are `least` of them.
    """
    every = [now, *(earlier.measures for earlier in window)]
    holding = [earlier.held for earlier in window if "parts" in earlier.held]
    parts = np.unique(np.concatenate([m.parts for m in every] + [h["parts"] for h in holding]))
    remembered = {name[7:] for held in holding for name in held if name.startswith("centre:")}
    names = sorted(remembered.union(*(measures.values for measures in every)))
    stack = np.stack(
        [
            steadied(name, np.stack([aligned(earlier.measures, name, parts) for earlier in window]))
            for name in names
        ],
        axis=1,
    )
    only_comparable = sum(earlier.comparable for earlier in window) >= least
    judged = np.array([name != "received" for name in names])
    for values, earlier in zip(stack, window, strict=True):
        if only_comparable and not earlier.comparable:
            values[judged] = np.nan
        if "parts" in earlier.held:
            values[:, np.searchsorted(parts, earlier.held["parts"])] = np.nan
    usual = Usual(names, parts.astype(np.int64), *robust_statistics(stack))
    clean = usual.number[names.index("received")].copy()
    for earlier in window:
        if "parts" in earlier.held:
            _restore(usual, earlier.held, clean, ongoing=earlier is window[-1])
    return usual


def hold(usual: Usual, dropped: np.ndarray) -> Sums:
    """What is usual for the parts whose count has dropped, to be handed on."""
    if not dropped.any():
        return {}
    return {"parts": usual.parts[dropped]} | {
        f"{statistic}:{name}": getattr(usual, statistic)[row, dropped]
        for statistic in _STATISTICS
        for row, name in enumerate(usual.names)
    }


def _restore(usual: Usual, held: Sums, clean: np.ndarray, ongoing: bool) -> None:
    """Put back held values, during the drop and until enough sound cycles have followed it."""
    columns = np.searchsorted(usual.parts, held["parts"])
    wanted = ongoing | (2 * clean[columns] < held[f"number:{COUNTS[0]}"])
    for row, name in enumerate(usual.names):
        if f"centre:{name}" in held:
            for statistic in _STATISTICS:
                values = held[f"{statistic}:{name}"]
                getattr(usual, statistic)[row, columns[wanted]] = values[wanted]
