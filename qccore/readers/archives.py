"""What a tar file holds. Its members' names are only ever looked up, and never written to."""

import io
import tarfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from qccore.readers.foreign import is_tar

MAX_MEMBERS = 20_000
MAX_MEMBER_BYTES = 16 * 10**9
_BLOCK = tarfile.BLOCKSIZE
_LONGEST_HEADER = 1 << 14


class Listing(NamedTuple):
    """A tar file's members that can be read, and why the others cannot."""

    members: dict[str, tuple[int, int]]
    """By name, where each starts and its size (bytes)."""
    faults: list[tuple[str, str]]
    """Where, and why."""


class Window(io.RawIOBase):
    """Some bytes of an open file, as a file."""

    def __init__(self, file: BinaryIO, start: int, size: int) -> None:
        self._file, self._size, self._done = file, size, 0
        file.seek(start)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._file.read(min(len(buffer), self._size - self._done))
        buffer[: len(data)] = data
        self._done += len(data)
        return len(data)

    def tell(self) -> int:
        return self._done


class _Headers(io.FileIO):
    """A tar file from which no header can take the memory that it may declare."""

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= _LONGEST_HEADER:
            raise tarfile.ReadError
        return super().read(size)


def list_members(path: Path) -> Listing:
    """The files in a tar file that is not gzipped. Of two with one name the later holds."""
    listing, size = Listing({}, []), path.stat().st_size
    with _Headers(path) as file:
        for count, entry in enumerate(_entries(file, size)):
            if count == MAX_MEMBERS:
                return Listing({}, [("", f"has more than the limit of {MAX_MEMBERS:,} members")])
            if not isinstance(entry, tarfile.TarInfo):
                listing.faults.append(entry)
            elif cause := _refusal(entry, size):
                listing.faults.append((ascii(entry.name)[1:-1][:200], cause))
            elif entry.isreg():
                listing.members[str(PurePosixPath(entry.name))] = entry.offset_data, entry.size
    return listing


def _entries(file: _Headers, size: int) -> Iterator[tarfile.TarInfo | tuple[str, str]]:
    """The members, and the damage between them. After damage the search goes on."""
    start: int | None = 0
    while start is not None:
        file.seek(end := start)
        try:
            for entry in tarfile.TarFile(fileobj=file):
                yield entry
                stored = max(entry.size, 0) if entry.isreg() and not entry.issparse() else 0
                end = max(end, entry.offset_data + -(-stored // _BLOCK) * _BLOCK)
                if entry.offset_data + stored > size:
                    return
        except (tarfile.TarError, ValueError, OverflowError, RecursionError, IndexError):
            pass
        following, blank = _next_header(Path(str(file.name)), end, skip=end == start)
        if following is None and size < end + _BLOCK:
            yield f"byte {size:,}", "is cut short: any further members are lost"
        elif not blank:
            yield f"byte {end:,}", "a member's header is damaged, and that member is lost"
        start = following


def _next_header(path: Path, start: int, skip: bool) -> tuple[int | None, bool]:
    """Where the next header is, if anywhere, and whether there are only zeros up to there."""
    blank = True
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(_BLOCK << 11):
            blocks = range(_BLOCK * skip, len(chunk), _BLOCK) if b"ustar" in chunk else ()
            found = next((n for n in blocks if is_tar(chunk[n : n + _BLOCK])), None)
            blank, skip = blank and not chunk[:found].strip(b"\0"), False
            if found is not None:
                return start + found, blank
            start += len(chunk)
    return None, blank


def _refusal(entry: tarfile.TarInfo, size: int) -> str:
    name = PurePosixPath(entry.name)
    if name.is_absolute() or ".." in name.parts:
        return "" if entry.isdir() else "leads out of the archive, and is not read"
    if entry.issym():
        steps = [-1 if part == ".." else 1 for part in (name.parent / entry.linkname).parts]
        inside = all(sum(steps[: n + 1]) >= 0 for n in range(len(steps)))
        if entry.linkname.startswith("/") or not inside:
            return "is a link out of the archive, and is not followed"
    elif entry.islnk():
        if entry.linkname.startswith("/") or ".." in PurePosixPath(entry.linkname).parts:
            return "is a link out of the archive, and is not followed"
    elif not entry.isreg():
        return "" if entry.isdir() else "is a pipe or a device, not a file"
    elif entry.size > MAX_MEMBER_BYTES:
        return f"unpacks to more than the limit of {MAX_MEMBER_BYTES // 10**9} GB"
    elif entry.issparse():
        return "is stored as a sparse file; if it is genuine, unpack it first"
    elif not 0 <= entry.size <= size - entry.offset_data:
        return "is cut short, and any further members are lost"
    elif not name.parts or not entry.name.isprintable():
        return "has no name that a file can have"
    return ""
