"""From a table's file to columns of values in our units."""

import re
from collections.abc import Callable
from contextlib import suppress
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qccore.errors import InputError
from qccore.readers import schema
from qccore.readers.contract import Source
from qccore.readers.cycling import cycle_in_name
from qccore.readers.epochs import times_since
from qccore.readers.table.header import Header
from qccore.readers.table.names import OF_TABLE
from qccore.readers.table.numbers import decimal_mark, parse_number, without_fills
from qccore.readers.table.rows import read_rows
from qccore.readers.table.time_parts import TIME_PARTS, join_parts
from qccore.readers.table.times import parse_times
from qccore.readers.units import convert

_LISTED = 20
"""How many skipped rows are reported; the rest are counted."""
_LABELS = ("sounding", *OF_TABLE, *schema.STORED_DESCRIPTORS)
_EXPECTED = {"satellite": "a known satellite: give its WMO id", "method": "a known method"}


class Columns:
    """The reading of one table."""

    def __init__(self, source: Source, body: bytes, header: Header) -> None:
        self.source, self.header, self.places = source, header, header.places()
        self.faults: dict[int, str] = {}
        self.numeric = [name for name in self.places if name not in (*TIME_PARTS, *_LABELS)]
        reals = [name for name in self.numeric if name not in _EXPECTED]
        self.rows = read_rows(body, header, reals, self.faults)
        self.lines = self.rows["line"].to_numpy()
        self.good = np.ones(self.lines.size, bool)
        texts = [self.rows[name] for name in self.numeric if self.rows[name].type != pa.float64()]
        sample = (cell for cells in texts for cell in cells[:500].to_pylist() if cell)
        self.decimal = decimal_mark(sample, header.separator)

    def read(self) -> dict[str, np.ndarray]:
        """The known columns of the rows that can be read. The others' lines are reported."""
        optional = {name: self._if_ours(name) for name in self.numeric if name in schema.OF_CENTRES}
        numbers = {name: self._numbers(name) for name in self.numeric if name not in optional}
        columns = {"time": self._times()}  # First, so that a row of totals has no say in the units.
        for name in self.places:
            if name not in TIME_PARTS and name not in optional:
                own = numbers.pop(name, None)
                columns[name] = self._labels(name) if own is None else self._in_our_unit(name, own)
        columns |= {name: values for name, values in optional.items() if values is not None}
        self._report()
        return {name: values[self.good] for name, values in columns.items()}

    def _if_ours(self, name: str) -> np.ndarray | None:
        """A column whose heading may mean something else. If so, it is left out, and no row."""
        before = self.good.copy(), dict(self.faults)
        with suppress(InputError):
            values = self._in_our_unit(name, self._numbers(name))
            if np.array_equal(self.good, before[0]):
                return values
        self.good, self.faults = before
        del self.places[name]
        return None

    def _skip(self, bad: np.ndarray, cause: Callable[[int], str]) -> None:
        rows = np.flatnonzero(bad & self.good)
        self.good[rows] = False
        self.faults |= dict.fromkeys(self.lines[rows].tolist(), "")
        self.faults |= {self.lines[row]: cause(row) for row in rows[:_LISTED]}

    def _report(self) -> None:
        lines = sorted(self.faults)
        if lines and not self.good.any():
            others = "; no other row can be read either" if lines[1:] else ""
            raise InputError(self.faults[lines[0]] + others, f"line {lines[0]}")
        for line in lines[:_LISTED]:
            self.source.skip(f"line {line}", f"{self.faults[line]}; the row is skipped")
        if rest := lines[_LISTED:]:
            where = f"lines {rest[0]} to {rest[-1]}"
            self.source.skip(where, f"{len(rest):,} more rows are skipped")
        headings = enumerate(self.header.headings)
        if unused := [text for n, text in headings if text and n not in self.places.values()]:
            self.source.notes.append(f"Columns that are not used: {', '.join(unused)[:300]}.")

    def _unit(self, name: str) -> str:
        return self.header.units[self.places[name]] if name in self.places else ""

    def _numbers(self, name: str) -> np.ndarray:
        if self.decimal == "." or self.rows[name].type == pa.float64():
            with suppress(pa.ArrowInvalid):
                return self.rows[name].cast(pa.float64()).to_numpy()
        cells = pc.ascii_trim_whitespace(self.rows[name])
        usual = pc.match_substring_regex(cells, rf"^-?\d+([{self.decimal}]\d+)?$")
        quick = pc.replace_substring(pc.if_else(usual, cells, None), ",", ".").cast(pa.float64())
        which, texts = _distinct(pc.if_else(usual, None, cells))
        numbers = [parse_number(text, name, self._unit(name), self.decimal) for text in texts]
        expected = _EXPECTED.get(name, "a number")
        bad = np.array([number is None for number in numbers], bool)[which]
        self._skip(bad, lambda row: f"{name} {texts[which[row]][:40]!r} is not {expected}")
        return np.fmin(quick.to_numpy(), np.array(numbers, np.float64)[which])

    def _in_our_unit(self, name: str, values: np.ndarray) -> np.ndarray:
        values = without_fills(values, name)
        if name in schema.INTEGERS:
            bad = (np.floor(values) < values) | (values > np.iinfo(schema.INTEGERS[name]).max)
            self._skip(bad, lambda row: f"{name} {values[row]:g} is not a possible code")
            return values
        unit = self._unit(name) or schema.unstated_unit(name, values[self.good], self.source.notes)
        if unit == "fraction":
            self._skip(values > 1.5, lambda row: f"{name} {values[row]:g} is not 0–1 as the rest")
        where = f"line {self.header.line}, column {self.header.headings[self.places[name]]!r}"
        return convert(values, unit, schema.UNITS[name], where)

    def _labels(self, name: str) -> np.ndarray:
        which, texts = _distinct(self.rows[name])
        # The apostrophe is what keeps a spreadsheet from running the text as a formula.
        texts = [re.sub(r"^'(?=\s*[-=+@])", "", normalize("NFC", text)) for text in texts]
        if name in ("cycle", "thinned", "float_bits"):  # A spreadsheet writes 2,016,030,306.00.
            texts = [re.sub(r"[.,]00?$|[.,\s](?=\d{3})", "", text) for text in texts]
        return np.array(texts, object)[which]

    def _times(self) -> np.ndarray:
        unit = self._unit("time")
        if " since " in unit.lower():
            counts = self._numbers("time")
            return times_since(np.where(counts == -9999, np.nan, counts), unit, "column time")
        zone = re.search(r"(?:utc|gmt)\s*([-+]\d\d?(?::?\d\d)?)", unit.lower())
        if not zone and re.search(r"local|\b(?!gmt)[a-z]{1,3}[sde]t\b|^lt$", unit.lower()):
            raise InputError(f"times in {unit!r} are ambiguous: give them in UTC", "column time")
        parts = {name: _distinct(self.rows[name]) for name in TIME_PARTS if name in self.places}
        which = np.zeros(self.lines.size, int)
        for own, texts in parts.values():
            _, first, which = np.unique(which * len(texts) + own, True, True)
        heading = self.header.headings[self.places["time"]] if "time" in parts else ""
        given = {name: [texts[n] for n in own[first]] for name, (own, texts) in parts.items()}
        cells = [cell + zone[1] if zone and cell else cell for cell in join_parts(given, heading)]
        cycle = cycle_in_name(self.source.path)
        times, bad, note = parse_times(cells, lambda n: f"line {self.lines[first[n]]}", cycle)
        cause = "is not a date and time, such as 2016-03-03 05:52"
        self._skip(bad[which], lambda row: f"time {cells[which[row]][:40]!r} {cause}")
        self.source.notes += [note] if note else []
        return times[which]


def _distinct(cells: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    """Which text each cell has, and those texts."""
    coded = cells.fill_null("").combine_chunks().dictionary_encode()
    texts = [text.replace("\xa0", " ").strip() for text in coded.dictionary.to_pylist()]
    return coded.indices.to_numpy(), texts
