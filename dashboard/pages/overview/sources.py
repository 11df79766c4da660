"""What the Overview's views share: the board, the source on show, and the links between them."""

import re
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext, once
from dashboard.frame.header import is_simulated
from dashboard.frame.links import Changes
from dashboard.frame.page import Empty, Parameter
from dashboard.report import status
from dashboard.ui import controls
from dashboard.ui.displays import note
from dashboard.ui.markup import join, tag
from dashboard.ui.updates import name_filter
from qccore.cycles import cycle_label
from qccore.monitor import trends
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board, Row, Status
from qccore.monitor.duty import Duty
from qccore.monitor.history import History
from qccore.monitor.measures import COUNTS, SHARES, family
from qccore.monitor.schedule import cutoff
from qccore.monitor.subject import Subject
from qccore.observations import Entry
from qccore.profile import Integer, ListOf, Text
from qccore.text import counted
from qccore.winds.columns import METHODS


class _Span(ListOf):
    """One part, or the first and the last of a range: 714, or 714-1578."""

    def parse(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = re.sub(r"(?<=\d)\s*(-|–|to)\s*", ",", value)
        return tuple(sorted(super().parse(value)))


PARAMETERS = {
    "source": Parameter(Text(220)),
    "measure": Parameter(Text(100), cleared_by=("view",)),
    "parts": Parameter(_Span(Integer(-1, 100_000), 1, 2), cleared_by=("source",)),
    "days": Parameter(Integer(1, 3660), 20),
}
_SPANS = {5: "5 days", 20: "20 days", 90: "90 days", 365: "a year", 730: "two years"}
_BAND = 8
"""So many channels are better seen on the heat map than as one time series."""


@once
def board(ctx: DrawContext) -> Board:
    """The board of the cycle on show. Where there is none, the view is empty and says why."""
    workspace, files = ctx.workspace, controls.link("See the files", {"page": "files"}, "button")
    if ctx.cycle is None:
        why = "There is no history yet: it is made from the files that are served, not uploads."
        raise Empty(why, files)
    cycle, duty = ctx.cycle, duty_of(ctx)
    if history(ctx).newest(cycle) != cycle:
        served = [entry for entry in workspace.inputs.entries if entry.key.cycle == cycle]
        # A live cycle that is still arriving stays on show, with the alerts that it carries.
        arriving = duty.live and duty.now() < cutoff(cycle, ctx.baseline)
        if duty.pending(served) and not arriving:
            raise Empty(f"{cycle_label(cycle)} is being checked and added to the history.")
        for stray in workspace.inputs.problems:
            if stray.where == cycle_label(cycle) and not served:
                raise Empty(str(stray), files)
        uploaded = not served and any(entry.key.cycle == cycle for entry in ctx.entries)
        if uploaded and cycle != workspace.newest_cycle():
            raise Empty(
                "This cycle's files were uploaded, and uploads are not added to the history."
            )
    ctx.progress(0, 0, "Comparing with the history")
    if (found := duty.board(cycle, is_simulated(ctx))) is None:
        raise Empty(f"The history does not reach back to {cycle_label(cycle)}.", files)
    return found


@once
def duty_of(ctx: DrawContext) -> Duty:
    """The history and alerts under the tab's profile."""
    if ctx.duty is None:
        remedy = controls.link("Use the server's profile", {"profile": None}, "button")
        raise Empty("No history is kept under a profile that was uploaded.", remedy)
    return ctx.duty


def history(ctx: DrawContext) -> History:
    """The real or the simulated history, whichever the cycle on show belongs to."""
    return duty_of(ctx).history(is_simulated(ctx))


def caveats(ctx: DrawContext) -> list[Markup]:
    """Notes on what the history does not hold, or not yet."""
    notes = []
    if waiting := ctx.workspace.unrecorded:
        notes.append(
            f"{counted(waiting, 'dataset')} still to go into the history: alerts may change."
        )
    if ctx.is_what_if:
        notes.append("History and alerts follow the baseline profile, not this tab's what-if.")
    return [note(" ".join(notes))] if notes else []


def source(ctx: DrawContext, rows: Sequence[Row], nothing: str) -> Row:
    """The row that the URL names, else the one with the worst alert, else the first."""
    if not rows:
        raise Empty(nothing)
    alerted = [row for a in board(ctx).alerts for row in rows if row.subject == a.subject]
    return [*named(rows, ctx["source"]), *alerted, *rows][0]


def named(rows: Sequence[Row], name: Any) -> list[Row]:
    """The row whose `source_name` this is, if there is one."""
    return [row for row in rows if source_name(row.subject) == name]


def source_name(subject: Subject) -> str:
    """A subject in a URL."""
    return f"{subject.series}:{subject.satellite}"


def source_bar(ctx: DrawContext, rows: Sequence[Row], row: Row, *more: Any) -> Markup:
    """The choice of source, other controls, and the source's alerts."""
    name_filter("source", row.label)
    names = {source_name(each.subject): each.label for each in rows}
    picker = controls.select("Source", "source", names, source_name(row.subject))
    lines = []
    for alert in board(ctx).alerts:
        if alert.subject == row.subject:
            lasted = tag("span", " · ", board(ctx).duration(alert), cls="hint")
            said = (
                status.badge(Status(alert.finding.level)),
                tag("span", alert.finding.message, lasted),
            )
            lines.append(
                tag("div", said, observations_link(ctx, alert), cls="controls source-alert")
            )
    return join(caveats(ctx), controls.controls(picker, more), lines)


def period(ctx: DrawContext, longest: int) -> tuple[list[str], Markup]:
    """The cycles to plot, and the control that sets how many, up to `longest` days."""
    days = min(ctx["days"], longest)
    spans = {span: text for span, text in _SPANS.items() if span <= longest}
    cycles = trends.timeline(history(ctx), board(ctx).cycle, days, ctx.baseline)
    return cycles, controls.select("Period", "days", spans, days)


def series_of(subject: Subject, measure: str, parts: tuple[int, int] | None = None) -> Changes:
    """The changes that open a time series."""
    return {"view": "series", "source": source_name(subject), "measure": measure, "parts": parts}


def evidence(alert: Alert) -> Changes:
    """The changes that open the view which shows an alert."""
    subject, finding = alert.subject, alert.finding
    if subject is None:
        return {"page": "files"}
    changes = series_of(subject, finding.measure, alert.span)
    if finding.topic in ("coverage", "slots"):
        return changes | {"view": "coverage", "measure": None}
    if len(alert.channels) >= _BAND and finding.topic != "limit":
        share = family(finding.measure) == "kept"
        return changes | {
            "view": "channels",
            "measure": "kept_percent" if share else finding.measure,
        }
    return changes


def observations_link(ctx: DrawContext, alert: Alert) -> Markup | None:
    """A link to the observations behind an alert, if there are any to open."""
    subject, finding = alert.subject, alert.finding
    row = next((row for row in board(ctx).rows if row.subject == subject), None)
    if row is None or not any(cell.received for cell in row.cells if cell.cycle == alert.cycle):
        return None
    if (entry := _served(ctx, row.subject, alert.cycle)) is None:
        return None
    narrowed: Changes = {"reason": finding.reason if finding.reason in row.subject.titles else None}
    if len(finding.parts) == 1 and finding.topic != "received":  # Else there may be none to see.
        if row.subject.has_channels:
            narrowed |= {"view": "channel", "channel": finding.parts[0]}
        elif row.subject.kind == "amv" and finding.parts[0] in METHODS:
            narrowed |= {"method": finding.parts[0]}
    elif len(alert.channels) > 1:
        counted_only = family(finding.measure) in (*COUNTS, *SHARES)
        narrowed |= {"view": "channels" if counted_only else "departures", "channels": alert.span}
    changes = links.dataset(entry.key, **narrowed, **_satellite(row.subject))
    return controls.link(f"See the {row.subject.nouns}", changes, "button")


def count_link(ctx: DrawContext, row: Row, count: str, text: str) -> Markup:
    """A row's `received` or `kept`: a link only if that opens just so many observations."""
    subject, cell, workspace = row.subject, row.cells[-1], ctx.workspace
    entry = _served(ctx, subject, cell.cycle)
    if not getattr(cell, count):
        return tag("span", text)
    if entry is None:
        why: str | None = "Its files are no longer served."
    elif count == "kept" and ctx.is_what_if:
        why = "This is the baseline's count, where the pages show this tab's what-if."
    elif subject.satellite < 0 and any(
        other.subject.series == subject.series and other.cells[-1].received
        for other in board(ctx).rows
        if other is not row
    ):
        why = "They name no satellite, so no filter can pick them out."
    else:
        why = duty_of(ctx).why_changed(entry, workspace.inputs, subject, count)
    if why or entry is None:
        return tag("span", text, title=why)
    changes = links.counted(ctx, entry.key, "kept" if count == "kept" else None)
    return controls.link(text, changes | _satellite(subject))


def _served(ctx: DrawContext, subject: Subject, cycle: str) -> Entry | None:
    entries = ctx.workspace.entries
    return next(
        (e for e in entries if e.key.cycle == cycle and e.key.series == subject.series), None
    )


def _satellite(subject: Subject) -> Changes:
    """The filter that picks a source out of its dataset."""
    return {} if subject.has_channels or subject.satellite < 0 else {"satellite": subject.satellite}
