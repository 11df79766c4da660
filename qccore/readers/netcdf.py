"""The product's own netCDF: winds, soundings and radiances under their own names."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from qccore import instruments, satellites
from qccore.errors import InputError
from qccore.lazy import lazy_variable, open_netcdf
from qccore.observations import KIND_NOUNS
from qccore.readers import schema
from qccore.readers.contract import MAX_RADIANCES, MAX_ROWS, Format, Source, refuse_above
from qccore.readers.cycling import cycle_in_name
from qccore.readers.epochs import times_since
from qccore.readers.table.times import parse_times
from qccore.readers.units import convert
from qccore.readers.variables import PROFILE_DIMS, absent_value

FORMAT_VERSION = 1
VERSION_ATTRIBUTE = "satqc_format"
VERDICT_ATTRIBUTE = "verdict_variables"
"""In a result: the variables that are not observations."""
_LIMITS = {"fov": MAX_ROWS, "channel": 20_000, "band": 100, "level": 1000}
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")
_KEPT_ATTRIBUTES = ("cycle", "source", "notices", "stored_by", "resolution", "platform")


def _recognises(source: Source) -> bool:
    with open_netcdf(source.content) as file:
        return VERSION_ATTRIBUTE in file.ncattrs() or bool(_kind(file))


def _kind(file: Any) -> str:
    stated = str(getattr(file, "kind", "")).strip().lower()
    if stated in KIND_NOUNS:
        return stated
    kind = schema.kind_of(file.variables)
    return "" if schema.lacking(file.variables, kind) else kind


def _read(source: Source) -> Iterator[xr.Dataset]:
    with open_netcdf(source.content) as file:
        attrs = {name: file.getncattr(name) for name in file.ncattrs()}
        if str(version := attrs.get(VERSION_ATTRIBUTE, FORMAT_VERSION)) != str(FORMAT_VERSION):
            cause = f"has format version {version}; this satqc reads version {FORMAT_VERSION}"
            raise InputError(cause)
        verdict = str(attrs.get(VERDICT_ATTRIBUTE, "")).split()
        variables = {name: v for name, v in file.variables.items() if name not in verdict}
        if not (kind := _kind(file)):
            raise InputError("is not amv, radiance or sounding", "attribute kind")
        if kind == "radiance":
            dataset = _radiances(source, variables, attrs)
        else:
            dataset = _rows(source, variables, attrs, kind)
    dataset.attrs.update({name: str(attrs[name]) for name in _KEPT_ATTRIBUTES if name in attrs})
    if str(attrs.get("thinned")) == "1":
        dataset.attrs["thinned"] = 1
    stream, at, run = str(attrs.get("stream", "")).partition("@")
    stage = stream.partition(":")[2].removeprefix("result").lstrip("-")
    stage = "-".join(filter(None, ["result" if verdict else "", re.sub(r"\W", "-", stage)[:40]]))
    yield dataset.assign_attrs(
        stream=f"netcdf:{stage}".rstrip(":") + at + re.sub(r"[^\w/.-]", "-", run[:80])
    )


def _rows(
    source: Source, variables: dict[str, Any], attrs: dict[str, Any], kind: str
) -> xr.Dataset:
    one_satellite = "satellite" in attrs and "satellite" not in variables
    schema.require([*variables, *["satellite"] * one_satellite], kind, "variable")
    dims = _dims(variables["lat"])
    if len(dims) != 1:
        raise InputError("must have one dimension, with an item for each observation", "lat")
    refuse_above(variables["lat"].size, MAX_ROWS, "observations", "lat")
    columns = {}
    for name, variable in variables.items():
        try:
            if _dims(variable) == dims and (name not in dims or name == "time"):
                columns[name] = _values(source, variable)
        except InputError as error:
            if name not in schema.OF_CENTRES:
                raise
            source.notes.append(f"{name} is not used: {error.problem.cause}.")
    if one_satellite:
        columns["satellite"] = np.full(variables["lat"].size, _satellite(attrs["satellite"]))
    schema.require(columns, kind, f"variable along {dims[0]}")
    return schema.dataset_of(columns, kind)


def _radiances(source: Source, variables: dict[str, Any], attrs: dict[str, Any]) -> xr.Dataset:
    for name in ("instrument", "satellite"):
        if name not in attrs:
            raise InputError(f"has no attribute {name}, which radiances need")
    for name, dim in (("channel", "channel"), ("lat", "fov"), ("lon", "fov")):
        if name not in variables or _dims(variables[name]) != (dim,):
            raise InputError(f"has no variable {name} along {dim}, which radiances need")
    known = {n: v for n, v in variables.items() if _dims(v) and set(_dims(v)) <= set(_LIMITS)}
    for variable in known.values():
        _refuse_size(variable)
    refuse_above(variables["lat"].size * variables["channel"].size, MAX_RADIANCES, "radiances")
    key = instruments.identify(text := str(attrs["instrument"])) or text.strip().lower()[:40]
    stated = schema.typed("channel", _values(source, known.pop("channel")))
    channels = instruments.own_channels(key, stated)
    if np.unique(channels).size < channels.size:
        raise InputError("gives a channel number twice", "channel")
    order = slice(None) if np.all(np.diff(channels) > 0) else np.argsort(channels)
    dataset = xr.Dataset(coords={"channel": channels[order]})
    for name, variable in known.items():
        dims = tuple(dim for dim in _LIMITS if dim in _dims(variable))
        axes = tuple(_dims(variable).index(dim) for dim in dims)
        wanted = schema.RADIANCE_DIMS.get(name, dims)
        # What is the same for all views, as fixed pressure levels are, may be given once.
        if wanted != dims and (wanted != ("fov", *dims) or wanted == PROFILE_DIMS):
            raise InputError(f"has the dimensions {dims} where {wanted} belong", name)
        if dims == PROFILE_DIMS:
            shape = tuple(variable.shape[axis] for axis in axes)
            fetch = partial(_profiles, source.content, name, axes, order)
            dataset[name] = lazy_variable(dims, shape, np.float32, fetch)
        elif name not in dims and len(dims) == len(_dims(variable)) <= 2:
            values = schema.typed(name, _values(source, variable)).transpose(axes)
            ordered = values[tuple(order if dim == "channel" else slice(None) for dim in dims)]
            if wanted != dims:
                refuse_above(variables["lat"].size * ordered.size, MAX_RADIANCES, "values", name)
                ordered = np.broadcast_to(ordered, (variables["lat"].size, *ordered.shape))
            dataset[name] = wanted, np.ascontiguousarray(ordered)
    satellite = _satellite(attrs["satellite"])
    return dataset.assign_attrs(kind="radiance", instrument=key, satellite=satellite)


def _refuse_size(variable: Any) -> None:
    for dim, size in zip(_dims(variable), variable.shape, strict=False):
        refuse_above(size, _LIMITS[dim], f"items along {dim}", variable.name)
    if len(_dims(variable)) < len(PROFILE_DIMS):
        refuse_above(int(variable.size), MAX_RADIANCES, "values", variable.name)


def _profiles(path: Path, name: str, axes: tuple[int, ...], order: Any, views: slice) -> np.ndarray:
    """A (fov, channel, level) array for a slice of views, with its channels in this order."""
    index = tuple(views if axis == axes[0] else slice(None) for axis in range(3))
    with open_netcdf(path) as file:
        variable = file[name]
        plain = set(variable.ncattrs()).isdisjoint(("missing_value", "scale_factor"))
        if plain and np.isnan(getattr(variable, "_FillValue", 0)):
            variable.set_auto_mask(False)  # There is nothing to mask, and masking is slow.
        values = np.ma.filled(variable[index].astype(np.float32, copy=False), np.nan)
    return np.ascontiguousarray(values.transpose(axes)[:, order])


def _dims(variable: Any) -> tuple[str, ...]:
    """A variable's dimensions, without the one along the characters of its text."""
    text = variable.dtype == "S1" and variable.ndim > 1
    return tuple(variable.dimensions[:-1] if text else variable.dimensions)


