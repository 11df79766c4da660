"""From each cycle's figures to a curve: totals for each value, and the spread between cycles.

A change is paired: each cycle is set against itself under the reference, which takes out the
weather and the coverage. Its spread between cycles is then what tells a gain from noise.
"""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qccore.observations import DatasetKey
from qccore.text import counted
from qccore.tuning.figures import Figures, pooled
from qccore.tuning.significance import margins
from qccore.tuning.sweep import Point, Sample
from qccore.tuning.sweep_plan import SweepPlan


class Paired(NamedTuple):
    """A change from the reference, over the cycles that have it. NaN where they are too few."""

    mean: float
    spread: float
    """The standard deviation between cycles."""
    margin: float
    """Half the 95% confidence interval of the mean (Student's t), were the cycles independent."""
    noise: float = math.nan
    """The same once it allows for their autocorrelation. This is the ± that people are shown."""

    @property
    def is_clear(self) -> bool:
        """Whether the change is significant."""
        return abs(self.mean) > self.noise


class Row(NamedTuple):
    """One value over all cycles."""

    value: Any
    kept: Figures
    gained: Figures
    lost: Figures
    kept_change: Paired
    rms_change: Paired
    cycles: dict[str, Figures]


class Curve(NamedTuple):
    """Datasets of one stream under every value."""

    datasets: list[DatasetKey]
    input: int
    background: str
    """What the departures are from; empty if there are none that can be pooled."""
    unit: str
    reference: Figures
    rows: list[Row]
    notices: list[str]
    at_most: bool
    """Whether the gains, and so the counts kept with them, are upper bounds. A notice says why."""

    @property
    def cycles(self) -> list[str]:
        """The cycles, oldest first."""
        return list(self.rows[0].cycles)


def paired(changes: Iterable[float]) -> Paired:
    """The mean and spread of each cycle's change."""
    known = [change for change in changes if math.isfinite(change)]
    if len(known) < 2:
        return Paired(known[0] if known else math.nan, math.nan, math.nan)
    from scipy.special import stdtrit

    spread = statistics.stdev(known)
    margin = float(stdtrit(len(known) - 1, 0.975)) * spread / math.sqrt(len(known))
    mean = statistics.fmean(known)
    noise = margins(np.array(known) - mean, np.zeros(len(known), int), 1)[0]
    return Paired(mean, spread, margin, float(noise))


def curves(samples: Sequence[Sample], plan: SweepPlan) -> list[Curve]:
    """A curve for each series of datasets, the fullest first. Streams are never summed."""
    series = defaultdict(list)
    for sample in samples:
        series[sample.dataset.series].append(sample)
    return sorted((curve(own, plan) for own in series.values()), key=lambda c: -c.input)


def fullest_stream(samples: Sequence[Sample]) -> list[Sample]:
    """The samples of the stream that has most observations; real data come before simulated."""
    streams = defaultdict(list)
    for sample in samples:
        streams[sample.dataset.simulated, sample.dataset.stream].append(sample)
    return max(
        streams.values(), key=lambda own: (not own[0].dataset.simulated, sum(s.input for s in own))
    )


def curve(samples: Sequence[Sample], plan: SweepPlan) -> Curve:
    """Some samples of one stream together. Departures are pooled only where they are alike."""
    notices = list(dict.fromkeys(line for sample in samples for line in sample.notices))
    backgrounds = Counter(sample.background for sample in samples if sample.background)
    one_instrument = len({sample.dataset.instrument for sample in samples}) == 1
    background = backgrounds.most_common(1)[0][0] if backgrounds and one_instrument else ""
    others = {s.dataset.cycle for s in samples if s.background != background}
    if background and others:
        notices.append(
            f"O−B is against {background}, and leaves out {counted(len(others), 'cycle')} with "
            f"another background or none: {', '.join(sorted(others))}."
        )
    cycles: dict[str, list[Sample]] = defaultdict(list)
    for sample in sorted(samples, key=lambda sample: sample.dataset):
        alike = sample.background == background
        cycles[sample.dataset.cycle].append(sample if alike else _counts_only(sample))
    references = [pooled([sample.reference for sample in own]) for own in cycles.values()]
    rows = [
        _row(value, {c: [s.points[n] for s in own] for c, own in cycles.items()}, references)
        for n, value in enumerate(plan.values)
    ]
    if len(rows) > 1 and not any(row.gained.number or row.lost.number for row in rows):
        notices.append("None of these values changes what is kept.")
    return Curve(
        [sample.dataset for sample in samples],
        sum(sample.input for sample in samples),
        background,
        next(sample.unit for sample in samples if sample.unit) if background else "",
        pooled(references),
        rows,
        notices,
        any(sample.at_most for sample in samples),
    )


def _counts_only(sample: Sample) -> Sample:
    points = [Point(*(Figures(part.number) for part in point)) for point in sample.points]
    return sample._replace(reference=Figures(sample.reference.number), points=points)


def _row(value: Any, points: dict[str, list[Point]], references: list[Figures]) -> Row:
    cycles = {cycle: pooled([point.kept for point in own]) for cycle, own in points.items()}
    pairs = list(zip(cycles.values(), references, strict=True))
    every = [point for own in points.values() for point in own]
    kept, gained, lost = (pooled(list(part)) for part in zip(*every, strict=True))
    return Row(
        value,
        kept,
        gained,
        lost,
        paired(now.number - was.number for now, was in pairs),
        paired(now.rms - was.rms for now, was in pairs),
        cycles,
    )
