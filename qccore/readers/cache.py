"""The disk cache: files that are safe to delete or damage at any time, bounded in size.

Entries are pickles, so one is read only if this user owns it and nobody else can write to it.
A whole file is sealed with a modification time made from its size, which any later write breaks.
Its access time is that of its last use.
"""

import hashlib
import os
import pickle
import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import xarray as xr

from qccore.errors import SatqcError
from qccore.storage import cache_folder, scratch_folder
from qccore.version import __version__

DEFAULT_MEGABYTES = 5000
DECODED, SUMS = "decoded", "sums"
_IN_USE_SECONDS = 600
_OFFSET = struct.Struct("<Q")
_PRUNE_SHARE = 0.01
"""Of the bound: how much a process writes before it goes through the whole cache again."""
_unpruned: dict[Path, int] = {}


def folder(area: str = DECODED) -> Path:
    """Where decoded and unpacked files are kept or, lest those crowd them out, cycles' sums."""
    return cache_folder(area).absolute()


def stamp(path: Path) -> tuple[int, ...]:
    """What changes when a file does, even if its time is put back; () if it is gone.

    A member of a tar file has that file's.
    """
    try:
        status = path.stat()
    except NotADirectoryError:
        return stamp(archive) if (archive := containing_file(path)) else ()
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def containing_file(path: Path) -> Path | None:
    """The file that a path goes through as if it were a folder, if any does."""
    nearest = next(filter(os.path.exists, path.parents), None)
    return nearest if nearest and nearest.is_file() else None


def token(*facts: object) -> str:
    """A short name that differs whenever the facts do."""
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:32]


@cache
def code_version() -> str:
    """A token of all that decides what a file decodes to, the file aside."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*.*")):
        if path.suffix in (".py", ".toml", ".csv", ".json"):
            digest.update(path.read_bytes())
    return token(__version__, digest.digest(), np.__version__, pd.__version__, xr.__version__)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A new file of the cache, which appears only once it is whole and sealed."""
    try:
        # Beside the cache and not in it, since making a scratch folder lists its parent.
        with scratch_folder(path.parent.parent) as scratch:
            partial = scratch / "file.part"
            with partial.open("xb") as file:
                os.fchmod(file.fileno(), 0o600)
                yield file
            os.utime(partial, ns=(time.time_ns(), _seal(size := partial.stat().st_size)))
            partial.replace(path)
    except OSError as error:
        raise SatqcError(f"{path}: cannot be written: {error.strerror or error}") from error
    _unpruned[path.parent] = _unpruned.get(path.parent, _bound()) + size
    if _unpruned[path.parent] >= _PRUNE_SHARE * _bound():
        _unpruned[path.parent] = 0
        prune(SUMS if path.parent.name == SUMS else DECODED)


def claim(file: Path | int) -> bool:
    """Whether a file of the cache is ours and as it was written. If so, it counts as used now."""
    try:
        status = os.stat(file)  # noqa: PTH116 - it may be a descriptor
        private = status.st_uid == os.getuid() and status.st_mode & 0o422 == 0o400
        if sound := private and status.st_mtime_ns == _seal(status.st_size):
            os.utime(file, ns=(time.time_ns(), status.st_mtime_ns))
    except OSError:
        return False
    return sound


def _seal(size: int) -> int:
    """A time in the past (ns), in whole seconds so that any file system can hold it."""
    return (10**9 + size % 10**8) * 10**9


def store(name: str, items: Sequence[object], area: str = DECODED) -> None:
    """Keep items that `fetch` can give one at a time. A full disk only means that they are not."""
    with suppress(SatqcError), writing(folder(area) / name) as file:
        for item in items:
            start = file.tell()
            file.write(_OFFSET.pack(0))
            pickle.dump(item, file, protocol=5)
            end = file.tell()
            file.seek(start)
            file.write(_OFFSET.pack(end))
            file.seek(end)


def fetch(name: str, number: int, area: str = DECODED) -> Any:
    """One stored item, or None if it is gone, damaged or not ours."""
    try:
        with (folder(area) / name).open("rb") as file:
            if not claim(file.fileno()):
                return None
            for _ in range(number):
                file.seek(*_OFFSET.unpack(file.read(_OFFSET.size)))
            file.read(_OFFSET.size)
            return pickle.load(file)
    except Exception:  # noqa: BLE001 - a damaged pickle can raise anything
        return None


def _bound() -> int:
    megabytes = os.environ.get("SATQC_CACHE_MB", "")
    return (int(megabytes) if megabytes.isdecimal() else DEFAULT_MEGABYTES) * 10**6


def prune(area: str = DECODED) -> None:
    """Delete the least recently used files beyond the bound, sparing those that may be in use."""
    room, files = _bound(), []
    with suppress(OSError):
        for path in folder(area).iterdir():
            with suppress(OSError):
                status = path.stat()
                files.append((max(status.st_atime, status.st_mtime), status.st_size, path))
    for used, size, path in sorted(files, reverse=True):
        # Unlike an entry, an unpacked file is needed by name while it is worked on.
        in_use = path.suffix and time.time() - used < _IN_USE_SECONDS
        if in_use or size <= room:
            room -= size
        else:
            with suppress(OSError):
                path.unlink()
