"""Choosing the subcommand, and turning its outcome into an exit status.

A subcommand's module has `add_arguments(parser)` and `main(arguments) -> Status`. Only the one that
was asked for is imported.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from dashboard.cli.common import Status, complain
from dashboard.cli.startup import collect_seldom
from qccore import SatqcError, __version__

COMMANDS = {
    "serve": "open the dashboard on files or folders, or on simulated cycles",
    "check": "run the QC and print the statistics",
    "inspect": "say what files hold, and which checks can run on them",
    "flags": "explain a flag word",
    "sweep": "show one setting's effect over many cycles",
    "stats": "give O−B and O−A statistics over a period",
    "compare": "compare an experiment with its control",
    "export": "write a centre's own files back, with a what-if's changes alone",
    "monitor": "add cycles to the history and print the newest cycle's alerts",
    "report": "write a self-contained page for the shift hand-over",
    "sample": "write simulated cycles",
}


def build_parser(*loaded: str) -> argparse.ArgumentParser:
    """The parser, with the arguments of the `loaded` subcommands."""
    parser = argparse.ArgumentParser(
        prog="satqc", description="Quality control of satellite observations.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"satqc {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, job in COMMANDS.items():
        description = f"{job[0].upper()}{job[1:]}."
        command = commands.add_parser(name, help=job, description=description, allow_abbrev=False)
        if name in loaded:
            import_module(f"dashboard.cli.{name}").add_arguments(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `satqc` command, and give its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None and words[:1] != ["serve"]:
        collect_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # µ and ° must not fail in an ASCII locale
    try:
        arguments = build_parser(*words[:1]).parse_args(words)
        status = import_module(f"dashboard.cli.{arguments.command}").main(arguments)
        sys.stdout.flush()
        return int(status)
    except SatqcError as error:
        complain(error)
        return Status.NOTHING_DONE
    except MemoryError:
        complain("out of memory: give fewer files at a time")
        return Status.NOTHING_DONE
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.DONE
    except KeyboardInterrupt:
        return 130
