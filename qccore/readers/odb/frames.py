"""Finding the frames of an ODB-2 file, each of which has its own columns and decodes alone."""

import hashlib
import mmap
import struct
from pathlib import Path
from typing import NamedTuple

from qccore.errors import InputError
from qccore.readers.contract import Source

MARK = b"\xff\xffODA"
MAX_FRAMES = 1_000_000
_PREAMBLE = "5x i 12x 32s i"
"""After the mark: 1, to tell the byte order; the version; the header's checksum and its length."""
_SIZES = "q 8x q"
"""The header starts with the length of the data, and the number of rows."""
_PREAMBLE_BYTES, _SIZES_BYTES = (struct.calcsize(f"<{form}") for form in (_PREAMBLE, _SIZES))


class Frame(NamedTuple):
    """Where a whole frame lies."""

    number: int
    """From 1, counting the damaged ones too."""
    path: Path
    start: int
    size: int
    rows: int
    big_endian: bool

    def read(self) -> bytes:
        """Its bytes."""
        with self.path.open("rb") as file:
            file.seek(self.start)
            return file.read(self.size)


def whole_frames(source: Source) -> list[Frame]:
    """The frames that are whole. The others are reported, and the search goes on after them."""
    found, start, number = [], 0, 0
    with (
        source.content.open("rb") as file,
        mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data,
    ):
        while 0 <= start < len(data):
            if (number := number + 1) > MAX_FRAMES:
                raise InputError(f"has more than the limit of {MAX_FRAMES:,} frames: split it")
            try:
                found.append(Frame(number, source.content, start, *_measure(data, start)))
                start += found[-1].size
            except InputError as error:
                source.skip(f"frame {number}", error.problem.cause)
                start = data.find(MARK, start + 1)
    return found


def _measure(data: mmap.mmap, start: int) -> tuple[int, int, bool]:
    """A frame's bytes and rows, and whether it is big-endian."""
    preamble = data[start : (body := start + _PREAMBLE_BYTES)]
    if not MARK.startswith(preamble[: len(MARK)]):
        raise InputError("does not start as a frame does")
    if len(data) < body + _SIZES_BYTES:
        raise InputError("cut short")
    order = "<" if preamble[len(MARK)] else ">"
    _, checksum, length = struct.unpack(order + _PREAMBLE, preamble)
    size, rows = struct.unpack(order + _SIZES, data[body : body + _SIZES_BYTES])
    end = body + length + size
    sound = length >= _SIZES_BYTES and 0 <= 2 * rows <= size  # A row starts with two bytes.
    if sound and end != len(data) and data[end : end + len(MARK)] != MARK:
        following = data.find(MARK, start + 1, end + len(MARK) - 1)
        if following >= 0 or end > len(data):
            raise InputError("cut short")
    header = data[body : body + length] if sound else b""
    if hashlib.md5(header, usedforsecurity=False).hexdigest().encode() != checksum:
        raise InputError("its header is damaged")
    return end - start, rows, order == ">"
