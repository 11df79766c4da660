"""The arrays and sums that the views draw from, shared among tabs."""

import numpy as np

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.pages.radiances import spectrum
from qccore.engine.counts import Moments, moments
from qccore.engine.verdict import ABSENT
from qccore.radiances import quantities

_WINDOW = 900
"""The wavenumber (cm⁻¹) at which the air is clearest."""


def table(ctx: DrawContext, name: str) -> np.ndarray:
    """A variable for each view and channel as float32, with NaN if the data lack it."""
    return np.broadcast_to(quantities.read(ctx.inputs, name), ctx.inputs.shape)


def temperature(ctx: DrawContext) -> np.ndarray:
    """Each view's and channel's brightness temperature (K)."""
    return quantities.table(ctx.inputs, quantities.brightness_temperature)


def has_departures(ctx: DrawContext) -> bool:
    """Whether there is any O−B at all."""
    return "departure" in ctx.observations and ctx.cached(
        "has departures", None, lambda: bool(np.isfinite(table(ctx, "departure")).any())
    )


def temperature_moments(ctx: DrawContext) -> Moments:
    """The filtered views' brightness temperatures, by column."""

    def add_up() -> Moments:
        present = ctx.baseline_verdict["reason"].values != ABSENT
        groups = None if (views := selection.rows(ctx)) is None else views - np.int16(1)
        return moments(temperature(ctx), present, groups).pooled(0)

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
