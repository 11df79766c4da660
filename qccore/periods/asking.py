"""From paths and options to a table of statistics, for the command line and for Python alike."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from qccore.cycles import cycle_time, shift_cycle
from qccore.errors import InputError, Problem, SatqcError
from qccore.instruments import instrument_name
from qccore.loading.index import FileIndex
from qccore.loading.options import ReadOptions
from qccore.observations import KIND_NOUNS, DatasetKey
from qccore.periods.gathering import Where
from qccore.periods.keys import SELECTIONS
from qccore.periods.period import (
    KINDS,
    Period,
    Question,
    Run,
    absent_cycles,
    add_up,
    briefly,
    pooled,
)
from qccore.periods.rows import frame_of
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.readers.cycling import cycle_in_name
from qccore.storage import cache_folder
from qccore.text import counted, in_words
from qccore.tuning.cluster import connect
from qccore.tuning.decoding import decode_on
from qccore.tuning.significance import FEWEST_CYCLES

NO_DEPARTURES = (
    "have no departures from a background: give a centre's diagnostic files or, for winds, a "
    "model's file with --background"
)
_MAX_WORKERS = 256
_NAMING_HOURS = 24
"""A file whose name puts it further than this outside the period is not opened."""


class Answer(NamedTuple):
    """The rows, and all that a reader of them should know."""

    rows: pd.DataFrame
    periods: list[Period]
    """Those of the rows, in which an instrument's satellites are pooled."""
    series: list[Period]
    """One for each satellite's instrument, with any tables for figures."""
    notices: list[str]
    absent: list[str]


@dataclass
class Asking:
    """One question, with its options. What had to be skipped collects in `problems`."""

    question: Question
    first: str | None = None
    last: str | None = None
    profile: Profile | None = None
    """None is `stored` for files that store decisions, and the default profile for others."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    background: Path | None = None
    where: Where = field(default_factory=Where)
    progress: Progress = silent
    data: str = ""
    """Words that a dataset's title or stream must have."""
    problems: list[Problem] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    _notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.first, self.last = _cycle(self.first, "00"), _cycle(self.last, "23")
        if self.first and self.last and self.first > self.last:
            raise SatqcError(f"the period ends at {self.last}, before it starts at {self.first}")
        if self.question.select not in SELECTIONS:
            known = in_words(list(SELECTIONS), "or")
            raise SatqcError(f"unknown selection {self.question.select!r}: choose {known}")
        if not 0 <= (self.where.workers or 0) <= _MAX_WORKERS:
            raise SatqcError(f"{self.where.workers} workers is outside 0 to {_MAX_WORKERS}")
        if not isinstance(self.profile, Profile | None):
            raise TypeError("the profile must be a Profile, as from Profile.load(name_or_file)")

    def statistics(self, paths: Sequence[Path]) -> Answer:
        """The statistics of each series in some files."""
        runs = self.runs(paths)
        periods = self._add_up([[run] for run in runs])
        for period in periods:
            if not period.counts["selected"]:
                under = f"Under the profile {period.profile.name} none is {self.question.select}"
                self._notices.append(f"{title(period)}: {under}; --select all takes every one.")
        return self._answer(periods, runs)

    def comparison(self, control: Sequence[Path], experiment: Sequence[Path]) -> Answer:
        """The change from one run's files to another's, on what they share."""
        ours, theirs = self.runs(control), self.runs(experiment)
        pairs, notices = paired_runs(ours, theirs)
        self._notices += notices
        if not pairs:
            raise InputError(" ".join(["the runs have nothing in common.", *notices]))
        periods = self._add_up(pairs)
        if not any(period.counts["common"] for period in periods):
            sides = [sum(p.counts[f"{run} only"] for p in periods) for run in _RUNS]
            if not all(sides):
                raise InputError(
                    f"the runs have nothing in common: under the profile {periods[0].profile.name} "
                    f"no observation of the {_RUNS[sides.index(0)]} is {self.question.select}"
                )
            raise InputError(
                f"the runs have no observation in common: of the control's {sides[0]:,} and the "
                f"experiment's {sides[1]:,} ({self.question.select}, under the profile "
                f"{periods[0].profile.name}), no two have the same time, place and value"
            )
        if max(len(period.cycles) for period in periods) < FEWEST_CYCLES:
            self._notices.append(
                f"With fewer than {FEWEST_CYCLES} cycles a change has no interval, and none is "
                "called significant."
            )
        return self._answer(periods, [*ours, *theirs])

    def runs(self, paths: Sequence[Path]) -> list[Run]:
        """The winds and radiances of the period, each with its profile."""
        options = ReadOptions(None, self.background, self._profiles[False])
        contents = cache_folder("contents") / "files.json"
        index = FileIndex(paths, options, contents=contents, wanted=self._may_hold)
        if self.where.scheduler is not None:
            with connect(self.where.scheduler) as cluster:
                decode_on(cluster, index.unknown_files(), options.profile, self.progress)
        index.scan(self.progress)
        self.files += [report.path for report in index.reports]
        self.problems += index.problems
        inside = [e for e in index.entries if self._inside(e.key.cycle) and e.count != 0]
        if any(entry.key.kind not in KINDS for entry in inside):
            self._notices.append("Soundings have no departures, and are left out.")
        if not (entries := [entry for entry in inside if entry.key.kind in KINDS]):
            names = ", ".join(map(str, paths[:5]))
            when = (f" {w} {c}" for w, c in (("from", self.first), ("to", self.last)) if c)
            cause = "no winds or radiances could be read"
            if any(self._inside(entry.key.cycle) for entry in index.entries):
                cause = "there are no observations"
            cause += f" in the period{''.join(when)}" * bool(self.first or self.last)
            raise InputError("soundings have no departures" if inside else cause, file=names)
        held = dict.fromkeys(_name(entry.key) for entry in entries)
        words = self.data.lower().split()
        if not (entries := [e for e in entries if all(w in _name(e.key).lower() for w in words)]):
            raise InputError(f"no dataset is called {self.data!r}: there are {briefly(held)}")
        stored = {entry.key.series for entry in entries if entry.stored}
        return [Run(entry, self._profiles[entry.key.series in stored]) for entry in entries]

    @cached_property
    def _profiles(self) -> list[Profile]:
        """For files that store no decisions, and for those that do."""
        both = [self.profile] * 2 if self.profile else [Profile(), Profile.load("stored")]
        return [profile.set(self.settings) for profile in both]

    def _inside(self, cycle: str) -> bool:
        return (self.first or cycle) <= cycle <= (self.last or cycle)

    def _may_hold(self, path: Path) -> bool:
        if not (self.first or self.last) or not (cycle := cycle_in_name(path)):
            return True
        early, late = (shift_cycle(cycle, hours) for hours in (-_NAMING_HOURS, _NAMING_HOURS))
        return (self.first or late) <= late and early <= (self.last or early)

    def _add_up(self, cycles: Sequence[Sequence[Run]]) -> list[Period]:
        kinds = list(dict.fromkeys(run.entry.key.kind for run, *_ in cycles))
        for key in self.question.by or ():
            lacking = [kind for kind in kinds if key not in KINDS[kind].KEYS]
            nouns = in_words([f"{KIND_NOUNS[kind]}s" for kind in lacking])
            if lacking == kinds:
                known = ", ".join(KINDS[kinds[0]].KEYS)
                raise SatqcError(f"{nouns} have no {key}; their keys are {known}")
            if lacking:
                self._notices.append(f"The {nouns} have no {key}, and are not split by it.")
        periods, problems = add_up(cycles, self.question, self.where, self.progress)
        self.problems += problems
        if not periods:
            raise InputError(f"no cycle could be read: {problems[0]}")
        modelled = [period for period in periods if period.counts["with a background"]]
        bare = [title(period) for period in periods if not period.counts["with a background"]]
        if not modelled:
            raise InputError(f"{in_words(bare)}: the observations {NO_DEPARTURES}")
        self._notices += [f"{name}: left out, for having no departures." for name in bare]
        return modelled

    def _answer(self, series: list[Period], runs: Sequence[Run]) -> Answer:
        by, periods = self.question.by or (), pooled(series)
        rows = frame_of(periods, by) if self.question.by is not None else pd.DataFrame()
        for key in by:
            if len(rows) and rows[key].isna().all():
                self._notices.append(f"The data have no {key}, and are not split by it.")
        by_series = defaultdict(list)
        for entry, _ in runs:
            by_series[entry.key.series].append(entry.key)
        absent = set[str]()
        for keys in by_series.values():
            if gaps := absent_cycles([key.cycle for key in keys], self.first, self.last):
                absent.update(gaps)
                whose = _name(keys[0])
                self._notices.append(
                    f"{whose}: {counted(len(gaps), 'cycle')} absent: {briefly(gaps)}."
                )
        named = len(periods) > 1
        own = [f"{title(p)}: " * named + line for p in periods for line in p.notices]
        return Answer(
            rows, periods, series, list(dict.fromkeys([*self._notices, *own])), sorted(absent)
        )


