"""When cycles are due, and when they are complete."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta

from qccore.cycles import SYNOPTIC_HOURS, cycle_name, cycle_time, shift_cycle
from qccore.monitor import settings
from qccore.profile import Profile

_SYNOPTIC = frozenset(range(0, 24, SYNOPTIC_HOURS))
_EARLIEST_HOURS = 6
"""How long before a cycle its data can begin to arrive."""
_FARTHEST_HOURS = 7 * 24
"""How far ahead a cycle may lie in data that are not followed live, such as a rehearsal's."""
_RECENT = timedelta(days=14)


def utc_now() -> datetime:
    """The time in UTC, with no time zone attached, like a cycle's."""
    return datetime.now(UTC).replace(tzinfo=None)


def cutoff(cycle: str, profile: Profile) -> datetime:
    """The time until which a cycle's data may still arrive."""
    hours = profile[settings.CUTOFF_MAIN if cycle[8:] in ("00", "12") else settings.CUTOFF_OTHER]
    return cycle_time(cycle) + timedelta(hours=hours)


def horizon(now: datetime, live: bool) -> str:
    """The last cycle that can be believed. A file for a later one has a wrong date."""
    return shift_cycle(cycle_name(now), _EARLIEST_HOURS if live else _FARTHEST_HOURS)


def is_recent(cycle: str, now: datetime) -> bool:
    """Whether data for a cycle could be those of a live feed, however far behind."""
    return now - cycle_time(cycle) <= _RECENT


def lag_minutes(cycle: str, now: datetime) -> float:
    """How long after a cycle a time is."""
    return (now - cycle_time(cycle)) / timedelta(minutes=1)


def usual_hours(cycles: Collection[str], least: int, live: bool) -> frozenset[int]:
    """The hours of the day at which data are due: those that have had `least` cycles.

    Live data are due from the first day: at the hours seen so far and, if the history is too short
    to tell otherwise and has kept to them, at all four synoptic hours.
    """
    seen = Counter(int(cycle[8:]) for cycle in cycles)
    usual = frozenset(hour for hour, count in seen.items() if count >= least)
    if not live or max(seen.values(), default=0) > least:
        return usual
    first_day = max(seen.values(), default=0) == 1
    return _SYNOPTIC if first_day and seen.keys() <= _SYNOPTIC else frozenset(seen)


def cycles_back(cycle: str, hours: Collection[int], first: str) -> Iterator[str]:
    """The cycles at some hours of the day, from one back to another, both included."""
    time, stop = cycle_time(cycle), cycle_time(first)
    while hours and time >= stop:
        if time.hour in hours:
            yield f"{time:%Y%m%d%H}"
        time -= timedelta(hours=1)


def run_after(last: str, cycle: str, hours: Collection[int]) -> tuple[str, int]:
    """The first of the cycles due after `last` up to `cycle`, and how many they are."""
    hours, start = {*hours, int(cycle[8:])}, cycle_time(last)
    days, rest = divmod(int((cycle_time(cycle) - start) / timedelta(hours=1)), 24)
    steps = sorted((hour - start.hour - 1) % 24 + 1 for hour in hours)
    first = start + timedelta(hours=steps[0])
    return f"{first:%Y%m%d%H}", days * len(hours) + sum(step <= rest for step in steps)
