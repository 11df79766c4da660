"""Each channel's values: from the profile, its satinfo file, the data, or the instrument."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments, satellites
from qccore.profile import Profile
from qccore.radiances.satinfo import satinfo_rows
from qccore.radiances.settings import CHANNEL_SETTINGS, SATINFO, STATUS
from qccore.text import counted

_NAMES = tuple(setting.key.rpartition(".")[2] for setting in CHANNEL_SETTINGS)
_IN_FILE = {
    "error": "channel_error",
    "use": "channel_use",
    "max_departure": "max_departure",
    "cloud_detection": "cloud_detection_use",
}


@dataclass(frozen=True, eq=False)
class Channels:
    """A dataset's channels under one profile."""

    instrument: str
    satellite: int
    status: str
    numbers: np.ndarray
    values: dict[str, np.ndarray]
    """For each per-channel setting, float32: NaN where nothing gives it, 0 or 1 for a switch."""
    options: dict[str, Any]
    """The values of `microwave.instruments.{instrument}.*`, with the instrument's defaults."""
    tabulated: frozenset[str]
    """The per-channel settings that the instrument or the profile gives for any channel at all."""
    error_given: np.ndarray
    """Whether each channel's σ is from the profile."""
    notices: tuple[str, ...]

    @property
    def active(self) -> np.ndarray:
        """Whether each channel is in use. One that nothing describes is."""
        return self.values["use"] != 0


def channels_of(observations: xr.Dataset, profile: Profile) -> Channels:
    """The values that the chains use for each of a dataset's channels."""
    key, satellite = instruments.instrument_key(observations), satellite_of(observations)
    numbers = channel_numbers(observations)
    chosen = {rest[0]: value for rest, value in _given(profile, "microwave", key, satellite)}
    options, defaults = described_defaults(chosen.get("like", key))
    values = {name: np.full(numbers.size, np.nan, np.float32) for name in _NAMES}
    for name, by_channel in defaults.items():
        values[name][:] = [by_channel.get(str(number), np.nan) for number in numbers]
    for name, variable in _IN_FILE.items():
        if variable in observations and observations[variable].dims == ("channel",):
            values[name][:] = observations[variable].values
    for name in ("use", "cloud_detection"):
        values[name] = np.sign(values[name]).clip(0)
    values["error"][~(np.isfinite(values["error"]) & (values["error"] > 0))] = np.nan

    rows, notices = {}, []
    if path := profile[SATINFO]:
        listed = satinfo_rows(path, key, satellite, resolution_of(observations))
        rows = {number: dict(row) for number, row in listed.items()}
        if lacking := int(np.isin(numbers, list(rows), invert=True).sum()):
            notices.append(
                f"The satinfo file lacks {counted(lacking, 'channel')} of this instrument and "
                "satellite: the data's own values are used, where there are any."
            )
    for (_, number, name), value in _given(profile, "radiance", key, satellite):
        rows.setdefault(int(number), {})[name] = value
    for column in np.flatnonzero(np.isin(numbers, list(rows))):
        for name, value in rows[numbers[column]].items():
            values[name][column] = value

    status = profile[STATUS.key.format(satellite=satellite)] if satellite >= 0 else "active"
    if status != "active":
        notices.append(f"{satellites.name(satellite)} is {status}: none of its radiances is kept.")
    tabulated = frozenset(defaults).union(*rows.values())
    given = np.isin(numbers, [number for number, row in rows.items() if "error" in row])
    options |= chosen
    return Channels(key, satellite, status, numbers, values, options, tabulated, given, (*notices,))


def described_defaults(key: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """An instrument's own options and per-channel values, over those of the one that it is like."""
    described = instruments.instrument(key)
    like = described.checks.get("like")
    options, channels = described_defaults(like) if like else ({}, {})
    return {**options, **described.checks}, {**channels, **described.channels}


def satellite_of(observations: xr.Dataset) -> int:
    """The WMO id of a dataset's satellite, or -1."""
    given = observations.attrs.get("satellite", -1)
    number = satellites.identify(given) if isinstance(given, str) else int(given)
    return -1 if number is None else number


def channel_numbers(observations: xr.Dataset) -> np.ndarray:
    """The instrument's own number for each channel; 0 for a padding slot."""
    if "channel" not in observations.variables:
        return np.arange(1, observations.sizes["channel"] + 1)
    numbers = np.nan_to_num(observations["channel"].values).astype(int).clip(0)
    return instruments.own_channels(instruments.instrument_key(observations), numbers)


def resolution_of(observations: xr.Dataset) -> str:
    """The spectral resolution, as stated or as the channels imply; empty if there is only one."""
    stated = observations.attrs.get("resolution")
    key = instruments.instrument_key(observations)
    found = instruments.bands(key, channel_numbers(observations), stated)
    return found[0].resolution if found else ""


def wavenumbers_of(observations: xr.Dataset) -> np.ndarray:
    """Each channel's wavenumber (cm⁻¹): the data's own, else the instrument's."""
    key, numbers = instruments.instrument_key(observations), channel_numbers(observations)
    described = instruments.wavenumbers(key, numbers, resolution_of(observations))
    if "wavenumber" not in observations.variables:
        return described
    stated = observations["wavenumber"].values
    return np.where(stated > 0, stated, described)


def _given(
    profile: Profile, section: str, key: str, satellite: int
) -> Iterator[tuple[list[str], Any]]:
    """An instrument's settings by the rest of their keys: for all satellites, then for this."""
    for prefix in (f"{section}.instruments.", f"{section}.satellites.{satellite}.instruments."):
        for setting, value in profile.given(prefix):
            name, *rest = setting.removeprefix(prefix).split(".")
            if name == key or instruments.key_of(name) == key:
                yield rest, value
