"""MADIS's level 1: limits on temperature and dewpoint that depend on pressure."""

import numpy as np

from qccore.profile import ListOf, Number, Origin, Profile, Setting
from qccore.soundings.moisture import ZERO_CELSIUS

LEVELS = (1000, 850, 700, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10)
"""The table's pressures (hPa). Its first and last rows also hold beyond them."""

SLACK = 5e-5
"""How far (K) from a limit a value is still on it: more than 32 bits and a change of unit blur."""

_ROW = ListOf(Number(-150, 100), len(LEVELS), len(LEVELS))
_AT = f"at {', '.join(map(str, LEVELS))} hPa"

LOWEST = Setting(
    "sounding.min_temperature",
    "Lowest valid values",
    f"The lowest valid temperature or dewpoint {_AT}.",
    _ROW,
    (-65, -50, -50, -57, -66, -72, -76, -78, -85, -95, -95, -95, -95, -95, -95),
    "°C",
    Origin.MADIS,
)
HIGHEST = Setting(
    "sounding.max_temperature",
    "Highest valid values",
    f"The highest valid temperature or dewpoint {_AT}.",
    _ROW,
    (60, 45, 30, 5, -10, -20, -25, -30, -30, -30, -25, -15, -5, 5, 15),
    "°C",
    Origin.MADIS,
)
MARGIN = Setting(
    "sounding.validity_margin",
    "Validity margin",
    "Widens both validity limits at every level; a negative margin narrows them.",
    Number(-20, 20, 0.5),
    0,
    "K",
    per_satellite=True,
    often_tuned=True,
)


def nearest_level(pressure: np.ndarray) -> np.ndarray:
    """The table's row nearest in log pressure (hPa); one past the last if there is none."""
    edges = np.sqrt(np.multiply(LEVELS[:-1], LEVELS[1:]))
    return np.where(pressure > 0, np.searchsorted(-edges, -pressure), len(LEVELS))


def limits_for(
    pressure: np.ndarray, satellite: np.ndarray, profile: Profile
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest valid value (K) at each pressure (hPa), with its satellite's margin.

    Between two levels the wider limits hold. Both are NaN where there is no possible pressure.
    """
    # Rounded, so that a pressure converted from Pa stays on its level.
    falling, levels = -np.round(pressure.astype(np.float64), 3), -np.array(LEVELS)
    rows = [np.searchsorted(levels, falling, "right") - 1, np.searchsorted(levels, falling, "left")]
    lowest, highest = (np.take(profile[row], rows, mode="clip") for row in (LOWEST, HIGHEST))
    zero = np.where((pressure > 0) & np.isfinite(pressure), ZERO_CELSIUS, np.nan)
    ids, index = np.unique(satellite, return_inverse=True)
    margin = np.array(profile.for_satellites(MARGIN, ids.tolist()))[index]
    return lowest.min(axis=0) + zero - margin, highest.max(axis=0) + zero + margin
