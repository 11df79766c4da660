"""Which observations the page counts: the filters, and a radiance's channel."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import tag
from qccore.profile import Integer

PARAMETERS = {
    **filters.parameters("satellite", "method", "level", "region", "minutes"),
    "channel": Parameter(Integer(0, 99_999), cleared_by=("data",)),
}
_MOST_LISTED = 500


def is_winds(ctx: DrawContext) -> bool:
    """Whether the dataset on show is of winds, which have no channels or variables."""
    return ctx.entry.key.kind == "amv"


def needs_observations(ctx: DrawContext) -> None:
    """Leave the view empty if the dataset is."""
    if not ctx.verdict["kept"].size:
        raise Empty(f"The file is valid, but holds no {ctx.noun}s.")


def statistic_names(ctx: DrawContext, unit: str) -> tuple[str, str]:
    """The headings of the bias and of the RMS."""
    bias, rms = ("Speed bias", "RMSVD") if is_winds(ctx) else ("Mean O-P", "RMS O-P")
    return f"{bias} ({unit})", f"{rms} ({unit})"


def channel(ctx: DrawContext) -> int | None:
    """The one channel that is counted, if any."""
    if "channel" not in ctx.observations.dims or ctx["channel"] is None:
        return None
    if ctx["channel"] not in ctx.observations["channel"].values:
        remedy = controls.link("Show all channels", {"channel": None}, "button")
        raise Empty(f"These data have no channel {ctx['channel']}.", remedy)
    return ctx["channel"]


def channel_control(ctx: DrawContext) -> Markup | None:
    """For radiances, the choice of a channel."""
    if "channel" not in ctx.observations.dims:
        return None
    numbers = ctx.observations["channel"].values.tolist()
    if len(numbers) > _MOST_LISTED:
        return controls.text_box("Channel", "channel", ctx["channel"], placeholder="all")
    choices = {number: "all" if number is None else str(number) for number in (None, *numbers)}
    return controls.select("Channel", "channel", choices, ctx["channel"])


def count_control(ctx: DrawContext) -> Markup | None:
    """The choice of the satellite or channel that a sweep counts."""
    if "channel" in ctx.observations.dims:
        return channel_control(ctx)
    choices: dict[Any, str] = {None: "all satellites", **satellite_names(ctx)}
    return controls.select("Count", "satellite", choices, ctx["satellite"])


def pickers(*children: Any) -> Markup:
    """The line of controls at the top of a view."""
    return tag("div", children, cls="controls tuning-pickers")


def shown(ctx: DrawContext) -> np.ndarray | None:
    """What passes the filters, in a shape that broadcasts to the verdict's; None for all."""
    rows = filters.selected(ctx)
    if is_winds(ctx):
        return rows
    columns = None if channel(ctx) is None else ctx.observations["channel"].values == channel(ctx)
    if rows is None:
        return columns
    return rows[:, None] if columns is None else rows[:, None] & columns
