"""Numbers as people write them, and the fills that stand for none."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from qccore import satellites
from qccore.readers.schema import INTEGERS, UNITS
from qccore.readers.table.names import plain
from qccore.readers.units import conversion
from qccore.winds.columns import METHODS

BLANKS = frozenset(
    ("", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "<na>", "nat", "null", "none", "nil", "\\n")
) | {"missing", "m", "-", "--", "---", "–", "—", ".", "?", "*", "inf", "-inf"}
_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "land"), 1) | dict.fromkeys(
    ("false", "no", "n", "f", "sea"), 0
)
_METHODS = {
    **{plain(name): code for code, name in METHODS.items()},
    **{"ir": 1, "swir": 1, "vis": 2, "wv": 7, "wvct": 3, "wvca": 5, "wv10": 5, "wv11": 5},
}
"""Ours, and CIMSS's."""
_FILLS = [
    float("9" * nines + end) for nines in range(3, 9) for end in ("", ".9", ".99", ".999")
] + [8888, 888888, 32767, 32768]
_NEVER_NEGATIVE = ("qi1", "qi2", "rff", "wavelength", "background_error", "relative_humidity")
_NUMBER = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:[ed][-+]?\d{1,3})?)\s*(\D*|\D+-1)", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The mark that most of these numbers can only be using for their decimals."""
    votes = {".": 0, ",": 0.5 if separator == ";" else 0}
    for cell in cells:
        mark = re.fullmatch(r"[-+−]?\d*([.,])\d+", cell := cell.strip())
        if mark and not _THOUSANDS.fullmatch(cell):
            votes[mark[1]] += 1
    return max(votes, key=votes.__getitem__)


def parse_number(cell: str, name: str, unit: str, decimal: str) -> float | None:
    """A cell's value: NaN if it is blank, None if it is no number in the column's unit."""
    text = re.sub(r'^="(.*)"$', r"\1", cell.lower())  # Excel's way of keeping a number as text.
    if text in BLANKS:
        return np.nan
    if name in ("over_land", "stored_kept") and text in _TRUTHS:
        return _TRUTHS[text]
    if name == "satellite" and re.search("[a-df-z]", text):
        return satellites.identify(cell[:60])
    if name == "method" and (known := _METHODS.get(plain(text).replace("vapor", "vapour"))):
        return known
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text[:60].replace("º", "°")))
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text.lstrip("'="))
    found = _NUMBER.fullmatch(re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text))  # Accountants'.
    if not found:
        return None
    try:
        value = float(_with_point(found[1], name, decimal).replace("d", "e"))
    except ValueError:
        return None
    if not found[2]:
        return value
    if name not in UNITS:
        return None
    own, column = conversion(found[2], UNITS[name]), conversion(unit or UNITS[name], UNITS[name])
    if own and column == (1, 0) and own == (-1, 0) and value >= 0:  # 21.5°S
        return -value
    return value if own and own == column else None


def _with_point(number: str, name: str, decimal: str) -> str:
    if "." in number and "," in number:
        decimal = max(".,", key=number.rfind)
    elif (mark := "," if "," in number else ".") != decimal:
        # Only a pressure or a fill reaches a thousand; elsewhere the other mark is a decimal too.
        large = name == "pressure" or re.fullmatch("-?9+[.,]999", number)
        decimal = decimal if large and _THOUSANDS.fullmatch(number) else mark
    return number.replace("," if decimal == "." else ".", "").replace(",", ".")


def without_fills(values: np.ndarray, name: str) -> np.ndarray:
    """A column with NaN for -9999 and its like, wherever that cannot be a real value."""
    if name == "stored_flags":
        return np.where(values < 0, np.nan, values)
    size = np.abs(values)
    fill = size >= 1e9
    large = np.flatnonzero((size >= 999) & ((values < 0) | (name not in ("pressure", "satellite"))))
    fill[large] |= np.isin(size[large], _FILLS)
    if name in INTEGERS or name in _NEVER_NEGATIVE:
        fill |= values < 0
    elif name == "zenith":
        fill |= np.isin(values, (-99, -99.9, -99.99))
    return np.where(fill, np.nan, values) if fill.any() else values
