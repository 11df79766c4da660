"""The history as time series, as a channel × time table, and as coverage against the usual."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qccore.cycles import cycle_time, shift_cycle
from qccore.monitor import settings
from qccore.monitor.assessment import Assessment, assess
from qccore.monitor.baseline import median
from qccore.monitor.board import deciders_name
from qccore.monitor.history import History
from qccore.monitor.measures import COUNTS, aligned, measure_sums, measure_tally
from qccore.monitor.packing import unpack
from qccore.monitor.schedule import cycles_back, usual_hours
from qccore.monitor.subject import Subject
from qccore.monitor.tally import Sums
from qccore.profile import Profile


class Trend(NamedTuple):
    """A subject's measures along some cycles. Where it sent nothing, its counts are 0."""

    cycles: Sequence[str]
    values: Sums
    usual: Sums
    """What each cycle was compared with; only for the satellite as a whole."""
    changes: dict[str, str]
    """For each cycle that was not judged like the one before it, what had changed."""


class ChannelTable(NamedTuple):
    """One measure by channel (rows) and cycle (columns)."""

    channels: np.ndarray
    values: np.ndarray
    usual: np.ndarray
    """For each value, its channel's median at the same hour."""


def timeline(history: History, last: str, days: int, profile: Profile) -> list[str]:
    """The cycles of the days up to one: those recorded, and those that were due."""
    recorded = history.cycles(shift_cycle(last, -24 * days), last)
    hours = usual_hours(recorded, profile[settings.MIN_CYCLES], live=False)
    return sorted({last, *recorded, *cycles_back(last, hours, min(recorded, default=last))})


def times(cycles: Sequence[str]) -> np.ndarray:
    """Cycles as datetime64."""
    return np.array([cycle_time(cycle) for cycle in cycles], "datetime64[m]")


def trend(
    history: History,
    subject: Subject,
    cycles: Sequence[str],
    profile: Profile,
    parts: tuple[int, int] | None = None,
) -> Trend:
    """The measures of a whole subject, or of its parts from one to another, pooled."""
    first, last = cycles[0], cycles[-1]
    counts, usual = history.counts(subject, first, last), {}
    if parts is None:
        totals = history.totals(subject, first, last)
        usual = {c: a.usual for c, a in assess(history, subject, first, last, profile).items()}
    else:
        totals = {}
        for cycle in counts:
            if tally := history.tally(subject, cycle):
                chosen = (tally.parts >= parts[0]) & (tally.parts <= parts[1])
                totals[cycle] = {name: sums[chosen].sum() for name, sums in tally.sums.items()}
    sums = {"received": np.zeros(len(cycles))} | _along(cycles, totals, 0)
    names = history.profile_names()
    changes = {cycle: "accepted as usual" for cycle in history.restarts(subject) if cycle in cycles}
    for (_, before), (cycle, after) in pairwise(counts.items()):
        if after.profile != before.profile:
            changes[cycle] = f"profile changed: {names[after.profile]}"
        elif after.decided_by != before.decided_by:
            changes[cycle] = f"decisions of {deciders_name(after.decided_by)}"
    return Trend(cycles, measure_sums(subject, sums)[0], _along(cycles, usual, np.nan), changes)


def channel_table(
    history: History, subject: Subject, cycles: Sequence[str], measure: str, profile: Profile
) -> ChannelTable:
    """A measure for every channel that the subject has had in some cycles."""
    least, found = profile.for_satellite(settings.MIN_COUNT, subject.satellite), {}
    for column, cycle in enumerate(cycles):
        if tally := history.tally(subject, cycle):
            measures = measure_tally(subject, tally, least)
            found[column] = tally.parts, aligned(measures, measure, measures.parts)[1:]
    channels = np.unique(np.concatenate([np.zeros(0, int), *(own for own, _ in found.values())]))
    values = np.full((len(channels), len(cycles)), np.nan)
    for column, (own, column_values) in found.items():
        values[:, column] = 0 if measure in COUNTS else np.nan
        values[np.searchsorted(channels, own), column] = column_values
    hours, usual = np.array([cycle[8:] for cycle in cycles]), np.empty_like(values)
    for hour in set(hours):
        usual[:, hours == hour] = median(values[:, hours == hour].T)[:, None]
    return ChannelTable(channels, values, usual)


def usual_places(history: History, subject: Subject, cycle: str, profile: Profile) -> Sums:
    """The mean `Tally.places` of the baseline's cycles; none where they are too few.

    While part of them is empty, they are those from before it went so.
    """
    earlier = history.same_hour(subject, cycle, profile[settings.WINDOW_DAYS])
    places = [tally.places for name in earlier if (tally := history.tally(subject, name))]
    outcome = assess(history, subject, cycle, cycle, profile).get(cycle, Assessment())
    held = unpack(outcome.held)
    usual: Sums = {}
    for name in ("coverage", "slots"):
        stack = [found[name] for found in places if name in found]
        if name in held:
            usual[name] = held[name] * max((counts.sum() for counts in stack), default=0)
        elif len(stack) >= profile[settings.MIN_CYCLES]:
            usual[name] = np.mean(stack, axis=0)
    return usual


def _along(cycles: Sequence[str], values: dict[str, dict[str, float]], fill: float) -> Sums:
    names = dict.fromkeys(name for named in values.values() for name in named)
    return {
        name: np.array([values.get(cycle, {}).get(name, fill) for cycle in cycles], float)
        for name in names
    }
