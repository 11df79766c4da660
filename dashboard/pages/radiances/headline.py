"""The counts that head the page, and the bars by reason."""

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext, once
from dashboard.pages.radiances import measures, selection
from dashboard.plots import palette
from dashboard.ui.controls import link
from dashboard.ui.displays import Bar, bars, difference, note, number, percent, tile, tiles
from dashboard.ui.markup import join, tag
from qccore.checks import KEPT
from qccore.radiances.blocks import SURFACE_NAMES
from qccore.radiances.coverage import kept_phrase
from qccore.radiances.settings import STATUS
from qccore.text import counted


def headline(ctx: DrawContext, columns: np.ndarray, *more: Markup) -> Markup:
    """Received, kept and rejected in some channels, and why if none is kept."""
    now, before = (measures.counts(ctx, base)[columns].sum(axis=0) for base in (False, True))
    received, kept = int(now.sum()), int(now[KEPT])
    views = filters.selected(ctx)
    size = counted(ctx.observations.sizes["fov"] if views is None else int(views.sum()), "view")
    if columns.size > 1:
        label = f"{size} × {counted(columns.size, 'channel')}"
    else:
        label = f"Received in channel {selection.spectrum(ctx).numbers[columns[0]]}"
    counts = [
        tile(label, number(received), changes=selection.isolate(ctx, None), name="received"),
        tile(
            f"Kept: {percent(kept, received)}",
            number(kept),
            difference(kept, int(before[KEPT])),
            changes=selection.isolate(ctx, "kept"),
            name="kept",
        ),
        tile(
            f"Rejected: {percent(received - kept, received)}",
            number(received - kept),
            changes=selection.isolate(ctx, "rejected"),
            name="rejected",
        ),
    ]
    return join(_meaning_of_kept(ctx) if kept else _why_none(ctx, now), tiles(counts, more))


def reason_bars(ctx: DrawContext, columns: np.ndarray) -> Markup:
    """Some channels' radiances by reason. A click isolates one."""
    now, before = (measures.counts(ctx, base)[columns].sum(axis=0) for base in (False, True))
    rows = [
        Bar(
            name,
            int(now[code]),
            palette.reason_colour(name),
            selection.isolate(ctx, name),
            ctx["reason"] == name,
            int(before[code]),
            ctx.chain.check(name).meaning if code else _phrase(ctx),
        )
        for code, name in enumerate(ctx.chain.reasons)
        if code == KEPT or now[code] or before[code]
    ]
    return bars("By reason", rows)


@once
def _phrase(ctx: DrawContext) -> str:
    return ctx.cached("kept phrase", ctx.key(), lambda: kept_phrase(ctx.verdict), keep=8)


def _meaning_of_kept(ctx: DrawContext) -> Markup | None:
    phrase = _phrase(ctx)
    return note(tag("b", "Kept"), f" here means: {phrase}.") if ";" in phrase else None


def _why_none(ctx: DrawContext, counts: np.ndarray) -> Markup:
    if not counts.any():
        return note("No radiance was received here.", level="warning")
    main, satellite = int(counts.argmax()), ctx.entry.key.satellite
    check = ctx.chain.checks[main - 1]
    reason = (
        f" The main reason is “{check.name}” ({counts[main]:,} of {counts.sum():,}): "
        f"{check.meaning}."
    )
    surfaces = _surfaces(ctx) if check.name == "surface" else None
    key, remedy = STATUS.key.format(satellite=satellite), None
    if satellite >= 0 and ctx.profile[key] != "active":
        remedy = join(
            f" The satellite is {ctx.profile[key]}. ", link("Try it as active", {key: "active"})
        )
    return note(tag("b", "No radiance is kept."), reason, surfaces, remedy, level="warning")


def _surfaces(ctx: DrawContext) -> str | None:
    """What the data's own codes say lies under the filtered views."""
    codes, views = measures.inputs(ctx).surface, filters.selected(ctx)
    codes = codes if views is None else codes[views]
    found = [
        f"{count:,} over {name}"
        for code, name in SURFACE_NAMES.items()
        if (count := np.count_nonzero(codes == code))
    ]
    return f" Of the views, the file puts {', '.join(found)}." if found else None
