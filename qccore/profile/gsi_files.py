"""GSI's convinfo, satinfo and error table: telling them apart, reading them, changing a value."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from qccore.errors import ProfileError
from qccore.text import decode

MAX_BYTES = 4_000_000
KEYS = {"convinfo": "gsi.convinfo", "satinfo": "radiance.satinfo", "errtable": "gsi.errtable"}
"""The setting that names each kind of file."""
CONVINFO = (
    *("iuse", "twindow", "numgrp", "ngroup", "nmiter", "gross", "ermax", "ermin", "var_b"),
    *("var_pg", "ithin", "rmesh", "pmesh", "npred", "pmot", "ptime", "ib", "ip"),
)
_SATINFO = ("iuse", "error", "error_cld", "ermax", "var_b", "var_pg", "icld_det", "icloud")
_ERRORS = ("pressure", "t", "q", "uv")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")


class Cell(NamedTuple):
    """A number, with its line and its place among that line's words, both from 0."""

    value: float
    line: int
    word: int


Table = dict[tuple[Any, ...], dict[str, Cell]]
"""Rows by (otype, type, subtype), by (sensor, channel) or by (type, pressure)."""


def recognise(text: str) -> str | None:
    """Which of KEYS a text is, by most of its lines; None if it is none."""
    votes: Counter[str | None] = Counter()
    for _, words in _rows(text):
        if words[1:3] == ["observation", "type"]:
            return "errtable"
        shaped = len(words) > 3 and words[1].isdecimal() and words[0][0].isalpha()
        votes[("satinfo" if "_" in words[0] else "convinfo") if shaped else None] += 1
    return votes.most_common(1)[0][0] if votes else None


def read(path: str, kind: str) -> Table:
    """A file's rows, which must not be changed. Of two with one key, GSI takes the first."""
    try:
        status = Path(path).stat()
        if not Path(path).is_file():
            raise ValueError("is not a file")
        if status.st_size > MAX_BYTES:
            raise ValueError(f"is over the limit of {MAX_BYTES // 10**6} MB")
        return _parsed(path, kind, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ProfileError(f"{KEYS[kind]}: {path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise ProfileError(f"{KEYS[kind]}: {path}: {error}") from None


@lru_cache(maxsize=8)
def _parsed(path: str, kind: str, *stamp: int) -> Table:
    table: Table = {}
    heading = None
    for line, words in _rows(decode(Path(path).read_bytes())):
        try:
            if kind == "convinfo":
                _count(words, 11, "otype, type, sub, " + ", ".join(CONVINFO[:8]))
                key: tuple[Any, ...] = (words[0], _whole(words[1]), _whole(words[2]))
                row = _cells(words, line, 3, CONVINFO)
                _whole(words[3])
            elif kind == "satinfo":
                _count(words, 7, "sensor_satellite, chan, iuse, error, (error_cld,) ermax, var_b…")
                # Files from before all-sky assimilation have no error_cld.
                names = [name for name in _SATINFO if len(words) > 7 or name != "error_cld"]
                key, row = (words[0], _whole(words[1])), _cells(words, line, 2, names)
                if row["error"].value <= 0:
                    raise ValueError("a channel needs an error above 0")
            elif words[1:2] == ["observation"]:
                heading = _whole(words[0])
                continue
            elif heading is None:
                raise ValueError("comes before any line of the form '245 OBSERVATION TYPE'")
            else:
                _count(words, 4, "pressure, and the errors of t, q and uv")
                row = _cells(words, line, 0, _ERRORS)
                key = heading, row["pressure"].value
        except ValueError as error:
            raise ValueError(f"line {line + 1}: {error}") from None
        table.setdefault(key, row)
    if not table:
        raise ValueError(f"lists no {'channel' if kind == 'satinfo' else 'observation type'}")
    return table


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(_LINE.findall(text.lower())):
        if words := re.split("[!#]", line, maxsplit=1)[0].split():
            yield number, words


def _count(words: list[str], least: int, names: str) -> None:
    if len(words) < least:
        raise ValueError(f"has {len(words)} columns, and needs at least {least}: {names}")


def _cells(words: list[str], line: int, first: int, names: Any) -> dict[str, Cell]:
    places = zip(range(first, len(words)), names, strict=False)
    return {name: Cell(_number(words[place]), line, place) for place, name in places}


def _number(word: str) -> float:
    try:
        value = float(word.replace("d", "e"))
    except ValueError:
        value = float("nan")
    if not isfinite(value) or "_" in word:
        raise ValueError(f"{word[:40]!r} is not a number")
    return value


def _whole(word: str) -> int:
    if not (value := _number(word)).is_integer():
        raise ValueError(f"{word[:40]!r} is not a whole number")
    return int(value)


def lines_of(data: bytes) -> list[str]:
    """A file's lines with their ends. `bytes_of` gives back the same bytes.

    UTF-16, which GSI cannot read, becomes UTF-8.
    """
    return _LINE.findall(decode(data) if b"\0" in data else data.decode(errors="surrogateescape"))


def bytes_of(lines: list[str]) -> bytes:
    """The inverse of `lines_of`."""
    return "".join(lines).encode(errors="surrogateescape")


def with_values(line: str, values: Mapping[int, float]) -> str:
    """A line with new numbers for some words, each written as the old one was, and in its place."""
    for word, value in values.items():
        found = list(re.finditer("([\\s\udca0]*)([^\\s!#\ufeff\udca0]+)", line))[word]
        gap, old = found.groups()
        if (new := _like(old, value)) != old and _number(old.lower()) != value:
            if gap and not gap.strip(" "):
                gap = " " * max(1, len(found[0]) - len(new))
            line = line[: found.start()] + gap + new + line[found.end() :]
    return line


def _like(old: str, value: float) -> str:
    if re.search("[ed]", old, re.IGNORECASE):
        return f"{value:.5E}"
    needed = -int(Decimal(repr(float(value))).normalize().as_tuple().exponent)
    decimals = max(len(old.partition(".")[2]), needed)
    return f"{value:.{decimals}f}" + "." * ("." in old and not decimals)
