"""Which radiances the page shows: the filters, the chosen channel and what a click has isolated."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.pages.radiances.spectrum import MOST_BARS, Axis, Spectrum
from dashboard.ui import controls
from dashboard.ui.markup import join, tag
from qccore.checks import KEPT
from qccore.profile import Choice, Integer, ListOf, Text

_CHANNEL = Integer(1, 99_999)
PARAMETERS = {
    **filters.parameters("region", "minutes", "box"),
    "channels": Parameter(ListOf(_CHANNEL, 2, 2, ascending=True), cleared_by=("data",)),
    "channel": Parameter(_CHANNEL, cleared_by=("data",)),
    "axis": Parameter(Choice(("wavenumber", "channel")), "wavenumber"),
    "reason": Parameter(Text(40), cleared_by=("page", "data")),
    "bit": Parameter(Integer(0, 31), cleared_by=("data", "reason")),
    "words": Parameter(Choice(("rerun", "stored")), "rerun", cleared_by=("data",)),
    "picked": filters.PICKED,
}


def filter_bar(ctx: DrawContext) -> Markup:
    """The filters, and a chip for what is isolated."""
    whole = spectrum(ctx)
    bands: dict[Any, str] = {
        (band.first, band.last): band.name
        for n, band in enumerate(whole.bands)
        if (whole.band == n).any()
    }
    reason, span = ctx["reason"], ctx["channels"]
    if span and span not in bands:
        bands[span] = f"channels {span[0]}–{span[1]}"
    chips = {
        "reason": reason if reason in ("kept", "rejected") else f"first failed {reason}",
        "bit": f"flag bit {ctx['bit']}",
    }
    return join(
        controls.select("Band", "channels", {None: "all", **bands}, span) if bands else None,
        controls.text_box("Range", "channels", span, 9, placeholder="from, to")
        if whole.numbers.size > MOST_BARS
        else None,
        controls.text_box("Channel", "channel", ctx["channel"], 4, placeholder="auto"),
        filters.filter_controls(ctx),
        [filters.chip(text, key) for key, text in chips.items() if ctx[key] is not None],
    )


@once
def spectrum(ctx: DrawContext) -> Spectrum:
    """The dataset's channels."""
    return ctx.cached("spectrum", None, lambda: Spectrum.of(ctx.observations))


@once
def columns(ctx: DrawContext) -> np.ndarray:
    """The columns of the channels that pass the filter."""
    numbers = spectrum(ctx).numbers
    if not (ctx.observations.sizes["fov"] and numbers.any()):
        raise Empty("The file is valid, but holds no radiances.")
    first, last = ctx["channels"] or (1, numbers.max())
    found = np.flatnonzero((numbers >= first) & (numbers <= last))
    if not found.size:
        remedy = controls.link("Show all channels", {"channels": None}, "button")
        raise Empty(f"These data have no channel from {first} to {last}.", remedy)
    return found


def chosen(ctx: DrawContext) -> int | None:
    """The column of the channel that was clicked or typed."""
    if (channel := ctx["channel"]) is None:
        return None
    numbers = spectrum(ctx).numbers
    if channel not in numbers:
        real = numbers[columns(ctx)]
        near = int(real[np.abs(real - channel).argmin()])
        remedy = controls.link(f"Go to the nearest, {near}", {"channel": near}, "button")
        raise Empty(f"These data have no channel {channel}.", remedy)
    return int(np.argmax(numbers == channel))


def stepper(key: str, noun: str, values: np.ndarray, value: int) -> Markup:
    """Buttons for the values before and after one."""
    neighbours = (
        ("‹", "Previous", values[values < value][-1:]),
        ("›", "Next", values[values > value]),
    )
    buttons = [
        controls.link(
            sign,
            {key: int(beside[0]) if beside.size else value},
            "",
            aria_label=f"{word} {noun}",
            title=f"{word} {noun}",
            disabled=not beside.size,
        )
        for sign, word, beside in neighbours
    ]
    return tag("div", buttons, cls="segmented")


def axis(ctx: DrawContext, even: bool = False) -> Axis:
    """The filtered channels along x; with `even`, one unit apart whatever was asked for."""
    whole, shown = spectrum(ctx), columns(ctx)
    by_wavenumber = whole.has_wavenumbers and ctx["axis"] == "wavenumber" and not even
    key = ctx["channels"], by_wavenumber
    return ctx.cached("spectrum axis", key, lambda: Axis(whole, shown, by_wavenumber), keep=8)


def axis_choice(ctx: DrawContext) -> Markup | None:
    """The control of the x axis, where there is a choice."""
    choices = {"wavenumber": "Wavenumber", "channel": "Channel"}
    offered = spectrum(ctx).has_wavenumbers
    return controls.segmented("axis", choices, ctx["axis"]) if offered else None


def groups(ctx: DrawContext) -> np.ndarray | None:
    """The filtered views as group 0, for `qccore.counts`."""
    views = filters.selected(ctx)
    return None if views is None else views.astype(np.int16) - np.int16(1)


def isolated(ctx: DrawContext) -> list[int]:
    """The codes of the reasons on show."""
    reason, names = ctx["reason"], ctx.chain.reasons
    if reason in (None, "rejected"):
        return [code for code in range(len(names)) if code != KEPT or reason is None]
    if reason not in names:
        remedy = controls.link("Show every reason", {"reason": None}, "button")
        raise Empty(f"This instrument has no check called “{reason}”.", remedy)
    return [names.index(reason)]


def isolate(ctx: DrawContext, reason: str | None) -> dict[str, Any]:
    """The changes that show only one reason, or all again if it already is the only one."""
    return {"reason": None if ctx["reason"] == reason else reason, "bit": None}


def open_channel(number: int, **more: Any) -> dict[str, Any]:
    """The changes that open a channel's map."""
    return {"view": "channel", "channel": number, **more}
