"""What the subcommands share: exit statuses, options, and talking on standard error."""

import argparse
import sys
from enum import IntEnum
from pathlib import Path

from qccore.errors import ProfileError
from qccore.profile import Profile
from qccore.storage import state_folder


class Status(IntEnum):
    """Exit statuses."""

    DONE = 0
    PART_SKIPPED = 1
    NOTHING_DONE = 2
    ALERT = 3


def complain(problem: object) -> None:
    """Print a problem on standard error. Text from a file cannot steer the terminal."""
    text = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(problem))
    print(f"satqc: {text}", file=sys.stderr)


def show_progress(done: int, total: int, doing: str) -> None:
    """Keep one line of progress on standard error, where that is a terminal."""
    if sys.stderr.isatty():
        line = f"{doing} ({done:,} of {total:,})" if done < total else ""
        print(f"\r\x1b[K{line[:120]}", end="", file=sys.stderr, flush=True)


def add_profile_options(
    parser: argparse.ArgumentParser, default: str | None = None, said: str = "cmc-2016"
) -> None:
    """Add `--profile` and `--set`, which `profile_from` reads. With no default, `said` is used."""
    parser.add_argument(
        "--profile",
        metavar="NAME_OR_FILE",
        default=default,
        help="cmc-2016, midas, stored (the files' own decisions), gsi, a TOML file, a JEDI "
        "configuration, GSI's convinfo, satinfo or error table, or a folder of a centre's files "
        f"(default: {default or said})",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, as in amv.min_speed=5; may be repeated",
    )


def profile_from(arguments: argparse.Namespace) -> Profile:
    """The profile that `--profile` and `--set` describe."""
    profile = Profile.load(arguments.profile) if arguments.profile else Profile()
    for key, value in settings_from(arguments).items():
        profile = profile.set({key: value})
    return profile


def settings_from(arguments: argparse.Namespace) -> dict[str, str]:
    """The values that `--set` gives."""
    settings = {}
    for assignment in arguments.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ProfileError(f"--set {assignment}: write KEY=VALUE, as in amv.min_speed=5")
        settings[key] = value
    return settings


def add_background_option(parser: argparse.ArgumentParser) -> None:
    """Add `--background`."""
    parser.add_argument(
        "--background",
        type=Path,
        metavar="FILE",
        help="a model's u and v on pressure levels (GRIB or netCDF), or a folder of such files",
    )


def add_cluster_options(parser: argparse.ArgumentParser, when: str) -> None:
    """Add `--scheduler` and `--workers`, whose help says `when` there are workers by default."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on an existing Dask cluster")
    meaning = f"local Dask workers, or 0 to do without (default: one a processor, {when})"
    where.add_argument("--workers", type=int, metavar="N", help=meaning)


def add_state_option(parser: argparse.ArgumentParser) -> None:
    """Add `--state`."""
    parser.add_argument(
        "--state",
        type=Path,
        default=state_folder(),
        metavar="DIR",
        help="the folder for history and scenarios (default: the user's data folder)",
    )
