"""The statistics of the NWP SAF's monitoring of winds against a background."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from qccore.engine.counts import Moments
from qccore.engine.masks import pack, places
from qccore.kernels import kernel
from qccore.profile import Profile
from qccore.winds.columns import BACKGROUND_KINDS, derived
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


@dataclass(frozen=True)
class WindStatistics:
    """Statistics for each group, in m/s, NaN for an empty group. Those of cycles can be added."""

    sums: np.ndarray
    """For each group: count, speed bias, vector difference, its square, and background speed."""

    def __add__(self, other: "WindStatistics") -> "WindStatistics":
        return WindStatistics(self.sums + other.sums)

    def pooled(self) -> "WindStatistics":
        """All the groups as one."""
        return WindStatistics(self.sums.sum(axis=0, keepdims=True))

    @property
    def count(self) -> np.ndarray:
        """How many winds have a background."""
        return self.sums[:, 0].astype(np.int64)

    @property
    def speed_bias(self) -> np.ndarray:
        """The mean of observed minus background speed."""
        return self.moments(1).mean

    @property
    def mvd(self) -> np.ndarray:
        """The mean vector difference."""
        return self.moments(2).mean

    @property
    def rmsvd(self) -> np.ndarray:
        """The root mean square vector difference."""
        return self.moments(2).rms

    @property
    def sdvd(self) -> np.ndarray:
        """The standard deviation of the vector difference."""
        return self.moments(2).spread

    @property
    def background_speed(self) -> np.ndarray:
        """The background's mean speed."""
        return self.moments(4).mean

    @property
    def nrmsvd(self) -> np.ndarray:
        """RMSVD over the background's mean speed, which has no unit."""
        return self.rmsvd / np.where(self.background_speed > 0, self.background_speed, np.nan)

    def moments(self, column: int) -> Moments:
        """Those of one column of `sums`, with the squares of the vector difference."""
        return Moments(self.count, self.sums[:, column], self.sums[:, 3])


def wind_statistics(
    observations: xr.Dataset,
    selected: np.ndarray | None = None,
    groups: np.ndarray | None = None,
    size: int = 1,
) -> dict[int, WindStatistics]:
    """The statistics of the selected winds, for each of BACKGROUND_KINDS that any of them has.

    `groups` gives each wind a group from 0 to `size` - 1, or -1 to leave it out.
    """
    columns = derived(observations)
    chosen = (
        np.ones(columns.size, bool) if selected is None else np.ascontiguousarray(selected, bool)
    )
    group = np.zeros(columns.size, np.int16) if groups is None else np.ascontiguousarray(groups)
    if not chosen.shape == group.shape == (columns.size,):
        raise ValueError("`selected` and `groups` must have one value for each wind")
    sums = np.zeros((len(BACKGROUND_KINDS), size, 5))
    values = columns.speed_bias, columns.vector_difference, columns.background_speed
    _add_up(places(pack(chosen, chosen.shape)), columns.background_kind, group, *values, sums)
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
    sums: np.ndarray,
) -> None:
    for i in chosen:
        if kind[i] >= 0 and 0 <= group[i] < sums.shape[1]:
            at, length = (kind[i], group[i]), np.float64(difference[i])
            sums[at[0], at[1], 0] += 1
            sums[at[0], at[1], 1] += bias[i]
            sums[at[0], at[1], 2] += length
            sums[at[0], at[1], 3] += length * length
            sums[at[0], at[1], 4] += speed[i]
