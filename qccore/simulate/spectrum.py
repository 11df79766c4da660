"""An idealised CrIS: its channels, their absorption, and the weighting functions that follow.

A channel's optical depth grows with pressure as p² for the well-mixed gases and as p⁴ for water
vapour, so that its weighting function peaks near the pressure at which that depth is 1.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from qccore.instruments import band_index, wavenumbers
from qccore.simulate.atmosphere import Columns, level_fractions
from qccore.simulate.common import bell

# By wavenumber (cm⁻¹), the pressure (hPa) at which the optical depth reaches 1.
_MIXED_GASES: dict[float, float] = {
    **{650: 65, 664: 45, 666.5: 25, 667.5: 2.5, 669.5: 25, 680: 45, 690: 100, 700: 220},
    **{710: 420, 718: 520, 720.6: 110, 723: 650, 735: 680, 741: 520, 745: 850, 755: 1300},
    **{775: 3500, 788: 4000, 791.5: 1300, 795: 5000, 1210: 5000, 1270: 1200, 1298: 650},
    **{1305: 280, 1312: 1000, 1380: 3000, 2155: 2200, 2190: 1100, 2215: 600, 2240: 380},
    **{2260: 220, 2290: 45, 2320: 12, 2360: 5, 2378: 25, 2386: 330, 2392: 900, 2402: 2000},
    **{2450: 3200, 2550: 5000},
}
_WATER_VAPOUR: dict[float, float] = {
    **{650: 900, 760: 1050, 830: 1250, 960: 1500, 1095: 1400, 1210: 1200, 1260: 850},
    **{1320: 680, 1400: 490, 1500: 340, 1550: 330, 1595: 450, 1650: 330, 1700: 360},
    **{1750: 450, 2155: 1300, 2250: 1900, 2550: 2500},
}
_EMISSIVITY = 0.98
_SECANTS = np.array([1.04, 1.2, 1.45, 1.8], np.float32)
_VAPOURS = np.array([2.5, 6, 13, 25, 45], np.float32)  # mm
_SURFACE_PRESSURES = np.array([650, 830, 1005], np.float32)


class Channels(NamedTuple):
    """The per-channel variables of the Dataset."""

    channel: np.ndarray
    wavenumber: np.ndarray
    channel_band: np.ndarray
    channel_error: np.ndarray
    max_departure: np.ndarray
    channel_use: np.ndarray
    cloud_detection_use: np.ndarray


class Weights(NamedTuple):
    """For each kind of atmosphere and channel; the first three also for each level."""

    transmittance: np.ndarray
    jacobian_temperature: np.ndarray
    jacobian_humidity: np.ndarray
    """K for a change of 1 in the logarithm of the humidity."""
    jacobian_skin: np.ndarray
    jacobian_emissivity: np.ndarray


@cache
def channels() -> Channels:
    """431 channels at full resolution: every one of the carbon dioxide band, fewer elsewhere."""
    runs = ((1, 177, 177), (181, 713, 86), (714, 1578, 103), (1579, 2211, 65))
    number = np.concatenate([np.rint(np.linspace(*run)) for run in runs]).astype(np.int32)
    nu, band = wavenumbers("cris", number, "full"), band_index("cris", number, "full")
    error = np.interp(
        nu,
        (650, 667, 675, 700, 750, 800, 1095, 1210, 1350, 1750, 2155, 2550),
        (0.8, 1.1, 0.6, 0.42, 0.45, 0.75, 0.8, 0.9, 1.5, 1.7, 0.9, 1.1),
    ).astype(np.float32)
    ozone = (nu > 990) & (nu < 1075)
    passive = ozone | (np.abs(nu - 668) < 2) | ((nu > 1500) & (nu < 2155)) | (nu > 2260)
    return Channels(
        number,
        nu.astype(np.float32),
        band,
        error,
        np.minimum(2.8 * error, 4.5),
        np.where(passive, -1, 1).astype(np.int8),
        ((nu > 675) & (nu < 1095) & ~ozone).astype(np.int8),
    )


def atmosphere_kinds(air: Columns, zenith: np.ndarray) -> np.ndarray:
    """For each view, the nearest of the slant paths, moistures and heights in `weights`."""
    tables = (_SECANTS, _VAPOURS, _SURFACE_PRESSURES)
    values = (1 / np.cos(np.radians(zenith)), air.vapour, air.surface_pressure)
    nearest = [
        np.searchsorted(np.sqrt(table[1:] * table[:-1]), value)
        for table, value in zip(tables, values, strict=True)
    ]
    return np.ravel_multi_index(nearest, [table.size for table in tables]).astype(np.int16)


@lru_cache(maxsize=2)
def weights(levels: int) -> Weights:
    """Transmittances and Jacobians, for every kind of atmosphere."""
    grids = np.meshgrid(_SECANTS, _VAPOURS, _SURFACE_PRESSURES, indexing="ij")
    secant, vapour, surface = (grid.reshape(-1, 1, 1) for grid in grids)
    pressure, nu = surface * level_fractions(levels), channels().wavenumber[:, None]
    dry = (pressure / _unit_depth(_MIXED_GASES, nu, 1.56, 0.2)) ** 2
    wet = vapour / 25 * (pressure / _unit_depth(_WATER_VAPOUR, nu, 17.3, 0.13)) ** 4
    ozone = 0.75 * (bell((nu - 1030) / 20) + bell((nu - 1056) / 9)) / (1 + (35 / pressure) ** 2)
    transmittance = np.exp(-np.minimum(secant * (dry + wet + ozone), 25))
    transmittance[transmittance < 1e-6] = 0  # tiny numbers only slow the arithmetic down
    # Each level emits what the half layers on either side of it absorb.
    between = (transmittance[..., 1:] + transmittance[..., :-1]) / 2
    ground = transmittance[..., :1]
    emitted = np.diff(between, prepend=_EMISSIVITY * ground, append=np.ones_like(ground))
    # More vapour lifts the emission to colder air: by about 10 K for a factor of e.
    humidity = -10 * emitted * wet / (dry + wet + ozone)
    humidity[humidity > -1e-9] = 0
    skin = ground[..., 0]
    return Weights(transmittance, emitted, humidity, _EMISSIVITY * skin, 5e4 / nu.T * skin**2)


def profile_rows(name: str, levels: int, kinds: np.ndarray, views: slice) -> np.ndarray:
    """One of the (view, channel, level) arrays, for some views."""
    return getattr(weights(levels), name)[kinds[views]]


def _unit_depth(
    table: dict[float, float], nu: np.ndarray, spacing: float, contrast: float
) -> np.ndarray:
    """A table's pressure at each wavenumber, with absorption lines every `spacing` cm⁻¹."""
    smooth = np.interp(nu, list(table), np.log(list(table.values())))
    return np.exp(smooth + contrast * np.sin(2 * np.pi * nu.astype(float) / spacing)).astype("f4")
