"""The page that one shift hands to the next."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from dashboard.plots import palette
from dashboard.plots.canvas import CLEAR
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Limit, Line, curve
from dashboard.report import status
from dashboard.report.document import page, section
from dashboard.report.figures import figure
from dashboard.ui.displays import table
from dashboard.ui.markup import tag
from qccore.cycles import cycle_label, shift_cycle
from qccore.errors import Problem
from qccore.monitor import trends
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board, Row, Status
from qccore.monitor.cleared import cleared_since
from qccore.monitor.duty import Duty
from qccore.monitor.measures import COUNTS
from qccore.monitor.wording import measure_title, measure_unit

_SHIFT_HOURS = 24
_MOST_PROBLEMS = 50


def handover(duty: Duty, board: Board, problems: Sequence[Problem] = ()) -> str:
    """A board's alerts with their evidence, what has cleared, the grid and the rejects."""
    chart = Chart(time=True)
    alerts = [_alert(duty, board, alert, chart) for alert in board.alerts]
    cleared = [
        (cycle_label(cycle), message)
        for cycle, message in cleared_since(board, shift_cycle(board.cycle, -_SHIFT_HOURS))
    ]
    skipped = [(problem.file, problem.where, problem.cause) for problem in problems]
    rejects = [_rejects(duty, board, row) for row in board.rows if row.cells[-1].received]
    tables: dict[str, tuple[Sequence[str], Sequence[Sequence[str]]]] = {
        f"Cleared in the last {_SHIFT_HOURS} hours": (("Last raised", "Alert"), cleared),
        "Main reasons for rejection": (("Source", "Kept", "Rejected by"), rejects),
        f"Input skipped ({len(skipped):,})": (("File", "Where", "Cause"), skipped[:_MOST_PROBLEMS]),
    }
    first, *rest = (
        rows and section(title, table("", header, rows, most=len(rows)))
        for title, (header, rows) in tables.items()
    )
    return page(
        f"Hand-over, {cycle_label(board.cycle)}",
        tag("p", status.badge(board.status), " ", board.headline),
        section("Alerts", alerts or tag("p", "None.")),
        first,
        section("Status", status.key(board), status.grid(board), tag("p", board.decisions)),
        rest,
        subtitle=f"Quality control of satellite observations, profile {duty.profile.name}",
        simulated=board.simulated,
    )


def _alert(duty: Duty, board: Board, alert: Alert, chart: Chart) -> Markup:
    words = tag(
        "div",
        tag("p", status.badge(Status(alert.finding.level)), " ", alert.finding.message),
        tag("p", board.duration(alert), cls="hint"),
        alert.acknowledgement and tag("p", str(alert.acknowledgement)),
    )
    return tag("div", words, _series(duty, board, alert, chart), cls="report-alert")


def _series(duty: Duty, board: Board, alert: Alert, chart: Chart) -> Markup | None:
    """The alert's measure against time and the usual, if it has values."""
    subject, measure, history = alert.subject, alert.finding.measure, duty.history(board.simulated)
    if subject is None:
        return None
    trend = trends.trend(history, subject, board.cycles, duty.profile, alert.span)
    if not np.isfinite(y := trend.values.get(measure, np.empty(0))).any():
        return None
    x, usual = trends.times(trend.cycles), trend.usual.get(measure)
    marks = curve(Line(x, y, palette.KEPT), 4)
    marks += [] if usual is None else [Line(x, usual, palette.BASELINE, "usual", dashed=True)]
    marks += [Limit(y=0, colour=CLEAR)] * (measure in COUNTS)
    marks += [Limit(text, x=trends.times([cycle])[0]) for cycle, text in trend.changes.items()]
    title = f"{subject.span_name(alert.span)}: {measure_title(subject, measure)}"
    unit = measure_unit(subject, measure)
    return figure(chart, lambda: chart.show(title, marks, "", unit), "150px")


def _rejects(duty: Duty, board: Board, row: Row) -> tuple[str, str, str]:
    cell = row.cells[-1]
    totals = duty.history(board.simulated).totals(row.subject, cell.cycle, cell.cycle)
    shares = {
        name.removeprefix("reason:"): count / cell.received
        for name, count in totals.get(cell.cycle, {}).items()
        if name.startswith("reason:")
    }
    main = sorted(shares, key=lambda name: -shares[name])[:4]
    listed = ", ".join(f"{row.subject.reason_title(name)} {shares[name]:.1%}" for name in main)
    return row.label, f"{cell.kept / cell.received:.1%}", listed or "none"
