"""A netCDF file as centres write them, in which a name may have any spelling."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from qccore.errors import InputError
from qccore.lazy import open_netcdf
from qccore.observations import add_notice
from qccore.readers.centres.values import in_unit, real
from qccore.readers.contract import Source
from qccore.readers.cycling import is_cycle
from qccore.readers.unpacking import unpacked


def plain(name: str) -> str:
    """A name without case or underscores: `airPressure` and `air_pressure` are the same."""
    return name.lower().replace("_", "")


class File:
    """An open file. Its variables are called `name` or `Group/name`, in any of their spellings."""

    def __init__(self, handle: Any, path: Path, report: Callable[[str, str], None] | None) -> None:
        self.handle, self.path, self._report = handle, path, report
        self.variables: dict[str, Any] = {}
        self.notices: list[str] = []
        """What the user should know about the observations."""
        for name, variable in handle.variables.items():
            own, _, group = name.partition("@")
            self.variables.setdefault(plain(f"{group}/{own}" if group else own), variable)
        for group, members in handle.groups.items():
            self.variables |= {plain(f"{group}/{n}"): one for n, one in members.variables.items()}

    def find(self, *names: str) -> Any:
        """The first of these variables that the file has, or None."""
        return next((self.variables[plain(n)] for n in names if plain(n) in self.variables), None)

    def require(self, *names: str) -> Any:
        """The first of these variables, without which the file cannot be read."""
        if (variable := self.find(*names)) is None:
            raise InputError(f"has no variable {names[0]}", file=str(self.path))
        return variable

    def attribute(self, *names: str) -> str:
        """The first of these global attributes, as text; empty if there is none."""
        stated = {plain(name): name for name in self.handle.ncattrs()}
        name = next((stated[plain(n)] for n in names if plain(n) in stated), None)
        values = np.ravel([] if name is None else self.handle.getncattr(name))
        return str(values[0]).strip() if len(values) else ""

    def cycle(self) -> str | None:
        """The cycle in the attribute `date_time`, if that holds one."""
        text = self.attribute("date_time").removesuffix(".0")
        if text and not is_cycle(text):
            self.skip("attribute date_time", f"{text[:40]!r} is not a time YYYYMMDDHH")
            return None
        return text or None

    def numbers(self, shape: tuple[int, ...], *names: str, **options: Any) -> np.ndarray | None:
        """An optional variable, as `real` reads it. If it is damaged, it alone is skipped."""
        if (variable := self.find(*names)) is None:
            return None
        try:
            return real(variable, shape, **options)
        except InputError as error:
            self.skip(error.problem.where, error.problem.cause)
            return None

    def measured(
        self, unit: str, shape: tuple[int, ...], *names: str, **options: Any
    ) -> np.ndarray | None:
        """An optional variable in our unit, from the one that it states or else evidently has."""
        values = self.numbers(shape, *names, **options)
        return None if values is None else in_unit(values, self.find(*names), unit, self.notices)

    def noticed(self, dataset: xr.Dataset) -> xr.Dataset:
        """A Dataset of this file's, with the notices that reading it gave."""
        for notice in self.notices:
            add_notice(dataset, notice)
        return dataset

    def skip(self, where: str, cause: str) -> None:
        """Report damage; it is an error where there is nobody to report it to."""
        if self._report is None:
            raise InputError(cause, where, str(self.path))
        self._report(where, cause)


@contextmanager
def opened(source: Source) -> Iterator[File]:
    """The file being read."""
    with open_netcdf(source.content) as handle:
        yield File(handle, source.path, source.skip)


@contextmanager
def opened_path(path: Path, source: Source | None = None) -> Iterator[File]:
    """A twin of `source`, to which damage is reported; or a file that is opened again later."""

    def report(where: str, cause: str) -> None:
        if source:
            source.skip(f"{path.name}, {where}", cause)

    try:
        with open_netcdf(unpacked(path)) as handle:
            yield File(handle, path, report if source else None)
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror})", file=str(path)) from None


def beside(path: Path, name: str) -> list[Path]:
    """Where a twin called `name` may lie: beside `path`, gzipped or not, as .nc or .nc4."""
    bare = name.removesuffix(".gz")
    other = bare[:-1] if bare.endswith(".nc4") else bare + "4" if bare.endswith(".nc") else bare
    names = dict.fromkeys((name, bare, f"{bare}.gz", other, f"{other}.gz"))
    return [path.absolute().with_name(one) for one in names]
