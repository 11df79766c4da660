"""`satqc compare`: an experiment against its control."""

import argparse
from pathlib import Path

from dashboard.cli.common import Status
from dashboard.cli.periods import add_period_options, answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    for run in ("control", "experiment"):
        parser.add_argument(run, type=Path, metavar=run.upper(), help=f"the {run}'s file or folder")
    add_period_options(parser)


def main(arguments: argparse.Namespace) -> Status:
    """Give the change in fit for each group."""
    return answer(
        arguments, lambda asking: asking.comparison([arguments.control], [arguments.experiment])
    )
