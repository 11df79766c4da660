"""Drawing up a board: what the assessments, the absences and the clock say together."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from statistics import median

from qccore.cycles import cycle_label, cycle_name, shift_cycle
from qccore.monitor import settings
from qccore.monitor.acknowledgements import with_acknowledgement
from qccore.monitor.alerts import ALARM, WARNING, Alert, Finding
from qccore.monitor.arrivals import lateness
from qccore.monitor.assessment import Assessment, assess
from qccore.monitor.board import Board, Cell, Row, Status
from qccore.monitor.comparison import Limits
from qccore.monitor.history import Counts, History
from qccore.monitor.schedule import cutoff, cycles_back, horizon, run_after, usual_hours
from qccore.monitor.subject import Subject
from qccore.profile import Profile

COLUMNS = 40
"""The cycles in a board's grid."""


@dataclass(frozen=True)
class _Facts:
    """What all rows of a board share."""

    history: History
    profile: Profile
    now: datetime
    live: bool
    hours: frozenset[int]
    """The hours of the day at which data are due."""
    beginning: str
    established: str | None
    """A subject that first appears from this cycle on is new."""
    cycles: list[str]
    recorded: frozenset[str]

    def complete(self, cycle: str) -> bool:
        return self.now >= cutoff(cycle, self.profile)


def build_board(
    history: History, profile: Profile, cycle: str | None, now: datetime, live: bool, columns: int
) -> Board | None:
    """The board of a cycle, or of the newest; None if the history does not reach back to it.

    With live data the newest cycle is the last one due, whether or not it has any files.
    """
    newest = history.newest(cycle) if cycle else newest_cycle(history, now, live)
    if newest is None:
        return None
    least, beginning = profile[settings.MIN_CYCLES], history.beginning(newest)
    recent = history.cycles(shift_cycle(newest, -24 * profile[settings.WINDOW_DAYS]), newest)
    hours = usual_hours(recent, least, live)
    if cycle is None:
        cycle = next(cycles_back(cycle_name(now), hours, newest), newest) if live else newest
    # Until its cut-off a cycle needs those before it, whose alerts it carries.
    columns = columns if now >= cutoff(cycle, profile) else max(columns, COLUMNS)
    due = islice(cycles_back(cycle, hours, beginning), columns)
    cycles = sorted({cycle, *due, *recent})[-columns:]
    opening = history.cycles(beginning, most=least + 1)
    established = opening[least] if len(opening) > least else None
    recorded = frozenset(history.cycles(cycles[0], cycle))
    facts = _Facts(history, profile, now, live, hours, beginning, established, cycles, recorded)

    grid = {}
    for subject, retired in history.subjects(profile).items():
        cells = _cells(facts, subject, retired)
        # A retired subject keeps its row, from which it can be reinstated.
        kept = retired and (history.last_seen(subject, cycle) or "") >= beginning
        if kept or any(cell.status not in (Status.NOT_DUE, Status.RETIRED) for cell in cells):
            grid[subject] = cells
    labels = _labels(list(grid))
    rows = tuple(
        Row(subject, labels[subject], cells, tuple(history.restarts(subject, cycle)))
        for subject, cells in sorted(grid.items(), key=lambda item: _place(item[0]))
    )
    alerts = [with_acknowledgement(history, alert) for alert in _alerts(facts, rows)]
    ranked = tuple(sorted(alerts, key=lambda alert: alert.rank))
    ends = cutoff(cycle, profile)
    return Board(cycle, history.simulated, ends, now >= ends, tuple(cycles), rows, ranked)


def newest_cycle(history: History, now: datetime, live: bool) -> str | None:
    """The newest cycle with data. A file with a wrong date must not take its place."""
    return history.newest(horizon(now, live)) or history.newest()


def _cells(facts: _Facts, subject: Subject, retired: str | None) -> tuple[Cell, ...]:
    first, last = facts.cycles[0], facts.cycles[-1]
    counts = facts.history.counts(subject, first, last)
    assessed = assess(facts.history, subject, first, last, facts.profile) if counts else {}
    limits = Limits(facts.profile, subject)
    appeared = facts.history.first_seen(subject, facts.beginning)
    cells = []
    for cycle in facts.cycles:
        if cycle in counts:
            outcome = assessed.get(cycle, Assessment())
            cell = _present(facts, limits, cycle, counts[cycle], outcome, appeared or cycle)
        elif retired and cycle >= retired:
            cell = Cell(cycle, Status.RETIRED)
        elif appeared is None or cycle < appeared:
            cell = Cell(cycle, Status.NOT_DUE)
        else:
            cell = _missing(facts, limits, cycle, appeared)
        if retired and cycle >= retired:
            cell = replace(cell, status=Status.RETIRED, findings=())
        elif facts.live and cell.status == Status.INCOMPLETE:
            late = lateness(facts.history, limits, cycle, cell.received, facts.now)
            cell = replace(cell, status=Status.WARNING, findings=(late,)) if late else cell
        cells.append(cell)
    return tuple(cells)


