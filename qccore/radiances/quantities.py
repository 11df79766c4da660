"""The quantities of radiances: float32, with a row for each view and a column for each channel.

What is the same along either has just one of them, and so has a variable that the data lack.
"""

from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments, satellites
from qccore.engine.masks import both
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.errors import InputError
from qccore.geography import wrap_longitude
from qccore.kernels import read_only
from qccore.lazy import in_memory
from qccore.profile import Integer, ListOf, Profile
from qccore.profile.codes import InstrumentKey, SatelliteId
from qccore.radiances import planck
from qccore.radiances.channels import (
    Channels,
    channel_numbers,
    channels_of,
    satellite_of,
    wavenumbers_of,
)

DIMS = ("fov", "channel")
SEA, LAND, ICE, SNOW, MIXED = range(5)
"""The values of `surface_type`."""
SURFACE_NAMES = {SEA: "sea", LAND: "land", ICE: "sea ice", SNOW: "snow", MIXED: "mixed surface"}


def read(data: Inputs, name: str, dims: tuple[str, ...] = DIMS) -> np.ndarray:
    """The rows of a variable that lies along `dims`, or along some of them."""
    variable = data.observations.variables.get(name)
    if variable is None:
        return np.full((1,) * len(dims), np.nan, np.float32)
    if not set(variable.dims) <= set(dims) or variable.dtype.kind not in "biuf":
        raise InputError(f"must hold numbers along {', '.join(dims)}", where=f"variable {name}")
    if variable.dims == dims and in_memory(variable):
        return read_only(variable.values[data.rows if dims[0] == "fov" else ...])
    part = variable.isel({"fov": data.rows}, missing_dims="ignore")
    # Read before it is rearranged, so that a variable on disk is asked for these views alone.
    return read_only(xr.Variable(part.dims, part.values).set_dims(dims).values)


def views(data: Inputs, name: str) -> np.ndarray:
    """A variable with one value a view."""
    return read(data, name, ("fov",))[:, None]


def table(data: Inputs, values: Any, dtype: type = np.float32) -> np.ndarray:
    """Values for every view and channel, as kernels take them."""
    values = data[values] if isinstance(values, Quantity) else values
    return read_only(np.broadcast_to(values, data.shape), dtype)


def column(data: Inputs, values: Any, dtype: type = np.float32) -> np.ndarray:
    """Values for every view, likewise."""
    values = data[values] if isinstance(values, Quantity) else values
    return read_only(np.broadcast_to(values, (data.shape[0], 1))[:, 0], dtype)


def finite(values: np.ndarray, stand_in: float = np.nan) -> np.ndarray:
    """The values, with a stand-in for those that are absent or infinite."""
    usable = np.isfinite(values)
    return values if usable.all() else np.where(usable, values, np.float32(stand_in))


def channels(data: Inputs) -> Channels:
    """All that is known of the channels. What reads it is never cached: see `per_channel`."""
    return data.of_profile(_channels)


def per_channel(data: Inputs, name: str, otherwise: Any = np.nan) -> np.ndarray:
    """Each channel's value of a per-channel setting."""
    values = data.of_profile(_per_channel, name)
    return np.where(np.isnan(values), np.float32(otherwise), values)


def is_active(data: Inputs) -> bool:
    """Whether the satellite is in use, and neither monitored nor blocked."""
    return data.of_profile(_is_active)


def _is_active(data: Inputs, profile: Profile) -> bool:
    return channels(data).status == "active"


def _channels(data: Inputs, profile: Profile) -> Channels:
    return channels_of(data.observations, profile)


def _per_channel(data: Inputs, profile: Profile, name: str) -> np.ndarray:
    return channels(data).values[name]


def _stated(
    name: str, title: str, unit: str, span: tuple, variable: str = "", by: Any = views
) -> Quantity:
    variable = variable or name
    return Quantity(name, lambda data: by(data, variable), title, unit, (variable,), span)


@quantity("Satellite", codes=ListOf(SatelliteId(), 1, 200), names=satellites.name)
def satellite(data: Inputs) -> np.ndarray:
    return np.full((1, 1), satellite_of(data.observations))


@quantity("Instrument", codes=ListOf(InstrumentKey(), 1, 50), names=instruments.instrument_name)
def instrument(data: Inputs) -> np.ndarray:
    return np.full((1, 1), instruments.instrument_key(data.observations))


@quantity("Channel", codes=ListOf(Integer(1, 99_999), 1, 1000))
def channel(data: Inputs) -> np.ndarray:
    return data.memo.get("channel numbers", None, lambda: channel_numbers(data.observations))[None]


