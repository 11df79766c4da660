"""Two verdicts on the same observations: what the second gains and loses."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.verdict import reason_names
from qccore.tuning.figures import Figures, departures_of, figures_by, pooled


class Sides(NamedTuple):
    """The observations kept before and after, and those kept by only one of the two."""

    before: Figures
    after: Figures
    gained: Figures
    lost: Figures


class Comparison(NamedTuple):
    """What changed, in all and in parts."""

    whole: Sides
    parts: list[Sides]
    """For each group of winds, or each channel."""
    gained_from: dict[str, int]
    """The reasons that had rejected the gained."""
    lost_to: dict[str, int]
    """The reasons that now reject the lost."""


def selections(
    before: xr.Dataset, after: xr.Dataset, shown: np.ndarray | None = None
) -> tuple[np.ndarray, ...]:
    """A mask for each of `Sides`. `shown` narrows them, and broadcasts to the verdicts' shape."""
    was, now = before["kept"].values, after["kept"].values
    if shown is not None:
        was, now = was & shown, now & shown
    return was, now, now > was, was > now


def compare(
    observations: xr.Dataset,
    before: xr.Dataset,
    after: xr.Dataset,
    shown: np.ndarray | None = None,
    groups: np.ndarray | None = None,
    size: int = 1,
) -> Comparison:
    """Compare two verdicts. `groups` puts each wind in one of `size` parts."""
    masks, departures = selections(before, after, shown), departures_of(observations)
    sides = [figures_by(departures, mask, groups, size) for mask in masks]
    return Comparison(
        Sides(*map(pooled, sides)),
        list(map(Sides, *sides)),
        _reasons(before, masks[2]),
        _reasons(after, masks[3]),
    )


def _reasons(verdict: xr.Dataset, selected: np.ndarray) -> dict[str, int]:
    counts = np.bincount(verdict["reason"].values[selected]).tolist()
    return {name: n for name, n in zip(reason_names(verdict), counts, strict=False) if n}
