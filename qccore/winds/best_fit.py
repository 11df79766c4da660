"""Best-fit pressure: the level at which a wind agrees best with a model's column."""

import numpy as np
from numpy.typing import ArrayLike

from qccore.kernels import kernel, rule
from qccore.profile import Number, Profile
from qccore.winds.satellites import PRESSURE, Limit

TOP = Limit(
    "amv.best_fit.min_pressure",
    "Best fit: top",
    "Levels at a lower pressure are not searched",
    PRESSURE,
    100,
    "hPa",
)
MAX_DIFFERENCE = Limit(
    "amv.best_fit.max_difference",
    "Best fit: greatest difference",
    "A best fit with a greater vector difference does not count",
    Number(0, 50, 0.5),
    4,
    "m/s",
)
BAND = Limit(
    "amv.best_fit.band",
    "Best fit: band",
    "Levels further than this from the best fit must be clearly worse",
    PRESSURE,
    100,
    "hPa",
)
MARGIN = Limit(
    "amv.best_fit.margin",
    "Best fit: margin",
    "How much worse every level outside the band must be",
    Number(0, 50, 0.5),
    2,
    "m/s",
)
SETTINGS = (TOP, MAX_DIFFERENCE, BAND, MARGIN)


def best_fit_pressure(
    u: ArrayLike,
    v: ArrayLike,
    levels: ArrayLike,
    u_columns: ArrayLike,
    v_columns: ArrayLike,
    profile: Profile | None = None,
    satellite: ArrayLike | None = None,
) -> np.ndarray:
    """The best-fit pressure (hPa, float32) of each wind, NaN where it does not count.

    The method is the NWP SAF's. `levels` (hPa) may be in any order; the model's columns (m/s) are
    shaped winds × levels, with NaN at a level that has no value. `satellite` gives each wind's WMO
    id, for the profile's overrides.
    """
    pressures = np.asarray(levels, float)
    order = np.argsort(pressures)
    du, dv = (
        np.asarray(columns) - np.asarray(wind)[:, None]
        for wind, columns in ((u, u_columns), (v, v_columns))
    )
    differences = np.ascontiguousarray(np.sqrt(du * du + dv * dv)[:, order], float)
    ids = np.full(len(differences), -1) if satellite is None else satellite
    distinct, index = np.unique(ids, return_inverse=True)
    chosen = profile or Profile()
    table = np.array(
        [[chosen.for_satellite(s, int(n)) for s in SETTINGS] for n in distinct], ndmin=2
    )
    found = np.empty(len(differences), np.float32)
    _best_fits(pressures[order], differences, table, index, found)
    return found


@rule
def vertex(p: tuple[float, float, float], y: tuple[float, float, float]) -> float:
    """Where the parabola through three points, of which the middle one is lowest, is least."""
    before, after = (p[1] - p[0]) * (y[1] - y[2]), (p[1] - p[2]) * (y[1] - y[0])
    shift = 0.5 * ((p[1] - p[0]) * before - (p[1] - p[2]) * after) / (before - after)
    return p[1] - shift if np.isfinite(shift) else p[1]


@kernel
def _best_fits(
    levels: np.ndarray,
    differences: np.ndarray,
    table: np.ndarray,
    index: np.ndarray,
    found: np.ndarray,
) -> None:
    for i in range(len(differences)):
        top, max_difference, band, margin = table[index[i]]
        column, best, least = differences[i], -1, np.inf
        for k in range(len(levels)):
            if levels[k] >= top and column[k] < least:
                best, least = k, column[k]
        found[i] = np.nan
        if least > max_difference:
            continue
        pressure = levels[best]
        if 0 < best < len(levels) - 1 and column[best - 1] >= least:
            around = levels[best - 1], pressure, levels[best + 1]
            pressure = max(top, vertex(around, (column[best - 1], least, column[best + 1])))
        rivalled = False
        for k in range(len(levels)):
            distant = k != best and levels[k] >= top and abs(levels[k] - pressure) > band
            rivalled |= distant and column[k] < least + margin
        if not rivalled:
            found[i] = pressure
