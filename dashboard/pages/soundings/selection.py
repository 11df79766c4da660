"""The page's profiles, and which of them the filters and a click on a reason leave."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.ui.markup import join
from qccore.checks import KEPT
from qccore.counts import count_reasons
from qccore.profile import Choice
from qccore.soundings.chain import CHAIN
from qccore.soundings.columns import column, satellite_ids, sounding_numbers

PARAMETERS = {
    **filters.parameters("satellite", "level", "region", "minutes", "box"),
    "reason": Parameter(Choice((*CHAIN.reasons, "rejected")), cleared_by=("page",)),
    "picked": filters.PICKED,
}


class Profiles(NamedTuple):
    """How the dataset's levels form profiles."""

    numbers: np.ndarray
    """Each level's profile."""
    first: np.ndarray
    """Each profile's first level."""
    positions: xr.Dataset
    """Each profile's `lat`, `lon` and `satellite`."""


def filter_bar(ctx: DrawContext) -> Markup | None:
    """The filters, and a chip for the reason that is isolated."""
    if ctx["view"] == "lists":
        return None
    reason = str(ctx["reason"] or "") if ctx["view"] in ("map", "profiles") else ""
    said = {"kept": "wholly kept", "rejected": "with a reject"}.get(
        reason, f"with a {reason} reject"
    )
    chip = filters.chip(f"profiles {said}", "reason") if reason else None
    return join(filters.filter_controls(ctx), chip)


def profiles(ctx: DrawContext) -> Profiles:
    """The profiles of the dataset on show."""
    observations = ctx.observations
    if not observations.sizes["obs"]:
        raise Empty("The file is valid, but holds no soundings.")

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
    found, mask = profiles(ctx), filters.selected(ctx)
    verdict = ctx.baseline_verdict if baseline else ctx.verdict

    def count() -> np.ndarray:
        groups = found.numbers if mask is None else np.where(mask, found.numbers, -1)
        return count_reasons(verdict, groups, len(found.first)).sum(axis=1)

    key = (ctx.key(baseline), filters.active(ctx))
    return ctx.cached("sounding counts", key, count, keep=4)


def rejects(ctx: DrawContext, baseline: bool = False) -> np.ndarray:
    """How many values each profile loses."""
    return counts(ctx, baseline)[:, KEPT + 1 :].sum(axis=1)


@once
def shown(ctx: DrawContext) -> np.ndarray:
    """The profiles on show, those that lose the most values first."""
    table, lost, reason = counts(ctx), rejects(ctx), ctx["reason"]
    if reason in ("kept", "rejected"):
        wanted = table.any(axis=1) & ((lost > 0) == (reason == "rejected"))
    else:
        wanted = table[:, CHAIN.reasons.index(reason)] > 0 if reason else table.any(axis=1)
    numbers = np.flatnonzero(wanted)
    return numbers[np.argsort(-lost[numbers], kind="stable")]


def picked(ctx: DrawContext) -> int | None:
    """The profile that was clicked, else the worst on show."""
    numbers, row = profiles(ctx).numbers, ctx["picked"]
    if row is not None and row < len(numbers):
        return int(numbers[row])
    return int(shown(ctx)[0]) if shown(ctx).size else None
