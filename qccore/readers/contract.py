"""What a reader is given, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from qccore.errors import InputError, Problem
from qccore.profile import Profile

MAX_ROWS = 40_000_000
"""Winds, sounding levels or radiance views in one file."""
MAX_RADIANCES = 1_500_000_000
"""Views × channels in one file."""


@dataclass
class Source:
    """One input file, and what a reader has to say about it."""

    path: Path
    """The file as the user named it: for messages, for what its name tells, and to find twins."""
    content: Path
    """Where to read it: `path` itself, or an unpacked copy if that is gzipped."""
    head: bytes
    """The first 64 KiB of the content."""
    profile: Profile = field(default_factory=Profile)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Facts for `inspect` and the Files page that are no fault: a mapping, rows of other kinds."""
    hindered: bool = False
    """Set by a reader that has skipped a part for lack of memory, so that it is tried again."""

    def skip(self, where: str, cause: str) -> None:
        """Report damage that costs one part of the file."""
        self.problems.append(Problem(str(self.path), where, cause))


@dataclass(frozen=True)
class Format:
    """A file format. A reader's module has its `FORMAT`, and gives its name to the stream."""

    title: str
    recognises: Callable[[Source], bool]
    """By content."""
    read: Callable[[Source], Iterable[xr.Dataset]]
    """Datasets as `qccore.observations` describes them, one for each kind and, for radiances, each
    instrument, resolution and satellite. `cycle` is set only if the file states it, and `stream`
    only if it has a stage. It raises InputError where nothing can be read."""
    twins: Callable[[Path], Iterable[Path]] = lambda path: ()
    """Other files that reading this one draws on, so that a change to them is noticed."""


def refuse_above(count: int, limit: int, what: str, where: str = "") -> None:
    """Refuse a count that a header declares, before anything of that size is allocated."""
    if count > limit:
        raise InputError(f"declares {count:,} {what}, over the limit of {limit:,}", where)
