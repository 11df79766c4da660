"""Radiances as a heat map of channels against time."""

from typing import Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.overview import sources
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Heat, Limit, Mark
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.layout import column
from qccore.monitor import trends
from qccore.monitor.measures import COUNTS, SHARES, family
from qccore.monitor.subject import Subject
from qccore.monitor.wording import measure_title, measure_unit

_LONGEST_DAYS = 90
_MOST_ROWS = 450
"""More channels than this are merged, since a row thinner than a pixel could vanish."""
_TICKS = 15


class ChannelsView(View):
    """Each channel's change from its own usual, cycle by cycle."""

    title = "Channels"

    def build(self) -> Any:
        self._bar = Html()
        self._chart = Chart("max(360px, 100vh - 280px)", time=True, change=self.tab.change)
        return column(self._bar, self._chart.layout)

    def draw(self, ctx: DrawContext) -> None:
        rows = [row for row in sources.board(ctx).rows if row.subject.has_channels]
        chosen = sources.source(ctx, rows, "The history has no radiances at this time.")
        subject, history = chosen.subject, sources.history(ctx)
        cycles, period = sources.period(ctx, _LONGEST_DAYS)
        trend = trends.trend(history, subject, cycles, ctx.baseline)
        offered = {name: measure_title(subject, name) for name in trend.values if name != "kept"}
        default = "bias:0" if "bias:0" in offered else "kept_percent"
        measure = ctx["measure"] if ctx["measure"] in offered else default
        picker = controls.select("Measure", "measure", offered, measure)
        self._bar.show(sources.source_bar(ctx, rows, chosen, picker, period))

        title = f"{subject.name}: {offered[measure]}, less each channel's usual"
        table = trends.channel_table(history, subject, cycles, measure, ctx.baseline)
        if (
            len(cycles) == len({cycle[8:] for cycle in cycles})
            or not np.isfinite(table.values).any()
        ):
            self._chart.show_nothing(title, "This needs the same hour on at least two days.")
            return
        step = -(-len(table.channels) // _MOST_ROWS)
        groups = np.split(table.channels, range(step, len(table.channels), step))
        series = [sources.series_of(subject, measure, (int(g[0]), int(g[-1]))) for g in groups]
        marks: list[Mark] = [
            _heat(subject, measure, _merged(table.values - table.usual, step), cycles)
        ]
        marks += [Limit(text, x=trends.times([cycle])[0]) for cycle, text in trend.changes.items()]
        every = -(-len(groups) // _TICKS)
        merged = f" Each row is the largest change among {step} channels." if step > 1 else ""
        self._chart.show(
            title,
            marks,
            "Cycle (UTC)",
            "Channel",
            y_ticks={row + 0.5: str(groups[row][0]) for row in range(0, len(groups), every)},
            hint="The usual is the channel's median at the same hour in this period; blank is no "
            f"data. Click a row for its time series.{merged}",
            opens=lambda _, y: series[int(y)] if 0 <= y < len(series) else {},
            subject=(subject, cycles[0], cycles[-1]),
            table=lambda: {
                "channel": table.channels[:, None],
                "Cycle (UTC)": trends.times(cycles),
                f"{offered[measure]} ({measure_unit(subject, measure)})": table.values,
                "usual": table.usual,
                "change": table.values - table.usual,
            },
        )


def _merged(changes: np.ndarray, step: int) -> np.ndarray:
    """For each `step` rows, the change that is largest in size."""
    padded = np.pad(changes, ((0, -len(changes) % step), (0, 0)), constant_values=np.nan)
    blocks = padded.reshape(-1, step, changes.shape[1])
    largest = np.nan_to_num(np.abs(blocks), nan=-1).argmax(axis=1, keepdims=True)
    return np.take_along_axis(blocks, largest, axis=1)[:, 0]


def _heat(subject: Subject, measure: str, changes: np.ndarray, cycles: list[str]) -> Heat:
    """The changes on a regular time axis, blank where no cycle was due."""
    times = trends.times(cycles)
    minutes = (times - times[0]).astype(int)
    width = np.gcd.reduce(minutes)
    grid = np.full((len(changes), minutes[-1] // width + 1), np.nan)
    grid[:, minutes // width] = changes
    share = family(measure) in SHARES
    least = 10 if share or measure in COUNTS else 0.2
    reach = max(float(np.nanquantile(np.abs(changes), 0.99)), least)
    half = np.timedelta64(width * 30, "s")
    unit = "percentage points" if share else measure_unit(subject, measure)
    return Heat(grid, (times[0] - half, times[-1] + half, 0, len(grid)), Scale(-reach, reach, unit))
