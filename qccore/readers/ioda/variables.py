"""Any variable of the IODA files behind a Dataset, as it stands there. JEDI's filters name them."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.errors import InputError
from qccore.observations import ORIGIN, origins
from qccore.readers import cache
from qccore.readers.centres.netcdf import File, opened_path
from qccore.readers.centres.values import real, text
from qccore.readers.ioda import profiles
from qccore.readers.ioda.layout import LOCATIONS, Ioda
from qccore.readers.ioda.radiances import channels_of

_FILL_FROM = 1e30
_MISSING_INTEGER = -(2**31) + 5
_NONE = np.float32("nan")


def own_variable(
    observations: xr.Dataset, group: str, names: Sequence[str], levels: bool = False
) -> tuple[Any, Any] | None:
    """The values, and the rows whose file lacks the variable: True for all, and False for none.

    None where the data are not from IODA files. The groups geovals and obsdiag are the twins'.
    Radiances have a column for each channel, or a single one; `levels` asks for a profile a row.
    """
    if not (files := origins(observations)):
        return None
    origin, radiances = observations[ORIGIN].values, "channel" in observations.dims
    pieces = []
    for number, (path, stamp) in enumerate(files):
        if str(cache.stamp(Path(path))[:2]) != stamp:
            raise InputError("has changed or gone since it was read", file=path)
        rows = origin >> 32 == number
        with opened_path(Path(path)) as file:
            values = _read(Ioda(file), observations, group, names, levels)
        if values is not None:
            pieces.append((rows, values[origin[rows] & 0xFFFFFFFF] if len(values) > 1 else values))
    if not pieces:
        return _NONE, True
    lacks = ~np.any([rows for rows, _ in pieces], axis=0)
    if len(pieces) == 1 and not lacks.any():
        return pieces[0][1], False
    width = max(values.shape[1:] for _, values in pieces)
    found = np.full((len(origin), *width), _NONE, np.result_type(*(v for _, v in pieces)))
    for rows, values in pieces:
        if values.shape[1:] == width or not levels:
            found[rows] = values
        else:
            lacks |= rows
    return found, bool(lacks.any()) and (lacks[:, None] if radiances else lacks)


def _read(
    ioda: Ioda, observations: xr.Dataset, group: str, names: Sequence[str], levels: bool
) -> np.ndarray | None:
    if group not in profiles.TWINS:
        return _found(ioda, ioda.file, observations, [f"{group}/{n}" for n in names], levels)
    # The reader has reported a twin that does not fit, and does not use it either.
    with suppress(InputError):
        if twin := profiles.twin(ioda.file.path, profiles.TWINS[group]):
            with opened_path(twin) as file:
                profiles.check_views(file, ioda.places())
                return _found(ioda, file, observations, names, levels)
    return None


def _found(
    ioda: Ioda, file: File, observations: xr.Dataset, names: Sequence[str], levels: bool
) -> np.ndarray | None:
    variable, radiances = file.find(*names), "channel" in observations.dims
    shape = () if variable is None else variable.shape
    by_location = shape[:1] == (ioda.count,) and variable.dimensions[0] not in ("Channel", "nchans")
    if levels:
        return _values(variable) if by_location and len(shape) == 2 else None
    if by_location and variable.dtype is not str and variable.dtype.kind == "S":
        return text(variable, ioda.count).reshape(-1, *[1] * radiances)
    if by_location and shape[1:] in ((), (1,)):
        return _values(variable).reshape(-1, *[1] * radiances)
    if not radiances:
        return None
    key = instruments.instrument_key(observations)
    channels, listed = channels_of(ioda.file, key)
    if variable is None:
        table = profiles.by_channel(file, tuple(names), channels, (ioda.count,))
    elif shape == (ioda.count, len(channels)) and file is ioda.file:
        table = _values(variable)
    elif shape == listed.shape and variable.dimensions[0] not in LOCATIONS:
        table, channels = _values(variable)[None], listed
    else:
        return None
    places = {n: place for place, n in enumerate(instruments.own_channels(key, channels).tolist())}
    wanted = np.array([places.get(n, -1) for n in observations["channel"].values.tolist()], int)
    return None if table is None else np.where(wanted >= 0, table[:, wanted], _NONE)


def _values(variable: Any) -> np.ndarray:
    """Real numbers in 32 bits. Whole ones get more where they need them, as flag words do."""
    if variable.dtype is str:
        return (
            text(variable, len(variable)) if variable.ndim == 1 else np.full(variable.shape, _NONE)
        )
    whole = variable.dtype.kind in "iu"
    values = real(variable, variable.shape, dtype=float if whole else np.float32, below=_FILL_FROM)
    if whole:
        values[values == _MISSING_INTEGER] = np.nan
    return (
        values
        if np.any(whole and np.abs(values) > 2**24)
        else values.astype(np.float32, copy=False)
    )
