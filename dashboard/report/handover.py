"""The page that one shift hands to the next."""

from collections.abc import Sequence

from markupsafe import Markup

from dashboard.report import status
from dashboard.report.document import page, paragraph, section, table
from dashboard.report.sketch import sketch
from dashboard.ui import assets
from dashboard.ui.markup import tag
from qccore.cycles import cycle_label, shift_cycle
from qccore.errors import Problem
from qccore.monitor import trends
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board, Row, Status
from qccore.monitor.cleared import cleared_since
from qccore.monitor.duty import Duty
from qccore.monitor.wording import measure_title

_SHIFT_HOURS = 24
_MOST_PROBLEMS = 50
_STYLE = """
.alert { display: flex; flex-wrap: wrap; gap: 0 16px; padding: 8px 0; break-inside: avoid;
  border-bottom: 1px solid #8884; }
.alert > div { flex: 1 1 340px; overflow-wrap: anywhere; }
.alert p, .alert figure { margin: 2px 0; }
svg { max-width: 100%; }
"""


def handover(duty: Duty, board: Board, problems: Sequence[Problem] = ()) -> str:
    """A board's alerts with their evidence, what has cleared, the grid and the rejects."""
    alerts = [_alert(duty, board, alert) for alert in board.alerts]
    cleared = [
        (cycle_label(cycle), message)
        for cycle, message in cleared_since(board, shift_cycle(board.cycle, -_SHIFT_HOURS))
    ]
    skipped = [(problem.file, problem.where, problem.cause) for problem in problems]
    rejects = [_rejects(duty, board, row) for row in board.rows if row.cells[-1].received]
    parts = {
        "Alerts": alerts or paragraph("None."),
        f"Cleared in the last {_SHIFT_HOURS} hours": cleared
        and table(("Last raised", "Alert"), cleared),
        "Status": [status.key(board), status.grid(board), paragraph(board.decisions)],
        "Main reasons for rejection": rejects and table(("Source", "Kept", "Rejected by"), rejects),
        f"Input skipped ({len(skipped):,})": skipped
        and table(("File", "Where", "Cause"), skipped[:_MOST_PROBLEMS]),
    }
    return page(
        f"Hand-over, {cycle_label(board.cycle)}",
        paragraph(status.badge(board.status), " ", board.headline),
        *(section(heading, content) for heading, content in parts.items() if content),
        subtitle=f"Quality control of satellite observations, profile {duty.profile.name}",
        simulated=board.simulated,
        style=(assets.FOLDER / "status.css").read_text("utf-8") + _STYLE,
    )


def _alert(duty: Duty, board: Board, alert: Alert) -> Markup:
    finding, figure = alert.finding, None
    if (subject := alert.subject) is not None:
        history = duty.history(board.simulated)
        trend = trends.trend(history, subject, board.cycles, duty.profile, alert.span)
        if drawing := sketch(subject, trend, finding.measure):
            usual = "; the usual is dashed" if trend.usual else ""
            caption = f"{subject.span_name(alert.span)}: {measure_title(subject, finding.measure)}"
            figure = tag("figure", drawing, tag("figcaption", caption, usual))
    words = tag(
        "div",
        paragraph(status.badge(Status(finding.level)), " ", finding.message),
        tag("p", board.duration(alert), cls="subtitle"),
        paragraph(str(alert.acknowledgement)) if alert.acknowledgement else None,
    )
    return tag("div", words, figure, cls="alert")


def _rejects(duty: Duty, board: Board, row: Row) -> tuple[str, str, str]:
    cell = row.cells[-1]
    totals = duty.history(board.simulated).totals(row.subject, cell.cycle, cell.cycle)
    shares = {
        name.removeprefix("reason:"): count / cell.received
        for name, count in totals.get(cell.cycle, {}).items()
        if name.startswith("reason:")
    }
    main = sorted(shares, key=lambda name: -shares[name])[:4]
    listed = ", ".join(f"{name} {shares[name]:.1%}" for name in main)
    return row.label, f"{cell.kept / cell.received:.1%}", listed or "none"
