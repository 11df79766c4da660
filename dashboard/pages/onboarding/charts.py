"""A study's charts, for the page and for its report."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.figures.plot import Plot
from dashboard.pages.onboarding.wording import NEWCOMER, REFERENCE, no_pairs, sides
from dashboard.plots import palette
from dashboard.plots.marks import Boxes, Dots, Limit, Line, Mark, Outline, curve
from qccore.onboarding.pooling import Study
from qccore.onboarding.radiance_study import RadianceStudy
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.sums import median_of
from qccore.onboarding.volume import STEPS, THRESHOLDS
from qccore.onboarding.wind_study import WindStudy
from qccore.onboarding.wind_sums import DIFFERENCES, HEIGHT_ERRORS, LAYERS, QUALITIES, SPEEDS
from qccore.winds.columns import BACKGROUND_KINDS

_FEWEST_IN_BIN = 5
_PRESSURE, _THRESHOLD = "Pressure (hPa)", "Quality threshold (%)"
_MID_LAYERS, _MID_QUALITIES = ((edges[:-1] + edges[1:]) / 2 for edges in (LAYERS, QUALITIES))
_NO_BACKGROUND = "These winds have no background. Start the server with --background to give one."
_NO_DEPARTURES = "Not evaluated: no kept radiance has an O−B."
_BY_CHANNEL: dict[str, tuple[str, Callable[[Any], np.ndarray]]] = {
    "Mean O−B (K)": (_NO_DEPARTURES, lambda side: side.departures().mean),
    "Spread of O−B (K)": (_NO_DEPARTURES, lambda side: side.departures().std),
    "Mean bias correction (K)": (
        "No kept radiance has one.",
        lambda s: s.departures().bias_correction,
    ),
    "Mean temperature (K)": ("There are none.", lambda side: side.temperatures().mean),
    "Share kept (%)": ("", lambda s: (100 * s.channels["kept"] / s.channels["received"]).values),
}
_OF_THE_KEPT = 3
"""So many of those are of the kept radiances, and the rest of all received."""


def main_evidence(study: Study, setup: StudySetup) -> list[Plot]:
    """Up to three plots that have something to show."""
    plots = [*departures(study, setup, None), *distributions(study, setup)]
    if isinstance(study, WindStudy):
        plots = [plots[0], plots[-2], volume(study, setup)[0]]
    return [plot for plot in plots if plot.marks][:3]


def distributions(study: Study, setup: StudySetup) -> list[Plot]:
    """The winds by height and by speed, or each channel's temperature and kept share."""
    if isinstance(study, RadianceStudy):
        return _by_channel(study, setup)[_OF_THE_KEPT:]
    hint = f"Solid: all received. Dashed: those that pass {setup.first_checks}."
    heights = _shares(study, setup, "heights", LAYERS)
    speeds = _shares(study, setup, "speeds", SPEEDS)
    return [
        Plot("Heights", heights, hint, "% of received, in 50 hPa", _PRESSURE),
        Plot("Speeds", speeds, hint, "Speed (m/s)", "% of received"),
    ]


def departures(study: Study, setup: StudySetup, indicator: str | None) -> list[Plot]:
    """Every plot against the background."""
    if isinstance(study, RadianceStudy):
        return _by_channel(study, setup)[:_OF_THE_KEPT]
    plots = []
    for measure, label in (("rmsvd", "RMSVD"), ("speed_bias", "Speed bias")):
        marks, hint = _against_background(study, setup, measure)
        hint = f"Winds that pass {setup.first_checks}. {hint}" if marks else hint
        marks = marks and [*marks, Limit(x=0)]
        plots.append(Plot(f"{label} by pressure", marks, hint, f"{label} (m/s)", _PRESSURE))
    return [*plots, _best_fit(study, setup), *by_indicator(study, setup, indicator)]


def indicators_of(study: Study) -> list[str]:
    """The newcomer's quality indicators, those that the reference has too first."""
    if isinstance(study, RadianceStudy) or study.newcomer is None:
        return []
    theirs = study.reference.received.qualities if study.reference else {}
    return sorted(study.newcomer.received.qualities, key=lambda name: (name not in theirs, name))


