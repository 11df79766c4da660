"""Gzipped files and the members of tar files, unpacked into the cache within limits.

A member has the path that it would have if its tar file were a folder.
"""

import gzip
import io
import os
import shutil
import zlib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from qccore.errors import InputError, SatqcError
from qccore.readers import cache
from qccore.readers.archives import Listing, Window, list_members
from qccore.readers.foreign import is_tar

MAX_UNPACKED_BYTES = 16 * 10**9
MAX_EXPANSION = 200
"""How many times its own size a gzip file may unpack to, once past `ANY_EXPANSION_BYTES`."""
ANY_EXPANSION_BYTES = 256 * 10**6
"""The members of a tar file share this between them."""
_MAGIC = b"\x1f\x8b\x08"
_HEAD_BYTES = 512


class CutShortError(InputError):
    """A gzip file ends early. What it holds up to there is sound."""


def unpacked(path: Path, cut: bool = False) -> Path:
    """Where to read a file's content: the file itself, or else an unpacked copy.

    The copy is made again if it is gone or damaged, so ask each time that the content is opened.
    With `cut`, a gzip file that is cut short gives what it still holds.
    """
    path = path.absolute()
    if not (member := member_of(path)):
        with path.open("rb") as file:
            if file.read(len(_MAGIC)) != _MAGIC:
                return path
    copy = cache.folder() / f"{cache.token(path.resolve(), cache.stamp(path), cut)}.unpacked"
    if cache.claim(copy):
        return copy
    with (unpacked(member[0]) if member else path).open("rb") as file, cache.writing(copy) as new:
        try:
            if member:
                _extract(file, new, path, *member)
            else:
                _gunzip(
                    file, new, path, lambda: max(ANY_EXPANSION_BYTES, MAX_EXPANSION * file.tell())
                )
        except CutShortError:
            if not cut:
                raise
        # After a power cut, a copy that was sealed but not yet written would pass for the file.
        new.flush()
        os.fsync(new.fileno())
    return copy


def listing(path: Path) -> Listing | None:
    """What a tar file holds, gzipped or not. None for any other file."""
    try:
        return _listing(path.absolute(), cache.stamp(path))
    except InputError as error:
        return Listing({}, [("", error.problem.cause)])


def member_of(path: Path) -> tuple[Path, int, int] | None:
    """For a member of a tar file: that file, and the member's start and size (bytes) in it."""
    archive = cache.containing_file(path)
    held = archive and listing(archive)
    place = archive and held and held.members.get(str(path.relative_to(archive)))
    return (archive, *place) if archive and place else None


def is_file(path: Path) -> bool:
    """Whether there is such a file, in a folder or in a tar file."""
    return os.path.isfile(path) or member_of(path) is not None  # noqa: PTH113


@lru_cache(maxsize=100_000)
def _listing(path: Path, stamp: tuple[int, ...]) -> Listing | None:
    try:
        with path.open("rb") as file:
            packed = file.peek(len(_MAGIC)).startswith(_MAGIC)
            with gzip.open(file) if packed else file as content:
                if not is_tar(content.read(_HEAD_BYTES)):
                    return None
    except (OSError, EOFError, zlib.error):
        return None  # Whoever reads the file says why it cannot be.
    try:
        return list_members(unpacked(path))
    except InputError as error:
        return Listing({}, [("", error.problem.cause)])
    except (SatqcError, OSError) as error:  # Raised, so that a full disk is not remembered.
        raise InputError(f"cannot be unpacked: {error}") from None


def _extract(
    tar: BinaryIO, copy: BinaryIO, path: Path, archive: Path, start: int, size: int
) -> None:
    window = Window(tar, start, size)
    member = io.BufferedReader(window)
    if not member.peek(len(_MAGIC)).startswith(_MAGIC):
        shutil.copyfileobj(member, copy)
        return
    whole = os.fstat(tar.fileno()).st_size
    # What a gzipped tar file has grown by already counts against its members.
    expansion = MAX_EXPANSION * min(1, archive.stat().st_size / whole)
    share = ANY_EXPANSION_BYTES * size / whole
    _gunzip(member, copy, path, lambda: max(share, expansion * window.tell()))


def _gunzip(packed: BinaryIO, copy: BinaryIO, path: Path, allowed: Callable[[], float]) -> None:
    head = b""
    try:
        with gzip.open(packed) as source:
            while block := source.read1(1 << 20):
                head += block[: _HEAD_BYTES - len(head)]
                copy.write(block)
                _refuse_growth(copy.tell(), allowed(), path)
    except EOFError:
        if not is_tar(head):  # A tar file's own headers tell which members are whole.
            raise CutShortError("the gzip file is cut short", file=str(path)) from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error})", file=str(path)) from None


def _refuse_growth(written: int, allowed: float, path: Path) -> None:
    if written > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**9} GB"
    elif written > allowed:
        limit = f"{MAX_EXPANSION} times its own size"
    else:
        return
    cause = f"unpacks to more than the limit of {limit}; if it is genuine, gunzip it first"
    raise InputError(cause, file=str(path))
