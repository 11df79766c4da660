"""The arrays and sums that the views draw from, shared among tabs."""

import numpy as np
import xarray as xr

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.pages.radiances import selection
from qccore.checks import ABSENT
from qccore.counts import Moments, count_reasons, moments
from qccore.flags.origin import is_from_cmc
from qccore.flags.word_sets import stored_words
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


def positions(ctx: DrawContext) -> xr.Dataset:
    """Where the views are, for a map."""
    if "lat" in ctx.observations and "lon" in ctx.observations:
        return ctx.observations
    return xr.Dataset({name: ("fov", inputs(ctx).views(name)) for name in ("lat", "lon")})


def temperature(ctx: DrawContext) -> np.ndarray:
    """Each view's and channel's brightness temperature (K)."""
    if "brightness_temperature" in ctx.observations:
        return inputs(ctx).table("brightness_temperature")

    def convert() -> np.ndarray:
        radiance, wavenumber = (inputs(ctx).table("radiance"), selection.spectrum(ctx).centres)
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


def counts(ctx: DrawContext, baseline: bool = False) -> np.ndarray:
    """The filtered views' radiances by column and reason."""
    return _both_counts(ctx)[baseline]


@once
def _both_counts(ctx: DrawContext) -> tuple[np.ndarray, np.ndarray]:
    """Under the what-if, and under the baseline."""
    if not (active := filters.active(ctx)):
        return ctx.column_counts(False), ctx.column_counts(True)

    def counted(verdict: xr.Dataset, baseline: bool) -> np.ndarray:
        return ctx.cached(
            "channel counts",
            (ctx.key(baseline), active),
            lambda: count_reasons(verdict, selection.groups(ctx))[0],
            keep=8,
        )

    return counted(ctx.verdict, False), counted(ctx.baseline_verdict, True)


def temperature_moments(ctx: DrawContext) -> Moments:
    """The filtered views' brightness temperatures, by column."""

    def add_up() -> Moments:
        present = ctx.baseline_verdict["reason"].values != ABSENT
        return moments(temperature(ctx), present, selection.groups(ctx)).pooled(0)

    return ctx.cached("temperature moments", filters.active(ctx), add_up, keep=4)


def focus(ctx: DrawContext) -> int:
    """The chosen channel's column. With none chosen, a window channel that keeps anything."""
    if (column := selection.chosen(ctx)) is not None:
        return column
    columns = selection.columns(ctx)
    if (spectrum := selection.spectrum(ctx)).has_wavenumbers:
        merit = -np.abs(spectrum.centres[columns] - _WINDOW)
    else:
        merit = np.nan_to_num(temperature_moments(ctx).spread[columns], nan=-1)
    return int(columns[np.lexsort((merit, counts(ctx, True)[columns, 0] > 0))[-1]])


def words(ctx: DrawContext) -> tuple[np.ndarray, np.ndarray]:
    """The CMC flag words on show, the rerun's or the file's, and which of them are present."""
    present = ctx.verdict["reason"].values != ABSENT
    stored = stored_words(ctx.observations) if ctx["words"] == "stored" else None
    if stored is None:
        return ctx.verdict["flags"].values, present
    return stored.words, present & stored.table.holds(stored.words)