_RUNS = ("control", "experiment")


def paired_runs(
    control: Sequence[Run], experiment: Sequence[Run]
) -> tuple[list[tuple[Run, Run]], list[str]]:
    """The datasets that two runs share, and a sentence on each series with cycles that they do not.

    A stream goes with the one of its name. Runs that share no name, as GSI's and JEDI's do not, are
    paired if either has only one.
    """
    streams: dict[DatasetKey, list[dict[str, dict[str, Run]]]] = {}
    for side, runs in enumerate((control, experiment)):
        for run in runs:
            key = run.entry.key
            both = streams.setdefault(replace(key, cycle="", stream=""), [{}, {}])
            both[side].setdefault(key.stream, {})[key.cycle] = run
    pairs, notices = [], []
    for key, (ours, theirs) in streams.items():
        names = [(name, name) for name in ours if name in theirs]
        if not names and 1 in (len(ours), len(theirs)):
            names = [(a, b) for a in ours for b in theirs]
        for side, own in enumerate((ours, theirs)):
            for name in sorted(own.keys() - {pair[side] for pair in names}):
                notices.append(f"Only the {_RUNS[side]} has {key.title} ({name}).")
        for a, b in names:
            pairs += [
                (run, theirs[b][cycle]) for cycle, run in ours[a].items() if cycle in theirs[b]
            ]
            for run_name, mine, other in zip(
                _RUNS, (ours[a], theirs[b]), (theirs[b], ours[a]), strict=True
            ):
                if alone := sorted(mine.keys() - other.keys()):
                    cycles = f"{counted(len(alone), 'cycle')} that only the {run_name} has"
                    notices.append(f"{key.title}: left out {cycles}: {briefly(alone)}.")
    return pairs, notices


def title(period: Period) -> str:
    """What a period is of, with its stream."""
    key = period.dataset
    several = key.kind == "radiance" and key.satellite < 0
    return f"{instrument_name(key.instrument) if several else key.title} ({key.stream})"


def _name(key: DatasetKey) -> str:
    return f"{key.title} ({key.stream})"


def _cycle(given: object, hour: str) -> str | None:
    """An end of the period: a cycle, or a day, of which all counts."""
    if given is None:
        return None
    text = str(given).strip()
    if found := re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::00){0,2}Z?)?", text):
        text = "".join(found.groups(hour))
    cycle_time(text)
    return text
