"""The few numbers by which any selection of observations is judged."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.chains import chain_for
from qccore.engine.counts import moments
from qccore.engine.steps import Departures
from qccore.memo import memo_of
from qccore.winds.columns import BACKGROUND_KINDS, derived


class Figures(NamedTuple):
    """A count, and the sums of its departures, which add up over groups and cycles."""

    number: int = 0
    compared: int = 0
    """How many of them have a departure."""
    total: float = 0.0
    squares: float = 0.0

    @property
    def bias(self) -> float:
        """The mean departure (of speed, for winds); NaN if there is none."""
        return self.total / self.compared if self.compared else math.nan

    @property
    def rms(self) -> float:
        """The root mean square departure (of the vector, for winds); NaN if there is none."""
        return math.sqrt(self.squares / self.compared) if self.compared else math.nan


def pooled(parts: list[Figures]) -> Figures:
    """Several selections as one."""
    return Figures(*map(sum, zip(*parts, strict=True)))


def departures_of(observations: xr.Dataset) -> Departures | None:
    """The kind's departures, worked out once."""
    make = chain_for(observations).kind.departures
    return memo_of(observations).get("tuning.departures", None, lambda: make(observations))


def background_of(observations: xr.Dataset) -> str:
    """What those departures are from, to follow "against"; empty if there are none."""
    if departures_of(observations) is None:
        return ""
    own = "the file's own background"
    if observations.attrs["kind"] != "amv":
        return own

    def commonest() -> int:
        return int(np.bincount(derived(observations).background_kind + 1)[1:].argmax())

    kind = memo_of(observations).get("tuning.background", None, commonest)
    return BACKGROUND_KINDS[kind] if kind else own


def figures(departures: Departures | None, selected: np.ndarray) -> Figures:
    """The figures of the selected observations."""
    return pooled(figures_by(departures, selected))


def figures_by(
    departures: Departures | None,
    selected: np.ndarray,
    groups: np.ndarray | None = None,
    size: int = 1,
) -> list[Figures]:
    """The figures of each column of a table, or else of each of `size` groups of rows."""
    rows: slice | np.ndarray = slice(None)
    if selected.ndim > 1:
        counts = np.count_nonzero(selected, axis=0)
    else:
        # Few winds are kept, so it pays to gather them.
        rows = np.flatnonzero(selected)
        groups = None if groups is None else groups[rows]
        counts = np.array([rows.size]) if groups is None else np.bincount(groups, minlength=size)
    if departures is None:
        return [Figures(count) for count in counts.tolist()]
    chosen = selected if selected.ndim > 1 else None
    sums = moments(departures.signed[rows], chosen, groups, size, departures.squared[rows])
    return list(map(Figures, counts.tolist(), *(part.ravel().tolist() for part in sums)))
