"""A comparison's changes as clauses that name the likely cause."""

from dataclasses import dataclass

import numpy as np

from qccore.monitor.comparison import Comparison
from qccore.monitor.measures import COUNTS, SHARES, family
from qccore.monitor.subject import Subject

_CAUSE_SPREADS = 2.5
_BACKGROUNDS = {"1": " against the producer's forecast", "2": " against the model file"}


def measure_title(subject: Subject, measure: str) -> str:
    """What a measure is called: "speed bias", "kept share"."""
    wind, which = subject.kind == "amv", measure.partition(":")[2]
    background = _BACKGROUNDS.get(which, "")
    return {
        "received": "received count",
        "kept": "kept count",
        "kept_percent": "kept share",
        "reason": subject.rejects(which),
        "bit": f"bit {which}",
        "bias": ("speed bias" if wind else "mean O−B") + background,
        "spread": ("RMS vector difference" if wind else "O−B spread") + background,
        "bias_correction": "mean bias correction",
    }[family(measure)]


def measure_unit(subject: Subject, measure: str) -> str:
    """A measure's unit, as an axis gives it."""
    if measure in COUNTS:
        return subject.nouns
    return "% of received" if family(measure) in SHARES else subject.unit


def amount(subject: Subject, measure: str, value: float) -> str:
    """A measure's value with its unit."""
    if measure in COUNTS:
        return f"{value:,.0f}"
    if family(measure) in SHARES:
        return f"{value:.{0 if value >= 9.95 or value < 0.05 else 1}f}%"
    sign = "" if family(measure) == "spread" else "+"
    return f"{round(value, 2) + 0:{sign}.2f} {subject.unit}".replace("-", "−")


@dataclass(frozen=True)
class Change:
    """Some columns of a comparison, pooled: the whole satellite's, or those of some parts."""

    subject: Subject
    comparison: Comparison
    columns: np.ndarray

    def values(self, measure: str) -> tuple[float, float]:
        """A measure as usual and now: counts summed, the rest averaged."""
        usual, now = (
            side[measure][self.columns] for side in (self.comparison.usual, self.comparison.now)
        )
        known = np.isfinite(usual + now)
        if not known.any():
            return np.nan, np.nan
        pool = np.sum if measure in COUNTS else np.mean
        return float(pool(usual[known])), float(pool(now[known]))

    def count(self, measure: str, nouns: str) -> str:
        """ "kept 62% fewer winds than usual"."""
        usual, now = self.values(measure)
        if now == 0:
            return f"{measure} no {nouns} (usually {usual:,.0f})"
        if now >= 3 * usual:
            return f"{measure} {now:,.0f} {nouns} (usually {usual:,.0f})"
        percent = min(round(abs(100 * (now / usual - 1))), 99 if now < usual else 200)
        return f"{measure} {percent}% {'fewer' if now < usual else 'more'} {nouns} than usual"

    def moved(self, measure: str) -> str:
        """ "kept share fell from 78% to 45%"."""
        usual, now = self.values(measure)
        title = measure_title(self.subject, measure)
        before, after = (amount(self.subject, measure, value) for value in (usual, now))
        return f"{title} {'rose' if now > usual else 'fell'} from {before} to {after}"

    def likeliest_reason(self, direction: int) -> str | None:
        """The measure of the check whose share rose (1) or fell (-1) most, beyond its own scatter.

        A check that starts to reject takes observations from later ones, whose shares move back.
        """
        moves = {}
        for name, scores in self.comparison.scores.items():
            score = direction * np.nan_to_num(scores[self.columns]).mean()
            if family(name) == "reason" and score >= _CAUSE_SPREADS:
                usual, now = self.values(name)
                moves[name] = direction * (now - usual)
        return max(moves, key=moves.__getitem__, default=None)
