"""A what-if as a centre's own files, with the diff and a profile that repeats it."""

import difflib
from typing import NamedTuple

from qccore.errors import ProfileError
from qccore.profile import Profile
from qccore.systems.gsi.export import Rewritten, rewrite
from qccore.text import decode
from qccore.tuning.export import describe_list, export

PROFILE_NAME = "profile.toml"


class CentreExport(NamedTuple):
    """All that `satqc export` writes and prints."""

    files: dict[str, bytes]
    """By name: the centre's own, and PROFILE_NAME."""
    diff: str
    """Of the centre's files, in the unified format."""
    elsewhere: list[str]
    """Each change that has no place in those files, with where it would go."""


def export_files(profile: Profile) -> CentreExport:
    """The files that a profile names, with its changes from its baseline and no other."""
    rewritten, homes = rewrite(profile)
    changes = {change.key: change for change in profile.changes(profile.baseline)}
    elsewhere = [
        f"{said}: belongs in {home}"
        for key, home in homes.items()
        for said in describe_list(*changes[key]) or [str(changes[key])]
    ]
    files = {one.path.name: one.after for one in rewritten}
    if len(files) < len(rewritten) or PROFILE_NAME in files:
        raise ProfileError("two of the files to write have the same name: rename one")
    remarks = [f"Not in the exported files: {line}" for line in elsewhere]
    files[PROFILE_NAME] = export(profile, profile.baseline, remarks).encode()
    return CentreExport(files, "".join(map(_diff, rewritten)), elsewhere)


def _diff(file: Rewritten) -> str:
    before, after = (decode(data).splitlines(keepends=True) for data in file[1:])
    lines = difflib.unified_diff(before, after, f"a/{file.path.name}", f"b/{file.path.name}", n=1)
    ending = "\n\\ No newline at end of file\n"
    return "".join(line if line.endswith(("\n", "\r")) else line + ending for line in lines)
