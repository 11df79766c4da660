"""A satellite's winds against the background, beside its reference's."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.onboarding_figures.binned import (
    FEWEST_IN_BIN,
    FIT,
    PRESSURE,
    curve,
    fit,
    middles,
    where_enough,
)
from dashboard.onboarding_figures.common import Plot, Table, sides
from dashboard.onboarding_figures.distributions import indicator_shares
from dashboard.plots.marks import Limit, Mark
from qccore.onboarding.case import Case
from qccore.onboarding.sums import median_of
from qccore.onboarding.wind_study import WindStudy
from qccore.onboarding.wind_sums import HEIGHT_ERRORS, LAYERS, QUALITIES, WindSums
from qccore.winds.columns import BACKGROUND_KINDS
from qccore.winds.statistics import WindStatistics

NO_BACKGROUND = "These winds have no background. Start the server with --background to give one."


def departures(study: WindStudy, case: Case, indicator: str | None) -> list[Plot]:
    """Every plot against the background."""
    return [
        profile(study, case, "rmsvd"),
        profile(study, case, "speed_bias"),
        best_fit(study, case),
        indicator_departures(study, case, indicator),
        indicator_shares(study, case, indicator),
    ]


def statistics(study: WindStudy, case: Case) -> Table:
    """The NWP SAF's statistics of both satellites."""

    def row(name: str, winds: str, found: WindSums) -> list[Any]:
        against = "no background" if found.kind is None else BACKGROUND_KINDS[found.kind]
        return [name, winds, found.number, *fit(found.statistics), against]

    rows = [
        row(name, winds, getattr(side, part))
        for part, winds in (("received", "received"), ("passing", "pass first thinning"))
        for name, _, side in sides(study, case)
    ]
    return Table("Side by side", ("satellite", "winds", "count", *FIT, "against"), rows)


def profile(study: WindStudy, case: Case, measure: str) -> Plot:
    """`rmsvd` or `speed_bias` by pressure."""
    label = {"rmsvd": "RMSVD", "speed_bias": "Speed bias"}[measure]
    marks, hint = _against_background(
        study,
        case,
        lambda side, kind: side.passing.by_layer.get(kind),
        lambda found: (where_enough(getattr(found, measure), found.count), middles(LAYERS)),
    )
    if marks:
        marks, hint = [*marks, Limit(x=0)], "Winds that pass first thinning."
    return Plot(f"{label} by pressure", marks, hint, f"{label} (m/s)", PRESSURE, downward=True)


def best_fit(study: WindStudy, case: Case) -> Plot:
    """Assigned against best-fit pressure."""
    title, medians = "Assigned against best-fit pressure", []
    marks: list[Mark] = []
    for name, colour, side in sides(study, case):
        errors, layers = side.received.height_errors, side.received.height_error_by_layer
        if errors.any():
            marks += curve(where_enough(layers.mean, layers.number), middles(LAYERS), colour, name)
            medians.append(f"{name} {median_of(errors, HEIGHT_ERRORS):+.0f} hPa")
    if not marks:
        return Plot(
            title, [], "Not evaluated: best-fit pressure needs a model file (--background)."
        )
    hint = f"Median: {', '.join(medians)}."
    x_label = "Mean assigned − best-fit pressure (hPa)"
    return Plot(title, [*marks, Limit(x=0)], hint, x_label, "Assigned (hPa)", True)


def indicator_departures(study: WindStudy, case: Case, indicator: str | None) -> Plot:
    """RMSVD against an indicator. It falls if the indicator tells good winds from bad."""
    title = "Indicator against departure"
    if indicator is None:
        return Plot(title, [], f"{case.names[0]} has no quality indicator.")
    marks, hint = _against_background(
        study,
        case,
        lambda side, kind: side.received.by_quality.get(indicator, {}).get(kind),
        lambda found: (middles(QUALITIES), where_enough(found.rmsvd, found.count)),
    )
    return Plot(
        title, marks, f"All received. {hint}" if marks else hint, f"{indicator} (%)", "RMSVD (m/s)"
    )


def _against_background(
    study: WindStudy,
    case: Case,
    pick: Callable[[Any, int], WindStatistics | None],
    points: Callable[[WindStatistics], tuple[np.ndarray, np.ndarray]],
) -> tuple[list[Mark], str]:
    """A curve for each satellite that has the newcomer's kind of background, and a hint."""
    kind = study.newcomer.received.kind if study.newcomer else None
    if kind is None:
        return [], NO_BACKGROUND
    marks = [
        mark
        for name, colour, side in sides(study, case)
        if (found := pick(side, kind))
        for mark in curve(*points(found), colour, name)
    ]
    too_few = f"No bin has {FEWEST_IN_BIN} such winds with a background."
    return marks, f"Against {BACKGROUND_KINDS[kind]}." if marks else too_few
