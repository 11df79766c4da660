"""The files at hand, as the history sees them: by their whole paths, and by what each says."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.cycles import cycle_label, cycle_time
from qccore.errors import Problem
from qccore.loading.catalogue import FileReport
from qccore.observations import DatasetKey, Entry
from qccore.text import counted
from qccore.winds.columns import derived

_STRAY_SHARE = 0.05
_STRAY_DISTANCE = timedelta(hours=24)


class Origin(NamedTuple):
    """A file, as it was when a tally was made from it."""

    path: str
    digest: str
    """Of its observations; empty once it has taken them back."""


Origins = dict[int, set[Origin]]
"""By satellite."""


def by_satellite(rows: Iterable[tuple[int, str, str]]) -> Origins:
    """Origins, from rows of satellite, path and digest."""
    found = Origins()
    for satellite, path, digest in rows:
        found.setdefault(satellite, set()).add(Origin(path, digest))
    return found


class Inputs:
    """Some datasets and the files behind them. A file that could not be read says nothing."""

    def __init__(self, entries: Iterable[Entry] = (), reports: Iterable[FileReport] = ()) -> None:
        self.files = {_whole(report.path): report for report in reports if report.digest}
        self.entries: list[Entry] = []
        """The datasets that belong in the history."""
        self.problems: list[Problem] = []
        """Why the others do not."""
        strays = {(str(r.path), cycle) for r in self.files.values() for cycle in _strays(r)}
        for entry in entries:
            if entry.files and all((file, entry.key.cycle) in strays for file in entry.files):
                cause = (
                    f"{counted(entry.count or 0, 'observation')} dated days from the rest of the "
                    "file, and so left out of the history; is the date right?"
                )
                self.problems.append(Problem(entry.files[0], cycle_label(entry.key.cycle), cause))
            else:
                self.entries.append(entry)

    def cycles(self, path: str) -> set[str]:
        """The cycles for which a file has observations, strays aside."""
        report = self.files[path]
        return {key.cycle for key, count in report.datasets if count} - set(_strays(report))

    def shares(self, entry: Entry) -> dict[Origin, int]:
        """The files of a dataset in their order, with how many observations each gives."""
        reports = {path: self.files.get(path) for path in map(_whole, entry.files)}
        return {
            Origin(path, report.digest): dict(report.datasets).get(entry.key, 0)
            for path, report in reports.items()
            if report
        }


def origins_of(observations: xr.Dataset, shares: dict[Origin, int]) -> Origins:
    """Which files hold each satellite's observations. The files' rows follow one another."""
    key = DatasetKey.of(observations)
    if key.kind == "radiance":
        return {key.satellite: set(shares)}
    values = derived(observations).codes("satellite")
    ends, found = np.cumsum(list(shares.values()), dtype=int), Origins()
    # A file that has grown or shrunk since it was listed leaves the rows' owners in doubt.
    sure = sum(shares.values()) == len(values)
    for origin, own in zip(shares, np.split(values, ends), strict=False):
        for satellite in np.unique(own if sure else values).tolist():
            found.setdefault(satellite, set()).add(origin)
    return found


def _whole(path: str | os.PathLike[str]) -> str:
    """A path from the root, in characters that SQLite can store."""
    return os.path.abspath(path).encode(errors="backslashreplace").decode()  # noqa: PTH100


def _strays(report: FileReport) -> Iterator[str]:
    """The cycles that have a sliver of a file, and lie days from all that have more."""
    if len(report.datasets) < 2:
        return
    counts: Counter[str] = Counter()
    for key, count in report.datasets:
        counts[key.cycle] += count
    least = _STRAY_SHARE * max(counts.values())
    main = [cycle_time(cycle) for cycle, count in counts.items() if count >= least]
    for cycle, count in counts.items():
        if count < least and all(abs(cycle_time(cycle) - time) > _STRAY_DISTANCE for time in main):
            yield cycle
