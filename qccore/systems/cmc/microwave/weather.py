"""The steps for rain, cloud, dry air and scattering."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.quantities import Inputs, quantity
from qccore.radiances import quantities as radiance
from qccore.radiances import settings
from qccore.radiances.limits import limit
from qccore.radiances.quantities import per_channel, views
from qccore.systems.cmc.microwave import options
from qccore.systems.cmc.microwave import quantities as view
from qccore.systems.cmc.microwave.declaring import microwave_step
from qccore.systems.cmc.microwave.quantities import (
    MIDAS,
    SURFACE_INPUT,
    among,
    lacks_limit,
    of_channel,
    option,
    option_limit,
)

STAGE = "Cloud and precipitation"
MAX_LIQUID_WATER = MIDAS.number(
    "max_liquid_water",
    "Most liquid water",
    "Over open water, a larger path rejects the channels that see cloud.",
    0.3,
    (0, 3, 0.01),
    "mm",
    often_tuned=True,
)

_SURFACES = (view.water, view.ice, view.land)
# For each set of formulas, the channels and the variables from which it retrieves an index.
_RETRIEVED = {
    ("amsua", "liquid_water"): ((1, 2), ("zenith",)),
    ("amsua", "scattering_index"): ((1, 2, 15), ()),
    ("amsub", "dryness_index"): ((3, 5), ()),
    ("amsub", "scattering_index"): ((1, 2), ("zenith",)),
}


def _no_rain(data: Inputs) -> Iterator[Comparison]:
    flag = views(data, "rain_flag")
    yield Comparison("Rain flag", "", flag, "must be", 0, flag == 1, (flag == 0) | (flag == 1))


def _little_water(data: Inputs) -> Comparison:
    """Over open water, too much liquid water rejects the channels that see it."""
    path, most = data[view.liquid_water], limit(data, MAX_LIQUID_WATER)
    applies = ~(data[view.land] | data[view.ice]) & among(data, "cloud_channels")
    known = data[view.water] & ~np.isnan(path)
    return Comparison("Liquid water", "mm", path, "at most", most, path > most, known, applies)


def _moist(data: Inputs) -> Comparison:
    """Away from open water, dry air rejects the vapour channels, the lowest first."""
    index, most = data[view.dryness_index], per_channel(data, "max_dryness")
    known = (data[view.land] | data[view.ice]) & ~np.isnan(index)
    applies = ~data[view.water] & ~np.isnan(most)
    return Comparison("Dryness index", "K", index, "at most", most, index > most, known, applies)


def _little_scattering(data: Inputs) -> Comparison:
    """A high scattering index rejects, with a limit for each surface that has one."""
    index, surfaces = data[view.scattering_index], [data[one] for one in _SURFACES]
    limits = [option_limit(data, f"max_scattering_{one.name}") for one in _SURFACES]
    most = np.select(surfaces, limits, np.nan)
    exempt = np.isnan(most) & np.any(surfaces, axis=0)
    known, applies = ~np.isnan(index + most), ~exempt & among(data, "scattering_channels")
    return Comparison("Scattering index", "K", index, "at most", most, index > most, known, applies)


@quantity()
def _dead_channels(data: Inputs) -> list[int]:
    """Those of the formulas' channels that have no value in any view."""
    numbers = {number for numbers, _ in _RETRIEVED.values() for number in numbers}
    t = radiance.read(data, "brightness_temperature")
    return [n for n in numbers if np.prod(data.shape) and np.isnan(of_channel(data, t, n)).all()]


def _lacks_index(data: Inputs, index: str) -> list[str]:
    if (retrieved := _RETRIEVED.get((option(data, "formulas"), index))) is None:
        return [] if index in data else [f"{index} (the instrument has no formula for it)"]
    channels, variables = retrieved
    if absent := [name for name in ("brightness_temperature", *variables) if name not in data]:
        return absent
    return [f"value in channel {number}" for number in channels if number in data[_dead_channels]]


def _lacks_scattering(data: Inputs) -> list[str]:
    limited = any(option(data, f"max_scattering_{one.name}") is not None for one in _SURFACES)
    no_limit = [] if limited else ["scattering limit (a profile can give one)"]
    return _lacks_index(data, "scattering_index") or no_limit


def _on_index(
    compare: Callable[[Inputs], Comparison], lacks: Callable[[Inputs], list[str]]
) -> dict[str, Any]:
    """Without formulas or the index itself, a step is not evaluated on any view or channel."""

    def test(data: Inputs) -> Iterator[Comparison]:
        possible = option(data, "formulas") or not lacks(data)
        yield compare(data) if possible else compare(data)._replace(known=False, applies=True)

    return {"test": Rule(test), "lacks": lacks, "requires": SURFACE_INPUT}


STEPS = (
    microwave_step(
        "rain",
        "Rain flag",
        STAGE,
        "the data's own rain flag is set",
        Rule(_no_rain),
        switch=("Rain flag check", "The producer's own sign of rain rejects the whole view."),
        requires=("rain_flag",),
        applies=lambda data: option(data, "rain_flag") is not None or "rain_flag" in data,
    ),
    microwave_step(
        "cloud",
        "Cloud liquid water",
        STAGE,
        "there is too much liquid water over open water",
        **_on_index(_little_water, lambda data: _lacks_index(data, "liquid_water")),
        switch=("Cloud check", "Off, no amount of liquid water rejects a channel."),
        also=(MAX_LIQUID_WATER, *options.CLOUD),
    ),
    microwave_step(
        "dryness",
        "Dry air",
        STAGE,
        "the air is so dry that a vapour channel sees land or ice",
        **_on_index(
            _moist,
            lambda data: _lacks_index(data, "dryness_index") or lacks_limit(data, "max_dryness"),
        ),
        switch=(
            "Dryness check",
            "Over land and ice, rejects vapour channels that see through to the ground.",
        ),
        also=(settings.MAX_DRYNESS,),
    ),
    microwave_step(
        "scattering",
        "Scattering",
        STAGE,
        "ice or precipitation scatters the radiation",
        **_on_index(_little_scattering, _lacks_scattering),
        switch=(
            "Scattering check",
            "Rejects the channels that precipitation or cloud ice makes too cold.",
        ),
        also=options.SCATTERING,
    ),
)
