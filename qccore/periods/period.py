"""A period of one run, or of two: what is asked of each cycle, and the total so far."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qccore.cycles import SYNOPTIC_HOURS
from qccore.errors import Problem
from qccore.observations import KIND_NOUNS, DatasetKey, Entry, freeze
from qccore.periods.checked import Checked
from qccore.periods.gathering import Job, Where, gather, job_name
from qccore.periods.keys import cycle_code, label
from qccore.periods.matching import paired_sums, partners
from qccore.periods.radiances import CheckedRadiances
from qccore.periods.tables import Table, stacked
from qccore.periods.winds import CheckedWinds
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.text import counted, in_words

KINDS: dict[str, type[Checked]] = {"amv": CheckedWinds, "radiance": CheckedRadiances}
ROWS = "rows"
"""The name of the table that `Question.by` gives."""
_MOST_NOTICES = 12
_MOST_NAMED = 8


class Question(NamedTuple):
    """What is wanted of a period."""

    by: tuple[str, ...] | None = ()
    """The keys of the table ROWS; None for no such table."""
    select: str = "kept"
    survey: bool = False
    """Whether the tables behind the figures are wanted too."""


class Run(NamedTuple):
    """One run's dataset in one cycle, and the profile that checks it."""

    entry: Entry
    profile: Profile


class Reduced(NamedTuple):
    """One cycle's sums. A table whose name ends in "cycles" is not pooled over time."""

    tables: dict[str, Table]
    names: dict[int, str]
    counts: dict[str, int]
    notices: list[str]


@dataclass(frozen=True)
class Period:
    """The sums of some cycles of one series or, if there is an `experiment`, of two."""

    dataset: DatasetKey
    profile: Profile
    experiment: DatasetKey | None = None
    cycles: tuple[str, ...] = ()
    parts: Mapping[str, list[Table]] = field(default_factory=dict)
    names: Mapping[int, str] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    remarks: tuple[str, ...] = ()

    @property
    def kind(self) -> type[Checked]:
        """Its keys, columns and unit."""
        return KINDS[self.dataset.kind]

    def table(self, name: str) -> Table | None:
        """One of its tables, if any cycle has given that."""
        if name not in self.parts:
            return None
        self.parts[name][:] = [whole := stacked(self.parts[name][:])]  # Stacked only once.
        return whole

    def plus(self, cycle: str, reduced: Reduced) -> "Period":
        """With one more cycle."""
        parts = dict(self.parts)
        for name, table in reduced.tables.items():
            if name.endswith("cycles") or "cycle" in table.keys:
                parts[name] = [*parts.get(name, []), table.labelled(cycle=cycle_code(cycle))]
            else:
                parts[name] = [stacked([*parts.get(name, []), table]).merged(list(table.keys))]
        return replace(
            self,
            cycles=tuple(dict.fromkeys([*self.cycles, cycle])),
            parts=parts,
            names={**self.names, **reduced.names},
            counts=self.counts + Counter(reduced.counts),
            remarks=tuple(dict.fromkeys([*self.remarks, *reduced.notices]))[:_MOST_NOTICES],
        )

    @property
    def notices(self) -> list[str]:
        """What was left out of which figures, and then what the data and the checks say."""
        noun, counts = KIND_NOUNS[self.dataset.kind], self.counts
        sentences = {
            "no departure": "{} left out, for having no O−B.",
            "no weight": "{} kept with no weight (an error above 10⁶, or none): counted, but left "
            "out of the assigned error and the normalised departures.",
            "control only": "{} used by the control alone, and left out of the fit.",
            "experiment only": "{} used by the experiment alone, and left out of the fit.",
        }
        lines = [
            text.format(counted(counts[n], noun)) for n, text in sentences.items() if counts[n]
        ]
        if (channels := self.table("channels")) is not None:
            channels = channels.by("channel")
            used = channels.sums["control_count"] > 0, channels.sums["experiment_count"] > 0
            for run, alone in (("control", used[0] > used[1]), ("experiment", used[1] > used[0])):
                if numbers := sorted(channels["channel"][alone].tolist()):
                    noun = "channel" + "s" * (len(numbers) > 1)
                    lines.append(f"Only the {run} uses {noun} {briefly(map(str, numbers))}.")
        return [*lines, *self.remarks]


def add_up(
    cycles: Sequence[Sequence[Run]],
    question: Question,
    where: Where,
    progress: Progress = silent,
    so_far: Callable[[Period], None] = lambda period: None,
) -> tuple[list[Period], list[Problem]]:
    """A Period for each series among some datasets, or pairs of them, and what was left out."""
    periods: dict[object, Period] = {}
    ordered = sorted(cycles, key=lambda runs: [run.entry.key for run in runs])
    profiles = {run.entry.key: run.profile for run, *_ in ordered}

    def job(runs: Sequence[Run]) -> Job:
        entries, own = zip(*runs, strict=True)
        keys = KINDS[entries[0].key.kind].KEYS
        asked = question._replace(by=question.by and tuple(k for k in question.by if k in keys))
        work: Callable[..., Reduced] = _reduce if len(runs) == 1 else _reduce_pair
        return Job(entries, partial(work, *runs, asked), job_name(entries, own, asked))

    def add(job: Job, reduced: Reduced) -> None:
        first, *second = keys = [entry.key for entry in job.entries]
        series = tuple(key.series for key in keys)
        before = periods.get(series) or Period(first, profiles[first], next(iter(second), None))
        periods[series] = before.plus(first.cycle, reduced)
        so_far(periods[series])

    problems = gather(list(map(job, ordered)), add, where, progress)
    progress(len(cycles), len(cycles), "Done")
    return [periods[series] for series in sorted(periods, key=repr)], problems


