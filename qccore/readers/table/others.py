"""Saying what a table is whose headings are not those of winds or soundings."""

import re
from collections import Counter

from qccore.readers.table.header import SEPARATORS, SPACES, headings
from qccore.text import decode

_LINES_LOOKED_AT = 50
_NEEDED = "time, lat, lon, pressure and satellite"


def other_table(head: bytes) -> str:
    """Why a file that starts so is not read, if most of its lines have equally many cells."""
    text = decode(head)
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        return "is UTF-16 text that is cut short or damaged" if head[:2] == b"\xff\xfe" else ""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    for separator in SEPARATORS if lines else ():
        rows = [headings(line, separator) for line in lines[:_LINES_LOOKED_AT]]
        [(width, count)] = Counter(map(len, rows)).most_common(1)
        least = 5 if separator == SPACES else 3  # "key = value" is no row.
        if width >= least and count > max(1, 2 * len(rows) / 3):
            return _describe(next(row for row in rows if len(row) == width))
    return ""


def _describe(first_row: list[str]) -> str:
    if any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in first_row):
        return f"is a table with no headings: winds and soundings need a line that names {_NEEDED}"
    named = ", ".join(cell[:30] for cell in first_row[:8]) + (", …" if first_row[8:] else "")
    return f"is a table of {named}, not of winds or soundings: those have the columns {_NEEDED}"
