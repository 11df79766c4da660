"""The first step of final thinning: a limit on the departure of geostationary winds."""

from qccore.engine.conditions import Above, AtMost, Satellite
from qccore.engine.quantities import Inputs, Mask
from qccore.engine.steps import Step
from qccore.profile import Number, Origin, Switch
from qccore.systems.cmc.winds.first_thinning_settings import HIGH_LEVELS, MIDDLE_LEVELS
from qccore.winds import quantities as wind
from qccore.winds.satellites import Limit, geostationary

STAGE = "Final thinning"


def _greatest(level: str, default: float) -> Limit:
    return Limit(
        f"amv.departure.{level}",
        f"Greatest O−B, {level}",
        f"Geostationary winds at {level} levels that are further from the background are rejected",
        Number(0, 100, 0.25),
        default,
        "m/s",
        Origin.CMC,
        applies=geostationary,
        often_tuned=level == "high",
    )


HIGH, MIDDLE, LOW = _greatest("high", 7.5), _greatest("middle", 6), _greatest("low", 4)
ENABLED = Limit(
    "amv.departure.enabled",
    "Limit O−B",
    "If off, there is no departure check",
    Switch(),
    True,
    origin=Origin.CMC,
    applies=geostationary,
)


def _too_far(data: Inputs, limit: float) -> Mask:
    """Widened by the rounding error, so that a wind on the limit passes."""
    return data[wind.squared_departure] > limit**2 * (1 + wind.slack(data))


_NOT_HIGH = Above(wind.pressure, HIGH_LEVELS)
STEP = Step(
    "departure",
    "Vector departure",
    STAGE,
    "its vector difference from the background is over its level's limit",
    AtMost(wind.departure, HIGH, _too_far).where(AtMost(wind.pressure, HIGH_LEVELS))
    & AtMost(wind.departure, MIDDLE, _too_far).where(
        _NOT_HIGH & AtMost(wind.pressure, MIDDLE_LEVELS)
    )
    & AtMost(wind.departure, LOW, _too_far).where(_NOT_HIGH & Above(wind.pressure, MIDDLE_LEVELS)),
    where=Satellite(ENABLED),
    flag_bits=(9, 16),
)
