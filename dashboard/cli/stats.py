"""`satqc stats`: O−B and O−A over a period."""

import argparse
from pathlib import Path

from dashboard.cli.common import Status
from dashboard.cli.periods import add_period_options, answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("files", nargs="+", type=Path, metavar="PATH", help="files or folders")
    add_period_options(parser)


def main(arguments: argparse.Namespace) -> Status:
    """Give a row for each group."""
    return answer(arguments, lambda asking: asking.statistics(arguments.files))
