"""From columns of real numbers, NaN where absent, to Datasets of winds and of radiances."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.flags.tables import ABSENT_WORD
from qccore.observations import add_notice
from qccore.readers.columns import as_codes
from qccore.winds.columns import COLUMNS
from qccore.winds.vectors import components, speed_direction

Columns = dict[str, Any]
"""Arrays by the product's names. None stands for a variable that the file lacks."""

MAX_CHANNEL = 32_767
_TYPES = {name: column.dtype for name, column in COLUMNS.items()} | {
    "detector": "int8",
    "rain_flag": "int8",
    "scan_position": "int16",
    "scan_line": "int32",
    "flags_033078": "int32",
    "present": "bool",
}
_NO_SATELLITE = "The file names no satellite that satqc knows."
_ALWAYS = {"time", "lat", "lon", "pressure", "speed", "direction", "satellite"}


def wind_dataset(columns: Columns, **attrs: Any) -> xr.Dataset:
    """Winds from `speed` and `direction`, or `u` and `v`, or each wind's choice of the two.

    `u_omp`, `v_omp`, `u_oma` and `v_oma` (m/s) become the background and the analysis.
    """
    given = {name: values for name, values in columns.items() if values is not None}
    absent = np.full(len(given["time"]), np.nan, np.float32)
    u, v = given.pop("u", absent), given.pop("v", absent)
    speed, direction = given.get("speed", absent), given.get("direction", absent)
    stated = np.isfinite(speed) & np.isfinite(direction)
    derive = ~stated & np.isfinite(u) & np.isfinite(v)
    if derive.any():
        speed, direction = np.where(derive, speed_direction(u, v), (speed, direction))
    if stated.any():
        u, v = np.where(stated, components(speed, direction), (u, v))
    elif derive.any():
        given |= {"u": u, "v": v}
    given |= {"speed": speed, "direction": direction}
    for departure, model in (("omp", "background"), ("oma", "analysis")):
        for name, observed in (("u", u), ("v", v)):
            if (difference := given.pop(f"{name}_{departure}", None)) is not None:
                given[f"{name}_{model}"] = observed - difference
    variables = _typed(dict.fromkeys(sorted(_ALWAYS), absent) | given, _ALWAYS)
    winds = xr.Dataset({name: ("obs", values) for name, values in variables.items()})
    if len(absent) and (variables["satellite"] < 0).all():
        add_notice(winds, _NO_SATELLITE)
    return _described(winds, "amv", attrs)


def radiance_dataset(
    channels: np.ndarray, columns: Columns, per_channel: Columns, **attrs: Any
) -> xr.Dataset:
    """Radiances from (fov) and (fov, channel) arrays or Variables, and from (channel) arrays.

    The attributes `instrument` and `satellite` are needed; `resolution` is found where it can be.
    """
    key = attrs["instrument"]
    numbers = instruments.own_channels(key, channels).astype(np.int32)
    ready = {name: one for name, one in columns.items() if isinstance(one, xr.Variable)}
    arrays = {name: one for name, one in columns.items() if name not in ready}
    typed = _typed(arrays, {"time", "lat", "lon", "brightness_temperature"})
    views = {name: (("fov", "channel")[: one.ndim], one) for name, one in typed.items()}
    spectral = _typed(per_channel, set())
    if key == "cris" and not attrs.get("resolution"):
        attrs["resolution"] = _cris_resolution(numbers, spectral.get("wavenumber"))
    known = {
        "wavenumber": instruments.wavenumbers(key, numbers, attrs.get("resolution")),
        "frequency": instruments.frequencies(key, numbers),
    }
    spectrum = {name: ("channel", one) for name, one in (_typed(known, set()) | spectral).items()}
    radiances = xr.Dataset({**views, **spectrum, **ready}, {"channel": numbers})
    if np.any(np.diff(numbers) < 0):
        radiances = radiances.isel(channel=np.argsort(numbers))
    if attrs["satellite"] < 0 and radiances.sizes["fov"]:
        add_notice(radiances, _NO_SATELLITE)
    return _described(radiances, "radiance", attrs)


def _typed(columns: Mapping[str, Any], always: set[str]) -> dict[str, np.ndarray]:
    """Each column in its type, without the optional ones that hold no value."""
    typed = {}
    for name, values in columns.items():
        if values is None or (name not in always and np.isnan(values).all()):
            continue
        dtype = np.dtype(_TYPES.get(name, "float32"))
        if name == "stored_flags":
            fits = (values >= 0) & (values < ABSENT_WORD)
            typed[name] = np.where(fits, values, float(ABSENT_WORD)).astype(np.uint32)
        elif name in ("channel_use", "cloud_detection_use"):
            typed[name] = values.astype(np.int8)
        elif dtype.kind == "i":
            typed[name] = as_codes(values, dtype)
        else:
            with np.errstate(over="ignore"):
                typed[name] = np.ascontiguousarray(values, dtype)
    return typed


def _cris_resolution(channels: np.ndarray, wavenumbers: np.ndarray | None) -> str:
    if instruments.bands("cris", channels)[:1] == instruments.bands("cris", channels, "full")[:1]:
        return "full"
    if wavenumbers is None:
        return "normal"
    normal, full = (
        np.nansum(np.abs(instruments.wavenumbers("cris", channels, name) - wavenumbers))
        for name in ("normal", "full")
    )
    return "full" if full < normal else "normal"


def _described(dataset: xr.Dataset, kind: str, attrs: Mapping[str, Any]) -> xr.Dataset:
    dataset.attrs |= {"kind": kind} | {k: v for k, v in attrs.items() if v not in (None, "")}
    if "stored_kept" not in dataset and "stored_flags" not in dataset:
        dataset.attrs.pop("stored_by", None)
    return dataset
