"""The statistics of the NWP SAF's monitoring of winds against a background."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from qccore.engine.masks import pack, places
from qccore.engine.sums import NO_WEIGHT, Sums, spread
from qccore.kernels import kernel, read_only
from qccore.profile import Profile
from qccore.winds.columns import BACKGROUND_KINDS, MAX_SPEED, derived
from qccore.winds.satellites import PER_CENT, Limit, geostationary, members, polar

QI2 = Limit(
    "amv.statistics.qi2",
    "NWP SAF selection, geostationary",
    "The least QI without forecast of a geostationary wind in the NWP SAF's selection",
    PER_CENT,
    80,
    "%",
    applies=geostationary,
)
POLAR_QI2 = Limit(
    "amv.statistics.polar_qi2",
    "NWP SAF selection, polar",
    "The least QI without forecast of a polar wind in the NWP SAF's selection",
    PER_CENT,
    60,
    "%",
    applies=polar,
)
SETTINGS = (QI2, POLAR_QI2)

TERMS = (
    *("count", "total", "squares", "length", "speed", "east", "north"),
    *("analysed", "analysis_total", "analysis_squares", "products"),
    *("paired_east", "paired_north", "analysis_east", "analysis_north"),
    *("weighted", "error_squares"),
)
"""`total` is of the difference in speed, `length` and `squares` of the vector difference."""


@dataclass(frozen=True)
class WindStatistics(Sums):
    """Statistics for each group, in m/s. `mean`, `std` and `rms` are bias, SDVD and RMSVD."""

    terms: tuple[str, ...] = TERMS

    @property
    def mvd(self) -> np.ndarray:
        """The mean vector difference."""
        return self.average("length")

    @property
    def std(self) -> np.ndarray:
        """The standard deviation of the vector difference."""
        return spread(self.mvd, self.rms)

    speed_bias, rmsvd, sdvd = Sums.mean, Sums.rms, std

    @property
    def background_speed(self) -> np.ndarray:
        """The background's mean speed."""
        return self.average("speed")

    @property
    def nrmsvd(self) -> np.ndarray:
        """RMSVD over the background's mean speed, which has no unit."""
        return self.rms / np.where(self.background_speed > 0, self.background_speed, np.nan)

    def _covariance(self) -> np.ndarray:
        """The mean of the two components'."""
        means = (
            self.average(f"paired_{way}", "analysed") * self.average(f"analysis_{way}", "analysed")
            for way in ("east", "north")
        )
        return (self.average("products", "analysed") - sum(means)) / 2


def wind_statistics(
    observations: xr.Dataset,
    selected: np.ndarray | None = None,
    groups: np.ndarray | None = None,
    size: int = 1,
    error: np.ndarray | None = None,
) -> dict[int, WindStatistics]:
    """The statistics of the selected winds, for each of BACKGROUND_KINDS that any of them has.

    `groups` gives each wind a group from 0 to `size` - 1, or -1 to leave it out. `error` is each
    wind's final error, for one component.
    """
    columns = derived(observations)
    chosen = (
        np.ones(columns.size, bool) if selected is None else np.ascontiguousarray(selected, bool)
    )
    group = np.zeros(columns.size, np.int16) if groups is None else np.ascontiguousarray(groups)
    if not chosen.shape == group.shape == (columns.size,):
        raise ValueError("`selected` and `groups` must have one value for each wind")
    sums = np.zeros((len(BACKGROUND_KINDS), size, len(TERMS)))
    models = (f"{way}_{model}" for model in ("background", "analysis") for way in "uv")
    values = (
        *(columns.speed_bias, columns.vector_difference, columns.background_speed),
        *(columns.u, columns.v),
        *(columns.column(name) if columns.has(name) else () for name in models),
        () if error is None else error,
    )
    rows = places(pack(chosen, chosen.shape))
    _add_up(rows, columns.background_kind, group, *map(read_only, values), sums)
    return {kind: WindStatistics(sums[kind]) for kind in BACKGROUND_KINDS if sums[kind, :, 0].any()}


def nwp_saf_selection(observations: xr.Dataset, profile: Profile) -> np.ndarray:
    """Whether each wind is in the NWP SAF's usual selection. One with no `qi2` is not."""
    columns = derived(observations)
    qi2 = columns.column("qi2")
    least = [member.value(QI2, POLAR_QI2) for member in members(profile, columns.satellites)]
    return (
        qi2
        >= np.array(least, qi2.dtype if qi2.dtype.kind == "f" else float)[columns.satellite_index]
    )


@kernel
def _add_up(
    chosen: np.ndarray,
    kind: np.ndarray,
    group: np.ndarray,
    bias: np.ndarray,
    difference: np.ndarray,
    speed: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    u_background: np.ndarray,
    v_background: np.ndarray,
    u_analysis: np.ndarray,
    v_analysis: np.ndarray,
    error: np.ndarray,
    sums: np.ndarray,
) -> None:
    for i in chosen:
        k, g = kind[i], group[i]
        if k < 0 or not 0 <= g < sums.shape[1]:
            continue
        length = np.float64(difference[i])
        east, north = np.float64(u[i]) - u_background[i], np.float64(v[i]) - v_background[i]
        sums[k, g, 0] += 1
        sums[k, g, 1] += bias[i]
        sums[k, g, 2] += length * length
        sums[k, g, 3] += length
        sums[k, g, 4] += speed[i]
        sums[k, g, 5] += east
        sums[k, g, 6] += north
        if u_analysis.size and v_analysis.size:
            model_u, model_v = np.float64(u_analysis[i]), np.float64(v_analysis[i])
            model_speed = np.sqrt(model_u * model_u + model_v * model_v)
            if model_speed <= MAX_SPEED:
                left_east, left_north = u[i] - model_u, v[i] - model_v
                sums[k, g, 7] += 1
                sums[k, g, 8] += np.float64(bias[i]) + speed[i] - model_speed
                sums[k, g, 9] += left_east * left_east + left_north * left_north
                sums[k, g, 10] += east * left_east + north * left_north
                sums[k, g, 11] += east
                sums[k, g, 12] += north
                sums[k, g, 13] += left_east
                sums[k, g, 14] += left_north
        if error.size and 0 < error[i] <= NO_WEIGHT:
            sums[k, g, 15] += 1
            sums[k, g, 16] += np.float64(error[i]) ** 2
