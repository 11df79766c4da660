"""The heights, speeds and quality indicators of a satellite's winds, beside its reference's."""

import numpy as np

from dashboard.onboarding_figures.binned import PRESSURE, steps
from dashboard.onboarding_figures.common import Plot, Table, sides
from dashboard.plots.marks import Line
from qccore.onboarding.case import Case
from qccore.onboarding.wind_study import WindStudy
from qccore.onboarding.wind_sums import LAYERS, QUALITIES, SPEEDS
from qccore.winds.columns import COLUMNS

_DASHED = "Solid: all received. Dashed: those that pass first thinning."


def heights(study: WindStudy, case: Case) -> Plot:
    """Each satellite's winds by pressure."""
    marks = _shares(study, case, "heights", LAYERS)
    turned = [Line(m.y, m.x, m.colour, m.label, m.width, m.dashed) for m in marks]
    return Plot("Heights", turned, _DASHED, "% of received, in 50 hPa", PRESSURE, downward=True)


def speeds(study: WindStudy, case: Case) -> Plot:
    """Each satellite's winds by speed."""
    marks = _shares(study, case, "speeds", SPEEDS)
    return Plot("Speeds", marks, _DASHED, "Speed (m/s)", "% of received")


def indicators_of(study: WindStudy) -> list[str]:
    """The newcomer's indicators, those that the reference has too first."""
    theirs = study.reference.received.qualities if study.reference else {}
    own = study.newcomer.received.qualities if study.newcomer else {}
    return sorted(own, key=lambda name: (name not in theirs, name))


def indicators(study: WindStudy, case: Case) -> Table:
    """The quality indicators that each satellite has."""
    both, rows = sides(study, case), []
    for name in ("qi1", "qi2", "rff"):
        counts = [(side.received.qualities.get(name), side.received.number) for *_, side in both]
        shares = [0.0 if found is None else 100 * found.sum() / n for found, n in counts]
        rows.append([name, COLUMNS[name].meaning, *shares])
    header = ["indicator", "meaning", *(f"{name} (%)" for name, *_ in both)]
    return Table("Quality indicators", header, rows, "The share of the winds that have each.")


def indicator_shares(study: WindStudy, case: Case, indicator: str | None) -> Plot:
    """How an indicator's values are spread."""
    title = "Indicator values"
    if indicator is None:
        return Plot(title, [], f"{case.names[0]} has no quality indicator.")
    marks = [
        steps(QUALITIES, 100 * counts / counts.sum(), colour, name)
        for name, colour, side in sides(study, case)
        if (counts := side.received.qualities.get(indicator)) is not None
    ]
    return Plot(title, marks, "All received.", f"{indicator} (%)", "% of winds")


def _shares(study: WindStudy, case: Case, histogram: str, edges: np.ndarray) -> list[Line]:
    both, lines = sides(study, case), []
    filled = np.flatnonzero(sum(getattr(side.received, histogram) for *_, side in both))
    first, stop = (filled[0], filled[-1] + 1) if filled.size else (0, len(edges) - 1)
    for name, colour, side in both:
        for part in (side.received, side.passing):
            shares = 100 * getattr(part, histogram)[first:stop] / side.received.number
            lines.append(steps(edges[first : stop + 1], shares, colour, name, part is side.passing))
    return lines
