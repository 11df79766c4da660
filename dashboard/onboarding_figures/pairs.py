"""The differences between collocated winds of a satellite and its reference."""

from dashboard.onboarding_figures.binned import (
    FEWEST_IN_BIN,
    FIT,
    PRESSURE,
    curve,
    fit,
    middles,
    where_enough,
)
from dashboard.onboarding_figures.common import NEWCOMER, Plot, Table, no_reference
from dashboard.plots import palette
from dashboard.plots.marks import Boxes, Limit, Mark
from qccore.onboarding.case import Case
from qccore.onboarding.wind_study import WindStudy
from qccore.onboarding.wind_sums import DIFFERENCES, LAYERS


def collocations(study: WindStudy, case: Case) -> Table:
    """The differences of the pairs."""
    title, rows = "Collocated winds", []
    for name, found in (
        ("all", study.all_pairs),
        ("both pass first thinning", study.passing_pairs),
    ):
        if found:
            whole = found.by_layer.pooled()
            rows.append([name, int(whole.count[0]), *fit(whole), whole.background_speed[0]])
    hint = f"{' minus '.join(case.names)}, within {case.reach}." if rows else _no_pairs(study, case)
    return Table(title, ("pairs", "count", *FIT, "reference's speed (m/s)"), rows, hint)


def pair_speeds(study: WindStudy, case: Case) -> Plot:
    """The histogram of the pairs' differences in speed."""
    title = "Difference in speed"
    if not (study.all_pairs and study.passing_pairs and study.all_pairs.differences.any()):
        return Plot(title, [], _no_pairs(study, case))
    edges = DIFFERENCES[:-1], DIFFERENCES[1:]
    marks: list[Mark] = [
        Boxes(*edges, 0, study.all_pairs.differences, palette.REJECTED, "all pairs"),
        Boxes(*edges, 0, study.passing_pairs.differences, NEWCOMER, "both pass first thinning"),
        Limit(x=0),
    ]
    hint = "The end bars hold all that lies beyond."
    return Plot(title, marks, hint, f"{' − '.join(case.names)} (m/s)", "Pairs")


def pair_profile(study: WindStudy, case: Case) -> Plot:
    """The pairs' differences by pressure."""
    title = "Differences by pressure"
    if not (study.all_pairs and study.all_pairs.differences.any()):
        return Plot(title, [], _no_pairs(study, case))
    found, marks = study.all_pairs.by_layer, []
    for label, values, colour in (
        ("speed bias", found.speed_bias, palette.CATEGORIES[0]),
        ("RMSVD", found.rmsvd, palette.CATEGORIES[7]),
    ):
        marks += curve(where_enough(values, found.count), middles(LAYERS), colour, label)
    layers = f"layers with {FEWEST_IN_BIN} pairs or more"
    hint = f"All pairs, in {layers}." if marks else f"There are no {layers}."
    return Plot(title, marks and [*marks, Limit(x=0)], hint, "m/s", PRESSURE, downward=True)


def _no_pairs(study: WindStudy, case: Case) -> str:
    if study.reference is None:
        return no_reference(study, case)
    return f"No winds of {' and '.join(case.names)} lie within {case.reach} of each other."
