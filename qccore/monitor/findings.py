"""From a comparison to a few sentences: one for each fault, however many measures it moves."""

from collections.abc import Iterator, Mapping

import numpy as np

from qccore.monitor import settings
from qccore.monitor.alerts import ALARM, WARNING, Finding
from qccore.monitor.comparison import Comparison, Limits
from qccore.monitor.measures import COUNTS, family
from qccore.monitor.wording import Change

_ALARM_SHIFT = 4
"""A shift this many times the least that is raised is an alarm."""
_MOST_RUNS = 3
_DEPARTURES = ("bias", "spread", "bias_correction")


def findings_of(comparison: Comparison, limits: Limits, gaps: Mapping[str, str]) -> list[Finding]:
    """What is wrong. `gaps` words the `coverage` and the `slots` that have gone empty."""
    subject = limits.subject
    found = [_finding(comparison, columns, limits, gaps) for columns in _groups(comparison, limits)]
    if gaps and not any(f.topic == "received" and not f.parts for f in found):
        message = f"{subject.name} has no {subject.nouns} {_either(gaps)}, where it usually does"
        found.append(Finding(next(iter(gaps)), WARNING, message))
    return found


def _groups(comparison: Comparison, limits: Limits) -> Iterator[np.ndarray]:
    """The columns of each fault. Column 0 stands alone, for the satellite as a whole."""
    flagged = np.any([*comparison.dropped.values(), *comparison.shifted.values()], axis=0)
    if not flagged.any():
        return
    dead = comparison.dead & flagged
    if dead[0] or _is_widespread(comparison, flagged, limits):
        yield np.array([0])
        # Dead parts are still named, and so are channels whose O−B moved with all data present.
        apart = dead & ~dead[0]
        if limits.subject.has_channels and not comparison.dropped["received"][0]:
            for name, sizes in comparison.shifted.items():
                apart |= (sizes > 0) & (family(name) in _DEPARTURES)
        flagged &= apart
    flagged[0] = False
    # Channels that warm and channels that cool are two faults: their mean would say nothing.
    cooled = _bias_moved(comparison, -1) & (_bias_moved(comparison, 1) & flagged).any()
    for chosen in (flagged & dead, flagged & ~dead & cooled, flagged & ~dead & ~cooled):
        if len(columns := np.flatnonzero(chosen)):
            gap = max(2, len(flagged) // 20) if limits.subject.has_channels else len(flagged)
            runs = np.split(columns, np.flatnonzero(np.diff(columns) > gap) + 1)
            yield from runs if len(runs) <= _MOST_RUNS else [columns]


def _bias_moved(comparison: Comparison, direction: int) -> np.ndarray:
    moved = np.zeros(len(comparison.parts), bool)
    for name, sizes in comparison.shifted.items():
        if family(name) in ("bias", "bias_correction"):
            moved |= (sizes > 0) & (direction * comparison.scores[name] > 0)
    return moved


def _is_widespread(comparison: Comparison, flagged: np.ndarray, limits: Limits) -> bool:
    """Whether the whole satellite has changed, and not just through the parts that stand out."""
    if not flagged[0] or not flagged[1:].any():
        return flagged[0]
    moved = [n for n in COUNTS if comparison.dropped[n][0] or comparison.shifted[n][0]]
    name = moved[0] if moved else "received"
    rest = Change(limits.subject, comparison, np.flatnonzero(~flagged))
    usual, now = rest.values(name)
    if not usual >= 0.1 * comparison.usual[name][0]:
        return not comparison.dead[1:][flagged[1:]].all()
    if moved:
        return 100 * abs(now - usual) > limits[settings.DROP_PERCENT] * usual
    if limits.subject.has_channels:
        return False
    # Which methods pass their stricter test is chance, when the others have moved with them.
    for name in _shifts(comparison, np.array([0])):
        usual, now = rest.values(name)
        if np.sign(comparison.scores[name][0]) * (now - usual) >= limits.least_change(name, usual):
            return True
    return False


def _finding(
    comparison: Comparison, columns: np.ndarray, limits: Limits, gaps: Mapping[str, str]
) -> Finding:
    subject, whole = limits.subject, columns[0] == 0
    change = Change(subject, comparison, columns)
    parts = () if whole else tuple(comparison.parts[columns].tolist())
    named = subject.parts_name(parts) if parts else subject.nouns
    nouns, where = (
        (subject.nouns, f" in {named}") if parts and subject.has_channels else (named, "")
    )

    shifts = _shifts(comparison, columns)
    departures = [name for name in shifts if family(name) in _DEPARTURES]
    # A bias widens the RMS difference too, so it is the cause wherever it is as common.
    extent = {name: np.count_nonzero(comparison.shifted[name][columns]) for name in departures}
    departures.sort(key=lambda name: (-extent[name], _DEPARTURES.index(family(name))))
    drop = next((n for n in COUNTS if comparison.dropped[n][columns].mean() >= 0.5), None)
    if drop is None and not shifts:
        drop = max(COUNTS, key=lambda name: comparison.dropped[name][columns].sum())
    rise = next((name for name in shifts if name in COUNTS), None)
    if counted := drop or (None if departures else rise):
        usual, now = change.values(counted)
        reason = change.likeliest_reason(1 if drop else -1) if counted == "kept" else None
        causes = [change.moved(name) for name in filter(None, [reason, *departures[:1]])]
        if counted == "received" and drop:
            causes = _loss_causes(change, gaps if whole else {}, whole)
        elif counted == "kept" and not reason:
            causes.insert(0, _kept_cause(change))
        message = f"{subject.name} {change.count(counted, nouns)}{where}"
        grave = 100 * (usual - now) >= limits[settings.ALARM_PERCENT] * usual
        return Finding(
            drop or "rise",
            ALARM if grave else WARNING,
            message + (f": {', and '.join(causes)}" if causes else ""),
            counted,
            parts,
            reason.partition(":")[2] if reason else "",
        )

    rising = [name for name in shifts if family(name) == "reason" and _rose(change, name)]
    measures = [*departures[:2], *rising[:1]][:2] or shifts[:1]
    size = comparison.shifted[measures[0]][columns].max()
    grave = bool(departures) and size >= _ALARM_SHIFT
    who = (
        f"{subject.name}{',' if parts else ''} {named}"
        if parts or not subject.has_channels
        else subject.name
    )
    return Finding(
        family(measures[0]),
        ALARM if grave else WARNING,
        f"{who}: {', and '.join(map(change.moved, measures))}",
        measures[0],
        parts,
        "" if departures else measures[0].partition(":")[2],
    )


def _shifts(comparison: Comparison, columns: np.ndarray) -> list[str]:
    """The measures that shifted in these columns, the most marked first."""
    sizes = {
        name: np.minimum(size[columns], 100).sum() for name, size in comparison.shifted.items()
    }
    return sorted((name for name in sizes if sizes[name]), key=lambda name: -sizes[name])


def _rose(change: Change, measure: str) -> bool:
    usual, now = change.values(measure)
    return now > usual


def _kept_cause(change: Change) -> str:
    """Why the kept count changed where no check of the rerun explains it."""
    usual, now = change.values("received")
    if abs(now - usual) > 0.05 * usual:
        return f"it received {now:,.0f} (usually {usual:,.0f})"
    usual, now = change.values("kept_percent")
    return f"the kept share went from {usual:.1f}% to {now:.1f}%, with no one check to explain it"


def _loss_causes(change: Change, gaps: Mapping[str, str], whole: bool) -> list[str]:
    """Where the observations that did not arrive are missing from."""
    usual, now = change.values("received")
    if gaps:
        return [f"nothing arrived {_either(gaps)}"]
    if now == 0:
        return ["the rest arrived, so these were left out at the source"]
    spread = ", with no region or time slot empty" if whole else ""
    return [f"{now:,.0f} arrived against {usual:,.0f}{spread}"]


def _either(gaps: Mapping[str, str]) -> str:
    """A polar satellite's missing time is a missing region too, and the time says more."""
    return f"for {gaps['slots']}" if "slots" in gaps else f"in {gaps['coverage']}"
