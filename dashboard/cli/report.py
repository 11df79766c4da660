"""`satqc report`: write a self-contained page for the shift hand-over."""

import argparse
from pathlib import Path

from dashboard.cli.common import Status
from dashboard.cli.reading import Reading
from dashboard.cli.recording import add_recording_options, record_files
from dashboard.report.document import save
from dashboard.report.handover import handover
from qccore.errors import SatqcError
from qccore.monitor.schedule import horizon


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_recording_options(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE.html", help="the page to write"
    )


def main(arguments: argparse.Namespace) -> Status:
    """Report on the files' newest cycle or, live or with no files, on the history's."""
    out = arguments.out
    if out.suffix.lower() not in (".html", ".htm"):
        raise SatqcError(f"--out {out}: the report is a web page; end its name in .html")
    reading = Reading(arguments)
    duty, inputs = record_files(reading)
    if any(
        report.datasets and report.path.resolve() == out.resolve()
        for report in inputs.files.values()
    ):
        raise SatqcError(f"--out {out}: that is one of the input files")
    cycles = [entry.key.cycle for entry in inputs.entries if entry.key.simulated == duty.simulated]
    limit = horizon(duty.now(), duty.live)
    newest = max((cycle for cycle in cycles if cycle <= limit), default=None)
    board = duty.board(None if arguments.live else newest)
    if board is None:
        raise SatqcError(f"{duty.history().path}: there is no history to report on")
    save(handover(duty, board, reading.problems), out)
    return reading.status(True)
