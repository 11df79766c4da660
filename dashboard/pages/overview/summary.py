"""The first screen: the cycle's status, its alerts, and the grid of recent cycles."""

from collections.abc import Sized
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.overview import sources
from dashboard.report import status
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import heading
from dashboard.ui.layout import card, column
from dashboard.ui.markup import join, tag
from qccore.cycles import cycle_label
from qccore.errors import SatqcError
from qccore.monitor.acknowledgements import MAX_NOTE
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board, Row, Status
from qccore.text import counted


class SummaryView(View):
    """Alerts, worst first, above the status grid."""

    title = "This cycle"

    def build(self) -> Any:
        self._alerts, self._grid = Html(), Html()
        self._open: dict[str, Any] | None = None
        return column(card(self._alerts), card(self._grid), gap="8px")

    def draw(self, ctx: DrawContext) -> None:
        board = sources.board(ctx)
        export = (
            controls.export_button("Alerts", partial(_alert_rows, board)) if board.alerts else None
        )
        verdict = tag("div", status.badge(board.status), board.headline, export, cls="outlook")
        alerts = [self._alert(board, alert, place) for place, alert in enumerate(board.alerts)]
        # The page keeps what is being typed only while the form's place in the markup holds.
        self._alerts.show(
            verdict,
            tag("div", sources.caveats(ctx)),
            tag("div", self._form(board), alerts, cls="alerts"),
            _accepted(board),
        )
        export = controls.export_button("Status", lambda: list(status.grid_rows(board)))
        sizes: dict[str, Sized] = {"rows": board.rows, "cycles": board.cycles, "alerts": alerts}
        self._grid.show(
            heading(
                "Recent cycles, each against the same hour of earlier days",
                status.key(board),
                export,
            ),
            tag(
                "div",
                status.grid(board, partial(_grid_link, ctx)),
                cls="overview-grid",
                style=";".join(f"--{name}:{len(items)}" for name, items in sizes.items()),
            ),
            tag("p", board.decisions, cls="hint", style="margin:6px 0"),
        )

    def on_respond(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Open or close an alert's form."""
        self._open = None if self._open == fields or not fields else fields

    def on_acknowledge(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Mark an alert as seen."""
        board, alert = self._answered(ctx, fields)
        sources.duty_of(ctx).acknowledge(board, alert, str(fields.get("note", "")))
        self._done(ctx)

    def on_unacknowledge(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Take an acknowledgement back."""
        sources.duty_of(ctx).acknowledge(*self._answered(ctx, fields), seen=False)
        self._done(ctx)

    def on_accept(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Take a change as the new usual."""
        sources.duty_of(ctx).accept(*self._answered(ctx, fields))
        self._done(ctx)

    def on_unaccept(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Compare a source again with the cycles before an accepted change."""
        board = sources.board(ctx)
        for row in sources.named(board.rows, fields.get("source")):
            sources.duty_of(ctx).unaccept(board, row.subject, str(fields.get("since")))
        self._done(ctx)

    def on_retire(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Expect nothing more of a source."""
        board, alert = self._answered(ctx, fields)
        if alert.subject:
            sources.duty_of(ctx).retire(board, alert.subject)
        self._done(ctx)

    def on_reinstate(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Follow a retired source again."""
        board = sources.board(ctx)
        for row in sources.named(board.rows, fields.get("source")):
            sources.duty_of(ctx).retire(board, row.subject, retired=False)
        self._done(ctx)

    def _answered(self, ctx: DrawContext, fields: dict[str, Any]) -> tuple[Board, Alert]:
        board = sources.board(ctx)
        for alert in board.alerts:
            if _identity(alert).items() <= fields.items():
                return board, alert
        raise SatqcError("That alert has just ended or changed, so nothing was done.")

    def _done(self, ctx: DrawContext) -> None:
        self._open = None
        ctx.workspace.announce()

    def _form(self, board: Board) -> Markup | None:
        """The choices for the open alert, shown below it. They outlast it, for the note's sake."""
        if self._open is None:
            return None
        for place, alert in enumerate(board.alerts):
            if _identity(alert) == self._open:
                return tag("div", _decisions(alert), cls="decide", style=f"order:{2 * place + 1}")
        ended = tag("span", "This alert has ended or changed.", cls="hint")
        close = controls.controls(ended, controls.button("Close", "respond"))
        return tag("div", _note_form(self._open, ""), close, cls="decide")

    def _alert(self, board: Board, alert: Alert, place: int) -> Markup:
        identity, seen = _identity(alert), alert.acknowledgement
        opened = self._open == identity
        return tag(
            "div",
            status.badge(Status(alert.finding.level)),
            controls.link(alert.finding.message, sources.evidence(alert)),
            tag("span", board.duration(alert), cls="hint"),
            controls.button("Close" if opened else "Respond…", "respond", "tool", **identity),
            tag("p", str(seen), cls="hint") if seen else None,
            style=f"order:{2 * place}",
            cls="alert seen" if seen else "alert",
            data_alert=alert.finding.topic,
        )


def _identity(alert: Alert) -> dict[str, Any]:
    """What stays the same while an alert lasts, so that a new cycle does not close its form."""
    finding = alert.finding
    source = sources.source_name(alert.subject) if alert.subject else ""
    part = finding.parts[0] if finding.parts else None
    return {"source": source, "topic": finding.topic, "measure": finding.measure, "part": part}


def _note_form(identity: dict[str, Any], note: str) -> Markup:
    hint = "for the next shift"
    box = controls.field("Note", "note", note, size=70, maxlength=MAX_NOTE, placeholder=hint)
    return controls.form("acknowledge", box, submit="Acknowledge", **identity)


def _decisions(alert: Alert) -> Markup:
    identity, seen, choices = _identity(alert), alert.acknowledgement, []
    if seen:
        why = "Nobody has dealt with it after all: raise it again."
        choices.append((controls.button("Unacknowledge", "unacknowledge", **identity), why))
    if alert.is_change:
        why = "The change is meant: compare this source only with the cycles since it began."
        choices.append((controls.button("Accept as usual", "accept", **identity), why))
    if alert.subject:
        why = f"Raise nothing more for {alert.subject.span_name(None)}."
        choices.append((controls.button("Retire", "retire", **identity), why))
    return join(
        _note_form(identity, seen.note if seen else ""),
        [
            controls.controls(button, tag("span", why, " This can be undone.", cls="hint"))
            for button, why in choices
        ],
    )


def _accepted(board: Board) -> Markup | None:
    """The changes that have been accepted as usual, the latest first, each with its undo."""
    changes = [(since, row) for row in board.rows for since in row.accepted]
    lines = [
        controls.controls(
            tag("span", f"{row.label}, from {cycle_label(since)}"),
            controls.button(
                "Undo", "unaccept", "tool", source=sources.source_name(row.subject), since=since
            ),
        )
        for since, row in sorted(changes, key=lambda change: change[0], reverse=True)
    ]
    title = tag("summary", f"{counted(len(lines), 'change')} accepted as usual")
    return tag("details", title, lines, cls="accepted") if lines else None


def _grid_link(ctx: DrawContext, row: Row, what: str, text: str) -> Markup:
    if what != "label":
        return sources.count_link(ctx, row, what, text)
    undo = controls.button(
        "Reinstate", "reinstate", "tool", source=sources.source_name(row.subject)
    )
    label = controls.link(
        text, sources.series_of(row.subject, "received"), title="Open its time series"
    )
    return join(label, " ", undo) if row.cells[-1].status == Status.RETIRED else label


def _alert_rows(board: Board) -> list[tuple[Any, ...]]:
    header = ("level", "cycle", "message", "cycles", "since", "acknowledged")
    found = [(alert, alert.finding) for alert in board.alerts]
    return [
        header,
        *(
            (f.level, a.cycle, f.message, f.lasted, f.since, str(a.acknowledgement or ""))
            for a, f in found
        ),
    ]
