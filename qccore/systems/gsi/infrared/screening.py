"""Steps 1 to 6: what can be told of a radiance before looking for cloud."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Above, AtLeast, AtMost, Comparison, Rule, yes_or_no
from qccore.engine.describing import lacking, no_data
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.steps import Action, Step
from qccore.kernels import kernel
from qccore.profile import ListOf, Origin, Profile, Setting, Text
from qccore.radiances import instrument_flags
from qccore.radiances import quantities as radiance
from qccore.radiances.channels import satellite_of
from qccore.radiances.limits import limit
from qccore.radiances.profiles import surface_transmittance, top_transmittance
from qccore.radiances.quantities import column, finite, table
from qccore.systems.gsi.infrared.weights import GSI, bound, for_instruments, weight

STAGE = "Screening"

# fmt: off
SHORTWAVE_LIMITS = (
    GSI.number("shortwave.reject_above", "Sunlit wavenumber limit",
               "By day over water, channels above this wavenumber are rejected.",
               2400, (1800, 3000, 5), "cm⁻¹"),
    GSI.number("shortwave.max_solar_zenith", "Day ends at",
               "A view is by day up to this solar zenith angle.", 89, (0, 180, 1), "°"),
    GSI.number("shortwave.min_sea_fraction", "Least water in view",
               "The step applies where the sea fraction is above this.", 0, (0, 1, 0.01)),
    GSI.number("shortwave.inflate_above", "Sunlit weights fall from",
               "By day over water, channels above this wavenumber lose weight.",
               2000, (1500, 3000, 5), "cm⁻¹"),
    GSI.number("shortwave.divisor", "Sunlit weights fall over",
               "The span of wavenumbers over which the weight can fall to zero.",
               400, (1, 10_000, 10), "cm⁻¹"),
)
MAX_ZENITH = GSI.number("max_zenith", "Largest zenith angle",
                        "A more slanted view is rejected whole.", 60, (0, 90, 0.5), "°")
ZENITH_INSTRUMENTS = Setting("infrared.zenith.instruments", "Instruments with a zenith limit",
                             "The instruments that the zenith check is for.",
                             ListOf(Text(60)), ["goes-sounder"], origin=Origin.GSI)
RANGE_LIMITS = (
    GSI.number("min_temperature", "Lowest temperature",
               "A brightness temperature must be above this.", 50, (0, 400, 1), "K"),
    GSI.number("max_temperature", "Highest temperature",
               "A brightness temperature must be below this.", 500, (100, 1000, 1), "K"),
)
TERRAIN_LIMITS = (
    GSI.number("terrain.height", "High ground from",
               "Above this height, channels that see the surface lose weight.",
               2000, (1, 9000, 50), "m"),
    GSI.number("terrain.power", "High ground power",
               "How quickly the weight falls with height.", 4, (0, 10, 0.5)),
)
MIN_TOP = GSI.number("min_top_transmittance", "Least transmittance at the model top",
                     "A channel is rejected below this transmittance from the model top to space. "
                     "CMC uses 0.95.", 0, (0, 1, 0.005))
# fmt: on

INSTRUMENT_ON = GSI.switch(
    "instrument", "Instrument flag check", "Off, no flag rejects, whatever its own switch says."
)
SHORTWAVE_ON = GSI.switch(
    "shortwave", "Shortwave check", "Off, sunlit channels over water are kept at full weight."
)
ZENITH_ON = GSI.switch("zenith", "Zenith check", "Off, views are kept however slanted they are.")
RANGE_ON = GSI.switch("range", "Range check", "Off, even an absent brightness temperature passes.")
TERRAIN_ON = GSI.switch(
    "terrain",
    "Lower weight over high ground",
    "Trusts channels that see the surface less, the higher it is.",
)
MODEL_TOP_ON = GSI.switch(
    "model_top", "Model top check", "Also scales weight and bound by the transmittance there."
)


def _rejecting_faults(data: Inputs, profile: Profile) -> tuple[instrument_flags.Fault, ...]:
    return instrument_flags.rejecting_faults(profile, satellite_of(data.observations))


def _not_flagged(data: Inputs) -> Iterator[Comparison]:
    words, which = instrument_flags.distinct_words(data.observations, data.memo)
    band = np.zeros(1, int)
    if words.tables:
        band = data.memo.get(
            "bands", None, lambda: instrument_flags.channel_bands(data.observations)
        )
    raised = words.raised(data.of_profile(_rejecting_faults))
    own, known = which[data.rows], (raised | words.known())[:, band]
    flagged, known = raised[:, band].take(own, 0), known.all(1)[own].all() or known.take(own, 0)
    yield Comparison("Flagged", "", flagged, "must be", "no", flagged, known, names=yes_or_no)


@quantity("Weight left by sunlight", requires=("solar_zenith", *radiance.sea_fraction.requires))
def _sunlit_factor(data: Inputs) -> np.ndarray:
    factor, wavenumber = np.ones(data.shape), data[radiance.wavenumber][0]
    views = column(data, radiance.solar_zenith), column(data, radiance.sea_fraction)
    limits = (limit(data, setting) for setting in SHORTWAVE_LIMITS)
    _sunlight(wavenumber, *views, table(data, surface_transmittance), *limits, factor)
    return factor


@kernel
def _sunlight(
    wavenumber: np.ndarray,
    sun: np.ndarray,
    sea: np.ndarray,
    tau: np.ndarray,
    reject_above: float,
    day_ends: float,
    least_sea: float,
    inflate_above: float,
    divisor: float,
    factor: np.ndarray,
) -> None:
    for i in range(sun.size):
        if sun[i] > day_ends or sea[i] <= least_sea:
            continue
        cos_sun = max(0.0, np.cos(np.radians(np.float64(sun[i]))))
        for j in range(wavenumber.size):
            if np.isfinite(sun[i] + sea[i]) and np.isfinite(wavenumber[j]):
                excess = max(wavenumber[j] - inflate_above, 0.0)
                left = 1 - excess * tau[i, j] * cos_sun / divisor
                factor[i, j] = 0 if wavenumber[j] > reject_above else left
            elif not wavenumber[j] <= inflate_above:
                factor[i, j] = np.nan


def _in_sunlight(data: Inputs) -> np.ndarray:
    return (data[weight] * finite(data[_sunlit_factor], 1)).astype(np.float32)


def _in_range(data: Inputs) -> Iterator[Comparison]:
    """An absent value fails."""
    what, (low, high) = radiance.brightness_temperature, (data[one] for one in RANGE_LIMITS)
    values, observed = data[what], not lacking(data, what.requires)
    outside = ~((values > low) & (values < high))
    yield Comparison(what.title, "K", values, "between", f"{low:g} and {high:g}", outside, observed)


def _over_high_ground(data: Inputs) -> np.ndarray:
    height, (least, power) = column(data, radiance.surface_height), TERRAIN_LIMITS
    high = np.flatnonzero((height > data[least]) & (height < np.inf))
    loss = 1 - (limit(data, least) / height[high, None].astype(float)) ** limit(data, power)
    left = table(data, weight).copy()
    left[high] *= 1 - loss * np.minimum(table(data, surface_transmittance)[high], 1)
    return left


STEPS = (
    Step(
        "instrument",
        "Instrument flags",
        STAGE,
        "the instrument's own flags reject the view or its band",
        Rule(_not_flagged),
        switch=INSTRUMENT_ON,
        also=(INSTRUMENT_ON, *instrument_flags.SWITCHES.values()),
        requires=(instrument_flags.REQUIRES,),
        why_not=lambda data, step: no_data(["instrument flags" for _ in lacking(data, step.needs)]),
        flag_bits=(9,),
    ),
    Step(
        "shortwave",
        "Sunlight on water",
        STAGE,
        "a shortwave channel sees sunlight on water",
        Above(_sunlit_factor, 0),
        switch=SHORTWAVE_ON,
        also=SHORTWAVE_LIMITS,
        assigns={weight: _in_sunlight},
        flag_bits=(7, 11),
    ),
    Step(
        "zenith",
        "Satellite zenith angle",
        STAGE,
        "the satellite zenith angle is too large",
        AtMost(radiance.zenith, MAX_ZENITH),
        switch=ZENITH_ON,
        also=(ZENITH_INSTRUMENTS,),
        applies=for_instruments(ZENITH_INSTRUMENTS),
        flag_bits=(9,),
    ),
    Step(
        "range",
        "Temperature range",
        STAGE,
        "the brightness temperature is absent or impossible",
        Rule(_in_range),
        switch=RANGE_ON,
        also=RANGE_LIMITS,
        requires=radiance.brightness_temperature.requires,
        flag_bits=(9,),
    ),
    Step(
        "terrain",
        "Weight over high ground",
        STAGE,
        "the channel sees high ground",
        action=Action.ADJUST,
        switch=TERRAIN_ON,
        also=TERRAIN_LIMITS,
        requires=("surface_height",),
        assigns={weight: _over_high_ground},
    ),
    Step(
        "model_top",
        "Above the model top",
        STAGE,
        "the channel sees too much of the air above the model top",
        AtLeast(top_transmittance, MIN_TOP) & Above(top_transmittance, 0),
        switch=MODEL_TOP_ON,
        assigns={
            weight: lambda data: data[weight] * finite(data[top_transmittance], 1),
            bound: lambda data: data[bound] * finite(data[top_transmittance], 1),
        },
        flag_bits=(21, 11),
    ),
)
