"""Writing the product's own netCDF, with profiles streamed a few views at a time."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from qccore.lazy import NETCDF_LOCK
from qccore.readers.epochs import NANOSECONDS
from qccore.readers.netcdf import FORMAT_VERSION, VERDICT_ATTRIBUTE, VERSION_ATTRIBUTE
from qccore.readers.schema import unit_of
from qccore.version import __version__

_BLOCK_BYTES = 32 * 2**20
_NO_TIME = np.iinfo(np.int64).min


def write_netcdf(observations: xr.Dataset, verdict: xr.Dataset | None, path: Path) -> None:
    """Write observations, and their verdict if there is one, to a new file."""
    import netCDF4

    variables = dict(observations.variables)
    attrs = {
        name: value
        for name, value in observations.attrs.items()
        if name not in ("files", "origins")
    }
    attrs |= {VERSION_ATTRIBUTE: FORMAT_VERSION, "satqc_version": __version__}
    if verdict is not None:
        added = {n: v for n, v in verdict.variables.items() if n not in observations.dims}
        variables |= added
        attrs[VERDICT_ATTRIBUTE] = " ".join(map(str, added))
        attrs["profile"] = verdict.attrs["profile"]
        attrs["verdict_notices"] = verdict.attrs.get("notices", "")
    # Latin-1 hands the name's bytes through unchanged, whatever the locale.
    name = os.fsencode(path.absolute()).decode("latin-1")
    with NETCDF_LOCK, netCDF4.Dataset(name, "w", encoding="latin-1") as file:
        file.setncatts({key: value for key, value in attrs.items() if not _blank(value)})
        for key, variable in variables.items():
            _write_variable(file, str(key), variable)


def _blank(value: object) -> bool:
    return isinstance(value, str) and not value


def _write_variable(file: Any, name: str, variable: xr.Variable) -> None:
    unit = unit_of(name, variable.dims)
    attrs = {**variable.attrs, **({"units": unit} if unit else {})}
    fill: Any = np.nan if variable.dtype.kind == "f" else False
    if variable.dtype.kind == "M":
        variable, attrs["units"] = _counted_times(variable)
        fill = _NO_TIME if (variable.values == _NO_TIME).any() else False
    elif variable.dtype.kind == "b":
        variable, attrs["dtype"] = variable.astype(np.int8), "bool"  # As xarray marks them.
    elif variable.dtype.kind in "OSUT":
        variable, attrs["_Encoding"] = _characters(name, variable), "utf-8"
    for dim, size in variable.sizes.items():
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    target = file.createVariable(name, variable.dtype, variable.dims, fill_value=fill)
    target.set_auto_maskandscale(False)
    target.set_auto_chartostring(False)
    target.setncatts(attrs)
    if not variable.ndim:
        target[...] = variable.values
    elif variable.size:
        step = max(1, _BLOCK_BYTES * len(variable) // (variable.size * variable.dtype.itemsize))
        for start in range(0, len(variable), step):
            rows = slice(start, min(start + step, len(variable)))
            target[rows] = variable[rows].values


def _counted_times(times: xr.Variable) -> tuple[xr.Variable, str]:
    """Whole numbers in the coarsest unit that loses nothing."""
    counts = times.values.astype("datetime64[ns]").view(np.int64)
    known = counts != _NO_TIME
    units = ("second", "millisecond", "microsecond", "nanosecond")
    unit = next(unit for unit in units if not (counts[known] % NANOSECONDS[unit]).any())
    counts = np.where(known, counts // NANOSECONDS[unit], _NO_TIME)
    return xr.Variable(times.dims, counts), f"{unit}s since 1970-01-01 00:00:00"


def _characters(name: str, texts: xr.Variable) -> xr.Variable:
    distinct, which = np.unique(texts.values.astype(str), return_inverse=True)
    encoded = np.array([text.encode(errors="replace") for text in distinct], "S")[which]
    characters = encoded.view("S1").reshape(*texts.shape, encoded.dtype.itemsize)
    return xr.Variable((*texts.dims, f"{name}_characters"), characters)
