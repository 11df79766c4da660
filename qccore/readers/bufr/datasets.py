"""Joining what the messages of a file held into Datasets, in the file's order."""

from typing import Any

import numpy as np
import xarray as xr

from qccore.geography import wrap_longitude
from qccore.observations import add_notice
from qccore.readers.bufr.radiances import Views
from qccore.readers.contract import MAX_RADIANCES, refuse_above
from qccore.readers.variables import absent_value
from qccore.winds.vectors import components, speed_direction

Columns = dict[str, np.ndarray]

_PRODUCERS_FORECAST = 1
_ANTENNA = (
    "These are antenna temperatures, not corrected for the antenna's pattern: "
    "their messages have no brightness temperatures."
)
_ALWAYS = ("time", "lat", "lon")
_ALWAYS_FOR_WINDS = (*_ALWAYS, "pressure", "speed", "direction", "satellite")


def wind_dataset(parts: list[Columns]) -> xr.Dataset:
    """All the winds of a file. `parts` are emptied on the way, to save memory."""
    for part in parts:
        _complete(part)
    columns = _join(parts, _ALWAYS_FOR_WINDS)[0]
    if "u_background" in columns and "v_background" in columns:
        absent = np.isnan(columns["u_background"] + columns["v_background"])
        columns["background_kind"] = np.where(absent, -1, _PRODUCERS_FORECAST).astype(np.int8)
    return xr.Dataset({name: ("obs", v) for name, v in columns.items()}, attrs={"kind": "amv"})


def radiance_datasets(parts: list[Views]) -> list[xr.Dataset]:
    """A Dataset for each instrument, satellite and resolution. `parts` are emptied likewise."""
    alike: dict[tuple[str, int, str], list[Views]] = {}
    for part in [part for part in parts if part.temperature.size] or parts[:1]:
        alike.setdefault(part.key, []).append(part)
    parts.clear()
    return list(map(_radiance_dataset, alike.values()))


def _complete(part: Columns) -> None:
    """Give the wind as speed and direction, and the forecast as components."""
    if "u" in part:
        speed, direction = speed_direction(part.pop("u"), part.pop("v"))
        lacking = np.isnan(part["speed"] + part["direction"]) & ~np.isnan(speed)
        part["speed"] = np.where(lacking, speed, part["speed"])
        part["direction"] = np.where(lacking, direction, part["direction"])
    if "forecast_speed" in part:
        u, v = components(part.pop("forecast_speed"), part.pop("forecast_direction"))
        part["u_background"], part["v_background"] = u.astype(np.float32), v.astype(np.float32)


def _radiance_dataset(parts: list[Views]) -> xr.Dataset:
    instrument, satellite, resolution = parts[0].key
    channels = np.unique(np.concatenate([part.by_channel["channel"] for part in parts]))
    by_view, places = _join([part.by_view for part in parts], _ALWAYS)
    refuse_above(places.size * channels.size, MAX_RADIANCES, "radiances")
    antenna = any(part.antenna for part in parts)
    whole = all(part.present.all() and part.present.shape[1] == channels.size for part in parts)
    temperature = np.empty((places.size, channels.size), np.float32)
    present = None if whole else np.zeros(temperature.shape, bool)
    by_channel: Columns = {}
    for part in parts:
        columns = np.searchsorted(channels, part.by_channel["channel"])
        for name, values in part.by_channel.items():
            known = ~_is_absent(values)
            by_channel.setdefault(name, _absent(values, channels.size))
            by_channel[name][columns[known]] = values[known]
    stop = places.size
    while parts:  # From the end, so that the memory of each can be given back.
        part = parts.pop()
        rows, stop = places[stop - len(part.temperature) : stop], stop - len(part.temperature)
        cells: Any = (
            slice(rows[0], rows[-1] + 1) if rows.size and (np.diff(rows) == 1).all() else rows
        )
        if part.temperature.shape[1] < channels.size:
            temperature[rows] = np.nan
            cells = np.ix_(rows, np.searchsorted(channels, part.by_channel["channel"]))
        temperature[cells] = part.temperature
        if present is not None:
            present[cells] = part.present
    variables: dict[str, Any] = {
        **{name: (("fov", "band")[: v.ndim], v) for name, v in by_view.items()},
        **{name: ("channel", values) for name, values in by_channel.items()},
        "channel": channels.astype(np.int32),
        "brightness_temperature": (("fov", "channel"), temperature),
    }
    if present is not None and not present.all():
        variables["present"] = ("fov", "channel"), present
    attrs = {"kind": "radiance", "instrument": instrument, "satellite": satellite}
    dataset = xr.Dataset(
        variables, attrs=attrs | ({"resolution": resolution} if resolution else {})
    )
    if antenna:
        add_notice(dataset, _ANTENNA)
    if satellite < 0 and places.size:
        add_notice(dataset, "The messages do not say which satellite these views are from.")
    return dataset


def _join(parts: list[Columns], always: tuple[str, ...]) -> tuple[Columns, np.ndarray]:
    """The parts' columns in the file's order, and the row that each of their rows has become.

    A column with no value at all is left out, unless it is always wanted or holds flags.
    """
    sizes = [len(part["order"]) for part in parts]
    order = np.concatenate([part.pop("order") for part in parts])
    in_order = bool((order[1:] >= order[:-1]).all())
    rows = np.arange(order.size) if in_order else np.argsort(order, kind="stable")
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        example = next(part[name] for part in parts if name in part)
        column = np.concatenate(
            [
                part.pop(name) if name in part else _absent(example, size)
                for part, size in zip(parts, sizes, strict=True)
            ]
        )
        if name in always or name.startswith("flags_") or not _is_absent(column).all():
            columns[name] = column if in_order else column[rows]
    columns["lon"] = wrap_longitude(columns["lon"])
    return columns, rows if in_order else np.argsort(rows)


def _absent(like: np.ndarray, size: int) -> np.ndarray:
    return np.full((size, *like.shape[1:]), absent_value(like.dtype), like.dtype)


def _is_absent(values: np.ndarray) -> np.ndarray:
    return values < 0 if values.dtype.kind == "i" else np.isnan(values)
