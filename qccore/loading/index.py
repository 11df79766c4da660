"""Which datasets a set of files and folders holds, kept up to date without holding them."""

import threading
import time
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

from qccore.errors import Problem
from qccore.loading.catalogue import Catalogue, DecodedFile, FileReport
from qccore.loading.fetching import contents_of, entry_name
from qccore.loading.options import ReadOptions
from qccore.loading.remembered import RememberedContents
from qccore.loading.runs import Runs
from qccore.observations import Entry
from qccore.progress import Progress, silent
from qccore.readers import cache
from qccore.readers.finding import find_files


class FileIndex:
    """The datasets in some files and folders, as of the last `scan`.

    With a `state` folder, a file that any earlier run has decoded is known without decoding it.
    A `contents` file does the same where there is no history. Only `wanted` files are looked at.
    """

    def __init__(
        self,
        paths: Iterable[str | PathLike[str]],
        options: ReadOptions | None = None,
        state: Path | None = None,
        *,
        contents: Path | None = None,
        wanted: Callable[[Path], bool] = lambda path: True,
    ) -> None:
        self.paths = [Path(path) for path in paths]
        self.options = options or ReadOptions()
        self.entries: list[Entry] = []
        """By cycle and kind; within those, the fullest first."""
        self.reports: list[FileReport] = []
        self._files: dict[Path, DecodedFile] = {}
        contents = state / "file-contents.json" if state else contents
        self._remembered = contents and RememberedContents(contents)
        self._has_history, self._wanted = state is not None, wanted
        self._runs = Runs(state)
        self._scanning = threading.Lock()

    @property
    def problems(self) -> list[Problem]:
        """All that was skipped."""
        return [problem for report in self.reports for problem in report.problems]

    @property
    def hindered(self) -> list[Problem]:
        """Why files that may be sound could not be read: a full disk, too little memory."""
        return [f.contents.problems[-1] for f in self._files.copy().values() if f.contents.hindered]

    @property
    def centre_files(self) -> list[Path]:
        """Those of the files that are a centre's settings, and not observations."""
        return [path for path, file in self._files.copy().items() if file.contents.centre_file]

    def unknown_files(self) -> list[Path]:
        """The wanted files of which nothing is remembered."""
        files = (p for p in find_files(self.paths) if isinstance(p, Path) and self._wanted(p))
        known, profile = self._remembered, self.options.profile
        return [p for p in files if not (known and known.recall(p, entry_name(p, profile)))]

    def why_empty(self) -> Problem:
        """What to tell a user whose paths gave no dataset, though nothing was wrong with them."""
        notes = (note for report in self.reports for note in report.notes)
        names = ", ".join(map(str, self.paths[:5]))
        return Problem(names, "", "; ".join(["no observations found", *list(notes)[:1]]))

    def scan(
        self,
        progress: Progress = silent,
        settle_seconds: float = 0,
        meanwhile: Callable[[], object] | None = None,
        retry: bool = True,
    ) -> bool:
        """Decode what is new or has changed, and say whether anything has.

        A file written in the last `settle_seconds` may still be growing, and has to wait.
        `meanwhile` is work for this process to do while others decode. With `retry`, the files
        whose failure may pass are tried again.
        """
        with self._scanning:
            found = list(find_files(self.paths))
            files = [path for path in found if isinstance(path, Path) and self._wanted(path)]
            due = [path for path in files if self._due(path, settle_seconds, retry)]
            past = due and self._has_history and self._remembered
            recorded = past.paths() if past else []
            self._update(due, progress, meanwhile)
            known = {path: self._files[path] for path in files if path in self._files}
            if due:
                self._look_for_runs(known, recorded)
            entries, reports = Catalogue(known, self.options, set(self.paths), self._runs).build()
            refused: dict[str, list[Problem]] = {}
            for problem in (item for item in found if isinstance(item, Problem)):
                refused.setdefault(problem.file, []).append(problem)
            reports += [FileReport(Path(file), problems=own) for file, own in refused.items()]
            before = [entry.revision for entry in self.entries], self.reports
            self._files, self.entries, self.reports = known, entries, reports
            return before != ([entry.revision for entry in entries], reports)

    def _look_for_runs(self, known: dict[Path, DecodedFile], recorded: list[Path]) -> None:
        """Files that earlier commands gave the history count too, lest these replace them."""
        files = {path.absolute(): file.contents for path, file in known.items()}
        for path in recorded:
            if path not in files and self._remembered and (old := self._remembered.recall(path)):
                files[path] = old
        self._runs.learn(files, recorded, self.options.cycle or "")

    def _due(self, path: Path, settle_seconds: float, retry: bool) -> bool:
        stamp, old = cache.stamp(path), self._files.get(path)
        if not stamp or abs(time.time() - stamp[1] / 1e9) < settle_seconds:
            return False
        same = old and old.stamp == stamp and old.contents.has_same_twins(path)
        return not (old and same and (old.contents.lasting or not retry))

    def _update(
        self, paths: list[Path], progress: Progress, meanwhile: Callable[[], object] | None
    ) -> None:
        stale = {}
        for path in paths:
            stamp, name = cache.stamp(path), entry_name(path, self.options.profile)
            known = self._remembered and self._remembered.recall(path, name)
            if known and known.has_same_twins(path):
                self._files[path] = DecodedFile(stamp, name, known)
            elif stamp:
                stale[path] = stamp, name
        if stale:
            progress(0, len(stale), "Reading files")
        done = 0

        def on_share(path: Path, share: float) -> None:
            which = f"file {done + 1:,} of {len(stale):,}, " * (len(stale) > 1)
            progress(int(100 * share), 100, f"Reading {which}{path.name}")

        decoded = contents_of(list(stale), self.options.profile, meanwhile, on_share)
        for done, (path, contents) in enumerate(decoded, 1):
            self._files[path] = DecodedFile(*stale[path], contents)
            progress(done, len(stale), "Reading files")
        if self._remembered:
            self._remembered.keep({path: self._files[path] for path in stale})
