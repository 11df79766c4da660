"""Which run each file belongs to: a control, an experiment, a member of an ensemble.

Two files that are different runs on the same observations give each other a mark: the folder in
which their paths part, or else the words in which their names differ. Every file of their series
with that mark is then of that run, even in a cycle that the other run lacks.
"""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from qccore.errors import SatqcError
from qccore.loading.decoding import Contents
from qccore.loading.overlap import Fingerprint, other_run
from qccore.observations import DatasetKey
from qccore.readers import cache
from qccore.readers.unpacking import is_file
from qccore.storage import atomic_write

_DATE = re.compile(r"[._-]?\d{8,}")
_IN_NAME = -1

_Mark = tuple[int, str]
"""A folder's depth, or `_IN_NAME`, and its name or the word."""


class Runs:
    """The runs that are known. Those of a history are kept in its `state` folder."""

    def __init__(self, state: Path | None) -> None:
        self._file = state and state / "runs.json"
        self._marks: dict[str, set[_Mark]] = {}
        self._first: dict[str, str] = {}
        """For a series, a file of the run that the history followed before there was another."""

    def learn(self, files: Mapping[Path, Contents], recorded: Collection[Path], cycle: str) -> None:
        """Look for runs among files, by their whole paths. `cycle` is one forced on them all."""
        with suppress(OSError, ValueError, TypeError, LookupError, AttributeError):
            for series, known in json.loads(self._file.read_bytes()).items() if self._file else ():
                self._marks.setdefault(series, set()).update(map(tuple, known["marks"]))
                self._first[series] = known["first"]
        before = self._as_json()
        for series, ours, theirs in _rivals(files, cycle):
            if series not in self._first:
                own = (p for p in recorded if any(k.series == series for k in _keys(files.get(p))))
                self._first[series] = str(next(own, ""))
            self._marks.setdefault(series, set()).update(_differences(ours, theirs))
        if self._file and (text := self._as_json()) != before:
            with suppress(SatqcError, OSError):  # The same files will show the same runs again.
                self._file.parent.mkdir(parents=True, exist_ok=True)
                with atomic_write(self._file) as partial:
                    partial.write_text(text, "ascii")

    def name(self, path: Path, key: DatasetKey) -> str:
        """The name of a file's run; empty where no other is known."""
        if not self._marks or not (marks := self._marks.get(key.series)):
            return ""
        name = "/".join(dict.fromkeys(m[1] for m in _marks_of(path.absolute()) if m in marks))
        # A series has only ASCII, in which other names could become the same.
        plain = "".join(c if c.isprintable() else "?" for c in name)
        return plain if name.isascii() else f"{plain}-{cache.token(name)[:4]}"

    def placed(self, path: Path, key: DatasetKey) -> DatasetKey:
        """The key in its run's own stream. The run that a history began with keeps its series."""
        if not (name := self.name(path, key)):
            return key
        first = self._first[key.series]
        kept = first and name == self.name(Path(first), key)
        return key if kept else replace(key, stream=f"{key.stream}@{name}")

    def _as_json(self) -> str:
        marks = self._marks.items()
        return json.dumps({s: {"marks": sorted(m), "first": self._first[s]} for s, m in marks})


def _keys(contents: Contents | None) -> list[DatasetKey]:
    return [piece.key for piece in contents.pieces] if contents else []


def _rivals(files: Mapping[Path, Contents], cycle: str) -> Iterable[tuple[str, Path, Path]]:
    """The series and files of each pair that would be summed, but are different runs."""
    together: dict[DatasetKey, list[tuple[Path, Fingerprint]]] = defaultdict(list)
    for path, contents in files.items():
        for part, key, _ in contents.pieces if contents.fingerprints else ():
            if found := contents.fingerprints[part]:
                together[replace(key, cycle=cycle) if cycle else key].append((path, found))
    for key, members in together.items():
        for (a, ours), (b, theirs) in combinations(members, 2):
            if other_run(ours, theirs) and _are_two_files(a, b):
                yield key.series, a, b


def _are_two_files(a: Path, b: Path) -> bool:
    same = a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()
    return is_file(a) and is_file(b) and not same


def _marks_of(path: Path) -> list[_Mark]:
    """All that a file could be known by. Dates change from cycle to cycle, so they come last."""
    words = [*re.split(r"[._ -]", _DATE.sub("", path.name)), _undated(path.name), path.name]
    folders = path.parent.parts
    return [
        *enumerate(map(_undated, folders)),
        *enumerate(folders),
        *((_IN_NAME, word) for word in words if word),
    ]


def _undated(name: str) -> str:
    return _DATE.sub("", name).strip("._-") or name


def _differences(a: Path, b: Path) -> Iterable[_Mark]:
    """For each of two files, the first mark that the other lacks."""
    for ours, theirs in ((a, b), (b, a)):
        others = set(_marks_of(theirs))
        own = [mark for mark in _marks_of(ours) if mark not in others]
        yield own[0] if own else (len(ours.parts) - 2, _undated(ours.parent.name))
