"""Which figures stand together: on each tab of the Statistics page, and in the report."""

from typing import Any

from markupsafe import Markup

from dashboard.figures import errors, runs
from dashboard.figures.chosen import Chosen, capital
from dashboard.figures.departures import (
    against_time,
    along,
    arrows,
    boxes,
    predictors,
    section,
    speeds,
)
from dashboard.figures.plot import MapPlot, Plot
from dashboard.ui.displays import number, tile, tiles
from qccore.periods.keys import label

Sheet = list[list[Plot | MapPlot]]
"""Rows of figures."""


def over_time(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """Time against height and against latitude, over the time series."""
    return [
        [against_time(chosen, statistic), against_time(chosen, statistic, latitude=True)],
        [along(chosen, "cycle", measure) for measure in ("mean", _scatter(chosen), "count")],
    ]


def by_height(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """The winds' sections and vertical profiles, or the radiances' channels."""
    if chosen.vertical == "channel":
        return [[along(chosen, "channel", measure)] for measure in ("mean", "std")]
    other = "mean" if statistic == "rms" else "rms"
    return [
        [section(chosen, statistic), section(chosen, other)],
        [along(chosen, "level", measure) for measure in ("mean", "rms", "count")],
    ]


def maps(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """Bias and scatter in boxes; then the winds' arrows or the radiances' bias uncorrected."""
    third = arrows(chosen) if chosen.vertical == "level" else boxes(chosen, "uncorrected_mean")
    other = "mean" if statistic == _scatter(chosen) else _scatter(chosen)
    return [[boxes(chosen, statistic), boxes(chosen, other)], [third, boxes(chosen, "count")]]


def biases(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """What a bias goes with: speed and quality, or the scan, the detector and the predictors."""
    if chosen.vertical == "level":
        qualities = [along(chosen, "quality", measure) for measure in ("mean", "rms", "count")]
        return [
            [speeds(chosen), *(along(chosen, key, "mean") for key in ("modelled", "latitude"))],
            [*qualities],
        ]
    keys = "scan_position", *["detector"] * bool(chosen.by("detector", "detector")), "zone"
    rows: Sheet = [[along(chosen, key, measure) for key in keys] for measure in ("mean", "std")]
    return [*rows, [predictors(chosen)]]


def error_diagnostics(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """Assigned against diagnosed error, normalised departures and correlations."""
    both, histogram = errors.assigned_and_diagnosed(chosen), errors.normalised(chosen)
    if chosen.vertical == "level":
        return [[both, histogram]]
    return [[both], [histogram, errors.correlations(chosen)]]


def two_runs(chosen: Chosen, statistic: str = "mean") -> Sheet:
    """The change in fit and in counts, and when and where the runs differ."""
    fit, analysis = runs.change_in_fit(chosen), runs.change_in_fit(chosen, analysis=True)
    counts = runs.change_in_counts(chosen)
    top: Sheet = (
        [[fit, analysis, counts]] if chosen.vertical == "level" else [[fit], [analysis, counts]]
    )
    return [*top, [runs.change_over_time(chosen), runs.used_by_one(chosen)]]


def headline(chosen: Chosen) -> Markup | None:
    """The whole selection in a few numbers."""
    if (table := chosen.table("cycles")) is None:
        return None
    whole, unit = table.sums.pooled(), chosen.period.kind.UNIT
    names = {name: capital(chosen.name(name)) for name in ("mean", "rms", "analysis_rms")}
    names |= {"assigned_error": "Assigned error", "diagnosed_error": "Diagnosed error"}
    values: dict[str, Any] = {name: getattr(whole, name).item() for name in names}
    against = (
        f" (against {label('background', chosen.background, {})})" if chosen.background else ""
    )
    return tiles(
        tile(
            f"{capital(chosen.selection.select)}{against}", number(whole.count.item()), name="count"
        ),
        [
            tile(names[name], number(value, 3 if unit == "K" else 2), unit, name=name)
            for name, value in values.items()
            if value == value
        ],
    )


def _scatter(chosen: Chosen) -> str:
    return "rms" if chosen.vertical == "level" else "std"
