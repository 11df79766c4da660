"""The quantities that are followed from cycle to cycle, worked out from a tally's sums.

A measure's name is its family and, after a colon, which one: `received`, `kept`, `kept_percent`,
`reason:<name>` and `bit:<n>` (per cent of those received), `bias:<background kind>`,
`spread:<background kind>` (for winds, the RMS vector difference) and `bias_correction`.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qccore.engine.counts import Moments
from qccore.monitor.subject import Subject
from qccore.monitor.tally import Sums, Tally

WHOLE = -2
"""The part that stands for the satellite as a whole. It sorts first."""
COUNTS = ("received", "kept")
SHARES = ("kept_percent", "reason", "bit")


class Measures(NamedTuple):
    """A subject's measures in one cycle."""

    parts: np.ndarray
    """WHOLE, then the tally's own."""
    values: Sums
    """In the measures' own units; NaN where one rests on too few observations."""
    noise: Sums
    """The standard error that sampling alone gives, on the scale of `steadied`."""


def family(measure: str) -> str:
    """The first part of a measure's name."""
    return measure.partition(":")[0]


def measure_tally(subject: Subject, tally: Tally, least: int) -> Measures:
    """A tally's measures that can raise an alert, for the whole satellite and for each part."""
    sums = {
        name: np.concatenate([[values.sum()], values])
        for name, values in tally.sums.items()
        if family(name) != "bit"
    }
    values, noise = measure_sums(subject, sums, least)
    if subject.has_channels:
        for name in values.keys() - set(COUNTS):
            if family(name) not in SHARES:
                values[name][0] = np.nan
    return Measures(np.concatenate([[WHOLE], tally.parts]), values, noise)


def measure_sums(
    subject: Subject, sums: Mapping[str, np.ndarray], least: int = 1
) -> tuple[Sums, Sums]:
    """The values and noise of `Measures`, from sums along parts or along cycles."""
    received = np.asarray(sums["received"], float)
    none = np.zeros_like(received)
    sample = np.where(received >= least, received, np.nan)
    values = {"received": received, "kept": sums.get("kept", none)}
    # Producers work on fixed grids, so counts can be far steadier than Poisson's 0.5.
    noise = {"received": none + 0.25, "kept": none + 0.5}
    shares = {name: counts for name, counts in sums.items() if family(name) in SHARES}
    for name, counts in {"kept_percent": values["kept"], **shares}.items():
        values[name], noise[name] = 100 * counts / sample, 0.5 / np.sqrt(sample)
    for source in [
        family(name) for name in sums if name.endswith(":number") and name not in shares
    ]:
        number, total, squares = (sums.get(f"{source}:{part}", none) for part in Moments._fields)
        number = np.where(number >= least, number, np.nan)
        found = Moments(number, total, squares)
        kind = source.removeprefix("departure")
        mean = "bias_correction" if source == "correction" else f"bias:{kind}"
        # A wind's squares are those of a vector, of which its speed has about half.
        deviation = found.rms / np.sqrt(2) if subject.kind == "amv" else found.spread
        values[mean], noise[mean] = found.mean, deviation / np.sqrt(number)
        if source != "correction":
            values[f"spread:{kind}"] = found.rms if subject.kind == "amv" else found.spread
            noise[f"spread:{kind}"] = 1 / np.sqrt(2 * number)
    return values, noise


def aligned(measures: Measures, name: str, parts: np.ndarray) -> np.ndarray:
    """A measure at `parts`, which include the tally's own. A part that it lacks had no data."""
    values = measures.values.get(name)
    if values is None:
        unused = family(name) in SHARES
        values = measures.values["kept_percent"] * (0 if unused else np.nan)
    return spread_over(values, measures.parts, parts, 0 if name in COUNTS else np.nan)


def spread_over(values: np.ndarray, own: np.ndarray, parts: np.ndarray, fill: float) -> np.ndarray:
    """Values at their `own` parts, laid out along `parts`, which include those."""
    if len(own) == len(parts):
        return values
    result = np.full(len(parts), float(fill))
    result[np.searchsorted(parts, own)] = values
    return result


def steadied(measure: str, values: np.ndarray) -> np.ndarray:
    """Values on a scale where their scatter is nearly normal, and the same at any level."""
    if measure in COUNTS:
        return np.sqrt(values)
    if family(measure) in SHARES:
        return np.arcsin(np.sqrt(np.minimum(values / 100, 1)))
    return np.log(np.maximum(values, 1e-6)) if family(measure) == "spread" else values


def natural(measure: str, values: np.ndarray) -> np.ndarray:
    """The inverse of `steadied`."""
    if measure in COUNTS:
        return values**2
    if family(measure) in SHARES:
        return 100 * np.sin(values) ** 2
    return np.exp(values) if family(measure) == "spread" else values
