"""One file, from bytes to Datasets and a table of their contents."""

import errno
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.cycles import cycle_name
from qccore.errors import InputError, Problem, ProfileError, SatqcError
from qccore.geography import wrap_longitude
from qccore.lazy import in_memory, lazy_variable
from qccore.loading.overlap import Fingerprint, fingerprint
from qccore.loading.recognition import CENTRE_FILES, format_of, recognise
from qccore.observations import DatasetKey
from qccore.profile import Profile
from qccore.readers import cache
from qccore.readers.contract import Source
from qccore.readers.cycling import cycle_in_name, cycles_by_time, is_cycle
from qccore.readers.plausibility import without_impossible
from qccore.readers.schema import STORED_DESCRIPTORS
from qccore.readers.unpacking import CutShortError, member_of, unpacked
from qccore.readers.variables import row_dimension, widen

HEAD_BYTES = 65536
MAX_PROBLEMS = 100
"""How many of one file's problems are listed; the rest are counted."""
_PASSING_ERRORS = {
    *(errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES),
    *(errno.EMFILE, errno.ENFILE, errno.EAGAIN, errno.EIO, errno.ESTALE, errno.ETIMEDOUT),
}


class Piece(NamedTuple):
    """The observations of one cycle in one of a file's Datasets."""

    part: int
    """Which of the Datasets."""
    key: DatasetKey
    """Its cycle is "" if neither the file nor any time in it tells."""
    size: int


@dataclass
class Contents:
    """What a file holds, without the observations themselves."""

    reader: str = ""
    format: str = ""
    member_bytes: int | None = None
    """Its own size, if it is in a tar file."""
    model: bool = False
    centre_file: str = ""
    """One of CENTRE_FILES, if it holds a centre's settings."""
    stored: bool = False
    """Whether it has a centre's decisions."""
    fingerprints: list[Fingerprint | None] = field(default_factory=list)
    """One for each Dataset; none at all if none has departures or decisions."""
    pieces: list[Piece] = field(default_factory=list)
    stated_cycle: str = ""
    """The cycle that the file or its name states."""
    digest: str = ""
    """The same for files that hold the same observations."""
    twins: tuple[object, ...] = ()
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lasting: bool = True
    """False where a second try could end otherwise, so that this one is not cached."""
    hindered: bool = False
    """Whether the machine was at fault and not the file: a full disk, too little memory."""

    def has_same_twins(self, path: Path) -> bool:
        """Whether the other files that reading this one drew on are as they were."""
        return self.twins == _twin_stamps(self.reader, path.absolute())


def decode(path: Path, profile: Profile | None = None) -> tuple[Contents, list[xr.Dataset]]:
    """Read a file in this process. Whatever goes wrong becomes one of its problems."""
    path = path.absolute()
    contents = Contents()
    source = Source(path, path, b"", profile or Profile(), contents.problems, contents.notes)
    datasets: list[xr.Dataset] = []
    try:
        datasets = _read(source, contents)
        contents.hindered, contents.lasting = source.hindered, not source.hindered
    except Exception as error:  # noqa: BLE001 - the boundary: no file may stop the others
        contents.hindered = _passing(error)
        contents.lasting = isinstance(error, InputError) and not contents.hindered
        problem = error.problem if isinstance(error, InputError) else Problem("", "", _cause(error))
        contents.problems.append(replace(problem, file=problem.file or str(path)))
    contents.lasting &= path.exists() if source.content == path else cache.claim(source.content)
    if (more := len(contents.problems) - MAX_PROBLEMS) > 1:
        rest = Problem(str(path), "", f"and {more - 1:,} more problems")
        contents.problems[MAX_PROBLEMS:-1] = [rest]
    return contents, datasets


def _twin_stamps(reader: str, path: Path) -> tuple[object, ...]:
    """The state of the other files that reading this one draws on."""
    twins = format_of(reader).twins(path) if reader else ()
    return tuple((str(twin), cache.stamp(twin)) for twin in twins)


def _reader_of(source: Source) -> str | None:
    """Unpack a file and tell its format. Whole messages and frames outlast a gzip file's cut."""

    def opened(cut: bool) -> str | None:
        source.content = unpacked(source.path, cut)
        with source.content.open("rb") as file:
            source.head = file.read(HEAD_BYTES)
        return recognise(source)

    try:
        return opened(cut=False)
    except CutShortError as error:
        with suppress(InputError):
            if (reader := opened(cut=True)) in ("bufr", "odb"):
                source.skip("", error.problem.cause)
                return reader
        raise


