"""Simulated CrIS radiances, with the model's profiles that the infrared chain needs."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from qccore.errors import InputError
from qccore.lazy import lazy_variable
from qccore.radiances.quantities import DIMS, SEA
from qccore.simulate import spectrum
from qccore.simulate.atmosphere import level_fractions
from qccore.simulate.common import by_size, labelled, normal, random_stream, uniform
from qccore.simulate.cris_flags import flagged_errors, instrument_flags
from qccore.simulate.incidents import (
    BadDetector,
    Incident,
    LunarIntrusion,
    arriving,
    channel_errors,
    in_force,
)
from qccore.simulate.scanning import Views, analysed, bias_correction, scan, usual_count

NPP, NOAA_20 = 224, 225
USUAL_FAULTS = (BadDetector(NPP), LunarIntrusion(NOAA_20))
_PROFILES = ("transmittance", "jacobian_temperature", "jacobian_humidity")


def cris(
    cycle: str,
    satellite: int = NPP,
    *,
    seed: int = 0,
    size: str = "full",
    views: int | None = None,
    levels: int = 40,
    incidents: Iterable[Incident] = USUAL_FAULTS,
) -> xr.Dataset:
    """A cycle of CrIS in 431 channels: about 10,000 views ("full"), 600 ("small"), or `views`.

    The three arrays by view, channel and level are lazy: they take no memory until they are read.
    """
    if levels < 2:
        raise InputError(f"a profile needs at least 2 levels, not {levels}")
    current, random = in_force(incidents, cycle), random_stream("cris", seed, cycle, satellite)
    usual = usual_count(by_size(size, 600, 10_000), random)
    count = round((usual if views is None else views) * arriving(current, satellite))
    seen = scan(cycle, satellite, count, seed, random, array=3)
    air, channels, weights = seen.air, spectrum.channels(), spectrum.weights(levels)
    kinds = spectrum.atmosphere_kinds(air, seen.seen.zenith)
    pressure = air.surface_pressure[:, None] * level_fractions(levels)
    temperature = air.temperature(pressure)
    flags = instrument_flags(seen, satellite, current, random)

    observed, departure, noise = _observe(seen, kinds, pressure, temperature, random)
    error = flagged_errors(flags, random)[:, channels.channel_band]
    error += channel_errors(current, satellite, cycle, channels.channel)
    departure += error
    correction = bias_correction(satellite, seen, channels.channel.size, 0.25)
    observed += departure
    observed += correction
    # Very cold scenes emit so little in the shortwave that noise can make the radiance negative.
    shortwave = slice(np.searchsorted(channels.wavenumber, 2400), None)
    dark = observed[:, shortwave] < 195 + 20 * uniform(random, observed[:, shortwave].shape)
    observed[:, shortwave][dark] = departure[:, shortwave][dark] = np.nan

    shape = (*observed.shape, levels)
    variables = {
        **seen.variables(),
        "detector": ("fov", seen.detector),
        "sea_fraction": ("fov", air.sea_fraction),
        "skin_temperature": ("fov", air.skin_temperature),
        "water_temperature": ("fov", np.maximum(air.skin_temperature, 271.4)),
        "tropopause_pressure": ("fov", air.tropopause_pressure),
        "cloud_cover": ("fov", np.rint(100 * air.cloud_fraction)),
        **flags,
        "pressure": (("fov", "level"), pressure),
        "temperature": (("fov", "level"), temperature),
        **{name: ("channel", values) for name, values in channels._asdict().items()},
        "brightness_temperature": (DIMS, observed),
        "departure": (DIMS, departure),
        "departure_analysis": (DIMS, analysed(departure, noise + error)),
        "bias_correction": (DIMS, correction),
        **seen.predictors(),
        "jacobian_skin": (DIMS, weights.jacobian_skin[kinds]),
        "jacobian_emissivity": (DIMS, weights.jacobian_emissivity[kinds]),
    }
    for name in _PROFILES:
        fetch = partial(spectrum.profile_rows, name, levels, kinds)
        variables[name] = lazy_variable((*DIMS, "level"), shape, np.float32, fetch)
    attrs = {"instrument": "cris", "satellite": satellite, "resolution": "full"}
    return labelled(variables, "radiance", cycle, seed, **attrs)


def _observe(
    seen: Views,
    kinds: np.ndarray,
    pressure: np.ndarray,
    temperature: np.ndarray,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The model's clear-sky brightness temperatures, O−B, and the noise within that."""
    air, channels = seen.air, spectrum.channels()
    weights = spectrum.weights(pressure.shape[1])
    sea = air.surface_type == SEA
    shallow, deep, skin, moisture = normal(random, (4, kinds.size, 1))
    height = np.log(1000 / pressure)
    true_air = temperature + 0.3 * (shallow * np.cos(2.5 * height) + deep * np.sin(1.2 * height))
    # The model knows the sea's temperature well, but for calm days and upwelling; the land's badly.
    spread = np.where(sea, np.where(uniform(random, sea.size) < 0.04, 1.5, 0.3), 2)
    true_skin = air.skin_temperature + spread.astype(np.float32) * skin[:, 0]

    # A cloud hides all that lies below its top, and emits at the temperature there.
    top = np.minimum(np.sum(pressure > air.cloud_pressure[:, None], axis=1), pressure.shape[1] - 1)
    cloud, fraction = np.take_along_axis(true_air, top[:, None], 1), air.cloud_fraction[:, None]
    true_air += fraction * (cloud - true_air) * (np.arange(pressure.shape[1]) < top[:, None])
    true_skin += air.cloud_fraction * (cloud[:, 0] - true_skin)

    clear = np.empty((kinds.size, channels.channel.size), np.float32)
    departure = normal(random, clear.shape)
    departure *= 0.42 * channels.channel_error
    noise = departure.copy()
    departure += 0.09 * moisture * weights.jacobian_humidity.sum(axis=2)[kinds]
    model = np.column_stack([air.skin_temperature, temperature])
    error = np.column_stack([true_skin, true_air]) - model
    for kind in np.unique(kinds):
        views = kinds == kind
        jacobian = np.vstack([weights.jacobian_skin[kind], weights.jacobian_temperature[kind].T])
        clear[views] = model[views] @ jacobian
        departure[views] += error[views] @ jacobian
    # The model leaves out reflected sunlight, which matters at the shortest wavelengths.
    sunlight = 5 * np.maximum(np.cos(np.radians(air.solar_zenith)), 0)[:, None]
    short = slice(np.searchsorted(channels.wavenumber, 2300), None)
    departure[:, short] += sunlight * weights.jacobian_skin[kinds, short]
    return clear, departure, noise
