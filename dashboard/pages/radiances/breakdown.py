"""Each channel's radiances by reason, above the spectrum that they make."""

from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.radiances import measures, selection
from dashboard.pages.radiances.charts import FEW, ChannelChart, Height, curve, stacked
from dashboard.pages.radiances.headline import headline, reason_bars
from dashboard.plots import palette
from dashboard.plots.marks import Line
from dashboard.ui.components import Html
from dashboard.ui.displays import Bar, bars, difference, number, tile
from dashboard.ui.layout import card, column, row
from qccore.checks import KEPT

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_SIDE = {"width": "clamp(250px, 18vw, 380px)", "flex": "none"}
_HEIGHTS = Height(240, "35vh"), Height(170, "62vh - 420px")
_RAW_HEIGHTS = Height(150, "20vh"), Height(220, "80vh - 420px")
"""With no O-P few infrared checks can run, and the spectrum takes the room."""
_WORST = 10


class BreakdownView(View):
    """Which channels lose data, and to what."""

    title = "Channels"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._headline, self._side = Html(), Html()
        self._reasons, self._spectrum = (
            ChannelChart(height, lambda channel, _: tab.change(selection.open_channel(channel)))
            for height in _HEIGHTS
        )
        charts = column(self._reasons.layout, self._spectrum.layout)
        self.layout = column(self._headline, row(charts, card(self._side, **_SIDE)))

    def draw(self, ctx: DrawContext) -> None:
        columns = selection.columns(ctx)
        self._headline.show(headline(ctx, columns, _barren(ctx)))
        raw = selection.spectrum(ctx).numbers.size > FEW and not measures.has_departures(ctx)
        upper, lower = _RAW_HEIGHTS if raw else _HEIGHTS
        self._reasons.resize(upper)
        self._spectrum.resize(lower)
        self._show_reasons(ctx)
        self._show_spectrum(ctx)
        self._side.show(reason_bars(ctx, columns), _worst(ctx))

    def _show_reasons(self, ctx: DrawContext) -> None:
        axis, counts, names = (selection.axis(ctx), measures.counts(ctx), ctx.chain.reasons)
        received = counts.sum(axis=1)
        layers = {
            names[code]: (counts[:, code], palette.reason_colour(names[code]))
            for code in selection.isolated(ctx)
        }
        title, marks = "Each channel by reason", stacked(axis, layers, received)
        if not marks:
            self._reasons.show_nothing(title, f"No radiance here is “{ctx['reason']}”.")
            return
        hint = "Click a channel for its map."
        if axis.step > 1:
            hint += f" A bar pools {axis.step} channels: choose a band or a range for detail."
        if ctx.is_what_if and ctx["reason"] != "rejected":
            code = selection.isolated(ctx)[0]
            before = axis.pooled(measures.counts(ctx, baseline=True)[:, code])
            share = 100 * before / np.maximum(axis.pooled(received), 1)
            # A level dash for each bar, so that nothing joins bars which lie apart.
            edges = axis.left[axis.starts], axis.right[axis.ends], np.full(share.size, np.nan)
            x, y = np.column_stack(edges).ravel(), np.repeat(share, 3)
            colour = palette.text_colour()
            marks.append(Line(x, y, colour, f"{names[code]} at baseline"))
        self._reasons.show(
            title,
            axis,
            marks,
            "Share (%)",
            {"received": received}
            | {n: c for n, c in zip(names, counts.T, strict=True) if c.any()},
            selection.chosen(ctx),
            tools=selection.axis_choice(ctx),
            hint=hint,
            legend_changes={name: selection.isolate(ctx, name) for name in layers},
            **({} if ctx["reason"] else self._reasons.percent_axis(axis)),
        )

    def _show_spectrum(self, ctx: DrawContext) -> None:
        axis, sums = selection.axis(ctx), measures.temperature_moments(ctx)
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
    columns = selection.columns(ctx)
    now, before = (
        int((measures.counts(ctx, base)[columns, KEPT] == 0).sum()) for base in (False, True)
    )
    return tile("Channels that keep nothing", number(now), difference(now, before), name="barren")


def _worst(ctx: DrawContext) -> Markup | None:
    """The channels that lose most: to the isolated reason, or else to any check."""
    columns, names, whole = (selection.columns(ctx), ctx.chain.reasons, selection.spectrum(ctx))
    reason, codes = ctx["reason"], selection.isolated(ctx)
    if reason in (None, "rejected"):
        columns = columns[measures.inputs(ctx).channels.active[columns]]
        codes = [code for code in codes if names[code] not in ("kept", "unselected")]
    counts = measures.counts(ctx)[columns][:, codes]
    lost, before = counts.sum(axis=1), measures.counts(ctx, True)[columns][:, codes].sum(axis=1)
    rows = []
    for n in np.argsort(-lost, kind="stable")[: min(_WORST, np.count_nonzero(lost))]:
        main, channel = names[codes[counts[n].argmax()]], int(whole.numbers[columns[n]])
        hint = f"Channel {whole.name(columns[n])}: mostly {main}"
        changes, colour = selection.open_channel(channel), palette.reason_colour(main)
        rows.append(Bar(str(channel), int(lost[n]), colour, changes, False, int(before[n]), hint))
    meaning = f"Most “{reason}”." if reason in names else "Most rejects, of those in use."
    title = "Best channels" if reason == "kept" else "Worst channels"
    return bars(title, rows, hint=meaning) if rows else None
