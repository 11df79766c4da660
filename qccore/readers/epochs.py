"""Times from numbers: counts since an epoch, or the parts of a date."""

import re

import numpy as np
import pandas as pd

from qccore.errors import InputError

NANOSECONDS = {
    "day": 86_400 * 10**9,
    "hour": 3_600 * 10**9,
    "minute": 60 * 10**9,
    "second": 10**9,
    "millisecond": 10**6,
    "microsecond": 10**3,
    "nanosecond": 1,
}
_SHORT = {"d": "day", "h": "hour", "hr": "hour", "min": "minute", "sec": "second", "": "second"}


def times_since(counts: np.ndarray, units: str, where: str) -> np.ndarray:
    """Times in UTC from counts in CF's "<unit> since <time>". What cannot be a time is NaT."""
    stated = re.fullmatch(r"\s*(\w*?)s? since (\d.{3,50})", units, re.IGNORECASE)
    step = NANOSECONDS.get(_SHORT.get(stated[1].lower(), stated[1].lower())) if stated else None
    epoch = pd.to_datetime(stated[2], utc=True, errors="coerce") if stated else pd.NaT
    if not step or pd.isna(epoch) or not 1700 < epoch.year < 2200:
        cause = f"its unit {units[:60]!r} is not like 'seconds since 1970-01-01 00:00'"
        raise InputError(cause, where)
    start = epoch.as_unit("ns").value
    with np.errstate(over="ignore"):
        span = counts.astype(np.float64) * step
    known = (np.abs(span) < 9e18) & (np.abs(span + start) < 9e18)
    if counts.dtype.kind == "f":
        # A fraction of a day or an hour is never exact, and 03:00:00 must not become 02:59:59.999.
        grain = 10**9 if step > 10**9 else min(step, 10**6)
        offsets = np.rint(np.where(known, span, 0) / grain).astype(np.int64) * grain
    else:
        offsets = np.where(known, counts, 0).astype(np.int64) * step
    return np.where(known, (offsets + start).view("datetime64[ns]"), np.datetime64("NaT", "ns"))


def after(origin: np.datetime64, seconds: np.ndarray) -> np.ndarray:
    """Times to the nearest second; NaT where absent or outside the years 1900 to 2199."""
    total = np.rint(seconds.astype(float)) + origin.astype("datetime64[s]").astype(np.int64)
    valid = (total >= -2_208_988_800) & (total < 7_258_118_400)
    times = np.where(valid, total, 0).astype(np.int64).astype("datetime64[s]")
    return np.where(valid, times, np.datetime64("NaT", "s")).astype("datetime64[ns]")


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates from their parts; NaT where those are absent, or name no day of 1900 to 2199."""
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(int)
    valid &= days.astype("datetime64[M]") == months
    return np.where(valid, days, np.datetime64("NaT", "D"))


def calendar_times(date: np.ndarray, clock: np.ndarray, latest: int = 240000) -> np.ndarray:
    """Times from the numbers YYYYMMDD and HHMMSS (to `latest`); NaT where they name no time."""
    valid = (date >= 19000101) & (date < 22000101) & (clock >= 0) & (clock <= latest)
    date, clock = (np.where(valid, part, 0).astype(np.int64) for part in (date, clock))
    days = calendar_days(date // 10000, date // 100 % 100, date % 100)
    hour, minute, second = clock // 10000, clock // 100 % 100, clock % 100
    valid &= ~np.isnat(days) & (minute < 60) & (second <= 60)
    seconds = np.where(valid, days.view(np.int64), 0) * 86400 + hour * 3600 + minute * 60 + second
    return after(np.datetime64(0, "s"), np.where(valid, seconds, np.nan))
