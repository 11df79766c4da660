"""From the paths that a user names to the files in them."""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path

from qccore.errors import Problem
from qccore.readers.unpacking import listing, member_of

PARTIAL_ENDINGS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", "~")
_HIDDEN_STARTS = (".", "~$")
_COMPANIONS = ("-journal", "-wal", "-shm", "thumbs.db", "desktop.ini", "__pycache__")
_ACCOMPANIMENTS = {
    r".*\.(md|py|sh|ipynb)|(readme|licen[cs]e)(\.txt)?": "Documentation or a script",
    r".*\.(toml|ya?ml)": "A profile or other settings",
    r".*\.(idx|index|gbx9|ncx\d)": "An index of a model's file",
    r".*\.(md5|sha\d*)(sum)?|(md5|sha\d*)sums?(\.txt)?": "A checksum",
}


def accompaniment(path: Path) -> str:
    """What a file is, if it is named like those that lie beside data; else empty."""
    name = path.name.lower()
    return next((what for form, what in _ACCOMPANIMENTS.items() if re.fullmatch(form, name)), "")


def find_files(paths: Iterable[Path]) -> Iterator[Path | Problem]:
    """The files named, and those in folders and tar files in order of name; each file once."""
    seen: set[str] = set()
    for path in paths:
        for item in _walk(path, path.resolve()) if os.path.isdir(path) else [_checked(path)]:  # noqa: PTH112
            for found in _opened(item) if isinstance(item, Path) else [item]:
                name = os.path.realpath(found) if isinstance(found, Path) else str(found)
                if name not in seen:
                    seen.add(name)
                    yield found


def _opened(path: Path) -> Iterator[Path | Problem]:
    """A tar file's members; any other file as it is."""
    if (held := listing(path)) is None:
        yield path
        return
    yield from (Problem(str(path), *fault) for fault in held.faults)
    for name in sorted(held.members):
        if not any(map(_is_passed_over, name.split("/"))):
            yield path / name


def _is_passed_over(name: str) -> bool:
    return name.startswith(_HIDDEN_STARTS) or name.lower().endswith(PARTIAL_ENDINGS + _COMPANIONS)


def _walk(folder: Path, root: Path) -> Iterator[Path | Problem]:
    try:
        with os.scandir(folder) as entries:
            children = sorted(entries, key=lambda child: child.name)
    except OSError as error:
        yield Problem(str(folder), "", f"cannot be listed: {error.strerror}")
        return
    for child in children:
        path = folder / child.name
        if _is_passed_over(child.name):
            continue
        if child.is_symlink():
            # What a link inside the folder leads to is found under its own name, or is hidden.
            if not Path(os.path.realpath(path)).is_relative_to(root):
                yield Problem(str(path), "", "is a link out of the folder: name it to have it read")
        elif child.is_dir():
            yield from _walk(path, root)
        else:
            yield _checked(path)


def _checked(path: Path) -> Path | Problem:
    try:
        regular = stat.S_ISREG(path.stat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return path if member_of(path) else Problem(str(path), "", "no such file or folder")
    except OSError as error:
        return Problem(str(path), "", f"cannot be read: {error.strerror}")
    return path if regular else Problem(str(path), "", "is a pipe or a device, not a file")
