"""Dates and times as people write them. Day and month are told apart for a whole column at once."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.readers.table.numbers import BLANKS

_ZONE = r"\s*(?:z|utc|gmt|ut)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?"
_CLOCK = re.compile(
    r"(?<![\d:])(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    rf"\s*(?:(?P<half>[ap])\.?m\.?)?{_ZONE}(?![\d:])"
)
_COMPACT = re.compile(
    r"(?P<date>(?:19|20|21)\d\d(?:\d{4}|-\d\d-\d\d(?=[t_ ])))[t_ -]?(?P<h>\d\d)(?P<m>\d\d)?"
    rf"(?P<s>\d\d(?:\.\d+)?)?(?:\.0)?{_ZONE}"
)
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d"
_Reading = tuple[datetime | None, datetime | None]
"""With the day first, and with the month first; the same where there is no doubt."""


def parse_times(
    cells: list[str], where: Callable[[int], str], cycle: str
) -> tuple[np.ndarray, np.ndarray, str]:
    """Distinct cells as times in UTC, which of them are no times, and a note on how they were read.

    `cycle`, if known, settles whether day or month is first. `where` names a cell by its number.
    """
    text = pd.Series(cells, dtype=object).str.strip()
    iso = text.where(text.str.match(_ISO).astype(bool))
    quick = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce")
    quick = quick.where(quick.dt.year.between(1900, 2199))
    values = quick.dt.tz_localize(None).to_numpy("datetime64[ns]", copy=True)
    bad = np.isnat(values)
    bad[bad] = [not _is_blank(cell.lower()) for cell in text[bad]]
    rest = np.flatnonzero(bad)
    readings = [_read(cell.lower().lstrip("'")[:80]) for cell in text[bad]]
    order, note = _order(readings, lambda n: (cells[rest[n]], where(rest[n])), cycle)
    times = [reading[order] for reading in readings]
    values[rest] = np.array([t if t and 1900 <= t.year < 2200 else None for t in times], "M8[us]")
    clocks = (values > values.astype("M8[D]")).any() or text.str.contains(r":|\d{10}").any()
    if times and not clocks and not np.isnat(values).all():
        note += " The times are dates alone, and are taken as 00 UTC."
    return values, bad & np.isnat(values), note.strip()


def _is_blank(text: str) -> bool:
    return text in BLANKS or bool(re.fullmatch(r"-9+([.,][09]+)?", text))


def _read(text: str) -> _Reading:
    try:
        if compact := _COMPACT.fullmatch(text):
            date, offset = compact["date"], _clock(compact)
        elif re.fullmatch(r"[0-9]{9,10}([.,][0-9]+)?|[0-9]{13}", text):  # Since 1970, in s or ms.
            count = float(text.replace(",", "."))
            date, offset = "1970-01-01", timedelta(seconds=count / (1000 if count > 1e12 else 1))
        else:
            text = re.sub(r"(?<=\d[ t])(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text)
            clock = _CLOCK.search(text)
            date, offset = _CLOCK.sub(" ", text, 1), _clock(clock) if clock else timedelta()
        first, second = (day and day + offset for day in _dates(date.strip(" t,_")))
    except (ValueError, OverflowError):
        return None, None
    return first, second


def _clock(found: re.Match[str]) -> timedelta:
    parts = found.groupdict()
    hour, minute = int(parts["h"]), int(parts["m"] or 0)
    second = float((parts["s"] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    if parts.get("half"):
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    zone = timedelta(hours=int(parts["zh"] or 0), minutes=int(parts["zm"] or 0))
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    return time + zone if parts["sign"] == "-" else time - zone


@lru_cache(maxsize=1000)
def _dates(text: str) -> _Reading:
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]+)?", text):  # A spreadsheet's count of days.
        seconds = round(float(text.replace(",", ".")) * 86400)
        return (datetime(1899, 12, 30) + timedelta(seconds=seconds),) * 2
    text = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})(\.0)?$", r"\1-\2-\3", text)
    text = re.sub(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bat\b", "", text)
    words = " ".join(a or b for a, b in re.findall(r"([0-9]+)|([^\W\d]{1,3})[^\W\d]*", text))
    if sure := _date(words, "%Y %m %d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d"):
        return sure, sure
    years = ("%Y",) if "-" in text else ("%Y", "%y")  # 16-03-04 could also begin with its year.
    day_first = _date(words, *(f"%d %m {year}" for year in years))
    return day_first, day_first if "." in text else _date(words, *(f"%m %d {y}" for y in years))


def _date(words: str, *forms: str) -> datetime | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(words, form)
    return None


def _order(
    readings: list[_Reading], cell: Callable[[int], tuple[str, str]], cycle: str
) -> tuple[int, str]:
    """0 for day first and 1 for month first, with a note if only the cycle told."""
    day_only = sum(bool(day and not month) for day, month in readings)
    month_only = sum(bool(month and not day) for day, month in readings)
    doubtful = [n for n, r in enumerate(readings) if all(r) and r[0] != r[1]]
    if not doubtful or bool(day_only) != bool(month_only):
        return int(month_only > day_only), ""
    text, where = cell(doubtful[0])
    if cycle:
        times = readings[doubtful[0]]
        near = [bool(t and abs(t - cycle_time(cycle)) <= timedelta(days=2)) for t in times]
        if near[0] != near[1]:
            first = "day" if near[0] else "month"
            return int(near[1]), f"Dates are read {first} first, as the file's cycle shows."
    raise InputError(
        f"the date {text[:40]!r} is ambiguous, day first or month first: write dates as "
        "YYYY-MM-DD, or put the cycle (YYYYMMDDHH) in the file's name",
        where,
    )
