"""`satqc check`: run the QC and print the statistics."""

import argparse
from pathlib import Path
from typing import Any

import qccore
from dashboard.cli.common import Status, complain, show_progress
from dashboard.cli.reading import Reading, add_reading_options, show
from qccore.loading.index import FileIndex
from qccore.observations import Entry
from qccore.profile import Profile


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_options(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="write every observation with its verdict, as .csv or .nc; one file a dataset",
    )


def main(arguments: argparse.Namespace) -> Status:
    """Check each dataset in turn, so that only one is in memory."""
    reading = Reading(arguments)
    summaries: list[dict[str, Any]] = []
    with reading.until_stopped():
        index = reading.scan()
        for entry, target in zip(index.entries, _targets(arguments, index), strict=True):
            with reading.skipping(entry):
                summaries.append(_check(entry, index.options.profile, target))
                if target != arguments.out:
                    complain(f"wrote {target}")
                if not arguments.json:
                    before = [""] if summaries[1:] else _what_if(arguments, index.options.profile)
                    show("\n".join([*before, str(summaries[-1])]))
    if arguments.json:
        reading.print_json({"datasets": summaries})
    return reading.status(bool(summaries))


def _what_if(arguments: argparse.Namespace, profile: Profile) -> list[str]:
    """A line for each change that `--set` makes, since the profile keeps its name."""
    if not arguments.set:
        return []
    baseline = Profile.load(arguments.profile) if arguments.profile else Profile()
    return [f"What-if: {change}" for change in profile.changes(baseline)]


def _targets(arguments: argparse.Namespace, index: FileIndex) -> list[Path] | list[None]:
    if arguments.out is None:
        return [None] * len(index.entries)
    from qccore.results import result_paths

    inputs = [report.path for report in index.reports]
    if arguments.background:
        inputs += [arguments.background, *arguments.background.rglob("*")]
    return result_paths(arguments.out, [entry.key for entry in index.entries], inputs)


def _check(entry: Entry, profile: Profile, target: Path | None) -> dict[str, Any]:
    observations = entry.load()
    verdict = qccore.run(observations, profile, progress=show_progress)
    if target:
        from qccore.results import write_result

        write_result(observations, verdict, target)
    return qccore.summarize(observations, verdict)
