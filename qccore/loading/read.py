"""`qccore.read`: from paths to Datasets."""

import warnings
from os import PathLike
from pathlib import Path

import xarray as xr

from qccore.errors import InputError, InputWarning
from qccore.loading.index import FileIndex
from qccore.loading.options import ReadOptions
from qccore.profile import Profile

_Path = str | PathLike[str]


def read(
    *paths: _Path | list[_Path] | tuple[_Path, ...],
    cycle: str | None = None,
    background: _Path | None = None,
    profile: Profile | None = None,
) -> list[xr.Dataset]:
    """The observations in files and folders, one read-only Dataset for each kind, cycle and stream.

    Radiances are also split by instrument, resolution and satellite. Each skipped part gives
    an InputWarning; if nothing can be read, InputError is raised.
    """
    named = [p for path in paths for p in (path if isinstance(path, list | tuple) else [path])]
    model = None if background is None else Path(background)
    index = FileIndex(named, ReadOptions(cycle, model, profile or Profile()))
    index.scan()
    problems = index.problems or ([] if index.entries else [index.why_empty()])
    fatal = None if index.entries else problems[0]
    for problem in problems:
        if problem is not fatal:
            warnings.warn(str(problem), InputWarning, stacklevel=2)
    if fatal:
        raise InputError(fatal.cause, fatal.where, fatal.file)
    return [entry.load() for entry in index.entries]
