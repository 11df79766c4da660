"""Judging a subject's cycles in order, and keeping the outcomes in the history.

An outcome depends on earlier ones, through what they hold and how long a fault has lasted. So
recording a cycle drops that subject's later outcomes, and they are worked out again when next
wanted: the alerts are the same in whatever order the cycles came. No outcome depends on the clock.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache

from qccore.cycles import shift_cycle
from qccore.monitor import settings
from qccore.monitor.alerts import Finding
from qccore.monitor.baseline import Earlier, hold, usual_from
from qccore.monitor.comparison import Limits, compare
from qccore.monitor.database import HistoryError
from qccore.monitor.findings import findings_of
from qccore.monitor.fixed_limits import broken_limits
from qccore.monitor.gaps import gaps_in
from qccore.monitor.history import FORGET_HOURS, OF_SUBJECT, Counts, History
from qccore.monitor.measures import COUNTS, Measures, measure_tally
from qccore.monitor.packing import pack, unpack
from qccore.monitor.recording import digest
from qccore.monitor.subject import Subject
from qccore.monitor.tally import Sums
from qccore.profile import Profile
from qccore.version import __version__


@dataclass(frozen=True)
class Assessment:
    """A subject in a cycle, judged as if the cycle were complete."""

    findings: tuple[Finding, ...] = ()
    usual: dict[str, float] = field(default_factory=dict)
    """The whole satellite's usual measures; empty where there is no history to compare with."""
    held: bytes = b""


def assess(
    history: History, subject: Subject, first: str, last: str, profile: Profile
) -> dict[str, Assessment]:
    """A subject's assessments in a range of cycles."""
    limits, changes = Limits(profile, subject), history.changes(subject)
    mark = digest(
        [__version__, subject.name, subject.polar, subject.titles, profile.given("monitor.")]
    )
    known = _stored(history, subject, first, last, mark)
    missing = [cycle for cycle in history.counts(subject, first, last) if cycle not in known]
    if not missing:
        return known
    # Under new limits the window is judged again, on top of what the older cycles held.
    query = f"SELECT max(cycle) FROM assessments WHERE {OF_SUBJECT} AND cycle < ?"
    ((settled,),) = history.rows(query, *subject.key, missing[0])
    if settled and not _stored(history, subject, settled, settled, mark):
        edge = shift_cycle(settled, -24 * limits[settings.WINDOW_DAYS])
        ((settled,),) = history.rows(query, *subject.key, edge)
    fresh = _assess_after(history, limits, settled, last)
    with suppress(HistoryError), history.writing() as connection:  # On a full disk, just not kept.
        query = f"SELECT changes FROM subjects WHERE {OF_SUBJECT}"
        if connection.execute(query, subject.key).fetchone() == (changes,):
            connection.executemany(
                "REPLACE INTO assessments VALUES (?, ?, ?, ?, ?, ?)",
                [(*subject.key, cycle, mark, _as_text(a), a.held) for cycle, a in fresh.items()],
            )
    return known | {cycle: outcome for cycle, outcome in fresh.items() if cycle >= first}


def assess_cycle(
    cycle: str, now: Measures, places: Sums, window: Sequence[Earlier], limits: Limits
) -> Assessment:
    """Judge one cycle against earlier ones at its hour, oldest first."""
    fixed, least = tuple(broken_limits(now, limits)), limits[settings.MIN_CYCLES]
    if len(window) < least:
        return Assessment(fixed)
    usual = usual_from(window, now, least)
    comparison = compare(now, usual, limits)
    # A change of profile moves the kept count on purpose, so that drop is not held.
    settled = sum(earlier.comparable for earlier in window) >= least
    held = hold(usual, comparison.dropped["received"] | (comparison.dropped["kept"] & settled))
    gaps, footprints = gaps_in(places, cycle, window, limits)
    found = findings_of(comparison, limits, gaps)
    if not settled:
        note = " (the profile, or whose decisions are counted, has changed since the usual cycles)"
        found = [
            f if f.measure == COUNTS[0] else replace(f, message=f.message + note) for f in found
        ]
    whole = {name: round(float(values[0]), 4) for name, values in comparison.usual.items()}
    return Assessment((*found, *fixed), whole, pack(held | footprints))


def _assess_after(
    history: History, limits: Limits, settled: str | None, last: str
) -> dict[str, Assessment]:
    """Judge a subject's cycles after `settled`, up to `last`."""
    subject, days = limits.subject, limits[settings.WINDOW_DAYS]
    fresh: dict[str, Assessment] = {}
    counts = history.counts(subject, shift_cycle(settled, 1) if settled else "", last)

    @lru_cache(maxsize=(days + 1) * len({cycle[8:] for cycle in counts}))
    def measured(cycle: str) -> tuple[Measures, Sums] | None:
        if (tally := history.tally(subject, cycle)) is None:
            return None  # Another process has just removed it.
        return measure_tally(subject, tally, limits[settings.MIN_COUNT]), tally.places

    def outcome(cycle: str) -> Assessment:
        return fresh.get(cycle) or _stored(history, subject, cycle, cycle).get(cycle, Assessment())

    previous = outcome(settled) if settled else Assessment()
    for cycle, own in counts.items():
        earlier = history.same_hour(subject, cycle, days)
        if earlier and max(earlier) < shift_cycle(cycle, -FORGET_HOURS):
            earlier = {}
        window = [
            Earlier(found[0], found[1], unpack(outcome(name).held), _same_basis(own, other))
            for name, other in earlier.items()
            if (found := measured(name))
        ]
        if now := measured(cycle):
            judged = assess_cycle(cycle, now[0], now[1], window, limits)
            findings = tuple(_continued(f, cycle, previous.findings) for f in judged.findings)
            previous = fresh[cycle] = replace(judged, findings=findings)
    return fresh


def _same_basis(one: Counts, other: Counts) -> bool:
    return (one.profile, one.decided_by) == (other.profile, other.decided_by)


def _continued(finding: Finding, cycle: str, before: Sequence[Finding]) -> Finding:
    """A finding with how long it has lasted. A fault may show in other measures as it grows."""
    fixed = finding.topic == "limit"
    same = [f for f in before if finding.overlaps(f.parts) and (f.topic == "limit") == fixed]
    same = [f for f in same if f.topic == finding.topic] or same
    oldest = max(same, key=lambda f: f.lasted, default=None)
    if oldest is None:
        return replace(finding, since=cycle)
    return replace(finding, since=oldest.since, lasted=oldest.lasted + 1)


def _as_text(assessment: Assessment) -> str:
    findings = [asdict(finding) for finding in assessment.findings]
    return json.dumps({"findings": findings, "usual": assessment.usual})


def _stored(
    history: History, subject: Subject, first: str, last: str, mark: str | None = None
) -> dict[str, Assessment]:
    """The assessments kept for a range of cycles, under the given limits or under any."""
    query = (
        f"SELECT cycle, outcome, held FROM assessments WHERE {OF_SUBJECT}"
        " AND cycle BETWEEN ? AND ? AND limits = coalesce(?, limits) ORDER BY cycle"
    )
    found = {}
    for cycle, text, held in history.rows(query, *subject.key, first, last, mark):
        outcome = json.loads(text)
        findings = tuple(Finding(**f | {"parts": tuple(f["parts"])}) for f in outcome["findings"])
        found[cycle] = Assessment(findings, outcome["usual"], held)
    return found
