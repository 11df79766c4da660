"""Each channel's radiances by reason, above the spectrum that they make."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.common import selection
from dashboard.pages.common.headline import reason_bars
from dashboard.pages.radiances import measures, spectrum
from dashboard.pages.radiances.charts import FEW, ChannelChart, Height, curve, stacked
from dashboard.pages.radiances.headline import radiance_headline
from dashboard.plots import palette
from dashboard.plots.marks import Line
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars, difference, number, tile
from dashboard.ui.layout import card, column, row
from qccore.engine.verdict import KEPT
from qccore.radiances import quantities
from qccore.text import counted

_SIDE = {"width": "clamp(250px, 18vw, 380px)", "flex": "none"}
_HEIGHTS = Height(240, "35vh"), Height(170, "62vh - 420px")
_RAW_HEIGHTS = Height(150, "20vh"), Height(220, "80vh - 420px")
"""With no O−B few infrared checks can run, and the spectrum takes the room."""
_WORST = 10


class BreakdownView(View):
    """Which channels lose data, and to what."""

    title, ignores = "Channels", ("bit", "failed", "only")

    def build(self) -> Any:
        self._headline, self._side = Html(), Html()
        self._reasons = ChannelChart(self.tab, _HEIGHTS[0], view="channel")
        self._spectrum = ChannelChart(self.tab, _HEIGHTS[1], view="channel")
        charts = column(self._reasons.layout, self._spectrum.layout)
        return column(self._headline, row(charts, card(self._side, **_SIDE)))

    def draw(self, ctx: DrawContext) -> None:
        columns = selection.in_range(ctx)
        views = selection.rows(ctx)
        size = counted(ctx.observations.sizes["fov"] if views is None else int(views.sum()), "view")
        label = f"{size} × {counted(columns.size, 'channel')}"
        self._headline.show(radiance_headline(ctx, label, columns, _barren(ctx)))
        raw = spectrum.of(ctx).numbers.size > FEW and not measures.has_departures(ctx)
        upper, lower = _RAW_HEIGHTS if raw else _HEIGHTS
        self._reasons.resize(upper)
        self._spectrum.resize(lower)
        self._show_reasons(ctx)
        self._show_spectrum(ctx)
        self._side.show(reason_bars(ctx, columns), _worst(ctx))

    def _show_reasons(self, ctx: DrawContext) -> None:
        axis, counts, names = spectrum.axis(ctx), selection.counts(ctx), ctx.chain.reasons
        received = counts.sum(axis=1)
        layers = {
            ctx.title(names[code]): (counts[:, code], palette.reason_colour(names[code]))
            for code in selection.isolated(ctx)
        }
        title, marks = "Each channel by reason", stacked(axis, layers, received)
        if not marks:
            self._reasons.show_nothing(title, f"No radiance here is “{ctx.title(ctx['reason'])}”.")
            return
        hint = "Click a channel for its map."
        if axis.step > 1:
            hint += f" A bar pools {axis.step} channels: choose a band or a range for detail."
        if ctx.is_what_if and ctx["reason"] != "rejected":
            code = selection.isolated(ctx)[0]
            before = axis.pooled(selection.counts(ctx, baseline=True)[:, code])
            share = 100 * before / np.maximum(axis.pooled(received), 1)
            # A level dash for each bar, so that nothing joins bars which lie apart.
            edges = axis.left[axis.starts], axis.right[axis.ends], np.full(share.size, np.nan)
            x, y = np.column_stack(edges).ravel(), np.repeat(share, 3)
            colour = palette.text_colour()
            marks.append(Line(x, y, colour, f"{ctx.title(names[code])} at baseline"))
        self._reasons.show(
            title,
            axis,
            marks,
            "Share (%)",
            {"received": received}
            | {n: c for n, c in zip(names, counts.T, strict=True) if c.any()},
            selection.chosen(ctx),
            tools=spectrum.axis_choice(ctx),
            hint=hint,
            legend_changes={ctx.title(name): links.only(ctx, reason=name) for name in names},
            **({} if ctx["reason"] else self._reasons.percent_axis()),
        )

    def _show_spectrum(self, ctx: DrawContext) -> None:
        axis, sums = spectrum.axis(ctx), measures.temperature_moments(ctx)
        title, mean, spread = "Brightness temperature", sums.mean, sums.spread
        if not sums.number[axis.columns].any():
            self._spectrum.show_nothing(title, "Every brightness temperature is missing.")
            return
        marks = [
            axis.line(mean + sign * spread, palette.BASELINE, "± standard deviation", width=0.6)
            for sign in (-1, 1)
        ]
        self._spectrum.show(
            title,
            axis,
            [*marks, *curve(axis, mean, palette.GAINED, "mean of all received")],
            "Temperature (K)",
            {"mean (K)": mean, "standard deviation (K)": spread},
            selection.chosen(ctx),
        )


def _barren(ctx: DrawContext) -> Markup:
    columns = selection.in_range(ctx)
    now, before = (
        int((selection.counts(ctx, base)[columns, KEPT] == 0).sum()) for base in (False, True)
    )
    return tile("Channels that keep nothing", number(now), difference(now, before), name="barren")


def _worst(ctx: DrawContext) -> Markup | None:
    """The channels that lose most: to the isolated reason, or else to any check."""
    columns, names, whole = selection.in_range(ctx), ctx.chain.reasons, spectrum.of(ctx)
    reason, codes = ctx["reason"], selection.isolated(ctx)
    if reason in (None, "rejected"):
        columns = columns[quantities.channels(ctx.baseline_inputs).active[columns]]
        reason, codes = "rejected", [code for code in codes if code != KEPT]
    counts = selection.counts(ctx)[columns][:, codes]
    lost, before = counts.sum(axis=1), selection.counts(ctx, True)[columns][:, codes].sum(axis=1)
    rows = []
    for n in np.argsort(-lost, kind="stable")[: min(_WORST, np.count_nonzero(lost))]:
        main, channel = names[codes[counts[n].argmax()]], int(whole.numbers[columns[n]])
        hint = f"Channel {whole.name(columns[n])}: mostly {ctx.title(main)}"
        changes = links.only(ctx, view="channel", channel=channel, reason=reason)
        colour = palette.reason_colour(main)
        rows.append(Bar(str(channel), int(lost[n]), colour, changes, False, int(before[n]), hint))
    meaning = (
        f"Most “{ctx.title(reason)}”." if reason in names else "Most rejects, of those in use."
    )
    title = "Best channels" if reason == "kept" else "Worst channels"
    return bars(title, rows, hint=meaning) if rows else None
