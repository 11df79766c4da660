"""Cycles, which are named `YYYYMMDDHH` in UTC."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from qccore.errors import InputError
from qccore.text import counted

SYNOPTIC_HOURS = 6


def cycle_time(cycle: str) -> datetime:
    """The time of a cycle, with no time zone attached."""
    try:
        if not re.fullmatch(r"(19|20|21)[0-9]{8}", cycle):
            raise ValueError
        return datetime(int(cycle[:4]), int(cycle[4:6]), int(cycle[6:8]), int(cycle[8:]))
    except ValueError:
        raise InputError(f"{cycle!r} is not a cycle: write YYYYMMDDHH, as in 2016030306") from None


def cycle_name(time: datetime | np.datetime64) -> str:
    """The name of the cycle at a whole hour."""
    return np.array(time, "datetime64[h]").item().strftime("%Y%m%d%H")


def cycle_label(cycle: str) -> str:
    """A cycle as people read it: "2016-03-03 06 UTC"."""
    return f"{cycle[:4]}-{cycle[4:6]}-{cycle[6:8]} {cycle[8:]} UTC"


def shift_cycle(cycle: str, hours: int) -> str:
    """The cycle some hours later, or earlier if `hours` is negative."""
    return cycle_name(cycle_time(cycle) + timedelta(hours=hours))


def nearest_cycles(times: np.ndarray) -> np.ndarray:
    """The nearest of 00, 06, 12 and 18 UTC to each time, the earlier on a tie. NaT stays NaT."""
    length = SYNOPTIC_HOURS * 3_600_000
    milliseconds = times.astype("datetime64[ms]").astype(np.int64)
    hours = (milliseconds + (length // 2 - 1)) // length * SYNOPTIC_HOURS
    return np.where(np.isnat(times), np.datetime64("NaT", "h"), hours.astype("datetime64[h]"))


def span(cycles: Sequence[str]) -> str:
    """Some cycles in words, oldest first."""
    ends = dict.fromkeys(map(cycle_label, (cycles[0], cycles[-1])))
    return f"{counted(len(cycles), 'cycle')}, {' to '.join(ends)}"
