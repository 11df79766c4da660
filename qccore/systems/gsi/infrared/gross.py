"""Steps 11 to 13: the final bound and weight, and the check of the departure against the bound."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Needs, Rule, Satellite
from qccore.engine.masks import both
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Action, Step
from qccore.profile import ListOf, Number, Origin, Setting
from qccore.radiances import quantities as radiance
from qccore.radiances.limits import limit
from qccore.radiances.quantities import finite, per_channel, read
from qccore.radiances.settings import ERROR, MAX_DEPARTURE
from qccore.systems.gsi.infrared.weights import GSI, bound, needs_model, weight

STAGE = "Background check"
_SURFACES = "over sea, land, ice, snow and mixed surfaces"
# fmt: off
GROSS_FACTOR = GSI.number("gross_factor", "Gross factor",
                          "A departure is rejected beyond this multiple of the channel's bound.",
                          3, (0, 20, 0.1), often_tuned=True)
TROPICS_LIMITS = (
    GSI.number("tropics.latitude", "Tropics end at",
               "The bound is tighter nearer to the equator than this.", 25, (0, 90, 1), "°"),
    GSI.number("tropics.equator_factor", "Bound at the equator",
               "What is left of the bound at the equator.", 0.5, (0, 1, 0.05)),
    GSI.number("tropics.slope", "Bound's growth with latitude",
               "How the bound widens away from the equator.", 0.04, (0, 1, 0.005), "per degree"),
)
EMISSIVITY_ERRORS = Setting("infrared.emissivity_errors", "Emissivity errors",
                            f"The error of the emissivity {_SURFACES}.",
                            ListOf(Number(0, 1, 0.005), 5, 5), (0.01, 0.02, 0.03, 0.02, 0.03),
                            "", Origin.GSI, per_satellite=True)
SKIN_ERRORS = Setting("infrared.skin_errors", "Skin temperature errors",
                      f"The error of the skin temperature {_SURFACES}.",
                      ListOf(Number(0, 20, 0.1), 5, 5), (0.5, 2, 4, 2, 4),
                      "K", Origin.GSI, per_satellite=True)
OZONE_LATITUDE = GSI.number("ozone_latitude", "No ozone Jacobian poleward of",
                            "Views poleward of this are marked zero_ozone_jacobian.",
                            60, (0, 90, 1), "°")
# fmt: on
TROPICS_ON = GSI.switch(
    "tropics", "Tighter bound in the tropics", "Narrows the gross check towards the equator."
)
INFLATION_ON = GSI.switch(
    "inflation",
    "Lower weight for surface errors",
    "Adds the errors of emissivity and skin temperature to a channel's own.",
)
GROSS_ON = GSI.switch("gross", "Gross check", "Off, a departure of any size passes.")


def _tighter_in_the_tropics(data: Inputs) -> np.ndarray:
    lat, (end, at_equator, slope) = np.abs(data[radiance.latitude]), TROPICS_LIMITS
    factor = limit(data, at_equator) * ((limit(data, slope) * lat).astype(float) + 1)
    return data[bound] * np.where(lat < data[end], factor, 1).astype(np.float32)


def _with_surface_errors(data: Inputs) -> np.ndarray:
    """The weight once the errors that come from the surface are added to the channel's."""
    if np.isnan(data[weight]).all():
        return data[weight]
    surface, error = data[radiance.surface], np.float32(0)
    for errors, name in (
        (EMISSIVITY_ERRORS, "jacobian_emissivity"),
        (SKIN_ERRORS, "jacobian_skin"),
    ):
        size = np.where(surface >= 0, limit(data, errors)[surface], 0)
        error = error + size * np.abs(finite(read(data, name), 0))
    return data[weight] / (1 + data[weight] * error * error)


def _small_departure(data: Inputs) -> Iterator[Comparison]:
    size, own = data[radiance.absolute_departure], per_channel(data, "max_departure")
    largest = limit(data, GROSS_FACTOR) * data[bound]
    if (own >= 0).any():
        largest = np.minimum(largest, np.where(own >= 0, own, np.inf))
    known = both(data.known(radiance.departure), data.known(bound))
    yield Comparison("|O−B|", "K", size, "at most", largest, size > largest, known)


STEPS = (
    Step(
        "tropics",
        "Bound in the tropics",
        STAGE,
        "the view is near the equator",
        action=Action.ADJUST,
        switch=TROPICS_ON,
        also=TROPICS_LIMITS,
        requires=("lat",),
        assigns={bound: _tighter_in_the_tropics},
    ),
    Step(
        "inflation",
        "Weight for surface errors",
        STAGE,
        "the channel sees the surface",
        action=Action.ADJUST,
        switch=INFLATION_ON,
        also=(EMISSIVITY_ERRORS, SKIN_ERRORS),
        requires=("surface_type", "jacobian_emissivity", "jacobian_skin"),
        assigns={weight: _with_surface_errors},
    ),
    Step(
        "gross",
        "Gross departure",
        STAGE,
        "the departure (O−B) is too large",
        Rule(_small_departure) & Needs(radiance.latitude).where(Satellite(TROPICS_ON)),
        switch=GROSS_ON,
        also=(GROSS_FACTOR, OZONE_LATITUDE, ERROR, MAX_DEPARTURE),
        requires=("departure",),
        why_not=needs_model,
        flag_bits=(16, 9),
    ),
)
