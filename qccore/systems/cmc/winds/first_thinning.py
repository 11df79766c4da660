"""First thinning: the checks that need nothing but the wind itself."""

from functools import partial

import numpy as np

from qccore.engine.conditions import AtLeast, AtMost, Is, Needs, OneOf, Outside, Satellite, Within
from qccore.engine.describing import value_at, with_unit
from qccore.engine.masks import both
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.steps import Index, Remark, Step
from qccore.profile.codes import METHOD_NAMES
from qccore.systems.cmc.winds import first_thinning_settings as limit
from qccore.systems.cmc.winds import quality, selection_rules
from qccore.winds import quantities as wind
from qccore.winds.satellites import STATUS, Member, member

STAGE = "First thinning"
_INFRARED, _VISIBLE, _VAPOUR = (OneOf(wind.method, codes) for codes in METHOD_NAMES.values())


@quantity("Complete", keep=0)
def _complete(data: Inputs) -> Mask:
    return both(data[wind.placed], data.known(wind.pressure), data[wind.speed] >= 0)


def _explain_missing(data: Inputs, at: Index) -> Remark:
    if not value_at(data, MISSING.test.broken(data)[0], at):
        return Remark("nothing absent", "all possible")
    given = wind.columns(data).column
    units = {"lat": "°", "lon": "°", "pressure": "hPa", "speed": "m/s", "direction": "°"}
    parts = ["time absent" if np.isnan(data[wind.minutes][at]) else "time given"]
    parts += [f"{name} {with_unit(given(name)[at], unit)}" for name, unit in units.items()]
    fastest, least, greatest = (value_at(data, setting, at) for setting in MISSING.settings)
    possible = f"{least:g} to {greatest:g} hPa, at most {fastest:g} m/s"
    return Remark(", ".join(parts), f"all possible; {possible}")


def satellite_at(data: Inputs, at: Index) -> Member:
    """One wind's satellite."""
    return member(data.profile, int(data[wind.satellite][at]))


def _explain_blocked(data: Inputs, at: Index) -> Remark:
    satellite, number = satellite_at(data, at), value_at(data, selection_rules.deciding_rule, at)
    by_rule = value_at(data, selection_rules.blocked_by_rule, at)
    said = f"; rule {number} blocks this wind" if by_rule else ""
    return Remark(f"{satellite.name} is {satellite.status}{said}", "not blocked")


def _too_slow(data: Inputs, least: float) -> Mask:
    """A speed worked out from rounded components can fall just short of the true one."""
    speed, shortfall = data[wind.speed], wind.slack(data) / 32 if "u" in data else 0
    return speed < data[wind.precision]["real"](float(speed.dtype.type(least)) * (1 - shortfall))


_step = partial(Step, stage=STAGE, flag_bits=(11,))
MISSING = _step(
    "missing",
    "Missing or impossible values",
    meaning="time, position, pressure, speed or direction is absent or impossible",
    test=Is(_complete)
    & AtMost(wind.speed, limit.MAX_SPEED)
    & AtLeast(wind.pressure, limit.MIN_PRESSURE)
    & AtMost(wind.pressure, limit.MAX_PRESSURE),
    explain=_explain_missing,
)
STEPS = (
    MISSING,
    _step(
        "blocked",
        "Blocked satellite or rule",
        meaning="the satellite's status or a selection rule blocks it",
        test=Satellite(lambda satellite: satellite.status != "blocked")
        & Is(selection_rules.blocked_by_rule, False),
        also=(STATUS, selection_rules.RULES),
        explain=_explain_blocked,
    ),
    _step(
        "zenith",
        "Satellite zenith angle",
        meaning="the satellite zenith angle is too large",
        test=AtMost(wind.zenith, limit.MAX_ZENITH),
    ),
    _step(
        "time",
        "Time window",
        meaning="it is outside the time window",
        test=Within(wind.minutes, limit.WINDOW)
        & Is(wind.even_hour, False).where(Satellite(lambda s: s.value(limit.HOURLY) is False)),
        also=(limit.HOURLY,),
    ),
    _step(
        "method",
        "Derivation method",
        meaning="its derivation method is not in use",
        test=OneOf(wind.method, limit.METHODS) & OneOf(wind.method, limit.POLAR_METHODS),
    ),
    _step(
        "pressure",
        "Level for the channel",
        meaning="its level does not suit its channel",
        test=AtLeast(wind.pressure, limit.VISIBLE_MIN).where(_VISIBLE)
        & AtMost(wind.pressure, limit.VAPOUR_MAX).where(_VAPOUR)
        & AtMost(wind.pressure, limit.POLAR_INFRARED_MAX).where(_INFRARED)
        & AtMost(wind.pressure, limit.POLAR_VAPOUR_MAX).where(_VAPOUR)
        & Needs(wind.pressure),
    ),
    _step(
        "speed",
        "Minimum speed",
        meaning="it is too slow",
        test=AtLeast(wind.speed, limit.MIN_SPEED, _too_slow),
    ),
    _step(
        "quality",
        "Quality indicator",
        meaning="its quality indicator is below the threshold",
        test=AtLeast(quality.indicator, quality.threshold),
        also=quality.SETTINGS,
        explain=quality.explain,
        limits=quality.limits,
    ),
    _step(
        "landmask",
        "Over land",
        meaning="it is over land, and too low or too far north",
        test=(
            AtMost(wind.pressure, limit.LAND_PRESSURE)
            & AtMost(wind.latitude, limit.LAND_LATITUDE)
            & AtMost(wind.latitude, limit.METEOSAT_LAND_LATITUDE)
        ).where(Is(wind.over_land))
        & Needs(wind.latitude),
    ),
    _step(
        "frequency",
        "Channel in use",
        meaning="its channel is not in use",
        test=Outside(wind.wavelength, limit.MSG_CHANNELS)
        & Outside(wind.wavelength, limit.HIMAWARI_CHANNELS),
    ),
)
