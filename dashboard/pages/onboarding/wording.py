"""The two satellites' names, and the sentences that several figures share."""

from collections.abc import Sequence
from typing import Any

from qccore.cycles import cycle_label
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.wind_study import WindStudy

NEWCOMER, REFERENCE = "#aa4499", "#56b4e9"


def sides(study: Study, setup: StudySetup) -> list[tuple[str, str, Any]]:
    """The name, colour and side of the newcomer and of the reference, if they have data."""
    both = zip(setup.names, (NEWCOMER, REFERENCE), (study.newcomer, study.reference), strict=True)
    return [(name, colour, side) for name, colour, side in both if side is not None]


def period(cycles: Sequence[str]) -> str:
    """Some cycles, in order."""
    first, last = cycle_label(cycles[0]), cycle_label(cycles[-1])
    return last if len(cycles) == 1 else f"{len(cycles)} cycles from {first} to {last}"


def periods(study: Study, setup: StudySetup) -> str:
    """The cycles that each satellite's figures cover, if any were pooled."""
    if len(study.cycles) == 1 or study.newcomer is None:
        return ""
    return " ".join(unlike_cycles(study, setup)) or f"Pooled over {period(study.newcomer.cycles)}."


def unlike_cycles(study: Study, setup: StudySetup) -> list[str]:
    """A warning, if the two satellites have data in different cycles of the range."""
    if not (study.newcomer and study.reference) or study.newcomer.cycles == study.reference.cycles:
        return []
    each = (f"{name}, {period(side.cycles)}" for name, _, side in sides(study, setup))
    return [f"The two cover different cycles: {'; '.join(each)}."]


def no_reference(setup: StudySetup) -> str:
    """Why there is nothing to compare with."""
    if setup.reference is not None:
        return f"{setup.names[1]} has no data here. Pool more cycles, or choose another reference."
    what = "winds of" if setup.kind == "amv" else "data of this instrument on"
    return f"There is no reference: no {what} another satellite are loaded for its cycles."


def no_pairs(study: WindStudy, setup: StudySetup) -> str:
    """Why no winds are collocated."""
    if study.reference is None:
        return no_reference(setup)
    return f"No winds of {' and '.join(setup.names)} lie within {setup.limits} of each other."


def volume_advice(study: WindStudy, setup: StudySetup) -> str:
    """What matching the volume gives, or why it cannot be done."""
    assert study.volume is not None and study.newcomer is not None
    match, (own, other) = study.match, setup.names
    if study.reference is None:
        return no_reference(setup)
    if not study.reference.passing.number:
        return f"No wind of {other} passes {setup.first_checks}, so there is no volume to match."
    if match is None:
        return f"No quality threshold changes how many winds of {own} pass {setup.first_checks}."
    share = match.passing / match.target
    text = f"At {match.threshold:g}, {own} passes {share:.0%} of what {other} does."
    most, fewest = study.volume.passing[[0, -1]] / len(study.newcomer.cycles)
    if most < match.target:
        return f"{text} It has too few winds to match, and this lets in its worst."
    return f"{text} No threshold is strict enough to match." if fewest > match.target else text
