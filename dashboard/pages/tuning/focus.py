"""Which observations the page counts: the filters, and a radiance's channel."""

from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter
from dashboard.pages.common import selection
from dashboard.ui import controls
from dashboard.ui.markup import tag
from qccore.profile import Integer

PARAMETERS = {
    **selection.parameters("satellite", "method", "level", "region", "minutes"),
    "channel": Parameter(Integer(0, 99_999), cleared_by=("data",)),
}
UNFILTERED = ("method", "level", "region", "minutes")
"""What a sweep ignores: it counts a whole satellite or channel."""
_MOST_LISTED = 500


def is_winds(ctx: DrawContext) -> bool:
    """Whether the dataset on show is of winds, which have no channels or variables."""
    return ctx.entry.key.kind == "amv"


def statistic_names(ctx: DrawContext, unit: str) -> tuple[str, str]:
    """The headings of the bias and of the RMS."""
    bias, rms = ("Speed bias", "RMSVD") if is_winds(ctx) else ("Mean O−B", "RMS O−B")
    return f"{bias} ({unit})", f"{rms} ({unit})"


def channel(ctx: DrawContext) -> int | None:
    """The one channel that is counted, if any."""
    return None if selection.chosen(ctx) is None else ctx["channel"]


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
    choices: dict[Any, str] = {None: "all satellites", **ctx.satellites}
    return controls.select("Count", "satellite", choices, ctx["satellite"])


def pickers(*children: Any) -> Markup:
    """The line of controls at the top of a view."""
    return tag("div", children, cls="controls tuning-pickers")