def by_indicator(study: WindStudy, setup: StudySetup, indicator: str | None) -> list[Plot]:
    """RMSVD against an indicator, which falls if it tells good winds from bad; and its values."""
    titles, x_label = ("Indicator against departure", "Indicator values"), f"{indicator} (%)"
    if indicator is None:
        return [Plot(title, [], f"{setup.names[0]} has no quality indicator.") for title in titles]
    marks, hint = _against_background(study, setup, "rmsvd", indicator)
    shares = [
        Outline(QUALITIES, 100 * counts / counts.sum(), colour, name)
        for name, colour, side in sides(study, setup)
        if (counts := side.received.qualities.get(indicator)) is not None
    ]
    return [
        Plot(titles[0], marks, f"All received. {hint}" if marks else hint, x_label, "RMSVD (m/s)"),
        Plot(titles[1], shares, "All received.", x_label, "% of winds"),
    ]


def collocations(study: WindStudy, setup: StudySetup) -> list[Plot]:
    """The pairs' differences in speed, and their differences by pressure."""
    titles = "Difference in speed", "Differences by pressure"
    every, passing = study.all_pairs, study.passing_pairs
    if not (every and passing and every.differences.any()):
        return [Plot(title, [], no_pairs(study, setup)) for title in titles]
    bins, layers, zero = (DIFFERENCES[:-1], DIFFERENCES[1:], 0), every.by_layer, Limit(x=0)
    sound = f"both pass {setup.first_checks}"
    bars = [
        Boxes(*bins, every.differences, palette.REJECTED, "all pairs", open_ends=True),
        Boxes(*bins, passing.differences, NEWCOMER, sound, open_ends=True),
    ]
    curves = [
        *_curve(layers.speed_bias, layers.count, palette.CATEGORIES[0], "speed bias"),
        *_curve(layers.rmsvd, layers.count, palette.CATEGORIES[7], "RMSVD"),
    ]
    enough, x_label = f"layers with {_FEWEST_IN_BIN} pairs or more", " − ".join(setup.names)
    hint = f"All pairs, in {enough}." if curves else f"There are no {enough}."
    ends = "The end bars hold all that lies beyond."
    return [
        Plot(titles[0], [*bars, zero], ends, f"{x_label} (m/s)", "Pairs"),
        Plot(titles[1], curves and [*curves, zero], hint, "m/s", _PRESSURE),
    ]


def volume(study: WindStudy, setup: StudySetup) -> list[Plot]:
    """The count that passes the first checks against the threshold, and its RMSVD."""
    own, other, (name, theirs) = study.newcomer, study.reference, setup.names
    assert study.volume is not None and own is not None
    now, each = setup.profile[setup.threshold_key], " a cycle" * (len(study.cycles) > 1)

    def marks(x: np.ndarray, y: np.ndarray, level: float | None) -> list[Mark]:
        level_line = [Line([0, 100], [level] * 2, REFERENCE, f"{theirs}, as it is")]
        limit = [] if now is None else [Limit(f"now {now:g}", x=now)]
        return [Line(x, y, NEWCOMER, name), *level_line * (level is not None), *limit]

    passing, whole = study.volume.passing[::STEPS] / len(own.cycles), THRESHOLDS[::STEPS]
    counts = marks(whole, passing, other.passing.number / len(other.cycles) if other else None)
    if match := study.match:
        counts.append(Dots([match.threshold], [match.passing], palette.WHAT_IF, "closest", 11))
    hint = "One threshold for all of the newcomer's winds, at all levels."
    if passing[0] == passing[-1]:
        counts, hint = [], f"Winds that pass{each}: {passing[0]:,.0f}, whatever the threshold."
    first = Plot(f"Passing {setup.first_checks}", counts, hint, _THRESHOLD, f"Winds{each}")
    title, kind = "RMSVD of what passes", own.received.kind
    if kind is None or kind not in study.volume.statistics:
        why = _NO_BACKGROUND if kind is None else "No wind with a background passes."
        return [first, Plot(title, [], why)]
    found, same = study.volume.statistics[kind], other and other.passing.by_layer.get(kind)
    rmsvd = np.where(found.count >= _FEWEST_IN_BIN, found.rmsvd, np.nan)
    errors = marks(whole, rmsvd, same.pooled().rmsvd[0] if same else None)
    hint = f"Against {BACKGROUND_KINDS[kind]}. qi1 and rff reward agreement with a forecast."
    return [first, Plot(title, errors, hint, _THRESHOLD, "RMSVD (m/s)")]


