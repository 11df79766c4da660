"""Simulated AMSU-A radiances, with the flag words that an operational run might have stored."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from qccore.chains import run
from qccore.flags.tables import cmc_mask
from qccore.instruments import frequencies
from qccore.observations import freeze
from qccore.radiances.quantities import DIMS, ICE, SEA, SNOW
from qccore.simulate.atmosphere import level_fractions
from qccore.simulate.common import by_size, labelled, normal, random_stream, uniform
from qccore.simulate.incidents import Incident, arriving, channel_errors, in_force
from qccore.simulate.scanning import Views, analysed, bias_correction, scan, usual_count

METOP_B = 3
_WINDOWS = (1, 2, 3, 15)  # these serve to find cloud and ice, and are not assimilated
# For each channel: the pressure (hPa) at which oxygen's optical depth reaches 1; the optical depth
# of 1 mm of vapour and of cloud water; the sea's emissivity; the spread of O−B in clear air (K).
_CHANNELS = np.array(
    [
        (7700, 0.0052, 0.11, 0.42, 2.2),
        (6100, 0.0018, 0.19, 0.45, 2.0),
        (1700, 0.003, 0.42, 0.52, 1.6),
        (950, 0.003, 0.45, 0.53, 0.45),
        (660, 0.003, 0.46, 0.53, 0.24),
        (420, 0.003, 0.47, 0.53, 0.18),
        (270, 0, 0, 0.54, 0.2),
        (175, 0, 0, 0.54, 0.22),
        (90, 0, 0, 0.54, 0.23),
        (50, 0, 0, 0.54, 0.27),
        (25, 0, 0, 0.54, 0.33),
        (11, 0, 0, 0.54, 0.45),
        (5, 0, 0, 0.54, 0.7),
        (2.5, 0, 0, 0.54, 1.2),
        (4800, 0.009, 1.0, 0.6, 3.0),
    ],
    np.float32,
)
# The share of words that operations change after the checks: the bits set, and those cleared.
_CHANGES = (
    (0.002, (11,), (6, 12)),  # left without a bias correction
    (0.0002, (16,), (9,)),  # the last three break the flag table's rules
    (0.0001, (), (6, 11)),
    (0.00005, (20,), ()),
)


def amsua(
    cycle: str,
    satellite: int = METOP_B,
    *,
    seed: int = 0,
    size: str = "full",
    views: int | None = None,
    incidents: Iterable[Incident] = (),
) -> xr.Dataset:
    """A cycle of AMSU-A: about 15,000 views ("full"), 1,000 ("small"), or `views`."""
    current, random = in_force(incidents, cycle), random_stream("amsua", seed, cycle, satellite)
    usual = usual_count(by_size(size, 1_000, 15_000), random)
    count = round((usual if views is None else views) * arriving(current, satellite))
    seen = scan(cycle, satellite, count, seed, random)
    numbers, spread = np.arange(1, len(_CHANNELS) + 1, dtype=np.int32), _CHANNELS[:, 4]

    clear, departure = _observe(seen, random)
    noise = 0.7 * spread * normal(random, clear.shape)
    departure += noise
    departure += channel_errors(current, satellite, cycle, numbers)
    mishap = uniform(random, clear.shape)
    departure[mishap < 0.0002] += 90  # a corrupted count
    departure[mishap > 0.9995] = np.nan
    bias = bias_correction(satellite, seen, numbers.size, 0.4)
    variables = {
        **seen.variables(),
        "scan_position": ("fov", seen.scan_position * (uniform(random, count) > 0.001)),
        "ice_fraction": ("fov", (seen.air.surface_type == ICE).astype(np.float32)),
        "channel": ("channel", numbers),
        "frequency": ("channel", frequencies("amsua", numbers).astype(np.float32)),
        "channel_use": ("channel", np.where(np.isin(numbers, _WINDOWS), -1, 1).astype(np.int8)),
        "brightness_temperature": (DIMS, clear + departure + bias),
        "departure": (DIMS, departure),
        "departure_analysis": (DIMS, analysed(departure, noise)),
        **seen.predictors(),
        "bias_correction": (DIMS, -bias),  # CMC adds its correction to the observation
        "observation_error": (DIMS, np.tile(spread, (count, 1))),
    }
    attrs = {"instrument": "amsua", "satellite": satellite}
    return _with_stored_flags(labelled(variables, "radiance", cycle, seed, **attrs), random)


def _observe(seen: Views, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The model's clear-sky brightness temperatures, and what cloud and the ground add to them."""
    air, fractions = seen.air, level_fractions(24)
    pressure = air.surface_pressure[:, None] * fractions
    temperature = air.temperature(pressure)
    layers = (temperature[:, 1:] + temperature[:, :-1]) / 2
    secant = 1 / np.cos(np.radians(seen.seen.zenith))[:, None]
    sea, frozen = air.surface_type == SEA, np.isin(air.surface_type, (ICE, SNOW))
    ground = np.where(frozen, np.float32(0.86), np.float32(0.95))
    misjudged = np.where(sea, np.float32(0.002), np.float32(0.012)) * normal(random, sea.size)

    def brightness(depth: np.ndarray, emissivity: np.ndarray) -> np.ndarray:
        transmittance = np.exp(-np.minimum(secant * depth, 25))
        sky = np.sum(np.diff(transmittance) * layers, axis=1)
        sky += (1 - transmittance[:, -1]) * temperature[:, -1]
        surface = emissivity * air.skin_temperature + (1 - emissivity) * sky
        return sky + transmittance[:, 0] * surface

    clear, cloudy = np.empty((2, sea.size, len(_CHANNELS)), np.float32)
    for n, (oxygen, vapour, liquid, water, _) in enumerate(_CHANNELS):
        water += 0.0022 * np.clip(295 - air.skin_temperature, -8, 24)  # cold water emits better
        emissivity = ground + air.sea_fraction * (water - ground)
        depth = (pressure / oxygen) ** 2 + vapour * air.vapour[:, None] * fractions**4
        clear[:, n] = brightness(depth, emissivity)
        depth += liquid * air.liquid[:, None] * fractions**3
        cloudy[:, n] = brightness(depth, emissivity + misjudged)
    # The ice in deep clouds scatters 89 GHz out of the beam.
    cloudy[:, -1] -= np.minimum(25 * air.liquid * (air.cloud_pressure < 250), 45)
    return clear, cloudy - clear


def _with_stored_flags(observations: xr.Dataset, random: np.random.Generator) -> xr.Dataset:
    """Add the words of a run of the real chain whose background was slightly different."""
    departure, spread = observations["departure"], observations["observation_error"]
    theirs = departure + 0.25 * spread * normal(random, departure.shape)
    verdict = run(observations.assign(departure=theirs))
    words = verdict["flags"].values | np.uint32(cmc_mask(6))
    words[verdict["kept"].values] |= cmc_mask(12)
    for share, added, cleared in _CHANGES:
        changed = uniform(random, words.shape) < share
        words[changed] = (words[changed] | cmc_mask(*added)) & ~np.uint32(cmc_mask(*cleared))
    kept = (words & cmc_mask(8, 9, 11) == 0).astype(np.int8)
    stored = observations.assign(stored_flags=(DIMS, words), stored_kept=(DIMS, kept))
    return freeze(stored.assign_attrs(stored_by="cmc"))
