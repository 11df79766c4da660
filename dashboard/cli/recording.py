"""What `monitor` and `report` share: adding the files' cycles to the history."""

import argparse
from pathlib import Path

from dashboard.cli.common import (
    add_background_option,
    add_profile_options,
    add_state_option,
    complain,
    profile_from,
    show_progress,
)
from dashboard.cli.reading import Reading
from qccore.cycles import cycle_label
from qccore.errors import SatqcError
from qccore.loading.index import FileIndex
from qccore.loading.options import ReadOptions
from qccore.monitor.duty import Duty
from qccore.monitor.inputs import Inputs
from qccore.monitor.schedule import horizon


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `record_files` reads."""
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="PATH", help="files or folders; none to add nothing"
    )
    add_state_option(parser)
    parser.add_argument(
        "--live",
        action="store_true",
        help="the data are arriving now: record when, and raise late data and cycles with no files",
    )
    add_profile_options(parser)
    parser.add_argument("--cycle", metavar="YYYYMMDDHH", help="put all observations in this cycle")
    add_background_option(parser)


def record_files(reading: Reading) -> tuple[Duty, Inputs]:
    """Record the datasets that are new or have changed, one at a time.

    The duty shows the real history, unless only simulated data are at hand.
    """
    given, profile = reading.arguments, profile_from(reading.arguments)
    if given.set:
        profile = profile.named(f"{profile.name[:60]} with --set")
    duty = Duty(given.state, profile, live=given.live)
    index = FileIndex(given.files, ReadOptions(given.cycle, given.background, profile), given.state)
    index.scan(show_progress)
    inputs = Inputs(index.entries, index.reports)
    for problem in (*index.problems, *inputs.problems):
        reading.report(problem)
    # An empty folder is in order once its files have been purged; live, the silence is the news.
    emptied = inputs.files and any(duty.history(world).newest() for world in (False, True))
    if index.problems and not (index.entries or given.live or emptied):
        raise SatqcError("nothing could be added to the history")
    duty.may_replay = bool(index.entries)
    pending = duty.follow(inputs)
    for done, entry in enumerate(pending):
        show_progress(done, len(pending), "Checking cycles")
        with reading.skipping(entry):
            duty.add(entry, inputs)
    show_progress(len(pending), len(pending), "")

    limit = horizon(duty.now(), duty.live)
    for entry in pending:
        if entry.key.cycle > limit:
            when = cycle_label(entry.key.cycle)
            complain(f"{', '.join(entry.files)}: {when} lies in the future; is the date right?")

    worlds = {entry.key.simulated for entry in index.entries}
    if len(worlds) > 1:
        complain("simulated cycles have a history of their own; these are the real cycles' alerts")
    worlds = worlds or {world for world in (False, True) if duty.history(world).newest()}
    duty.simulated = worlds == {True}
    if not worlds and given.files and not index.problems:
        reading.report(index.why_empty())
    return duty, inputs
