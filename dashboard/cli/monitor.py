"""`satqc monitor`: add cycles to the history and print the newest cycle's alerts."""

import argparse

from dashboard.cli.common import Status, complain
from dashboard.cli.reading import Reading, show
from dashboard.cli.recording import add_recording_options, record_files
from qccore import satellites
from qccore.cycles import cycle_label, cycle_name, cycle_time
from qccore.errors import SatqcError
from qccore.monitor.alerts import Alert
from qccore.monitor.board import Board
from qccore.monitor.duty import Duty
from qccore.monitor.recording import forget
from qccore.monitor.subject import Subject

_DECISIONS = {
    "acknowledge": "mark its alerts as seen; all stands for every alert",
    "unacknowledge": "take that back; all stands for every alert",
    "accept": "take what has changed in its data as the new usual",
    "unaccept": "take back its latest --accept",
    "retire": "expect nothing more of it",
    "reinstate": "follow it again after --retire",
}
_NEEDS_LIVE = "; for late data or a cycle with no files, add --live"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_recording_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    group = parser.add_argument_group(
        "decisions", "SOURCE is a satellite, or one kind of its data: GOES-15, 259:amv, NPP:cris"
    )
    for name, meaning in _DECISIONS.items():
        group.add_argument(f"--{name}", action="append", default=[], metavar="SOURCE", help=meaning)
    group.add_argument("--note", default="", metavar="TEXT", help="a note for --acknowledge")
    group.add_argument(
        "--forget",
        action="append",
        default=[],
        metavar="YYYYMMDDHH",
        help="take a cycle out of the history",
    )


def main(arguments: argparse.Namespace) -> Status:
    """Record what is new, carry out any decisions, and print what stands."""
    if arguments.note and not arguments.acknowledge:
        raise SatqcError("--note goes with --acknowledge")
    reading, board = Reading(arguments), None
    with reading.until_stopped():
        duty, inputs = record_files(reading)
        if (found := duty.board()) is None:
            raise SatqcError(f"{duty.history().path}: there is no history yet")
        for cycle in arguments.forget:
            if not duty.history().cycles(cycle_name(cycle_time(cycle)), cycle):
                raise SatqcError(f"--forget {cycle}: {duty.history().path} has no such cycle")
        _decide(duty, found, arguments)
        for cycle in dict.fromkeys(arguments.forget):
            forget(duty.history(), cycle)
            files = [file for e in inputs.entries if e.key.cycle == cycle for file in e.files]
            again = f"; the next run adds it again while {files[0]} holds it" if files else ""
            complain(f"forgot {cycle_label(cycle)}{again}")
        board = duty.board()
    if arguments.json:
        reading.print_json(as_json(board))
    elif board:
        show(as_text(board))
    return Status.ALERT if board and board.open_alerts else reading.status(True)


def as_json(board: Board | None) -> dict[str, object]:
    """A board as `--json` gives it."""
    return {
        "cycle": board and board.cycle,
        "status": board and board.status.value,
        "simulated": board and board.simulated,
        "replay": board and board.replay,
        "alerts": [alert.as_json() for alert in board.alerts] if board else [],
    }


def as_text(board: Board) -> str:
    """A board's status and alerts, for a terminal or cron's mail."""
    label = " (SIMULATED DATA)" if board.simulated else ""
    lines = [f"{cycle_label(board.cycle)}{label}: {board.status.upper()}. {board.headline}"]
    for alert in board.alerts:
        finding = alert.finding
        lines.append(f"{finding.level.upper():8} {finding.message} ({board.duration(alert)})")
        if alert.acknowledgement:
            lines.append(f"{'':8} {alert.acknowledgement}")
    return "\n".join([*lines, board.decisions])


def _decide(duty: Duty, board: Board, arguments: argparse.Namespace) -> None:
    """Every source is looked up before anything is changed."""
    named = [
        (decision, text, _subjects(text, board, decision))
        for decision in _DECISIONS
        for text in getattr(arguments, decision)
    ]
    for decision, text, subjects in named:
        rows = [row for row in board.rows if row.subject in subjects]
        alerts = [alert for alert in board.alerts if alert.subject in subjects]
        if decision in ("retire", "reinstate"):
            for row in rows:
                duty.retire(board, row.subject, retired=decision == "retire")
                complain(f"{decision}d {row.label}")
        elif decision == "unaccept":
            for row in (accepted := [row for row in rows if row.accepted]):
                duty.unaccept(board, row.subject, row.accepted[-1])
                complain(f"no longer accepted: {row.label} since {cycle_label(row.accepted[-1])}")
            if not accepted:
                complain(f"--unaccept {text}: no change has been accepted")
        elif not [a for a in alerts if _answer(duty, board, a, decision, arguments.note)]:
            hint = _NEEDS_LIVE if decision != "accept" and not duty.live else ""
            when = cycle_label(board.cycle)
            complain(f"--{decision} {text}: there is no such alert at {when}{hint}")


def _answer(duty: Duty, board: Board, alert: Alert, decision: str, note: str) -> bool:
    """Carry out a decision on an alert, if it fits."""
    if decision == "acknowledge":
        duty.acknowledge(board, alert, note)
    elif decision == "unacknowledge" and alert.acknowledgement:
        duty.acknowledge(board, alert, seen=False)
        complain(f"no longer acknowledged: {alert.finding.message}")
    elif decision == "accept" and alert.is_change:
        duty.accept(board, alert)
        complain(f"accepted as usual: {alert.finding.message}")
    else:
        return False
    return True


def _subjects(text: str, board: Board, decision: str) -> list[Subject | None]:
    subjects = [row.subject for row in board.rows]
    if decision.endswith("acknowledge") and text.lower() == "all":
        return [None, *subjects]
    name, _, which = (part.strip().lower() for part in text.partition(":"))
    found: list[Subject | None] = [
        subject
        for subject in subjects
        if (
            satellites.identify(name) == subject.satellite or name == subject.satellite_name.lower()
        )
        and which in ("", subject.kind, subject.instrument, subject.series.lower())
    ]
    if not found:
        known = sorted({f"{s.satellite_name}:{s.instrument or s.kind}" for s in subjects})
        raise SatqcError(f"--{decision} {text}: no such source; the history has {', '.join(known)}")
    return found
