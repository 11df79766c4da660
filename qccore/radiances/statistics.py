"""The statistics of radiances against the background and the analysis."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from qccore.engine.sums import NO_WEIGHT, Sums, spread
from qccore.flags.origin import is_from_cmc
from qccore.kernels import kernel, read_only
from qccore.radiances.quantities import DIMS

TERMS = (
    *("count", "total", "squares"),
    *("corrected", "correction", "uncorrected_total", "uncorrected_squares"),
    *("analysed", "analysis_total", "analysis_squares", "paired_total", "products"),
    *("weighted", "error_squares"),
)


@dataclass(frozen=True)
class RadianceStatistics(Sums):
    """Statistics for each group, in K."""

    terms: tuple[str, ...] = TERMS

    @property
    def bias_correction(self) -> np.ndarray:
        """The mean correction, with the sign that its centre gives it."""
        return self.average("correction", "corrected")

    @property
    def uncorrected_mean(self) -> np.ndarray:
        """The mean O−B before the bias correction."""
        return np.where(self["corrected"] > 0, self.average("uncorrected_total"), np.nan)

    @property
    def uncorrected_std(self) -> np.ndarray:
        """The standard deviation of that."""
        return spread(self.uncorrected_mean, np.sqrt(self.average("uncorrected_squares")))

    @property
    def analysis_std(self) -> np.ndarray:
        """The standard deviation of O−A."""
        return spread(self.analysis_mean, self.analysis_rms)


def values_of(observations: xr.Dataset, name: str) -> np.ndarray:
    """A variable for each view and channel, as float32; an empty table if the data lack it."""
    if name not in observations.variables:
        return read_only(np.empty((0, 0)))
    sizes = {dim: observations.sizes[dim] for dim in DIMS}
    return read_only(observations.variables[name].set_dims(sizes).values)


def correction_sign(observations: xr.Dataset) -> float:
    """What the bias correction is multiplied by, to be added to O−B and so undone.

    CMC adds its correction to the observation, while GSI and JEDI add theirs to the background.
    """
    return -1.0 if is_from_cmc(observations) else 1.0


def radiance_statistics(
    observations: xr.Dataset, groups: np.ndarray, size: int, error: np.ndarray | None = None
) -> RadianceStatistics:
    """The statistics of the radiances that have an O−B.

    `groups` gives each view and channel a group from 0 to `size` - 1, or -1 to leave it out.
    `error` is the final error of each.
    """
    names = "departure", "bias_correction", "departure_analysis"
    tables = [values_of(observations, name) for name in names]
    tables.append(read_only(np.empty((0, 0)) if error is None else error))
    sums = np.zeros((size, len(TERMS)))
    _add_up(read_only(groups, np.int32), *tables, correction_sign(observations), sums)
    return RadianceStatistics(sums)


def by_channel(
    observations: xr.Dataset, selected: np.ndarray, rows: np.ndarray | None = None, size: int = 1
) -> RadianceStatistics:
    """The same for each group of views (-1 for none) and channel: shape (size, channels)."""
    width = selected.shape[1]
    first = np.zeros((1, 1), np.int32) if rows is None else rows.astype(np.int32)[:, None] * width
    groups = np.where(selected, first + np.arange(width, dtype=np.int32), np.int32(-1))
    found = radiance_statistics(observations, groups, size * width)
    return found.holding(found.sums.reshape(size, width, len(TERMS)))


@kernel
def _add_up(
    groups: np.ndarray,
    departure: np.ndarray,
    correction: np.ndarray,
    analysis: np.ndarray,
    error: np.ndarray,
    sign: float,
    sums: np.ndarray,
) -> None:
    for i in range(departure.shape[0]):
        for j in range(departure.shape[1]):
            g, value = groups[i, j], np.float64(departure[i, j])
            if not (0 <= g < sums.shape[0] and np.isfinite(value)):
                continue
            sums[g, 0] += 1
            sums[g, 1] += value
            sums[g, 2] += value * value
            raw = value
            if correction.size and np.isfinite(correction[i, j]):
                sums[g, 3] += 1
                sums[g, 4] += correction[i, j]
                raw += sign * correction[i, j]
            sums[g, 5] += raw
            sums[g, 6] += raw * raw
            if analysis.size and np.isfinite(analysis[i, j]):
                left = np.float64(analysis[i, j])
                sums[g, 7] += 1
                sums[g, 8] += left
                sums[g, 9] += left * left
                sums[g, 10] += value
                sums[g, 11] += value * left
            if error.size and 0 < error[i, j] <= NO_WEIGHT:
                sums[g, 12] += 1
                sums[g, 13] += np.float64(error[i, j]) ** 2
