"""The satellites on show, by name."""

import numpy as np

from dashboard.frame.context import DrawContext
from qccore import satellites


def satellite_names(ctx: DrawContext) -> dict[int, str]:
    """The satellites of the dataset on show, by the names that the profile gives them."""
    key = ctx.entry.key
    if key.kind == "radiance":
        return {key.satellite: satellites.name(key.satellite)} if key.satellite >= 0 else {}
    found = ctx.cached("satellites", None, lambda: np.unique(ctx.observations["satellite"].values))
    return {int(id_): _name(ctx, int(id_)) for id_ in found if id_ >= 0}


def _name(ctx: DrawContext, satellite: int) -> str:
    declared = ctx.entry.key.kind == "amv" and ctx.profile[f"amv.satellites.{satellite}.name"]
    return declared or satellites.name(satellite)
