"""Arrays that are read a few views at a time, because they do not fit in memory."""

import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from xarray.core import indexing

if TYPE_CHECKING:
    import netCDF4

NETCDF_LOCK = threading.RLock()
"""Held for every use of the netCDF library, which is not safe to enter from two threads."""


@contextmanager
def open_netcdf(path: Path) -> Iterator["netCDF4.Dataset"]:
    """Open a netCDF file for reading, with the library to ourselves."""
    import netCDF4

    # An absolute path, since the library would take a name such as "http://…" for an address.
    # Latin-1 passes any name's bytes through, whatever the locale.
    name = os.fsencode(Path(path).absolute()).decode("latin-1")
    with NETCDF_LOCK, netCDF4.Dataset(name, encoding="latin-1") as file:
        yield file


class _Rows(xr.backends.BackendArray):
    """As xarray's guide to writing a backend describes, with the names that it publishes."""

    def __init__(
        self, shape: tuple[int, ...], dtype: Any, fetch: Callable[[slice], np.ndarray]
    ) -> None:
        self.shape, self.dtype, self.fetch = shape, np.dtype(dtype), fetch

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> np.ndarray:
        rows = range(self.shape[0])[key[0]]
        if isinstance(rows, int):
            return self.fetch(slice(rows, rows + 1))[(0, *key[1:])]
        if not rows:
            return np.empty((0, *self.shape[1:]), self.dtype)[(slice(None), *key[1:])]
        return self.fetch(slice(rows[0], rows[-1] + 1))[(slice(None, None, rows.step), *key[1:])]


def lazy_variable(
    dims: tuple[str, ...], shape: tuple[int, ...], dtype: Any, fetch: Callable[[slice], np.ndarray]
) -> xr.Variable:
    """A variable of three dimensions, whose values `fetch` gives for a slice of the first.

    `fetch` must be picklable, so that the Dataset can pass between processes.
    """
    return xr.Variable(dims, indexing.LazilyIndexedArray(_Rows(shape, dtype, fetch)))


def in_memory(variable: xr.Variable) -> bool:
    """Whether a variable's values can be had for nothing. Only profiles are too large for that."""
    if variable.ndim < 3 or not variable.size:
        return True
    # No rows of an array in memory are a view of all of it; no rows of a file are nothing.
    whole = getattr(variable[:0].data, "base", None)
    return whole is not None and whole.size > 0


def held_arrays(observations: xr.Dataset) -> dict[Hashable, np.ndarray]:
    """The arrays of the variables that are in memory, less the indexes, which cannot change."""
    return {
        name: data
        for name, variable in observations.variables.items()
        if not isinstance(variable, xr.IndexVariable) and in_memory(variable)
        if isinstance(data := variable.data, np.ndarray)
    }
