"""The values of one netCDF variable as centres write them, with fills that are not declared."""

import math
import re
from typing import Any

import numpy as np

from qccore.errors import InputError
from qccore.readers.contract import MAX_RADIANCES, refuse_above
from qccore.readers.epochs import times_since
from qccore.readers.units import conversion, convert, evident_unit

FILL_FROM = 9.99e8
"""GSI's fills start at 10⁹, which 32 bits can round down."""
UNIX_SECONDS = "seconds since 1970-01-01"


def units(variable: Any) -> str:
    """A variable's statement of its units; empty if it makes none."""
    return str(variable.getncattr("units")).strip() if "units" in variable.ncattrs() else ""


def raw(variable: Any, rows: Any = Ellipsis) -> np.ndarray:
    """Values as they are stored, once their number has been checked."""
    count = variable.shape[0] if variable.shape else 1
    if isinstance(rows, slice):
        count = len(range(count)[rows])
    elif rows is not Ellipsis:
        count = len(rows)
    refuse_above(count * math.prod(variable.shape[1:]), MAX_RADIANCES, "values", label(variable))
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    if not count:
        return np.empty((0, *variable.shape[1:]), variable.dtype)
    try:
        return np.asarray(variable[rows])
    except (RuntimeError, OSError, UnicodeError) as error:
        raise InputError(f"is damaged ({error})", label(variable)) from None


def real(
    variable: Any,
    shape: tuple[int, ...],
    rows: Any = Ellipsis,
    dtype: Any = np.float32,
    below: float = FILL_FROM,
) -> np.ndarray:
    """Some rows of a variable that must have this shape, with NaN for fills.

    Fills are those declared, netCDF's default, and magnitudes from `below` up. A declared valid
    range is ignored: real files get it wrong.
    """
    from netCDF4 import default_fillvals

    if variable.shape not in (shape, (*shape, 1)):
        raise InputError(f"has the shape {variable.shape}, not {shape}", label(variable))
    stored = raw(variable, rows)
    if stored.dtype.kind not in "fiu":
        raise InputError("does not hold numbers", label(variable))
    stored = stored.reshape(stored.shape[: len(shape)])
    attrs = {name: np.ravel(variable.getncattr(name)) for name in variable.ncattrs()}
    stated = {name: one for name, one in attrs.items() if one.size and one.dtype.kind in "fiu"}
    fills = stated.get("_FillValue", [default_fillvals[stored.dtype.str[1:]]])
    absent = np.zeros(stored.shape, bool)
    with np.errstate(over="ignore", invalid="ignore"):
        for fill in (*fills[:1], *stated.get("missing_value", ())[:4]):
            absent |= stored == (stored.dtype.type(fill) if stored.dtype.kind == "f" else fill)
        values = stored.astype(dtype, copy=False)
        if "scale_factor" in stated or "add_offset" in stated:
            scaled = stored * float(stated.get("scale_factor", [1])[0])
            values = (scaled + float(stated.get("add_offset", [0])[0])).astype(dtype)
    values[absent | ~(np.abs(values) < below)] = np.nan
    return values


def text(variable: Any, count: int) -> np.ndarray:
    """A string for each of `count` rows, from strings or from rows of characters."""
    if variable.shape[:1] != (count,) or variable.ndim > 2:
        raise InputError(f"has the shape {variable.shape}, not ({count},)", label(variable))
    stored = raw(variable)
    if stored.dtype.kind == "S" and stored.size:
        joined = np.ascontiguousarray(stored).view(f"S{stored.nbytes // count}").reshape(count)
        distinct, which = np.unique(joined, return_inverse=True)
        return np.strings.decode(distinct, "latin-1").astype(object)[which]
    return stored.astype(object).reshape(count)


def in_unit(values: np.ndarray, variable: Any, unit: str, notices: list[str]) -> np.ndarray:
    """A variable's values in one of our units. Converters have labelled hPa as Pa, and back."""
    stated, evident = units(variable), evident_unit(values, unit)
    if (change := conversion(stated, unit)) is None:
        return convert(values, evident, unit, label(variable))
    if unit == "hPa" and (positive := values[values > 0]).size:
        in_hectopascals = change[0] == 0.01 and 50 < np.median(positive) <= 1100
        if (in_hectopascals and values.ndim == 1) or (change[0] == 1 and evident == "Pa"):
            notices.append(
                f"The {label(variable)} is labelled {stated}, but its values can only be "
                f"{evident}, and are read so."
            )
            stated = evident
    return convert(values, stated, unit, label(variable))


def times(variable: Any, count: int, otherwise: str, rows: Any = Ellipsis) -> np.ndarray:
    """Times counted from the epoch in a variable's units or, if it names none, in `otherwise`."""
    stated = re.sub("[()]", "", units(variable))
    counts = real(variable, (count,), rows, float, below=1e18)
    return times_since(counts, stated if "since" in stated else otherwise, label(variable))


def label(variable: Any) -> str:
    """A variable as a message names it."""
    return "variable " + f"{variable.group().path}/{variable.name}".lstrip("/")