def _satellite(stated: object) -> int:
    number = satellites.identify(text := str(stated).removesuffix(".0"))
    if number is None and text != "-1":
        cause = f"{text[:40]!r} is not a known satellite: give its WMO id"
        raise InputError(cause, "attribute satellite")
    return -1 if number is None else number


def _values(source: Source, variable: Any) -> np.ndarray:
    """A variable in our unit, with our marks for what is absent."""
    name, unit = variable.name, str(getattr(variable, "units", "")).strip()
    if variable.dtype in (str, "S1"):
        return _from_text(source, name, _texts(variable))
    data = variable[:]
    if name == "present" or getattr(variable, "__dict__", {}).get("dtype") == "bool":
        return np.ma.filled(data, 0).astype(bool)
    if name == "time":
        if (calendar := str(getattr(variable, "calendar", "standard"))).lower() not in _CALENDARS:
            raise InputError(f"its calendar {calendar[:40]!r} is not the standard one", name)
        times = times_since(np.ma.filled(data, 0), unit, name)
        return np.where(np.ma.getmaskarray(data), absent_value(times.dtype), times)
    if name in schema.UNITS and data.dtype.kind != "f":
        data = data.astype(np.float64)
    if name in schema.INTEGERS and data.dtype != schema.INTEGERS[name]:
        data = data.astype(np.float64)
    values = np.ma.filled(data, absent_value(data.dtype))
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    if schema.unit_of(name, variable.dimensions) != schema.UNITS.get(name):
        return values
    unit = unit or schema.unstated_unit(name, values, source.notes)
    return convert(values, unit, schema.UNITS[name], name)


def _texts(variable: Any) -> np.ndarray:
    if variable.dtype is str:
        return variable[:]
    refuse_above(int(variable.size), 4 * MAX_RADIANCES, "characters", variable.name)
    variable.set_auto_chartostring(False)
    variable.set_auto_mask(False)
    characters = np.ascontiguousarray(variable[:])
    if variable.ndim > 1:
        characters = characters.view(f"S{variable.shape[-1]}")[..., 0]
    distinct, which = np.unique(characters, return_inverse=True)
    return np.array([text.decode(errors="replace") for text in distinct], object)[which]


def _from_text(source: Source, name: str, texts: np.ndarray) -> np.ndarray:
    if name in schema.UNITS or (name in schema.INTEGERS and name != "satellite"):
        raise InputError("holds text where numbers belong", name)
    if name not in ("satellite", "time"):
        return texts
    which, distinct = pd.factorize(texts)
    if name == "time":
        cycle = cycle_in_name(source.path)
        values, bad, note = parse_times(list(distinct), lambda _: name, cycle)
        source.notes += [note] if note else []
    else:
        values = np.array([satellites.identify(text) for text in distinct], np.float64)
        bad = np.isnan(values) & (distinct != "")
    for text in distinct[bad][:20]:
        source.skip(name, f"{text[:40]!r} is not understood, and counts as absent")
    return values[which]


FORMAT = Format("satqc netCDF", _recognises, _read)
