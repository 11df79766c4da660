"""One selection of a satellite's winds, and its pairs with another's, as sums."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.counts import Moments, moments
from qccore.onboarding.sums import bins_of, count_in, grid
from qccore.onboarding.wind_signs import INDICATORS, vectors
from qccore.winds.columns import derived, is_possible
from qccore.winds.statistics import TERMS, WindStatistics, wind_statistics

LAYERS = np.arange(0, 1101, 50)
"""Edges in hPa."""
SPEEDS = np.arange(0, 101, 2)
QUALITIES = np.arange(0, 101, 5)
HEIGHT_ERRORS = np.arange(-502.5, 503, 5)
DIFFERENCES = np.arange(-15.25, 15.3, 0.5)
"""Edges in m/s."""

ByKind = dict[int, WindStatistics]
"""For each kind of background, since departures from different kinds are never pooled."""


class WindSums(NamedTuple):
    """Histograms and statistics of some winds."""

    number: int
    heights: np.ndarray
    speeds: np.ndarray
    by_layer: ByKind
    qualities: dict[str, np.ndarray]
    """The histogram of each indicator that the winds have."""
    by_quality: dict[str, ByKind]
    height_errors: np.ndarray
    """The histogram of assigned minus best-fit pressure."""
    height_error_by_layer: Moments

    @property
    def kind(self) -> int | None:
        """The kind of background that most of them have."""
        return max(self.by_layer, key=lambda kind: self.by_layer[kind].count.sum(), default=None)

    @property
    def statistics(self) -> WindStatistics | None:
        """Against that background, as one group."""
        return None if self.kind is None else self.by_layer[self.kind].pooled()


class Pairs(NamedTuple):
    """Collocated winds: the newcomer's minus the reference's, which stands as the background."""

    by_layer: WindStatistics
    differences: np.ndarray
    """The histogram of the difference in speed."""


def wind_sums(winds: xr.Dataset, selected: np.ndarray) -> WindSums:
    """The sums of the selected winds. Impossible values are left out."""
    columns, rows = derived(winds), np.flatnonzero(selected)

    def possible(name: str) -> np.ndarray:
        values = columns.column(name)[rows]
        return np.where(is_possible(name, values), values, np.nan)

    def statistics(values: np.ndarray, edges: np.ndarray) -> ByKind:
        groups = np.full(columns.size, -1, np.int16)
        groups[rows] = bins_of(values, edges)
        return wind_statistics(winds, selected, groups, len(edges) - 1)

    pressure = possible("pressure")
    error = (pressure - possible("best_fit_pressure")).astype(np.float32)
    indicators = {name: possible(name) for name in INDICATORS}
    indicators = {name: values for name, values in indicators.items() if np.isfinite(values).any()}
    return WindSums(
        rows.size,
        count_in(pressure, LAYERS),
        count_in(possible("speed"), SPEEDS),
        statistics(pressure, LAYERS),
        {name: count_in(values, QUALITIES) for name, values in indicators.items()},
        {name: statistics(values, QUALITIES) for name, values in indicators.items()},
        count_in(error, HEIGHT_ERRORS),
        moments(error, None, bins_of(pressure, LAYERS), len(LAYERS) - 1).pooled(1),
    )


def coverage(winds: xr.Dataset, selected: np.ndarray) -> np.ndarray:
    """How many of the selected winds lie in each cell of the grid."""
    columns = derived(winds)
    return grid(columns.column("lat")[selected], columns.column("lon")[selected])


def bias_grids(winds: xr.Dataset, selected: np.ndarray) -> dict[int, np.ndarray]:
    """For each kind of background, two grids: the count, and the sum of the speed bias (m/s)."""
    columns, grids = derived(winds), {}
    for kind in set(np.unique(columns.background_kind[selected]).tolist()) - {-1}:
        rows = np.flatnonzero(selected & (columns.background_kind == kind))
        place = columns.column("lat")[rows], columns.column("lon")[rows]
        grids[kind] = np.stack([grid(*place), grid(*place, columns.speed_bias[rows])])
    return grids


def pairs(winds: xr.Dataset, rows: np.ndarray, others: xr.Dataset, partners: np.ndarray) -> Pairs:
    """The differences between the winds in some rows and their partners."""
    own, other = vectors(winds, rows), vectors(others, partners)
    faster, length = np.abs(own) - np.abs(other), np.abs(own - other)
    layer = bins_of(derived(winds).column("pressure")[rows], LAYERS)
    terms = (None, faster, length**2, length, np.abs(other))
    sums = np.column_stack([np.bincount(layer, term, len(LAYERS) - 1) for term in terms])
    return Pairs(WindStatistics(sums.astype(float), TERMS[:5]), count_in(faster, DIFFERENCES))
