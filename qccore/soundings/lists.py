"""The accept and reject lists: text files whose lines name a satellite and maybe a variable."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qccore import satellites
from qccore.errors import InputError
from qccore.profile import FilePath, Origin, Profile, Setting
from qccore.profile.types import suggest
from qccore.soundings.descriptors import VARIABLES
from qccore.text import decode

MAX_BYTES = 100_000

ACCEPT_LIST = Setting(
    "sounding.accept_list",
    "Accept list",
    "A text file of satellites, or their variables, that are kept whatever the checks say.",
    FilePath(),
    "",
    origin=Origin.MADIS,
)
REJECT_LIST = Setting(
    "sounding.reject_list",
    "Reject list",
    "A text file of satellites, or their variables, that are rejected whatever the checks say.",
    FilePath(),
    "",
    origin=Origin.MADIS,
)

# A derived variable stands for its primary one. Longer spellings come first.
_SPELLINGS = {
    ("dewpoint",): r"dew[ _-]?point(?:[ _-]?temp(?:erature)?)?|td|moisture|mixing[ _-]?ratio"
    r"|(?:(?:specific|relative)[ _-]?)?humidity",
    ("temperature",): r"(?:(?:air|virtual)[ _-]?)?temp(?:erature)?|t",
    VARIABLES: r"all|both",
}
_SEPARATOR = r"[,;\t|:]"
_SATELLITE_HEADING = r"(satellite|sat|platform|wmo)s?[ _-]?(id|name)?"
_VARIABLE_HEADING = r"(variable|var|parameter|element|field)s?"


@dataclass(frozen=True)
class ListEntry:
    """One line of a list."""

    satellite: int
    variables: tuple[str, ...]
    file: str
    line: int


class Lists(NamedTuple):
    """Both lists, with no entry on both."""

    accept: tuple[ListEntry, ...]
    reject: tuple[ListEntry, ...]


def read_lists(profile: Profile) -> Lists:
    """The lists that a profile names, as their files are now."""
    lists = Lists(read_list(profile[ACCEPT_LIST]), read_list(profile[REJECT_LIST]))
    accepted = {(e.satellite, variable): e for e in lists.accept for variable in e.variables}
    for entry in lists.reject:
        for variable in entry.variables:
            if other := accepted.get((entry.satellite, variable)):
                raise InputError(
                    f"{satellites.name(entry.satellite)} {variable} is on both lists: the accept"
                    f" list {other.file} has it on line {other.line}; remove it from one",
                    f"line {entry.line}",
                    entry.file,
                )
    return lists


def read_list(path: str) -> tuple[ListEntry, ...]:
    """The entries of one file; none for an empty path."""
    if not path:
        return ()
    lines = [_cells(line) for line in _text(path).splitlines()]
    start, columns = _heading(lines)
    entries = []
    for number, cells in enumerate(lines[start:], start + 1):
        text = " ".join(cell for n, cell in enumerate(cells) if not columns or n in columns)
        text = text if text.strip() else " ".join(cells)
        if (
            text.strip()
            and not re.fullmatch(r"sep=\s*|[-=_ ]+", text, re.I)
            and not _columns(cells)
        ):
            try:
                entries.append(ListEntry(*_entry(text), path, number))
            except ValueError as error:
                raise InputError(str(error), f"line {number}", path) from None
    return tuple(entries)


def listed(entries: tuple[ListEntry, ...], satellite: np.ndarray) -> np.ndarray:
    """Whether the entries name each level's variables: (levels, variables)."""
    named = ([e.satellite for e in entries if variable in e.variables] for variable in VARIABLES)
    return np.stack([np.isin(satellite, ids) for ids in named], axis=1)


def _text(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"the list cannot be read: {error.strerror}", file=path) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is over the limit of {MAX_BYTES // 1000} kB for a list", file=path)
    text = unicodedata.normalize("NFKC", decode(data))
    if "\0" in text or data.startswith((b"{\\rtf", b"PK\x03\x04")):
        raise InputError("is not plain text: save the list as text or CSV", file=path)
    return text


def _cells(line: str) -> list[str]:
    """A line's cells, without its comment, quotes or invisible characters."""
    line = re.sub("[\ufeff\u200b\"'“”‘’]", "", re.split("#|//|!", line)[0])
    return [" ".join(cell.split()) for cell in re.split(_SEPARATOR, line)]


def _columns(cells: list[str]) -> set[int]:
    """The columns of satellite and variable in a row of headings; none in any other row."""
    satellite = rf"{_SATELLITE_HEADING}( {_VARIABLE_HEADING})?"
    found = {n for n, cell in enumerate(cells) if re.fullmatch(satellite, cell, re.I)}
    variable = {n for n, cell in enumerate(cells) if re.fullmatch(_VARIABLE_HEADING, cell, re.I)}
    return found | variable if found else set()


def _heading(lines: list[list[str]]) -> tuple[int, set[int]]:
    """The line at which entries start, past any title and headings, and the columns to read."""
    for number, cells in enumerate(lines):
        if columns := _columns(cells):
            # Other columns, such as remarks, are left out only where the variable has its own.
            return number + 1, columns if len(columns) > 1 else set()
        if _satellite(_split(" ".join(cells))[0]) is not None:
            break
    return 0, set()


def _split(text: str) -> tuple[str, tuple[str, ...]]:
    """What is left of a line without its variables, and those variables."""
    named: set[str] = set()
    for variables, spelling in _SPELLINGS.items():
        text, count = re.subn(rf"(?<![\w-])(?:{spelling})(?![\w-])", " ", text, flags=re.I)
        named.update(variables if count else ())
    rest = re.sub(r"\band\b", " ", text).strip(" /&+-–=()")
    return rest, tuple(variable for variable in VARIABLES if variable in named or not named)


def _satellite(text: str) -> int | None:
    # `identify` skips what is not ASCII, which would lose a variable named in another script.
    foreign = any(letter.isalpha() and not letter.isascii() for letter in text)
    return None if foreign else satellites.identify(text)


def _entry(text: str) -> tuple[int, tuple[str, ...]]:
    rest, variables = _split(text)
    if (satellite := _satellite(rest)) is not None:
        return satellite, variables
    if not rest:
        raise ValueError(f"{text.strip()[:60]!r} names no satellite")
    words = rest.split()
    for length in (2, 1):
        if len(words) > length and _satellite(" ".join(words[:length])) is not None:
            extra = " ".join(words[length:])[:60]
            raise ValueError(
                f"{extra!r} is not temperature or dewpoint: write one satellite a line,"
                " and put # before a remark"
            )
    names = [entry.name for entry in satellites.catalogue().values()]
    raise ValueError(
        f"unknown satellite {rest[:60]!r}: give its name or WMO id, and put # before a title"
        f" or remark{suggest(rest[:60].upper(), names)}"
    )
