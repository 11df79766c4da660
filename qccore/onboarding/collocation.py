"""Pairs of winds from two satellites that are close in place, height and time."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.geography import EARTH_RADIUS_KM
from qccore.winds.columns import derived, is_possible

_NEIGHBOURS_AT_ONCE = 500_000
_ON_THE_LIMIT = 1 + 1e-5
"""Lets in a pair that lies on a limit but for the rounding of 32-bit values."""


class PairLimits(NamedTuple):
    """How far apart the winds of a pair may be, ends included."""

    km: float = 50
    hpa: float = 25
    minutes: float = 30

    def __str__(self) -> str:
        return f"{self.km:g} km, {self.hpa:g} hPa and {self.minutes:g} minutes"


def collocate(
    winds: xr.Dataset,
    chosen: np.ndarray,
    others: xr.Dataset,
    offered: np.ndarray,
    limits: PairLimits,
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the chosen winds that have an offered one within the limits, and the nearest.

    Nearness adds up the squares of the three separations, each as a share of its limit. The two
    Datasets are of one cycle, and may be the same.
    """
    from scipy.spatial import KDTree

    (rows, points), (other_rows, other_points) = (
        _points(winds, chosen, limits),
        _points(others, offered, limits),
    )
    partner = np.full(rows.size, -1)
    waiting = np.arange(rows.size if other_rows.size else 0)
    tree, wanted = KDTree(other_points, balanced_tree=False), 1
    # The ball holds winds that break one limit. Where those fill the answer, more are asked for.
    while waiting.size:
        crowded = []
        for part in np.array_split(waiting, 1 + waiting.size * wanted // _NEIGHBOURS_AT_ONCE):
            found = tree.query(points[part], wanted, distance_upper_bound=1.733)[1]
            found = found.reshape(part.size, wanted)
            exists = found < tree.n
            gaps = other_points[np.where(exists, found, 0)] - points[part, None]
            close = exists & (np.abs(gaps[..., 3:]).max(axis=-1) <= _ON_THE_LIMIT)
            close &= np.linalg.norm(gaps[..., :3], axis=-1) <= _ON_THE_LIMIT
            settled = close.any(axis=1)
            partner[part[settled]] = found[settled, close[settled].argmax(axis=1)]
            crowded.append(part[~settled & exists[:, -1]])
        waiting, wanted = np.concatenate(crowded), wanted * 8
    return rows[partner >= 0], other_rows[partner[partner >= 0]]


def _points(
    winds: xr.Dataset, chosen: np.ndarray, limits: PairLimits
) -> tuple[np.ndarray, np.ndarray]:
    """The usable winds' rows, and their places in five dimensions whose units are the limits."""
    columns = derived(winds)
    usable = chosen & np.isfinite(columns.u) & ~np.isnat(columns.time())
    for name in ("lat", "lon", "pressure"):
        usable &= is_possible(name, columns.column(name))
    rows = np.flatnonzero(usable)
    lat, lon = (np.radians(columns.column(name)[rows], dtype=float) for name in ("lat", "lon"))
    chord = 2 * np.sin(limits.km / EARTH_RADIUS_KM / 2)
    return rows, np.column_stack(
        [
            np.cos(lat) * np.cos(lon) / chord,
            np.cos(lat) * np.sin(lon) / chord,
            np.sin(lat) / chord,
            columns.column("pressure")[rows].astype(float) / limits.hpa,
            columns.since_cycle()[rows] / np.timedelta64(1, "m") / limits.minutes,
        ]
    )
