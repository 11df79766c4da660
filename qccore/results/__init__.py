"""Writing observations, alone or with their verdict, as CSV or netCDF.

A file appears only once it is whole. In netCDF, `reason` is a code (255 where there is no
observation), and attributes record the `profile` and `satqc_version`.

In CSV, `reason` is text, vertical profiles are left out, and further words of `failed` are
`failed_1` and so on. A sounding level's `reason` is the first check that either value failed,
beside `temperature_reason` and `dewpoint_reason`. The last columns hold for all rows: `cycle` and,
where they apply, `instrument`, `satellite`, `stored_by`, `thinned`, `source` and `float_bits`, by
which numbers read back in their own precision, so that a value on a limit keeps its verdict. Text
that a spreadsheet would run as a formula gets an apostrophe in front.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import xarray as xr

from qccore.errors import SatqcError
from qccore.observations import ORIGIN, DatasetKey
from qccore.results.netcdf import write_netcdf
from qccore.results.table import write_table
from qccore.storage import atomic_write

_Writer = Callable[[xr.Dataset, xr.Dataset | None, Path], None]
_WRITERS: dict[str, _Writer] = {".csv": write_table, ".nc": write_netcdf}


def write_observations(observations: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write observations as `.csv` or `.nc`, whole or not at all."""
    write_result(observations, None, path)


def write_result(
    observations: xr.Dataset, verdict: xr.Dataset | None, path: str | os.PathLike[str]
) -> None:
    """Write every observation with its verdict as `.csv` or `.nc`, whole or not at all."""
    write = _writer(path := Path(path))
    refuse_inputs([path], map(Path, str(observations.attrs.get("files", "")).splitlines()))
    with atomic_write(path) as partial:
        write(observations.drop_vars(ORIGIN, errors="ignore"), verdict, partial)


def result_paths(path: Path, keys: Sequence[DatasetKey], inputs: Iterable[Path]) -> list[Path]:
    """Where each dataset's result goes: `path` for a single one, else names made from it.

    It raises SatqcError, before anything is written, if one of them is an input.
    """
    _writer(path)
    names = [path.with_stem(f"{path.stem}_{key.cycle}_{key.series}") for key in keys]
    paths = [path] if len(keys) == 1 else names
    refuse_inputs([path, *paths], inputs)
    return paths


def _writer(path: Path) -> _Writer:
    if path.suffix.lower() not in _WRITERS:
        raise SatqcError(f"{path}: cannot be written: its name must end in .csv or .nc")
    return _WRITERS[path.suffix.lower()]


def refuse_inputs(targets: list[Path], inputs: Iterable[Path]) -> None:
    """Raise SatqcError if writing one of the targets would replace an input."""
    taken = {_identity(path) for path in inputs} - {None}
    for target in targets:
        if _identity(target) in taken:
            raise SatqcError(f"{target}: is one of the inputs, and is not replaced: choose another")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