def _read(source: Source, contents: Contents) -> list[xr.Dataset]:
    if member := member_of(source.path):
        contents.member_bytes = member[2]
    reader = _reader_of(source)
    if reader is None:
        contents.format, contents.model = "Model background", True
        return []
    if reader in CENTRE_FILES:
        contents.format, contents.centre_file = CENTRE_FILES[reader], reader
        source.notes.append(f"{contents.format} holds settings, not observations: see --profile.")
        if reader == "ufo":
            try:
                Profile.load(source.path)
            except ProfileError as error:
                source.notes[-1] = (
                    f"It cannot be a profile: {str(error).partition(f'{source.path}: ')[2]}"
                )
        return []
    form = format_of(reader)
    contents.reader, contents.format = reader, form.title
    contents.twins = _twin_stamps(reader, source.path)
    datasets = [_finished(dataset, source, reader) for dataset in form.read(source)]
    contents.digest = _digest(datasets)
    contents.stored = any(map(_has_decisions, datasets))
    if any(found := list(map(fingerprint, datasets))):
        contents.fingerprints = found
    contents.stated_cycle = max((dataset.attrs["cycle"] for dataset in datasets), default="")
    contents.pieces = [piece for item in enumerate(datasets) for piece in _pieces(*item)]
    return datasets


def _has_decisions(dataset: xr.Dataset) -> bool:
    if "stored_kept" in dataset:
        return bool((dataset["stored_kept"].values >= 0).any())
    return any(name in dataset for name in STORED_DESCRIPTORS)


def _passing(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, comes from the state of the machine."""
    if isinstance(error, MemoryError) or getattr(error, "errno", None) in _PASSING_ERRORS:
        return True
    return error is not None and _passing(error.__context__)


def _cause(error: Exception) -> str:
    if isinstance(error, SatqcError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory to read it"
    if isinstance(error, OSError) and error.strerror:
        return f"cannot be read: {error.strerror}"
    return f"is damaged, or laid out unusually ({type(error).__name__}: {str(error)[:200]})"


def _finished(dataset: xr.Dataset, source: Source, stream: str) -> xr.Dataset:
    """A reader's Dataset with what all formats have done to them alike."""
    dataset = dataset.copy()
    dataset.attrs.setdefault("stream", stream)
    cycle = str(dataset.attrs.get("cycle", ""))
    if cycle and not is_cycle(cycle):
        source.skip("cycle", f"{cycle[:40]!r} is not YYYYMMDDHH, so it is not used")
    dataset.attrs["cycle"] = cycle if is_cycle(cycle) else cycle_in_name(source.path)
    without_impossible(dataset)
    if "lon" in dataset:
        dataset["lon"] = dataset["lon"].variable.copy(data=_wrapped(dataset["lon"].values))
    for name, variable in list(dataset.variables.items()):
        if not in_memory(variable):
            stamp = cache.stamp(source.path)[:2]
            fetch = partial(_streamed, source.path, stamp, str(name), variable)
            dims = tuple(map(str, variable.dims))
            dataset[name] = lazy_variable(dims, variable.shape, variable.dtype, fetch)
    return dataset


def _wrapped(lon: np.ndarray) -> np.ndarray:
    outside = (lon < -180) | (lon >= 180)
    if not outside.any():
        return lon
    # Rounded, so that 300.1 becomes the very number that -59.9 would have been.
    wrapped = lon.copy()
    wrapped[outside] = wrap_longitude(np.round(wrap_longitude(widen(lon[outside])), 10))
    return wrapped


def _streamed(
    path: Path, stamp: tuple[int, ...], name: str, variable: xr.Variable, rows: slice
) -> np.ndarray:
    """Rows of a lazy variable, from a file that may since have changed or left the cache."""
    if cache.stamp(path)[:2] != stamp:
        raise InputError("has changed or gone since it was read", file=str(path))
    try:
        unpacked(path)
        return variable[rows].values
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot be read ({error})", name, str(path)) from error


def _pieces(part: int, dataset: xr.Dataset) -> Iterator[Piece]:
    key, rows = DatasetKey.of(dataset), dataset.sizes.get(row_dimension(dataset), 0)
    if "present" in dataset:
        slots = dataset["present"].values.sum(axis=1)
    else:
        slots = np.full(rows, dataset.sizes.get("channel", 1))
    cycles = None if key.cycle else cycles_by_time(dataset)
    if cycles is None:
        yield Piece(part, key, int(slots.sum()))
        return
    hours, which = np.unique(cycles.view(np.int64), return_inverse=True)
    for cycle, size in zip(hours.view(cycles.dtype), np.bincount(which, slots), strict=True):
        yield Piece(part, replace(key, cycle=cycle_name(cycle)), int(size))


def _digest(datasets: list[xr.Dataset]) -> str:
    digest = hashlib.sha256()
    for dataset in datasets:
        digest.update(replace(DatasetKey.of(dataset), cycle="").series.encode())
        for name, variable in dataset.variables.items():
            digest.update(ascii((name, variable.shape)).encode())
            if in_memory(variable):
                values = variable.values
                plain = values.astype(str) if values.dtype.hasobject else values
                digest.update(np.ascontiguousarray(plain).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()
