"""The steps that need no retrieval: metadata, range, and what lies under the view."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Rule, yes_or_no
from qccore.engine.quantities import Inputs
from qccore.radiances import quantities as radiance
from qccore.radiances import settings
from qccore.radiances.quantities import per_channel, views
from qccore.systems.cmc.microwave import options
from qccore.systems.cmc.microwave import quantities as view
from qccore.systems.cmc.microwave.declaring import microwave_step
from qccore.systems.cmc.microwave.quantities import OWN, SURFACE_INPUT, lacks_limit, option_limit

STAGE = "Screening"
# fmt: off
RANGE_LIMITS = (
    OWN.number("min_temperature", "Lowest temperature, other channels",
               "The lowest brightness temperature of a channel with no limit of its own.",
               50, (0, 400, 1), "K"),
    OWN.number("max_temperature", "Highest temperature, other channels",
               "The highest brightness temperature of a channel with no limit of its own.",
               350, (100, 1000, 1), "K"),
)
# fmt: on


def _given(data: Inputs) -> Iterator[Comparison]:
    """An absent value rejects its own channel alone."""
    t, observed = data[view.temperature], "brightness_temperature" in data
    yield Comparison("Brightness temperature", "K", t, "", None, np.isnan(t), observed)


def _sound_metadata(data: Inputs) -> Iterator[Comparison]:
    """A bad scan position, zenith angle or surface code rejects the whole view."""
    place, last = data[radiance.scan_position], option_limit(data, "scan_positions")
    outside, known = (place < 1) | (place > last), ~np.isnan(place)
    yield Comparison("Scan position", "", place, "1 to", last, outside, known, last > 0)
    angle, widest = data[radiance.zenith], option_limit(data, "max_zenith")
    slanted, known = angle > widest, ~np.isnan(angle)
    yield Comparison("Zenith angle", "°", angle, "at most", widest, slanted, known, widest >= 0)
    code = views(data, "surface_type")
    invalid = ~np.isnan(code) & (code != -1) & (data[radiance.surface] < 0)
    yield Comparison("Surface code", "", code, "", None, invalid)


def _in_range(data: Inputs) -> Iterator[Comparison]:
    """Any channel out of its range rejects them all."""
    t, known = data[view.temperature], data.known(view.temperature)
    low = per_channel(data, "min_temperature", data[RANGE_LIMITS[0]])
    high = per_channel(data, "max_temperature", data[RANGE_LIMITS[1]])
    for relation, end, beyond in (("at least", low, t < low), ("at most", high, t > high)):
        anywhere, said = beyond.any(axis=1, keepdims=True), f"in this channel {relation}"
        yield Comparison("Brightness temperature", "K", t, said, end, anywhere, known | anywhere)


def _above_the_ground(data: Inputs) -> Iterator[Comparison]:
    """A sounding channel is rejected from the height at which it sees the ground."""
    height, highest = data[radiance.surface_height], per_channel(data, "max_height")
    tabulated = not lacks_limit(data, "max_height")
    known, applies = ~np.isnan(height) & tabulated, ~np.isnan(highest) | (not tabulated)
    yield Comparison("Height", "m", height, "below", highest, height >= highest, known, applies)


def _over_open_water(data: Inputs) -> Iterator[Comparison]:
    """A channel that is for open water is rejected over land and sea ice."""
    solid, tabulated = data[view.land] | data[view.ice], not lacks_limit(data, "open_water_only")
    known = (solid | (data[view.sea] & (data[view.frozen] == 0))) & tabulated
    applies = (per_channel(data, "open_water_only") > 0) | (not tabulated)
    yield Comparison(
        "Land or sea ice", "", solid, "must be", "no", solid, known, applies, yes_or_no
    )


STEPS = (
    microwave_step(
        "missing",
        "Missing value",
        STAGE,
        "the brightness temperature is absent",
        Rule(_given),
        switch=("Missing value check", "Off, a channel with no value can count as kept."),
        requires=("brightness_temperature",),
        flag_bits=(9,),
    ),
    microwave_step(
        "metadata",
        "Position and surface code",
        STAGE,
        "the scan position, zenith angle or surface code is impossible",
        Rule(_sound_metadata),
        switch=(
            "Metadata check",
            "A bad scan position, zenith angle or surface code rejects the whole view.",
        ),
        also=(*options.METADATA, *options.LIKE),
    ),
    microwave_step(
        "range",
        "Temperature range",
        STAGE,
        "a brightness temperature of the view is out of range",
        Rule(_in_range),
        switch=("Range check", "One channel outside its limits rejects the whole view."),
        also=(*RANGE_LIMITS, settings.MIN_TEMPERATURE, settings.MAX_TEMPERATURE),
        requires=("brightness_temperature",),
    ),
    microwave_step(
        "topography",
        "High ground",
        STAGE,
        "the channel sees high ground",
        Rule(_above_the_ground),
        switch=(
            "Topography check",
            "Rejects each low-peaking channel from its own surface height up.",
        ),
        also=(settings.MAX_HEIGHT,),
        requires=("surface_height",),
        lacks=lambda data: lacks_limit(data, "max_height"),
        flag_bits=(18, 9),
    ),
    microwave_step(
        "surface",
        "Land or sea ice",
        STAGE,
        "a channel for open water is over land or sea ice",
        Rule(_over_open_water),
        switch=(
            "Surface check",
            "Keeps the lowest channels for open water, where the emissivity is well known.",
        ),
        also=(*view.ICE_LIMITS, settings.OPEN_WATER_ONLY),
        requires=SURFACE_INPUT,
        lacks=lambda data: lacks_limit(data, "open_water_only"),
    ),
)
