"""The plots and tables of letting a wind satellite in: its volume, and what it displaces."""

import numpy as np

from dashboard.onboarding_figures.binned import where_enough
from dashboard.onboarding_figures.common import NEWCOMER, REFERENCE, Plot, Table, no_reference
from dashboard.onboarding_figures.winds import NO_BACKGROUND
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Limit, Line, Mark
from qccore.onboarding.case import Case
from qccore.onboarding.volume import STEPS, THRESHOLDS
from qccore.onboarding.wind_study import WindStudy
from qccore.winds.columns import BACKGROUND_KINDS


def advice(study: WindStudy, case: Case) -> str:
    """What matching the volume gives, or why it cannot be done."""
    assert study.volume is not None and study.newcomer is not None
    match, (own, other) = study.match, case.names
    if study.reference is None:
        return no_reference(study, case)
    if not study.reference.passing.number:
        return f"No wind of {other} passes first thinning, so there is no volume to match."
    if match is None:
        return f"No quality threshold changes how many winds of {own} pass first thinning."
    share = match.passing / match.target
    text = f"At {match.threshold:g}, {own} passes {share:.0%} of what {other} does."
    most, fewest = study.volume.passing[[0, -1]] / study.newcomer.cycles
    if most < match.target:
        return f"{text} It has too few winds to match, and this lets in its worst."
    return f"{text} No threshold is strict enough to match." if fewest > match.target else text


def volume(study: WindStudy, case: Case) -> Plot:
    """The count that passes first thinning, against the threshold."""
    assert study.volume is not None and study.newcomer is not None
    title, passing = "Passing first thinning", study.volume.passing / study.newcomer.cycles
    each = " a cycle" if len(study.cycles) > 1 else ""
    if passing[0] == passing[-1]:
        return Plot(title, [], f"Winds that pass{each}: {passing[0]:,.0f}, whatever the threshold.")
    marks: list[Mark] = [Line(THRESHOLDS[::STEPS], passing[::STEPS], NEWCOMER, case.names[0])]
    if study.reference:
        target = study.reference.passing.number / study.reference.cycles
        marks.append(Line([0, 100], [target] * 2, REFERENCE, f"{case.names[1]}, as it is"))
    if match := study.match:
        marks.append(Dots([match.threshold], [match.passing], palette.WHAT_IF, "closest", 11))
    hint = "One threshold for all of the newcomer's winds, at all levels."
    return Plot(title, [*marks, *_in_force(case)], hint, "Quality threshold (%)", f"Winds{each}")


def volume_departures(study: WindStudy, case: Case) -> Plot:
    """The RMSVD of what passes, against the threshold."""
    assert study.volume is not None and study.newcomer is not None
    title, kind = "RMSVD of what passes", study.newcomer.received.kind
    if kind is None or kind not in study.volume.statistics:
        return Plot(
            title, [], NO_BACKGROUND if kind is None else "No wind with a background passes."
        )
    found = study.volume.statistics[kind]
    marks: list[Mark] = [
        Line(np.arange(101), where_enough(found.rmsvd, found.count), NEWCOMER, case.names[0])
    ]
    if study.reference and (other := study.reference.passing.by_layer.get(kind)):
        level = [other.pooled().rmsvd[0]] * 2
        marks.append(Line([0, 100], level, REFERENCE, f"{case.names[1]}, as it is"))
    hint = f"Against {BACKGROUND_KINDS[kind]}. qi1 and rff reward agreement with a forecast."
    return Plot(title, [*marks, *_in_force(case)], hint, "Quality threshold (%)", "RMSVD (m/s)")


def activation(study: WindStudy, case: Case) -> Table:
    """The winds kept without the newcomer and with it, for each satellite that changes."""
    effect = study.activation
    assert effect is not None
    changed = [
        (case.name(satellite), found)
        for satellite, found in effect.by_satellite.items()
        if satellite == case.newcomer or found.gained.number or found.lost.number
    ]
    changed.sort(key=lambda item: -item[1].gained.number - item[1].lost.number)
    alike = len(effect.backgrounds) == 1
    rows = [
        [name, *(part.number for part in found), *(p.rms if alike else None for p in found[2:])]
        for name, found in (*changed, ("all satellites", effect.whole))
    ]
    header = ("satellite", "without", "with", "gained", "lost", "RMSVD gained", "RMSVD lost")
    against = (
        f"RMSVD in m/s, against {min(effect.backgrounds)}."
        if alike
        else "They have no one background to give an RMSVD."
    )
    hint = f"Without {case.names[0]}, and with it"
    if case.reference is not None and case.status(case.reference) != case.status(
        case.reference, True
    ):
        hint += f" while {case.names[1]} is {case.status(case.reference)}"
    return Table("Kept winds", header, rows, f"{hint}. {against}")


def _in_force(case: Case) -> list[Mark]:
    threshold = case.profile[case.threshold_key]
    return [] if threshold is None else [Limit(f"now {threshold:g}", x=threshold)]
