"""`satqc export`: a centre's own files, with a what-if's changes."""

import argparse
from pathlib import Path

from dashboard.cli.common import Status, add_profile_options, profile_from
from dashboard.cli.reading import show
from qccore.errors import SatqcError
from qccore.storage import atomic_write
from qccore.tuning.centre_export import export_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_profile_options(parser, default="stored")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write into"
    )


def main(arguments: argparse.Namespace) -> Status:
    """Write the files and print the diff."""
    profile = profile_from(arguments)
    found = export_files(profile)
    originals = [Path(profile[key]) for key, _ in profile.file_stamps()] + [Path(arguments.profile)]
    for target in (arguments.out / name for name in found.files):
        if target.exists() and any(one.exists() and target.samefile(one) for one in originals):
            raise SatqcError(f"{target}: is one of the originals: give another folder as --out")
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SatqcError(f"{arguments.out}: cannot be made a folder: {error.strerror}") from None
    for name, content in found.files.items():
        with atomic_write(arguments.out / name) as partial:
            partial.write_bytes(content)
    lines = found.diff.splitlines() or ["No value of the centre's files has changed."]
    lines += ["", *found.remarks] * bool(found.remarks)
    if found.elsewhere:
        lines += ["", "These changes have no place in the files:", *found.elsewhere]
    show("\n".join([*lines, "", f"Wrote {', '.join(found.files)} in {arguments.out}"]))
    return Status.DONE
