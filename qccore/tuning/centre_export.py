"""A what-if as a centre's own files, with the diff and a profile that repeats it."""

import difflib
from pathlib import Path
from typing import NamedTuple

from qccore.errors import ProfileError
from qccore.profile import Profile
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
    remarks: list[str]
    """What else a reviewer must know, such as the filters with which an anchor shares a change."""


def export_files(profile: Profile) -> CentreExport:
    """The files that a profile names, with its changes from its baseline and no other."""
    if profile.system == "ufo":
        from qccore.systems.ufo.export import rewrite
    else:
        from qccore.systems.gsi.export import rewrite
    rewritten, homes, remarks = rewrite(profile)
    changes = {change.key: change for change in profile.changes(profile.baseline)}
    elsewhere = [
        f"{said}: belongs in {home}"
        for key, home in homes.items()
        for said in describe_list(*changes[key]) or [str(changes[key])]
    ]
    files = {path.name: after for path, after in rewritten.items()}
    if len(files) < len(rewritten) or PROFILE_NAME in files:
        raise ProfileError("two of the files to write have the same name: rename one")
    said = [*remarks, *(f"Not in the exported files: {line}" for line in elsewhere)]
    files[PROFILE_NAME] = export(profile, profile.baseline, said).encode()
    diff = "".join(_diff(path, after) for path, after in rewritten.items())
    return CentreExport(files, diff, elsewhere, remarks)


def _diff(path: Path, new: bytes) -> str:
    before, after = (decode(data).splitlines(keepends=True) for data in (path.read_bytes(), new))
    lines = difflib.unified_diff(before, after, f"a/{path.name}", f"b/{path.name}", n=1)
    ending = "\n\\ No newline at end of file\n"
    return "".join(line if line.endswith(("\n", "\r")) else line + ending for line in lines)