def _present(
    facts: _Facts, limits: Limits, cycle: str, counts: Counts, outcome: Assessment, appeared: str
) -> Cell:
    subject, findings = limits.subject, outcome.findings
    usual = outcome.usual.get("received"), outcome.usual.get("kept")
    cell = Cell(cycle, Status.NO_HISTORY, counts.received, counts.kept, *usual, counts.decided_by)
    if not facts.complete(cycle):
        # Part of a cycle is no fair sample of it, so nothing is judged until most has arrived.
        short = 100 * counts.received < (100 - limits[settings.DROP_PERCENT]) * (usual[0] or 0)
        if short or any(f.topic in ("received", "coverage", "slots") for f in findings):
            return replace(cell, status=Status.INCOMPLETE)
        findings = tuple(f for f in findings if f.measure not in ("received", "kept") or usual[0])
    young = cycle < shift_cycle(appeared, 24 * limits[settings.MIN_CYCLES])
    if young and not outcome.usual and facts.established and appeared >= facts.established:
        message = (
            f"{subject.name} is new: {counts.received:,} {subject.nouns} received and "
            f"{counts.kept:,} kept, first seen at {cycle_label(appeared)}"
        )
        lasted = len(facts.history.counts(subject, appeared, cycle))
        findings += (Finding("new", WARNING, message, since=appeared, lasted=lasted),)
    if findings:
        grave = any(finding.level == ALARM for finding in findings)
        return replace(cell, status=Status.ALARM if grave else Status.WARNING, findings=findings)
    return replace(cell, status=Status.NORMAL) if outcome.usual else cell


def _missing(facts: _Facts, limits: Limits, cycle: str, appeared: str) -> Cell:
    """A subject is due if it came on most days at this hour or, while young, in every cycle."""
    history, subject, least = facts.history, limits.subject, limits[settings.MIN_CYCLES]
    last = history.last_seen(subject, cycle) or appeared
    earlier = history.same_hour(subject, cycle, limits[settings.WINDOW_DAYS])
    earlier = {name: counts for name, counts in earlier.items() if name >= appeared}
    if len(earlier) >= least:
        due = 2 * len(earlier) > run_after(min(earlier), max(earlier), ())[1] + 1
    elif last < shift_cycle(appeared, 24 * least):
        every = history.counts(subject, appeared, last)
        unbroken = len(every) == len(history.cycles(appeared, last))
        due = unbroken and len(every) >= least and bool(earlier or cycle in facts.recorded)
        earlier = earlier or every
    else:
        due = False
    if not due:
        return Cell(cycle, Status.NOT_DUE)
    received = median(counts.received for counts in earlier.values())
    kept = median(counts.kept for counts in earlier.values())
    cell = Cell(cycle, Status.INCOMPLETE, usual_received=received, usual_kept=kept)
    if not facts.complete(cycle):
        return cell
    since, lasted = run_after(last, cycle, facts.hours or {int(c[8:]) for c in facts.cycles})
    message = (
        f"{subject.name} is absent: no {subject.nouns} arrived (usually {received:,.0f}), "
        f"last seen at {cycle_label(last)}"
    )
    finding = Finding("absent", ALARM, message, since=since, lasted=lasted)
    return replace(cell, status=Status.ABSENT, findings=(finding,))


def _alerts(facts: _Facts, rows: tuple[Row, ...]) -> list[Alert]:
    """The last cycle's alerts and, for what is still arriving, those last known."""
    alerts, columns = [], range(len(facts.cycles) - 1, -1, -1)
    closed = next((n for n in columns if facts.complete(facts.cycles[n])), None)
    followed = [row for row in rows if row.cells[-1].status != Status.RETIRED]
    if closed is not None and facts.cycles[closed] not in facts.recorded and (followed or not rows):
        cycle = facts.cycles[closed]
        last = facts.history.newest(cycle) or cycle
        since, lasted = run_after(last, cycle, facts.hours)
        message = (
            f"No files arrived for {cycle_label(cycle)} by its cut-off at "
            f"{cutoff(cycle, facts.profile):%H:%M} UTC; the last data were for {cycle_label(last)}"
        )
        alerts.append(
            Alert(None, cycle, Finding("no_files", ALARM, message, since=since, lasted=lasted))
        )
    for row in followed:
        late = None
        for n in columns:
            cell = row.cells[n]
            if cell.findings and cell.findings[0].topic == "late":
                late = Alert(row.subject, cell.cycle, cell.findings[0])
            elif n == closed or cell.status not in (Status.INCOMPLETE, Status.NOT_DUE):
                break
        found = [f for f in cell.findings if f.topic != "late"]
        # An outage explains the lateness that follows it; a cycle with no files, each absence.
        if late and not any(f.topic in ("absent", "received") for f in found):
            alerts.append(late)
        if cell.cycle in facts.recorded:
            alerts += [Alert(row.subject, cell.cycle, finding) for finding in found]
    return _told_apart(alerts, rows)


def _told_apart(alerts: list[Alert], rows: tuple[Row, ...]) -> list[Alert]:
    """Alerts that name their stream, where a satellite comes in several."""
    streams = {row.subject: row.label[row.label.rfind(" [") :] for row in rows if " [" in row.label}
    return [
        replace(alert, finding=replace(alert.finding, message=alert.finding.message + suffix))
        if alert.subject and (suffix := streams.get(alert.subject))
        else alert
        for alert in alerts
    ]


def _place(subject: Subject) -> tuple[str, bool, str]:
    """Rows go by kind, the geostationary first, then by name with its numbers in order."""
    return subject.kind, subject.polar, re.sub(r"\d+", lambda n: n[0].zfill(6), subject.name)


def _labels(subjects: list[Subject]) -> dict[Subject, str]:
    """Each subject's name, with its stream or else its series where that alone tells it apart."""
    labels = {subject: subject.span_name(None) for subject in subjects}
    uses, streams = Counter(labels.values()), Counter((labels[s], s.stream) for s in subjects)
    for subject, label in labels.items():
        if uses[label] > 1:
            unique = streams[label, subject.stream] == 1
            labels[subject] += f" [{subject.stream if unique else subject.series}]"
    return labels