def _by_channel(study: RadianceStudy, setup: StudySetup) -> list[Plot]:
    plots, kept = [], "Of the radiances that are kept if the satellite is active."
    for n, (label, (why_not, values_of)) in enumerate(_BY_CHANNEL.items()):
        marks: list[Mark] = [
            Dots(side.channels.index.values, values, colour, name, 8 if values.size < 50 else 4)
            for name, colour, side in reversed(sides(study, setup))
            if np.isfinite(values := values_of(side)).any()
        ]
        hint = why_not if not marks else kept if n < _OF_THE_KEPT else "Of all received."
        marks += [Limit(y=0)] if marks and "temperature" not in label else []
        plots.append(Plot(label.partition(" (")[0], marks, hint, "Channel", label))
    return plots


def _shares(study: WindStudy, setup: StudySetup, histogram: str, edges: np.ndarray) -> list[Mark]:
    both, marks = sides(study, setup), list[Mark]()
    filled = np.flatnonzero(sum(getattr(side.received, histogram) for *_, side in both))
    first, stop = (filled[0], filled[-1] + 1) if filled.size else (0, len(edges) - 1)
    for name, colour, side in both:
        for part, label in (
            (side.received, name),
            (side.passing, f"{name}, past {setup.first_checks}"),
        ):
            shares = 100 * getattr(part, histogram)[first:stop] / side.received.number
            looks = part is side.passing, edges is LAYERS
            marks.append(Outline(edges[first : stop + 1], shares, colour, label, *looks))
    return marks


def _best_fit(study: WindStudy, setup: StudySetup) -> Plot:
    title, medians, marks = "Assigned against best-fit pressure", [], list[Mark]()
    for name, colour, side in sides(study, setup):
        errors, layers = side.received.height_errors, side.received.height_error_by_layer
        if errors.any():
            marks += _curve(layers.mean, layers.number, colour, name)
            medians.append(f"{name} {median_of(errors, HEIGHT_ERRORS):+.0f} hPa")
    if not marks:
        return Plot(title, [], "Not evaluated: best-fit pressure needs --background.")
    labels = "Mean assigned − best-fit pressure (hPa)", "Assigned (hPa)"
    return Plot(title, [*marks, Limit(x=0)], f"Median: {', '.join(medians)}.", *labels)


def _against_background(
    study: WindStudy, setup: StudySetup, measure: str, indicator: str | None = None
) -> tuple[list[Mark], str]:
    """For each satellite with the newcomer's kind of background, a curve by pressure or else by
    an indicator; and a hint."""
    kind, marks = study.newcomer.received.kind if study.newcomer else None, list[Mark]()
    if kind is None:
        return [], _NO_BACKGROUND
    for name, colour, side in sides(study, setup):
        bins = side.received.by_quality.get(indicator, {}) if indicator else side.passing.by_layer
        if found := bins.get(kind):
            marks += _curve(getattr(found, measure), found.count, colour, name, not indicator)
    too_few = f"No bin has {_FEWEST_IN_BIN} such winds with a background."
    return marks, f"Against {BACKGROUND_KINDS[kind]}." if marks else too_few


def _curve(
    values: np.ndarray, counts: np.ndarray, colour: str, label: str, by_layer: bool = True
) -> list[Mark]:
    """A line with a dot for each layer or quality that has enough winds; nothing if none has."""
    known = np.isfinite(values) & (counts >= _FEWEST_IN_BIN)
    middles = np.where(known, _MID_LAYERS if by_layer else _MID_QUALITIES, np.nan)
    values = np.where(known, values, np.nan)
    x, y = (values, middles) if by_layer else (middles, values)
    return curve(Line(x, y, colour, label), 5) if known.any() else []
