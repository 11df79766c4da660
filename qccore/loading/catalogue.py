"""Sorting the pieces of decoded files into datasets."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qccore.cycles import cycle_name, nearest_cycles
from qccore.errors import Problem
from qccore.loading.assembly import Assembly, Member
from qccore.loading.decoding import Contents
from qccore.loading.options import ReadOptions
from qccore.loading.runs import Runs
from qccore.observations import KIND_NOUNS, DatasetKey, Entry
from qccore.readers import cache
from qccore.readers.finding import accompaniment

UNDATED_NOTICE = (
    "A file gives neither a cycle nor any time: it is counted with the newest data of its kind, or "
    "else by the time it was written. --cycle says which cycle it belongs to."
)
RUN_NOTICE = (
    "This is the run {}. Other files hold the same observations with other departures or "
    "decisions, and are kept apart."
)


@dataclass(frozen=True)
class FileReport:
    """What became of one file."""

    path: Path
    format: str = ""
    """The format's title; empty if it has none that is known."""
    size: int = 0
    """Bytes."""
    datasets: list[tuple[DatasetKey, int]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    digest: str = ""
    """Changes with its observations. An empty file has one; an unreadable one has not."""


class DecodedFile(NamedTuple):
    """A file as it was when it was decoded."""

    stamp: tuple[int, ...]
    name: str
    """Of its entry in the cache."""
    contents: Contents


class Catalogue:
    """Some decoded files, of which those `named` were given by name and not found in a folder."""

    def __init__(
        self, files: dict[Path, DecodedFile], options: ReadOptions, named: set[Path], runs: Runs
    ) -> None:
        self.files, self.options, self.named, self.runs = files, options, named, runs
        self.originals = self._originals()
        models = tuple(path.absolute() for path, file in files.items() if file.contents.model)
        self.background = options.background.absolute() if options.background else models or None
        self.newest: dict[str, str] = {}
        for file in files.values():
            for _, key, _ in file.contents.pieces:
                self.newest[key.series] = max(key.cycle, self.newest.get(key.series, ""))

    def build(self) -> tuple[list[Entry], list[FileReport]]:
        """The datasets, by cycle and kind with the fullest first, and each file's report."""
        members: dict[DatasetKey, dict[Path, set[DatasetKey]]] = defaultdict(dict)
        totals: Counter[DatasetKey] = Counter()
        reports = []
        for path, file in self.files.items():
            counts: Counter[DatasetKey] = Counter()
            for piece in () if path in self.originals else file.contents.pieces:
                key = self.runs.placed(path, self._placed(piece.key, file))
                members[key].setdefault(path, set()).add(piece.key)
                counts[key] += piece.size
            totals.update(counts)
            reports.append(self._report(path, list(counts.items())))
        kinds = list(KIND_NOUNS)
        order = sorted(members, key=lambda k: (k.cycle, kinds.index(k.kind), -totals[k], k))
        models = self._background_states(order)
        entries = [self._entry(k, totals[k], members[k], models.get(k.cycle)) for k in order]
        return entries, reports

    def _originals(self) -> dict[Path, Path]:
        """For each file that repeats another's observations, that other."""
        first: dict[tuple[str, str], Path] = {}
        originals = {}
        # A copy whose name has lost the cycle gives way to the one that has it.
        for path in sorted(self.files, key=lambda path: not self.files[path].contents.stated_cycle):
            contents = self.files[path].contents
            if any(piece.size for piece in contents.pieces):
                cycle = self.options.cycle or contents.stated_cycle
                original = first.setdefault((contents.digest, cycle), path)
                first.setdefault((contents.digest, ""), original)
                if original != path:
                    originals[path] = original
        return originals

    def _background_states(self, keys: Iterable[DatasetKey]) -> dict[str, object]:
        """For each cycle of winds, what changes when its background does."""
        if not self.background:
            return {}
        from qccore.background import background_revisions

        best_fit = [item for item in self.options.profile.given("amv.") if ".best_fit." in item[0]]
        cycles = {key.cycle for key in keys if key.kind == "amv"}
        revisions = background_revisions(self.background, cycles)
        return {cycle: (revision, best_fit) for cycle, revision in revisions.items()}

    def _placed(self, key: DatasetKey, file: DecodedFile) -> DatasetKey:
        cycle = self.options.cycle or key.cycle or self.newest[key.series]
        written = np.array([file.stamp[1]], "datetime64[ns]")
        return replace(key, cycle=cycle or cycle_name(nearest_cycles(written)[0]))

    def _report(self, path: Path, datasets: list[tuple[DatasetKey, int]]) -> FileReport:
        stamp, _, contents = self.files[path]
        notes = list(contents.notes)
        if path in self.originals:
            notes.append(f"The same observations as {self.originals[path]}: they count once.")
        if contents.model:
            notes.append("A model's winds, which serve as a background.")
        problems = [
            replace(problem, file=str(path)) if problem.file == str(path.absolute()) else problem
            for problem in contents.problems
        ]
        unread = (
            not datasets and not (contents.model or contents.centre_file) and path not in self.named
        )
        if unread and (what := accompaniment(path)):
            problems, notes = [], [f"{what}, which is passed over."]
        read = contents.pieces or not contents.problems
        size = stamp[0] if contents.member_bytes is None else contents.member_bytes
        digest = "empty" if not size else contents.digest if read else ""
        return FileReport(path, contents.format, size, datasets, problems, notes, digest)

    def _entry(
        self, key: DatasetKey, count: int, shares: dict[Path, set[DatasetKey]], model: object
    ) -> Entry:
        members = tuple(Member(str(p), p.absolute(), frozenset(own)) for p, own in shares.items())
        undated = not self.options.cycle and any(not k.cycle for m in members for k in m.keys)
        background, model = (self.background, model) if key.kind == "amv" else (None, None)
        state = [(self.files[path].name, self.files[path].contents.twins) for path in shares]
        notices: tuple[str, ...] = (UNDATED_NOTICE,) if undated else ()
        if run := self.runs.name(members[0].path, min(members[0].keys)):
            notices += (RUN_NOTICE.format(run),)
        load = Assembly(key, members, self.options.profile, background, notices)
        stored = any(self.files[path].contents.stored for path in shares)
        revision = cache.token(key, state, model)
        return Entry(key, count, load, revision, tuple(map(str, shares)), stored)
