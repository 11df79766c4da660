"""What the Winds page adds to the headline: how good the kept are, or what would keep some."""

import numpy as np
from markupsafe import Markup

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext
from dashboard.pages.common import selection
from dashboard.pages.common.headline import headline
from dashboard.ui.controls import link
from dashboard.ui.displays import difference, number, tile
from dashboard.ui.markup import join, tag
from qccore.engine.verdict import KEPT
from qccore.winds.columns import BACKGROUND_KINDS, METHODS, derived
from qccore.winds.satellites import member
from qccore.winds.statistics import WindStatistics, wind_statistics


def wind_headline(ctx: DrawContext) -> Markup:
    """Received, kept and rejected, and the O−B of the kept."""
    label = "Received" if selection.rows(ctx) is None else "Received, in the filters"
    return headline(ctx, label, _quality(ctx), advice=_advice)


def commonest(statistics: dict[int, WindStatistics]) -> int | None:
    """The kind of background that most of the winds have. Kinds are never pooled."""
    return max(statistics, key=lambda kind: statistics[kind].count.sum(), default=None)


def background_name(kind: int) -> str:
    """A kind of background, to follow "against"."""
    return "the file's own background" if kind == 0 else BACKGROUND_KINDS[kind]


def _of_the_kept(ctx: DrawContext, baseline: bool) -> dict[int, WindStatistics]:
    def work_out() -> dict[int, WindStatistics]:
        kept = (ctx.baseline_verdict if baseline else ctx.verdict)["kept"].values
        return wind_statistics(ctx.observations, selection.both(selection.rows(ctx), kept))

    return ctx.cached("O-B of the kept", (ctx.key(baseline), filters.active(ctx)), work_out, 4)


def _quality(ctx: DrawContext) -> list[Markup]:
    now, before = (_of_the_kept(ctx, baseline) for baseline in (False, True))
    if (kind := commonest(now)) is None:
        why = "no background" if selection.counts(ctx)[:, KEPT].any() else "none kept"
        return [tile("O−B of the kept", "–", tag("span", why))]
    against = " (producer's forecast)" if kind == 1 else ""
    labels = {"rmsvd": f"RMSVD of the kept{against}", "speed_bias": "Speed bias of the kept"}
    opens = links.only(ctx, view="departures", population=None, background=None)
    figures = []
    for name, label in labels.items():
        value = float(getattr(now[kind], name)[0])
        was = float(getattr(before[kind], name)[0]) if kind in before else None
        figures.append(tile(label, number(value), "m/s", difference(value, was), changes=opens))
    return figures


def _advice(ctx: DrawContext, main: int) -> Markup:
    """What the rejected mostly are, and a way forward where a satellite is only monitored."""
    columns, names = derived(ctx.observations), ctx.satellites
    rejected = selection.both(selection.rows(ctx), ctx.verdict["reason"].values == main)
    method = METHODS.get(int(np.bincount(columns.codes("method")[rejected].clip(0)).argmax()))
    present = columns.satellites[
        selection.counts(ctx, by=selection.by_satellite).any(axis=1)
    ].tolist()
    monitored = [
        (
            f" {names[id_]} is a monitored satellite, whose winds are never kept. ",
            link("Try it as active", {f"amv.satellites.{id_}.status": "active"}),
        )
        for id_ in present
        if id_ in names
        and ctx.profile.system == "cmc"
        and member(ctx.profile, id_).status == "monitored"
    ]
    return join(method and f"Those winds are mostly {method}.", monitored)
