"""Finding the messages in a file, among GTS headers, padding and damage."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# The eighth byte is the edition, which tells a message from the word in a header's text.
_START = re.compile(rb"BUFR(?:...[\x00-\x04]|.{0,3}\Z)", re.DOTALL)
_END = b"7777"
_TEXT_AND_PADDING = bytes([0, 1, 3, 9, 10, 13, *range(32, 127)])
_RECORD_MARKER_BYTES = 16
"""Binary bytes that may lie between two messages: Fortran puts each one's length around it."""


class Message(NamedTuple):
    """A whole message, and what its header declares."""

    number: int
    """From 1, counting the damaged ones too."""
    data: bytes
    centre: int
    category: int
    subsets: int
    descriptors: bytes
    """Two bytes each, as section 3 lists them."""
    subcategory: int
    """The centre's own."""
    hour: str
    """YYYYMMDDHH."""
    tables: tuple[bytes, ...] = ()
    """In one of NCEP's dumps, the messages that define its descriptors."""


class Damage(NamedTuple):
    """Why a message, or part of one, is lost."""

    number: int
    cause: str


def holds_bufr(head: bytes) -> bool:
    """Whether a file that begins with these bytes is BUFR."""
    first = _START.search(head)
    if first is None:
        return False
    before = head[: first.start()]
    if before.startswith((b"CDF", b"\x89HDF", b"SQLite", b"GRIB", b"PK\x03\x04")):
        return False
    if len(first.group()) < 8:
        return not before
    return not _is_binary(before) or any(isinstance(part, Message) for part in split(head))


def split(data: bytes) -> Iterator[Message | Damage]:
    """Each message in turn. After damage, the search goes on from the next start of a message."""
    number, position, after_damage = 0, 0, False
    while True:
        found = _START.search(data, position)
        start = found.start() if found else len(data)
        if not after_damage and (cause := _lost_message(data[position:start])):
            number += 1
            yield Damage(number, cause)
        if found is None:
            return
        number += 1
        part = _message_at(data, start, number)
        yield part
        after_damage = isinstance(part, Damage)
        position = start + (len(part.data) if isinstance(part, Message) else 4)


def _is_binary(gap: bytes) -> bool:
    return len(gap.translate(None, _TEXT_AND_PADDING)) > _RECORD_MARKER_BYTES


def _lost_message(gap: bytes) -> str:
    """Why what lies between two messages is more than headers and padding, if it is."""
    if gap in (b"B", b"BU", b"BUF"):
        return "cut short"
    if _is_binary(gap):
        return f"{len(gap):,} bytes do not start as a BUFR message does"
    return ""


def _message_at(data: bytes, start: int, number: int) -> Message | Damage:
    if len(data) < start + 8:
        return Damage(number, "cut short")
    edition = data[start + 7]
    if edition < 2:
        return Damage(number, f"is in BUFR edition {edition}; editions 2 to 4 are read")
    end = start + int.from_bytes(data[start + 4 : start + 7])
    if end < start + 12 or data[end - 4 : end] != _END:
        following = _START.search(data, start + 4, end + 8)
        cut = end > len(data) or (following and following.start() < end)
        return Damage(number, "cut short" if cut else "does not end where its header says")
    identification = data[start + 8 : start + 30].ljust(22, b"\0")
    if edition == 4:
        centre, year = int.from_bytes(identification[4:6]), int.from_bytes(identification[15:17])
        flags, category, _, subcategory = identification[9:13]
        hour = "{:04}{:02}{:02}{:02}".format(year, *identification[17:20])
    else:
        centre, year = identification[5], 1970 + (identification[12] + 30) % 100
        flags, category, subcategory = identification[7:10]
        hour = "{:04}{:02}{:02}{:02}".format(year, *identification[13:16])
    edges = [start + 8]
    for _ in range(4 if flags & 0x80 else 3):  # the flag tells whether there is a section 2
        edges.append(edges[-1] + int.from_bytes(data[edges[-1] : edges[-1] + 3]))
    description = data[edges[-3] : edges[-2]] if edges[-1] == end - 4 else b""
    if len(description) < 9 or edges[1] - edges[0] < 17 or edges[-1] - edges[-2] < 4:
        return Damage(number, "the lengths of its sections do not add up")
    subsets = int.from_bytes(description[4:6])
    descriptors = description[7 : len(description) - 1 + len(description) % 2]
    return Message(
        number, data[start:end], centre, category, subsets, descriptors, subcategory, hour
    )
