"""What `check` and `inspect` share: reading the files, and keeping account of what was skipped."""

import argparse
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from dashboard.cli.common import (
    Status,
    add_background_option,
    add_profile_options,
    complain,
    profile_from,
    show_progress,
)
from dashboard.cli.startup import warm_up
from qccore.errors import InputError, Problem, SatqcError
from qccore.loading.index import FileIndex
from qccore.loading.options import ReadOptions
from qccore.observations import Entry


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `Reading` takes."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files or folders")
    add_profile_options(parser)
    parser.add_argument("--cycle", metavar="YYYYMMDDHH", help="put all observations in this cycle")
    add_background_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def show(text: str) -> None:
    """Print a result. Text from a file cannot steer the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text))


class Reading:
    """One command's input. Problems go to standard error as they arise, and are kept for JSON."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.problems: list[Problem] = []
        self.stopped = False

    def scan(self, settings_suffice: bool = False) -> FileIndex:
        """Find the datasets in the files."""
        given = self.arguments
        options = ReadOptions(given.cycle, given.background, profile_from(given))
        index = FileIndex(given.files, options)
        index.scan(show_progress, meanwhile=warm_up)
        found = index.entries or (settings_suffice and index.centre_files)
        for problem in index.problems or ([] if found else [index.why_empty()]):
            self.report(problem)
        return index

    def report(self, problem: Problem) -> None:
        """Tell the user of a problem, once."""
        if problem not in self.problems:
            self.problems.append(problem)
            complain(problem)

    @contextmanager
    def skipping(self, entry: Entry) -> Iterator[None]:
        """Let bad input cost one dataset only."""
        try:
            yield
        except InputError as error:
            self.report(replace(error.problem, file=error.problem.file or entry.files[0]))

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """Let a fault end the work but not the command, whose JSON is still to be printed."""
        try:
            yield
        except SatqcError as error:
            plain = Problem("", "", str(error))
            self.report(error.problem if isinstance(error, InputError) else plain)
            self.stopped = True

    def print_json(self, found: dict[str, Any], allow_nan: bool = True) -> None:
        """Print what was found, and then the problems."""
        problems = [asdict(problem) for problem in self.problems]
        print(json.dumps({**found, "problems": problems}, indent=2, allow_nan=allow_nan))

    def status(self, done_any: bool) -> Status:
        """The exit status."""
        if self.stopped or not done_any:
            return Status.NOTHING_DONE
        return Status.PART_SKIPPED if self.problems else Status.DONE
