"""Time series: one measure against the usual, then by reason, by flag bit and by satellite."""

from collections.abc import Sequence
from itertools import cycle as repeat
from typing import Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.overview import sources
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Dots, Limit, Line, Mark, curve
from dashboard.report.status import COLOURS
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.layout import column, row
from dashboard.ui.updates import later
from qccore import instruments
from qccore.cycles import cycle_label
from qccore.flags.tables import TABLES
from qccore.monitor import trends
from qccore.monitor.board import Row, Status
from qccore.monitor.measures import COUNTS, SHARES, family
from qccore.monitor.subject import Subject
from qccore.monitor.wording import amount, measure_title, measure_unit

_LONGEST_DAYS, _LONGEST_DAYS_OF_PARTS = 730, 90
_TIME = "Cycle (UTC)"
_MOST_DOTS, _MOST_LINES = 400, 16
_HEIGHT = "max(205px, (100vh - 440px) / 3)"


class SeriesView(View):
    """One source through time."""

    title = "Time series"

    def build(self) -> Any:
        self._bar, self._main = Html(), Chart(_HEIGHT, time=True)
        self._reasons, self._bits = Chart(_HEIGHT, time=True), Chart(_HEIGHT, time=True)
        self._satellites = Chart(_HEIGHT, time=True)
        breakdown = row(self._reasons.layout, self._bits.layout)
        return column(self._bar, self._main.layout, breakdown, self._satellites.layout)

    def draw(self, ctx: DrawContext) -> None:
        rows = sources.board(ctx).rows
        chosen = sources.source(ctx, rows, "The history has no satellite at this time.")
        subject, given = chosen.subject, ctx["parts"]
        parts = (given[0], given[-1]) if given else None
        cycles, period = sources.period(ctx, _LONGEST_DAYS_OF_PARTS if parts else _LONGEST_DAYS)
        trend = trends.trend(sources.history(ctx), subject, cycles, ctx.baseline, parts)
        offered = _measures(subject, trend, parts)
        measure = ctx["measure"] if ctx["measure"] in offered else "received"
        picker = controls.select("Measure", "measure", offered, measure)
        self._bar.show(
            sources.source_bar(ctx, rows, chosen, _parts_control(ctx, chosen), picker, period)
        )

        name, x = subject.span_name(parts), trends.times(cycles)
        marks = _against_usual(chosen, trend, measure, x)
        title = f"{name}: {measure_title(subject, measure)}"
        plotted = [mark.y for mark in marks if isinstance(mark, Line)]
        y_range = _from_zero(*plotted) if measure in COUNTS else None
        unit, hint = measure_unit(subject, measure), _bit_meaning(subject, measure)
        _show(self._main, title, marks, trend, unit, hint=hint, y_range=y_range)
        alerts = sources.board(ctx).alerts
        causes = {f"reason:{a.finding.reason}" for a in alerts if a.subject == subject}
        for chart, kind, title in (
            (self._reasons, "reason", "Rejects by reason (click one to plot it above)"),
            (self._bits, "bit", "Bits set in the CMC flag word (click one for its meaning)"),
        ):
            names = [name for name in trend.values if family(name) == kind]
            names.sort(key=lambda name: (name not in causes, -np.nansum(trend.values[name])))
            labels = {
                name: _label(subject, name) + " (the alert's cause)" * (name in causes)
                for name in names[:_MOST_LINES]
            }
            more = len(names) - len(labels)
            hint = f"{more} rarer ones are under Measure, above." if more else None
            lines = _breakdown(trend, labels, causes, x)
            clicks = {label: {"measure": name} for name, label in labels.items()}
            y_range = _from_zero(*(trend.values[name] for name in labels))
            unit = "% of received"
            _show(
                chart, title, lines, trend, unit, legend_changes=clicks, y_range=y_range, hint=hint
            )
        flagged = ctx.baseline.system == "cmc" or any(family(n) == "bit" for n in trend.values)
        later(lambda: setattr(self._bits.layout, "visible", flagged))
        self._show_satellites(ctx, chosen, cycles, measure, parts)

    def _show_satellites(
        self,
        ctx: DrawContext,
        chosen: Row,
        cycles: list[str],
        measure: str,
        parts: tuple[int, int] | None,
    ) -> None:
        subject, history = chosen.subject, sources.history(ctx)
        alike = [
            each
            for each in sources.board(ctx).rows
            if (each.subject.kind, each.subject.instrument, each.subject.stream)
            == (subject.kind, subject.instrument, subject.stream)
        ]
        lines: list[Mark] = []
        clicks, x = {}, trends.times(cycles)
        for each in alike:
            trend = trends.trend(history, each.subject, cycles, ctx.baseline, parts)
            if measure in trend.values:
                label, width = each.subject.satellite_name, 3 if each is chosen else 1.2
                colour = palette.satellite_colour(each.subject.satellite)
                lines += curve(Line(x, trend.values[measure], colour, label, width))
                clicks[label] = sources.series_of(each.subject, measure, parts)
        title = f"By satellite: {measure_title(subject, measure)}"
        unit = measure_unit(subject, measure)
        self._satellites.show(
            title, lines, _TIME, unit, x_range=_span(cycles), legend_changes=clicks
        )


