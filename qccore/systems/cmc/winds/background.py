"""The background check: the departure from the forecast, against its expected variance."""

from functools import partial
from typing import Any

import numpy as np

from qccore.engine.conditions import AtMost
from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.steps import Index, Remark, Step
from qccore.profile import Choice, Integer, Number, Origin, Switch
from qccore.systems.cmc.winds import observation_error
from qccore.systems.cmc.winds.first_thinning import satellite_at
from qccore.systems.cmc.winds.observation_error import error
from qccore.winds import quantities as wind
from qccore.winds.satellites import Limit, Member


def _level(number: int, effect: str, default: float) -> Limit:
    return Limit(
        f"amv.background.level_{number}",
        f"Background score, level {number}",
        f"From this score a wind {effect}",
        Number(0, 200, 0.5),
        default,
        origin=Origin.MIDAS,
        often_tuned=number == 2,
    )


LEVELS = (
    _level(1, "is suspect, and gets bit 13", 10),
    _level(2, "gets bit 14, and by default is rejected", 20),
    _level(3, "gets bit 15, and is rejected", 30),
)
REJECT_LEVEL = Limit(
    "amv.background.reject_level",
    "Level that rejects",
    "Winds at this level or a higher one are rejected",
    Integer(1, 3),
    2,
    origin=Origin.MIDAS,
)
DEFAULT_ERROR = Limit(
    "amv.background.error",
    "Background error",
    "σb of a wind whose file gives none",
    Number(0, 20, 0.1),
    2,
    "m/s",
)
SCORE = Limit(
    "amv.background.score",
    "Score",
    "Whether the larger of Δu² and Δv², or their mean, is divided by σo² + σb²",
    Choice(("largest", "mean")),
    "largest",
    origin=Origin.MIDAS,
)
INCLUSIVE = Limit(
    "amv.background.inclusive",
    "Background levels include their limit",
    "If off, a score must be above a level's limit to reach that level",
    Switch(),
    True,
    origin=Origin.MIDAS,
)


def variance(error: np.ndarray, background_error: np.ndarray, default: Any) -> np.ndarray:
    """σo² + σb² (m²/s²)."""
    known = np.asarray(default, error.dtype)
    if background_error.strides != (0,):
        known = np.where(np.isnan(background_error), known, background_error)
    return error * error + known * known


@quantity("Background score", requires=("u_background", "v_background"), span=(0, 200, 0.5))
def score(data: Inputs) -> np.ndarray:
    expected = variance(data[error], data[wind.background_error], data[DEFAULT_ERROR])

    def scored(how: str) -> np.ndarray:
        if how == "mean":
            return data[wind.squared_departure] / (2 * expected)
        return data[wind.largest_squared_departure] / expected

    return data.piecewise(SCORE, scored, expected)


def _levels(satellite: Member) -> tuple[Any, ...]:
    return satellite[INCLUSIVE], *(satellite[level] for level in LEVELS)


def _reaches(data: Inputs, least: int) -> Mask:
    """Where the score reaches a level or a higher one. One on a limit counts as meant."""

    def beyond(levels: tuple[Any, ...]) -> Mask:
        inclusive, lowest = levels[0], min(levels[least:])
        nudge = 1 - wind.slack(data) if inclusive else 1 + wind.slack(data)
        return data[score] > (lowest * nudge or -inclusive)

    return data.piecewise(_levels, beyond, False)


def _at_level(level: int, data: Inputs) -> Mask:
    return both(_reaches(data, level), level == len(LEVELS) or negated(_reaches(data, level + 1)))


def _explain(data: Inputs, at: Index) -> Remark:
    satellite, found = satellite_at(data, at), data[score][at]
    limit = min(_levels(satellite)[satellite[REJECT_LEVEL] :])
    value = (
        "no background" if np.isnan(found) else f"score {found:.4g}, σo {data[error][at]:.3g} m/s"
    )
    return Remark(value, f"{'below' if satellite[INCLUSIVE] else 'at most'} {limit:g}")


STEP = Step(
    "background",
    "Background check",
    "Background check",
    "it is too far from the background for their errors",
    AtMost(score, REJECT_LEVEL, _reaches),
    also=(*LEVELS, DEFAULT_ERROR, *observation_error.SETTINGS, SCORE, INCLUSIVE),
    flag_bits=(9, 16),
    marks={12 + level: partial(_at_level, level) for level in (1, 2, 3)},
    explain=_explain,
    limits=lambda satellite: {level.label: satellite[level] for level in LEVELS},
)
