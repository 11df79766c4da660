"""The page's profiles, and which of them the filters and a click on a reason leave."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from dashboard.frame.context import DrawContext, once
from dashboard.pages.common import selection
from qccore.engine.verdict import KEPT
from qccore.soundings.columns import column, satellite_ids, sounding_numbers


class Profiles(NamedTuple):
    """How the dataset's levels form profiles."""

    numbers: np.ndarray
    """Each level's profile."""
    first: np.ndarray
    """Each profile's first level."""
    positions: xr.Dataset
    """Each profile's `lat`, `lon` and `satellite`."""


def profiles(ctx: DrawContext) -> Profiles:
    """The profiles of the dataset on show."""
    observations = ctx.observations

    def group() -> Profiles:
        numbers = sounding_numbers(observations)
        first = np.unique(numbers, return_index=True)[1]
        columns = {name: column(observations, name) for name in ("lat", "lon")}
        columns["satellite"] = satellite_ids(observations)
        positions = xr.Dataset({name: ("obs", values[first]) for name, values in columns.items()})
        return Profiles(numbers, first, positions)

    return ctx.cached("sounding profiles", None, group)


def counts(ctx: DrawContext, baseline: bool = False) -> np.ndarray:
    """The values that pass the filters, by profile and reason."""
    return selection.counts(ctx, baseline, _by_profile)


def _by_profile(ctx: DrawContext) -> tuple[np.ndarray, int]:
    return profiles(ctx).numbers, len(profiles(ctx).first)


def rejects(ctx: DrawContext, baseline: bool = False) -> np.ndarray:
    """How many values each profile loses."""
    return counts(ctx).sum(axis=1) - counts(ctx, baseline)[:, KEPT]


@once
def shown(ctx: DrawContext) -> np.ndarray:
    """The profiles on show, those that lose the most values first."""
    table, lost = counts(ctx), rejects(ctx)
    wanted = table[:, selection.isolated(ctx)].any(axis=1)
    numbers = np.flatnonzero(wanted & (lost == 0) if ctx["reason"] == "kept" else wanted)
    return numbers[np.argsort(-lost[numbers], kind="stable")]


def picked(ctx: DrawContext) -> int | None:
    """The profile that was clicked, for as long as it is on show."""
    numbers, row = profiles(ctx).numbers, ctx["picked"]
    known = row is not None and row < len(numbers) and numbers[row] in shown(ctx)
    return int(numbers[row]) if known else None