@quantity()
def present(data: Inputs) -> Mask:
    """Whether each slot holds an observation."""
    real = data[channel] > 0
    return both(real.all() or real, "present" not in data or read(data, "present") > 0)


@quantity("Wavenumber", "cm⁻¹", span=(500, 3000, 5))
def wavenumber(data: Inputs) -> np.ndarray:
    found = data.memo.get("wavenumbers", None, lambda: wavenumbers_of(data.observations))
    return read_only(found)[None]


@quantity("Latitude", "°", requires=("lat",), span=(-90, 90, 1))
def latitude(data: Inputs) -> np.ndarray:
    return finite(views(data, "lat"))


@quantity("Longitude", "°", requires=("lon",), span=(-180, 180, 1))
def longitude(data: Inputs) -> np.ndarray:
    return wrap_longitude(views(data, "lon"))


@quantity("Satellite zenith angle", "°", requires=("zenith",), span=(0, 90, 0.5))
def zenith(data: Inputs) -> np.ndarray:
    return np.abs(views(data, "zenith"))


@quantity("Surface", requires=("surface_type",), labels=tuple(SURFACE_NAMES.values()))
def surface(data: Inputs) -> np.ndarray:
    code = views(data, "surface_type")
    valid = (code >= SEA) & (code <= MIXED) & (code == np.floor(code))
    return np.where(valid, code, -1).astype(np.int8)


@quantity("Sea fraction", requires=("sea_fraction|land_fraction|surface_type",), span=(0, 1, 0.01))
def sea_fraction(data: Inputs) -> np.ndarray:
    """From `sea_fraction`, else `land_fraction`, else a surface that is plain sea or land."""
    fraction = views(data, "sea_fraction")
    if np.isnan(fraction).any():
        by_type = np.select([data[surface] == SEA, data[surface] == LAND], [1, 0], np.nan)
        for stand_in in (1 - views(data, "land_fraction"), by_type):
            fraction = np.where(np.isnan(fraction), stand_in, fraction)
    return read_only(fraction)


@quantity(
    "Brightness temperature", "K", requires=("brightness_temperature|radiance",), span=(100, 400, 1)
)
def brightness_temperature(data: Inputs) -> np.ndarray:
    if "brightness_temperature" in data or "radiance" not in data:
        return read(data, "brightness_temperature")
    return read_only(planck.brightness_temperature(read(data, "radiance"), data[wavenumber]))


@quantity("Channel error, σ", "K", span=(0, 20, 0.05))
def error(data: Inputs) -> np.ndarray:
    """The channel's, else the observation's own."""
    stated = per_channel(data, "error")[None]
    if "observation_error" not in data or np.isfinite(stated).all():
        return stated
    own = read(data, "observation_error")
    return np.where(np.isnan(stated), np.where((own > 0) & np.isfinite(own), own, np.nan), stated)


@quantity("|O−B|", "K", requires=("departure",), span=(0, 20, 0.05), keep=0)
def absolute_departure(data: Inputs) -> np.ndarray:
    return np.abs(data[departure])


@quantity("|O−B| over σ", requires=("departure",), span=(0, 20, 0.1), keep=0)
def normalised_departure(data: Inputs) -> np.ndarray:
    return data[absolute_departure] / data[error]


def _counted(data: Inputs, name: str) -> np.ndarray:
    values = views(data, name)
    return np.where(values == -1, np.nan, values)


departure = _stated("departure", "O−B", "K", (-20, 20, 0.05), by=read)
bias_correction = _stated("bias_correction", "Bias correction", "K", (-10, 10, 0.05), by=read)
skin_jacobian = _stated("skin_jacobian", "Skin Jacobian", "", (0, 1, 0.01), "jacobian_skin", read)
solar_zenith = _stated("solar_zenith", "Solar zenith angle", "°", (0, 180, 1))
surface_height = _stated("surface_height", "Surface height", "m", (-500, 9000, 50))
scan_position = _stated("scan_position", "Scan position", "", (1, 100, 1), by=_counted)
detector = _stated("detector", "Detector", "", (1, 9, 1), by=_counted)

NAMED = (
    *(satellite, instrument, channel, surface, latitude, longitude, zenith, solar_zenith),
    *(scan_position, detector, surface_height, sea_fraction, wavenumber, brightness_temperature),
    *(departure, absolute_departure, normalised_departure, bias_correction, skin_jacobian, error),
)
"""Those that a profile's own steps can name."""
