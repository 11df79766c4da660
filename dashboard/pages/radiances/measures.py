"""The arrays and sums that the views draw from, shared among tabs."""

import numpy as np

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.pages.radiances import spectrum
from qccore.checks import ABSENT
from qccore.counts import Moments, moments
from qccore.flags.origin import is_from_cmc
from qccore.radiances.blocks import Block
from qccore.radiances.channels import channels_of
from qccore.radiances.planck import brightness_temperature

_WINDOW = 900
"""The wavenumber (cm⁻¹) at which the air is clearest."""


def inputs(ctx: DrawContext) -> Block:
    """Every view's variables as float32, with NaN for whatever the data lack."""
    observations = ctx.observations
    channels = ctx.cached(
        "channel values", ctx.key(True), lambda: channels_of(observations, ctx.baseline)
    )
    return Block(observations, channels, slice(0, observations.sizes["fov"]))


def temperature(ctx: DrawContext) -> np.ndarray:
    """Each view's and channel's brightness temperature (K)."""
    if "brightness_temperature" in ctx.observations:
        return inputs(ctx).table("brightness_temperature")

    def convert() -> np.ndarray:
        radiance, wavenumber = (inputs(ctx).table("radiance"), spectrum.of(ctx).centres)
        return brightness_temperature(radiance, wavenumber).astype(np.float32)

    return ctx.cached("brightness temperature", None, convert)


def has_departures(ctx: DrawContext) -> bool:
    """Whether there is any O-P at all."""
    return "departure" in ctx.observations and ctx.cached(
        "has departures", None, lambda: bool(np.isfinite(inputs(ctx).table("departure")).any())
    )


def uncorrected(ctx: DrawContext) -> np.ndarray | None:
    """O-P (K) before the bias correction; None if the data do not give the correction.

    CMC adds its correction to the observation, while GSI and JEDI add theirs to the background.
    """
    if "bias_correction" not in ctx.observations:
        return None
    from_cmc = is_from_cmc(ctx.observations)

    def undo() -> np.ndarray | None:
        correction = inputs(ctx).table("bias_correction")
        if not np.isfinite(correction).any():
            return None
        applied = np.where(np.isfinite(correction), correction, np.float32(0))
        return inputs(ctx).table("departure") + (-applied if from_cmc else applied)

    return ctx.cached("uncorrected departures", None, undo)


def _groups(ctx: DrawContext) -> np.ndarray | None:
    views = selection.rows(ctx)
    return None if views is None else views.astype(np.int16) - np.int16(1)


def temperature_moments(ctx: DrawContext) -> Moments:
    """The filtered views' brightness temperatures, by column."""

    def add_up() -> Moments:
        present = ctx.baseline_verdict["reason"].values != ABSENT
        return moments(temperature(ctx), present, _groups(ctx)).pooled(0)

    return ctx.cached("temperature moments", filters.active(ctx), add_up, keep=4)


def focus(ctx: DrawContext) -> int:
    """The chosen channel's column. With none chosen, a window channel that keeps anything."""
    if (column := selection.chosen(ctx)) is not None:
        return column
    columns = selection.in_range(ctx)
    if (whole := spectrum.of(ctx)).has_wavenumbers:
        merit = -np.abs(whole.centres[columns] - _WINDOW)
    else:
        merit = np.nan_to_num(temperature_moments(ctx).spread[columns], nan=-1)
    return int(columns[np.lexsort((merit, selection.counts(ctx, True)[columns, 0] > 0))[-1]])
