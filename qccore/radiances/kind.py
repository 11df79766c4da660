"""Radiances as a kind of observation."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.engine.counts import count_reasons, moments, nonzero
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.steps import Departures, Kind
from qccore.engine.verdict import reason_names
from qccore.errors import InputError
from qccore.profile import Setting, Switch
from qccore.radiances import quantities
from qccore.radiances.channels import channel_numbers, satellite_of
from qccore.radiances.instrument_flags import SWITCHES, count_flags
from qccore.radiances.quantities import DIMS

_TABLES = {switch: f"flags_{fault.table}" for fault, switch in SWITCHES.items()}


def _shape(observations: xr.Dataset) -> tuple[int, ...]:
    if not set(DIMS) <= set(observations.dims):
        raise InputError("radiances need the dimensions fov and channel")
    return tuple(observations.sizes[dim] for dim in DIMS)


def _details(observations: xr.Dataset, verdict: xr.Dataset) -> dict[str, Any]:
    checks = reason_names(verdict)[1:]
    counts = zip(channel_numbers(observations), count_reasons(verdict)[0].tolist(), strict=True)
    return {
        "instrument": instruments.instrument_key(observations),
        "satellite": satellite_of(observations),
        "channels": {
            str(number): {"input": sum(row), "kept": row[0], "rejects": nonzero(checks, row[1:])}
            for number, row in counts
            if number > 0
        },
        "instrument_flags": {
            name: nonzero(found.bits, found.counts.sum(axis=1))
            for name, found in count_flags(observations).items()
        },
        "departures": _kept_departures(observations, verdict),
    }


def _kept_departures(observations: xr.Dataset, verdict: xr.Dataset) -> list[dict[str, Any]]:
    """The mean and spread of the kept radiances' O−B (K), for all and by channel."""
    if "departure" not in observations.variables:
        return []
    sums = moments(observations["departure"].transpose(*DIMS).values, verdict["kept"].values)

    def row(number: Any, mean: Any, spread: Any) -> dict[str, Any]:
        return {"count": int(number), "mean": float(mean), "spread": float(spread)}

    numbers, whole = channel_numbers(observations), sums.pooled()
    columns = zip(numbers, sums.number[0], sums.mean[0], sums.spread[0], strict=True)
    own = {str(channel): row(*figures) for channel, *figures in columns if figures[0]}
    return [{**row(whole.number, whole.mean, whole.spread), "channels": own}] if own else []


def _departures(observations: xr.Dataset) -> Departures | None:
    """The bias-corrected O−B (K), if the data have it."""
    if "departure" not in observations.variables:
        return None
    signed = observations["departure"].transpose(*DIMS).values
    with np.errstate(over="ignore"):
        return Departures(signed, np.square(signed), "K")


def _fill(data: Inputs, setting: Setting, _: int | None, channel: int | None) -> Setting | None:
    if setting in _TABLES and _TABLES[setting] not in data:
        return None
    channels = quantities.channels(data)
    key = setting.key.format(
        instrument=channels.instrument or "unnamed", satellite=channels.satellite, channel=channel
    )
    parts, default = key.split("."), setting.default
    if parts[1] == "instruments" and parts[2] != channels.instrument:
        return None
    if parts[1] == "satellites" and channels.satellite < 0:
        return None
    if "{channel}" in setting.key:
        if channel is None or channel not in channels.numbers:
            return None
        if parts[0] != "radiance":  # Only those have values in the files.
            return replace(setting, key=key)
        value = channels.values[parts[-1]][channels.numbers == channel][0]
        if np.isnan(value):
            default = True if parts[-1] == "use" else None
        else:
            default = bool(value) if isinstance(setting.type, Switch) else float(str(value))
    elif "{instrument}" in setting.key:
        default = channels.options.get(parts[-1])
    return _filled(setting, key, tuple(default) if isinstance(default, list) else default)


@lru_cache(maxsize=1024, typed=True)  # A page keeps a control for each Setting.
def _filled(setting: Setting, key: str, default: Any) -> Setting:
    try:
        return replace(setting, key=key, default=default)
    except ValueError:  # A file's value can be outside the range that a profile may set.
        return replace(setting, key=key, default=None)


RADIANCES = Kind(
    "radiance",
    "radiance",
    DIMS,
    _shape,
    quantities.NAMED,
    lambda data, profile: {satellite_of(data.observations): None},
    Quantity("satellite_index", lambda data: 0),
    _details,
    _departures,
    quantities.present,
    fill=_fill,
)
