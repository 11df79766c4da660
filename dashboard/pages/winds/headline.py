"""The few numbers that head the Winds page."""

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.pages.winds import selection
from dashboard.ui.controls import link
from dashboard.ui.displays import difference, note, number, percent, tile, tiles
from dashboard.ui.markup import join, tag
from qccore.checks import KEPT
from qccore.counts import count_not_evaluated
from qccore.winds.columns import METHODS, derived
from qccore.winds.statistics import wind_statistics


def headline(ctx: DrawContext) -> Markup:
    """Received, kept and rejected, how good the kept are, and why if there are none."""
    now, before = (
        selection.counts(ctx, baseline).sum(axis=0).tolist() for baseline in (False, True)
    )
    received, kept = sum(now), now[KEPT]
    label = "Received" if selection.filtered(ctx) is None else "Received, in the filters"
    counts = [
        tile(
            label, number(received), changes=selection.isolate(ctx, "reason", None), name="received"
        ),
        tile(
            f"Kept: {percent(kept, received)}",
            number(kept),
            difference(kept, before[KEPT]),
            changes=selection.isolate(ctx, "reason", "kept"),
            name="kept",
        ),
        tile(
            f"Rejected: {percent(received - kept, received)}",
            number(received - kept),
            changes=selection.isolate(ctx, "reason", "rejected"),
            name="rejected",
        ),
    ]
    return join(None if kept else _why_none(ctx, now), tiles(counts, _quality(ctx, kept)))


def _quality(ctx: DrawContext, kept: int) -> list[Markup]:
    mask = selection.filtered(ctx)
    now, before = (
        wind_statistics(ctx.observations, selection.both(mask, verdict["kept"].values))
        for verdict in (ctx.verdict, ctx.baseline_verdict)
    )
    kind = selection.commonest(now)
    if kind is None:
        why = "no background" if kept else "none kept"
        return [tile("O-P of the kept", "–", tag("span", why))]
    against = " (producer's forecast)" if kind == 1 else ""
    figures = []
    for name, label in (
        ("rmsvd", f"RMSVD of the kept{against}"),
        ("speed_bias", "Speed bias of the kept"),
    ):
        value = float(getattr(now[kind], name)[0])
        change = (
            difference(value, float(getattr(before[kind], name)[0])) if kind in before else None
        )
        figures.append(tile(label, number(value), "m/s", change, changes={"view": "departures"}))
    return figures


def _why_none(ctx: DrawContext, counts: list[int]) -> Markup:
    """The main reason, and a way forward where the satellite is only monitored."""
    reasons, total = ctx.chain.reasons, sum(counts)
    main = max(range(1, len(counts)), key=counts.__getitem__)
    check = ctx.chain.checks[main - 1]
    by_satellite = selection.counts(ctx)[:, reasons.index("monitored")]
    names, ids = satellite_names(ctx), derived(ctx.observations).satellites.tolist()
    monitored = [
        join(
            f" {names[id_]} is a monitored satellite, whose winds are never kept; "
            f"{count:,} pass every check. ",
            link("Try it as active", {f"amv.satellites.{id_}.status": "active"}),
        )
        for id_, count in zip(ids, by_satellite.tolist(), strict=True)
        if count and id_ in names
    ]
    detail = _commonest_method(ctx, main) if check.name == "method" else ""
    share = f"{counts[main]:,} of {total:,}"
    reason = f"The main reason is “{check.name}” ({share}): {check.meaning}{detail}."
    return note(tag("b", "No wind is kept."), monitored, " ", reason, level="warning")


def _commonest_method(ctx: DrawContext, code: int) -> str:
    rejected = selection.both(selection.filtered(ctx), ctx.verdict["reason"].values == code)
    method = np.bincount(derived(ctx.observations).codes("method")[rejected].clip(0)).argmax()
    return f" (mostly {METHODS.get(int(method), f'method {method}')})"


def not_evaluated(ctx: DrawContext) -> str:
    """How many winds reached each check without its input, as a sentence."""
    counts = ctx.cached(
        "not evaluated", ctx.key(), lambda: count_not_evaluated(ctx.verdict)[0], keep=4
    )
    parts = [
        f"{name} {count:,}"
        for name, count in zip(ctx.chain.reasons[1:], counts, strict=True)
        if count
    ]
    whole = "" if selection.filtered(ctx) is None else ", whatever the filters"
    return f"Not evaluated{whole}: {', '.join(parts)}." if parts else ""