def _show(
    chart: Chart, title: str, marks: Sequence[Mark], trend: trends.Trend, unit: str, **more: Any
) -> None:
    if not marks:
        chart.show_nothing(title, "None in this period.")
        return
    changes = [
        Limit(text, x=trends.times([cycle])[0], colour=palette.WHAT_IF)
        for cycle, text in trend.changes.items()
    ]
    shown = (trend.cycles[0], trend.cycles[-1], title)
    span = _span(trend.cycles)
    chart.show(title, [*marks, *changes], _TIME, unit, x_range=span, subject=shown, **more)


def _span(cycles: Sequence[str]) -> tuple[np.datetime64, np.datetime64]:
    """The time axis that the charts share, even where one's values end early."""
    first, last = trends.times([cycles[0], cycles[-1]])
    room = max((last - first) // 50, np.timedelta64(6, "h"))
    return first - room, last + room


def _from_zero(*series: np.ndarray) -> tuple[float, float]:
    top = np.nanmax(np.concatenate([[1], *series]))
    return -0.04 * top, 1.1 * top


def _measures(
    subject: Subject, trend: trends.Trend, parts: tuple[int, int] | None
) -> dict[str, str]:
    """What can be plotted. O−B pooled over all channels would mean nothing."""
    pooled = subject.has_channels and parts is None
    names = [name for name in trend.values if not pooled or family(name) in (*COUNTS, *SHARES)]
    ordered = sorted(names, key=lambda name: {"reason": 1, "bit": 2}.get(family(name), 0))
    return {name: measure_title(subject, name) for name in ordered}


def _label(subject: Subject, measure: str) -> str:
    kind, _, which = measure.partition(":")
    return subject.reason_title(which) if kind == "reason" else f"bit {which}"


def _bit_meaning(subject: Subject, measure: str) -> str | None:
    if family(measure) != "bit":
        return None
    table_family = instruments.family(subject.instrument) if subject.has_channels else "AMV"
    return TABLES["cmc"].meaning(int(measure.partition(":")[2]), table_family)


def _parts_control(ctx: DrawContext, chosen: Row) -> Any:
    subject, given = chosen.subject, ctx["parts"]
    if subject.has_channels:
        text = "-".join(map(str, dict.fromkeys(given or ())))
        hint = "One channel, or a range such as 714-1578"
        return controls.text_box("Channels", "parts", text, 10, placeholder="all", title=hint)
    history = sources.history(ctx)
    tallies = [
        history.tally(subject, cell.cycle) for cell in [c for c in chosen.cells if c.received][-4:]
    ]
    known = sorted({int(part) for tally in tallies if tally for part in tally.parts})
    names = {None: "all"} | {part: subject.parts_name([part]) for part in known}
    return controls.select("Of", "parts", names, given[0] if given else None)


def _against_usual(chosen: Row, trend: trends.Trend, measure: str, x: np.ndarray) -> list[Mark]:
    values, subject = trend.values[measure], chosen.subject
    marks: list[Mark] = [Line(x, values, palette.KEPT, measure_title(subject, measure))]
    if measure in trend.usual:
        usual = trend.usual[measure].copy()
        # An absent satellite has no assessment, but the board knows what was expected of it.
        for cell in chosen.cells if measure in COUNTS else ():
            if cell.cycle in trend.cycles and (expected := getattr(cell, f"usual_{measure}")):
                usual[trend.cycles.index(cell.cycle)] = expected
        marks.insert(0, Line(x, usual, palette.BASELINE, "usual at that hour", dashed=True))
    dated = zip(map(cycle_label, trend.cycles), values, strict=True)
    tips = np.array([f"{when}: {amount(subject, measure, value)}" for when, value in dated])
    if len(x) <= _MOST_DOTS:
        marks.append(Dots(x, values, palette.KEPT, size=4 if len(x) > 8 else 7, tips=list(tips)))
    for state in (Status.WARNING, Status.ALARM, Status.ABSENT):
        raised = np.isin(
            trend.cycles, [cell.cycle for cell in chosen.cells if cell.status == state]
        )
        if raised.any():
            marks.append(
                Dots(x[raised], values[raised], COLOURS[state], state.value, 9, list(tips[raised]))
            )
    return marks


def _breakdown(
    trend: trends.Trend, labels: dict[str, str], causes: set[str], x: np.ndarray
) -> list[Mark]:
    """A line for each reason or bit, with an alert's cause in bold."""
    marks: list[Mark] = []
    width = 1.2 if causes & labels.keys() else 2
    for name, spare in zip(labels, repeat(palette.CATEGORIES)):
        values = trend.values[name]
        kind, _, which = name.partition(":")
        if name in causes:
            marks += curve(Line(x, values, COLOURS[Status.ALARM], labels[name], 4))
        else:
            colour = palette.reason_colour(which) if kind == "reason" else spare
            marks += curve(Line(x, values, colour, labels[name], width))
    return marks
