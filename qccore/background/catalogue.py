"""Finding model files, and remembering what each one holds."""

import gzip
import zlib
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from qccore.background.choice import is_near
from qccore.background.fields import Field
from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.readers import cache
from qccore.readers.finding import find_files
from qccore.readers.isolation import Crash, isolated_map
from qccore.readers.unpacking import is_file, listing, member_of, unpacked

Location = Path | Sequence[Path]
"""A model file, a folder that holds some at any depth, or several files."""

_HEAD_BYTES = 1024
_PATIENCE_SECONDS, _BYTES_PER_SECOND = 60, 1_000_000


class Contents(NamedTuple):
    """What a file holds, in brief."""

    times: frozenset[datetime] = frozenset()
    """When its winds on pressure levels are valid."""
    damage: tuple[str, ...] = ()
    unusable: str = ""
    """Why winds on pressure levels that it has cannot be used."""


def is_model_file(path: Path) -> bool:
    """Whether a file has a model's winds on pressure levels, even on a grid that is not read."""
    found = contents_of(path)
    return bool(found.times or found.unusable)


def background_revisions(location: Location, cycles: Iterable[str]) -> dict[str, str]:
    """For each cycle, a token that changes when the files that can give it a background do."""
    single = single_file(location)
    if single:
        return dict.fromkeys(cycles, cache.token(str(single), cache.stamp(single)))
    times = {(str(path), cache.stamp(path)): contents_of(path).times for path in files_in(location)}
    models = {file: valid for file, valid in times.items() if valid}
    return {
        cycle: cache.token([file for file, valid in models.items() if serves(valid, cycle)])
        for cycle in set(cycles)
    }


def serves(times: Iterable[datetime], cycle: str) -> bool:
    """Whether any of these times can be of use to a cycle."""
    centre = cycle_time(cycle)
    return any(is_near(time, centre) for time in times)


def single_file(location: Location) -> Path | None:
    """The file, if the location is one file and so must suit the cycle."""
    alone = isinstance(location, Path) and not location.is_dir() and listing(location) is None
    return location if alone and isinstance(location, Path) else None


def files_in(location: Location) -> list[Path]:
    """Every file at a location, be it a model's or not."""
    paths = [location] if isinstance(location, Path) else location
    return [found for found in find_files(paths) if isinstance(found, Path)]


def contents_of(path: Path) -> Contents:
    """What a file holds. It is opened in a child process, and only if it has changed."""
    return _contents_of(path.absolute(), cache.stamp(path))


def fields_of(path: Path) -> list[Field]:
    """The fields of a file that has been listed."""
    fields = cache.fetch(_entry(path.absolute(), cache.stamp(path)), 1)
    return _inventory(path.absolute())[1] if fields is None else fields


def head_of(path: Path) -> bytes:
    """The start of a file's content; empty if it cannot be read."""
    try:
        with (unpacked(path) if member_of(path) else path).open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            return (gzip.open(file) if packed else file).read(_HEAD_BYTES)
    except (OSError, EOFError, zlib.error, InputError):
        return b""


def format_module(path: Path) -> ModuleType | None:
    """The module with `inventory` and `load` for a file; None if it is neither GRIB nor netCDF."""
    head = head_of(path)
    if head.startswith((b"CDF", b"\x89HDF")):
        return import_module("qccore.background.netcdf")
    start = head.find(b"GRIB")
    if start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02"):
        return import_module("qccore.background.grib")
    return None


@lru_cache(maxsize=100_000)
def _contents_of(path: Path, stamp: tuple[int, ...]) -> Contents:
    if (known := cache.fetch(_entry(path, stamp), 0)) is not None:
        return known
    if not stamp or not is_file(path) or format_module(path) is None:
        return Contents()
    patience = _PATIENCE_SECONDS + stamp[0] / _BYTES_PER_SECOND
    [found] = isolated_map(_list_and_keep, [(path, stamp)], patience=patience)
    if isinstance(found, Crash) and found.killed:  # Raised, so that it is not remembered.
        raise MemoryError
    if isinstance(found, Crash):
        return Contents(damage=(f"is probably damaged: its decoder {found.cause}",))
    return found


def _list_and_keep(job: tuple[Path, tuple[int, ...]]) -> Contents:
    found, fields = _inventory(job[0])
    cache.store(_entry(*job), [found, fields])
    return found


def _inventory(path: Path) -> tuple[Contents, list[Field]]:
    module = format_module(path)
    try:
        fields, damage, unusable = module.inventory(path) if module else ([], [], "")
    except InputError as error:
        return Contents(damage=(error.problem.cause,)), []
    times = frozenset(field.valid for field in fields)
    return Contents(times, tuple(dict.fromkeys(damage)), unusable), fields


def _entry(path: Path, stamp: tuple[int, ...]) -> str:
    return cache.token("background", cache.code_version(), str(path), stamp)
