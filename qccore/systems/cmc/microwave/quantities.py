"""What lies under each microwave view, and what its temperatures tell."""

from typing import Any

import numpy as np

from qccore.engine.masks import both
from qccore.engine.quantities import Inputs, quantity
from qccore.geography import over_land
from qccore.profile import Origin, Profile
from qccore.radiances import quantities as radiance
from qccore.radiances import retrievals
from qccore.radiances.limits import Section, limit
from qccore.radiances.quantities import ICE, SEA, channels, column, read, views

MIDAS = Section("microwave", Origin.MIDAS)
OWN = Section("microwave", Origin.SATQC)
SURFACE_INPUT = ("surface_type|lat",)
# fmt: off
ICE_LIMITS = (
    MIDAS.number("ice.latitude", "Sea ice poleward of",
                 "With no ice field, the sea may be frozen poleward of this.", 50, (0, 90, 1), "°"),
    OWN.number("ice.min_fraction", "Least ice fraction",
               "With an ice field, a view is sea ice above this fraction.", 0.01, (0, 1, 0.01)),
)
# fmt: on


def option(data: Inputs, name: str, otherwise: Any = None) -> Any:
    """One of the instrument's own settings."""
    found = data.of_profile(_option, name)
    return otherwise if found is None else found


def option_limit(data: Inputs, name: str) -> np.float32:
    """One of the instrument's limits; NaN if it has none."""
    return np.float32(option(data, name, np.nan))


def among(data: Inputs, name: str) -> np.ndarray:
    """Whether each channel is in one of the instrument's lists; all are, if it has none."""
    return np.isin(data[radiance.channel], option(data, name, data[radiance.channel]))


def lacks_limit(data: Inputs, name: str) -> list[str]:
    """Names a per-channel setting if no channel has a value of it."""
    tabulated = data.of_profile(_is_tabulated, name)
    return [] if tabulated else [f"per-channel {name} (a profile can give it)"]


def _option(data: Inputs, profile: Profile, name: str) -> Any:
    return channels(data).options.get(name)


def _is_tabulated(data: Inputs, profile: Profile, name: str) -> bool:
    return name in channels(data).tabulated


def of_channel(data: Inputs, values: np.ndarray, number: int) -> np.ndarray:
    """One channel's column; NaN if the data lack the channel."""
    columns = np.flatnonzero(data[radiance.channel][0] == number)[:1]
    whole = np.broadcast_to(values, data.shape)
    return whole[:, columns] if columns.size else np.full((1, 1), np.nan, np.float32)


@quantity("Brightness temperature", "K", requires=("brightness_temperature",))
def temperature(data: Inputs) -> np.ndarray:
    values, present = read(data, "brightness_temperature"), data[radiance.present]
    return values if np.all(present) else np.where(present, values, np.nan)


@quantity("|O−B|", "K", requires=("departure",))
def departure_size(data: Inputs) -> np.ndarray:
    """Where there is an observation."""
    observed = "brightness_temperature" not in data or data.known(temperature)
    return np.where(
        both(observed, data[radiance.present]), data[radiance.absolute_departure], np.nan
    )


@quantity()
def land(data: Inputs) -> np.ndarray:
    """By the surface code, else by the land mask. A coast is land."""
    code = column(data, radiance.surface, np.int8)
    found = (code > SEA) & (code != ICE)
    if (uncoded := code < 0).any():
        found[uncoded] = over_land(*(column(data, views(data, n))[uncoded] for n in ("lat", "lon")))
    return found[:, None]


@quantity()
def sea(data: Inputs) -> np.ndarray:
    """Open or frozen. A view with neither surface code nor position is not land or sea."""
    placed = (np.abs(data[radiance.latitude]) <= 90) & np.isfinite(views(data, "lon"))
    return ~data[land] & ((data[radiance.surface] >= 0) | placed)


@quantity()
def frozen(data: Inputs) -> np.ndarray:
    """1 for sea ice, 0 for none, and NaN for a sea that may be either."""
    fraction, lat = views(data, "ice_fraction"), np.abs(data[radiance.latitude])
    index = retrievals.ice_index(*_t(data, 1, 3)) if _formulas(data) == "amsua" else np.nan
    warm_up_to, least_fraction = (limit(data, setting) for setting in ICE_LIMITS)
    cases = {
        "coded": (data[radiance.surface] == ICE, 1),
        "not sea": (~data[sea], 0),
        "ice field": (fraction >= 0, fraction > least_fraction),
        "too warm": (lat <= warm_up_to, 0),
        "retrieved": (np.isfinite(index + lat), np.greater(index, 0)),
    }
    conditions, choices = zip(*cases.values(), strict=True)
    return np.select(conditions, choices, np.nan)


@quantity()
def ice(data: Inputs) -> np.ndarray:
    """Sea that is known to be frozen."""
    return data[frozen] == 1


@quantity()
def water(data: Inputs) -> np.ndarray:
    """Open water. An instrument with no formula for ice takes the sea as open unless told."""
    return data[sea] & ((data[frozen] == 0) if _formulas(data) == "amsua" else ~data[ice])


@quantity("Liquid water path", "mm", span=(0, 3, 0.01))
def liquid_water(data: Inputs) -> np.ndarray:
    """The formulas hold over open water alone."""
    if _formulas(data) == "amsua":
        t1, t2 = _t(data, 1, 2)
        return retrievals.liquid_water(t1, t2, data[radiance.zenith].astype(float))
    return views(data, "liquid_water")


@quantity("Dryness index", "K", span=(-100, 100, 1))
def dryness_index(data: Inputs) -> np.ndarray:
    """Channel 3 less channel 5: high where the vapour channels see the surface."""
    if _formulas(data) == "amsub":
        return np.subtract(*_t(data, 3, 5))
    return views(data, "dryness_index")


@quantity("Scattering index", "K", span=(-100, 200, 0.5))
def scattering_index(data: Inputs) -> np.ndarray:
    if _formulas(data) == "amsua":
        return retrievals.amsua_scattering(*_t(data, 1, 2, 15))
    if _formulas(data) == "amsub":
        (t1, t2), zenith = _t(data, 1, 2), data[radiance.zenith].astype(float)
        return retrievals.amsub_scattering(t1, t2, zenith, data[land])
    return views(data, "scattering_index")


def _formulas(data: Inputs) -> str:
    return option(data, "formulas", "")


def _t(data: Inputs, *numbers: int) -> Any:
    return (of_channel(data, data[temperature], number).astype(float) for number in numbers)
