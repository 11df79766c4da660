"""The records of a MADIS file."""

from typing import Any

import numpy as np

from qccore.errors import InputError
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.values import UNIX_SECONDS, in_unit, raw, real, times
from qccore.readers.classic import header_bytes, padded
from qccore.readers.contract import MAX_ROWS, Source, refuse_above

_FILLS = (-9999, -99999)


class Records:
    """A file's variables along `recNum`, for the records that it holds whole."""

    def __init__(self, file: File, source: Source) -> None:
        self.file = file
        self.declared = len(file.handle.dimensions["recNum"])
        refuse_above(self.declared, MAX_ROWS, "records")
        self.count = self.declared - _lost_records(file, source.content.stat().st_size)
        if self.count < self.declared:
            file.skip(f"records {self.count + 1:,} to {self.declared:,}", "the file is cut short")

    def numbers(self, name: str, *more: int, required: bool = False) -> Any:
        """A variable with `more` dimensions after `recNum`; None if it is optional and absent."""
        shape, rows = (self.declared, *more), slice(self.count)
        if required:
            values = real(self.file.require(name), shape, rows)
        elif (values := self.file.numbers(shape, name, rows=rows)) is None:  # type: ignore[assignment]
            return None
        return np.where(np.isin(values, _FILLS), np.nan, values)

    def measured(
        self, unit: str, name: str, *more: int, required: bool = False, where: Any = True
    ) -> Any:
        """As `numbers`, in one of our units. Slots outside `where` are absent, and tell no unit."""
        if (values := self.numbers(name, *more, required=required)) is None:
            return None
        return in_unit(
            np.where(where, values, np.nan), self.file.find(name), unit, self.file.notices
        )

    def descriptors(self, name: str, *more: int) -> np.ndarray | None:
        """A variable's QC descriptors, each one byte."""
        variable = self.file.find(f"{name}DD")
        if variable is None or variable.shape != (self.declared, *more) or variable.dtype != "S1":
            return None
        return raw(variable, slice(self.count))

    def times(self) -> np.ndarray:
        """Each record's time."""
        return times(self.file.require("validTime"), self.declared, UNIX_SECONDS, slice(self.count))


def _lost_records(file: File, size: int) -> int:
    """How many records a classic file is too short for. The library would give zeros for them."""
    handle = file.handle
    if handle.data_model not in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        return 0
    count = len(handle.dimensions["recNum"])
    fixed = record = 0
    for variable in handle.variables.values():
        growing = variable.ndim > 0 and handle.dimensions[variable.dimensions[0]].isunlimited()
        length = padded(variable.dtype.itemsize * np.prod(variable.shape[growing:], dtype=float))
        fixed, record = fixed + (0 if growing else length), record + (length if growing else 0)
    lacking = header_bytes(handle) + fixed + record * count - size
    if lacking > 0 and (not record or lacking > record * count):
        raise InputError("is cut short")
    return -(-lacking // record) if lacking > 0 else 0