def pooled(periods: Iterable[Period]) -> list[Period]:
    """Each instrument's satellites as one, without the tables that are only for figures."""
    found: dict[object, Period] = {}
    for one in periods:
        keys = filter(None, (one.dataset, one.experiment))
        same = (*(replace(key, cycle="", satellite=-1) for key in keys), one.profile)
        if (other := found.get(same)) is not None:
            names = {ROWS, f"{ROWS} cycles", "channels"} & one.parts.keys()
            one = replace(
                one,
                dataset=replace(one.dataset, satellite=-1),
                cycles=tuple(sorted({*one.cycles, *other.cycles})),
                parts={name: [*other.parts[name], *one.parts[name]] for name in names},
                names={**other.names, **one.names},
                counts=other.counts + one.counts,
                remarks=tuple(dict.fromkeys([*other.remarks, *one.remarks])),
            )
        found[same] = one
    return list(found.values())


def cycle_step(hours: np.ndarray) -> int:
    """The hours between cycles, from their codes: six, unless they show another."""
    steps = np.diff(np.unique(hours))
    return int(np.gcd.reduce(steps, initial=0 if steps.size > 2 else SYNOPTIC_HOURS))


def absent_cycles(present: Iterable[str], first: str | None, last: str | None) -> list[str]:
    """The cycles of a period that have no data."""
    hours = np.unique([cycle_code(cycle) for cycle in present])
    if not hours.size:
        return []
    step = cycle_step(hours)
    start = hours[0] - (hours[0] - cycle_code(first)) // step * step if first else hours[0]
    due = np.arange(start, (cycle_code(last) if last else hours[-1]) + 1, step)
    return [label("cycle", code, {}) for code in np.setdiff1d(due, hours).tolist()]


def briefly(words: Iterable[str]) -> str:
    """A list in a sentence, cut short if it is long."""
    words = list(words)
    more = len(words) - _MOST_NAMED
    return in_words([*words[:_MOST_NAMED], f"{more:,} more"] if more > 1 else words)


def _checked(run: Run, select: str, progress: Progress) -> Checked:
    return KINDS[run.entry.key.kind](freeze(run.entry.load()), run.profile, select, progress)


def _reduce(run: Run, question: Question, progress: Progress) -> Reduced:
    checked, tables = _checked(run, question.select, progress), {}
    if question.by is not None:
        table = checked.sums([key for key in question.by if key != "cycle"])
        tables[ROWS] = table.labelled(cycle=0) if "cycle" in question.by else table
    if question.survey:
        tables |= checked.survey()
    compared, weighted = np.isfinite(checked.components()[0]), checked.weighted()
    unweighted = compared & (checked.codes(["status"])["status"] == 0) & ~weighted
    masks = {
        "selected": checked.selected,
        "no departure": checked.selected & ~compared,
        "no weight": checked.selected & unweighted & ~np.isnan(checked.error).all(),
    }
    counts = {name: int(np.count_nonzero(mask)) for name, mask in masks.items()}
    return Reduced(tables, checked.names, counts | _modelled(checked), checked.notices)


def _reduce_pair(before: Run, after: Run, question: Question, progress: Progress) -> Reduced:
    control, experiment = (_checked(run, question.select, progress) for run in (before, after))
    partner, wanted = partners(control, experiment), {}
    if question.by is not None:
        wanted[f"{ROWS} cycles"] = [*(key for key in question.by if key != "cycle"), *control.APART]
    if "channel" in control.KEYS:
        wanted["channels"] = ["channel"]
    if question.survey:
        filters = [*(key for key in control.FILTERS if key != "status"), *control.APART]
        wanted["cycles"] = [*filters, *["level"] * ("level" in control.KEYS)]
        wanted["map"] = [*filters, "box" if "level" in control.KEYS else "wide_box"]
    tables = {name: paired_sums(control, experiment, partner, k) for name, k in wanted.items()}
    if question.survey:
        tables["map"] = tables["map"].compact(["control_count", "experiment_count", "common"])
    common = int(np.count_nonzero(partner >= 0))
    counts = {
        "common": common,
        "control only": partner.size - common,
        "experiment only": int(np.count_nonzero(experiment.selected)) - common,
    }
    counts |= _modelled(control, experiment)
    return Reduced(
        tables, control.names | experiment.names, counts, [*control.notices, *experiment.notices]
    )


def _modelled(*runs: Checked) -> dict[str, int]:
    every = all("departure" in run.data or "u_background" in run.data for run in runs)
    return {"with a background": int(every)}
