"""Finding a table's header among its titles, and the separator that it uses."""

import csv
import re
from dataclasses import dataclass

from qccore.errors import InputError
from qccore.readers.schema import UNITS
from qccore.readers.table.names import UNREAD, meaning, plain
from qccore.readers.units import conversion
from qccore.text import decode

MAX_TITLE_LINES = 200
MAX_COLUMNS = 1000
SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)
_TELLING = {"time", "lat", "lon", "pressure", "speed", "direction", "satellite", "temperature"}


@dataclass(frozen=True)
class Header:
    """How a table is laid out. The tuples have an item for each column."""

    line: int
    """Counted from 1."""
    last_line: int
    """The line before the first row: the header's, or that of a row of units below it."""
    separator: str
    headings: tuple[str, ...]
    names: tuple[str, ...]
    units: tuple[str, ...]
    titles: tuple[str, ...]

    @property
    def quantities(self) -> set[str]:
        """The names, with `time` among them where columns for its parts give it."""
        names = set(self.names)
        return names | ({"time"} if "date" in names or {"year", "month", "day"} <= names else set())

    def places(self) -> dict[str, int]:
        """The column to read for each name. Our own name wins over a synonym."""
        places = {}
        for name in dict.fromkeys(self.names):
            if name and name not in UNREAD:
                claims = [n for n, other in enumerate(self.names) if other == name]
                exact = [n for n in claims if plain(self.headings[n]).startswith(plain(name))]
                same = [n for n in exact if plain(self.headings[n]) == plain(name)]
                best = same or exact or claims
                if len(best) > 1:
                    both = " and ".join(f"{n + 1} ({self.headings[n]!r})" for n in best[:2])
                    cause = f"columns {both} both give {name}: remove or rename one"
                    raise InputError(cause, f"line {self.line}")
                places[name] = best[0]
        kind = places.pop("type", None)  # CIMSS's method; in other tables it may be anything.
        if kind is not None and "hms" in map(plain, self.headings):
            places.setdefault("method", kind)
        return places


def text_of(data: bytes) -> bytes:
    """A table in UTF-8, with Unix line ends."""
    # Joined files have byte-order marks within them, and may end with Ctrl-Z.
    text = decode(data).replace("\ufeff", "").removeprefix("ï»¿").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return text.replace("\0", "\ufffd").encode()


def find_header(text: bytes) -> Header | None:
    """The header at the start of a table: the line that names the most known columns."""
    lines = text[:100_000].decode(errors="ignore").split("\n")
    best, most = None, 2.0
    for number, line in enumerate(lines[:MAX_TITLE_LINES]):
        is_row = best and re.match(r"\W*\d", line)
        for separator in SEPARATORS if re.search("[A-Za-z]{2}", line) and not is_row else ():
            cells = headings(line, separator)
            names = [meaning(cell)[0] for cell in cells] if 2 < len(cells) <= MAX_COLUMNS else []
            known = set(names) - {""}
            # Words that happen to occur in a sentence are no header.
            dense = separator != SPACES or 2 * len(known) >= len(cells)
            score = len(known) - (0.5 if line.startswith("#") else 0)
            if score > most and dense and len(known & _TELLING) >= 2:
                best, most = (number, separator, cells), score
    return _header(lines, *best) if best else None


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if len(line) > csv.field_size_limit():
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def headings(line: str, separator: str) -> list[str]:
    """The cells of a line of headings, which may be a comment and may state units."""
    if separator == SPACES:
        cells = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]{0,40}[)\]])?|\S+', line.lstrip("#"))
        return [cell.strip('"') for cell in cells]
    return [cell.strip() for cell in split_cells(line.lstrip("#"), separator)]


def _header(lines: list[str], number: int, separator: str, cells: list[str]) -> Header:
    while not cells[-1]:
        cells.pop()
    names, units = zip(*map(meaning, cells), strict=True)
    below = headings(lines[number + 1], separator) if lines[number + 1 :] else []
    below = [cell.strip("()[] ") for cell in (below + [""] * len(cells))[: len(cells)]]
    stated = [(u, UNITS[name]) for name, u in zip(names, below, strict=True) if name in UNITS]
    has_units = any(conversion(*pair) for pair in stated if pair[0] != "1") and not any(
        re.fullmatch(r"[-+\d.,]*\d", unit)
        for unit, _ in stated
        if unit not in ("1", "0-1", "0-100")
    )
    if has_units:
        units = tuple(own or other.strip("-") for own, other in zip(units, below, strict=True))
    titles = tuple(line for line in lines[:number] if line.strip())
    last = number + 1 + has_units
    return Header(number + 1, last, separator, tuple(cells), names, units, titles)
