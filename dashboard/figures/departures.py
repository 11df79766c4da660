"""The figures of one run's departures."""

from collections.abc import Mapping

import numpy as np

from dashboard.figures.chosen import Axis, Chosen, capital, filled, gridded, rounded
from dashboard.figures.plot import MapPlot, Plot
from dashboard.plots import palette
from dashboard.plots.marks import Heat, Limit, Line
from dashboard.plots.scales import Scale
from qccore.periods.keys import BINS, BOXES
from qccore.periods.tables import Table

NONE = "None of the selected observations has this."
_UNCORRECTED = palette.CATEGORIES[0]
_LINES = {
    "mean": {
        "uncorrected_mean": ("O−B, uncorrected", _UNCORRECTED),
        "mean": ("O−B", palette.KEPT),
        "analysis_mean": ("O−A", palette.ANALYSIS),
    },
    "std": {
        "uncorrected_std": ("O−B, uncorrected", _UNCORRECTED),
        "std": ("O−B", palette.KEPT),
        "analysis_std": ("O−A", palette.ANALYSIS),
    },
    "rms": {"rms": ("O−B", palette.KEPT), "analysis_rms": ("O−A", palette.ANALYSIS)},
    "count": {"count": ("count", palette.BASELINE)},
}
_MEASURES = {
    "amv": {"mean": "speed bias", "rms": "RMSVD", "std": "SDVD"},
    "radiance": {"mean": "mean", "rms": "RMS", "std": "spread"},
}
_TABLES = {
    "cycle": "cycles",
    "level": "cycles",
    "channel": "cycles",
    "latitude": "section",
    "modelled": "speeds",
}
_WORDS = {
    "cycle": "over time",
    "zone": "by latitude",
    "quality": "by quality indicator",
    "modelled": "by background speed",
}
_CLICKS = {"cycle": "Click to open a cycle.", "channel": "Click to choose a channel."}


def lines(
    title: str, axis: Axis, series: Mapping[str, tuple[np.ndarray, str]], label: str, hint: str = ""
) -> Plot:
    """Values for each slot of an axis, by name and with a colour. Pressure stands upright."""
    upright = axis.key == "level"
    marks = [m for name, (v, colour) in series.items() for m in axis.line(v, colour, name, upright)]
    if not marks:
        return Plot(title, [], NONE, time=axis.key == "cycle")
    table = {axis.label or "cycle": axis.values}
    table |= {f"{name}: {label}": values for name, (values, _) in series.items()}
    return Plot(
        title,
        [*marks, Limit(x=0) if upright else Limit(y=0)],
        hint,
        *((label, axis.label) if upright else (axis.label, label)),
        {**axis.options("y" if upright else "x"), "table": lambda: table},
        lambda x, y: axis.pick(y if upright else x),
        axis.key == "cycle",
    )


def along(chosen: Chosen, key: str, measure: str) -> Plot:
    """The mean, rms, std or count against one key: O−B beside O−A, and before any correction."""
    word = _MEASURES[chosen.period.dataset.kind].get(measure, measure)
    title = f"{capital(word)} {_WORDS.get(key, 'by ' + key.replace('_', ' '))}"
    source = chosen.across if key == "channel" else chosen
    if (table := source.by(_TABLES.get(key, key), key)) is None:
        why = f"The data have no {key.replace('_', ' ')}."
        return Plot(title, [], why if chosen.table("cycles") else NONE, time=key == "cycle")
    axis, series = Axis.of(key, table[key]), {}
    for statistic, (name, colour) in _LINES[measure].items():
        if hasattr(table.sums, statistic):
            values = getattr(table.sums, statistic) if key == "cycle" else filled(table, statistic)
            series[name] = axis.spread(table[key], values), colour
    label = word if measure == "count" else f"{word} ({chosen.period.kind.UNIT})"
    hint = ("" if key == "channel" else chosen.whose) + _CLICKS.get(key, "")
    plot = lines(title, axis, series, label, hint)
    if key != "channel" or not plot.marks:
        return plot
    marked = [Limit(x=at) for at in axis.positions[axis.codes == chosen.selection.channel]]
    return plot._replace(marks=[*plot.marks, *chosen.bands(axis), *marked])


def against_time(chosen: Chosen, statistic: str = "mean", latitude: bool = False) -> Plot:
    """A statistic in each cycle, by level or channel, or else by latitude."""
    key = {"level": "latitude", "channel": "zone"}[chosen.vertical] if latitude else chosen.vertical
    source = chosen if latitude else chosen.across
    table = source.by("latitude cycles" if latitude else "cycles", "cycle", key)
    title = f"Time × {'latitude' if latitude else key}"
    hint = f"{chosen.whose * latitude}Click to open the observations."
    return _heat(chosen, title, table, statistic, hint)._replace(time=True)


def section(chosen: Chosen, statistic: str = "mean") -> Plot:
    """A statistic of winds by latitude and pressure."""
    table, title = chosen.by("section", "latitude", "level"), capital(chosen.name(statistic))
    return _heat(
        chosen, f"{title}, latitude × pressure", table, statistic, "Click to open the winds."
    )


def speeds(chosen: Chosen) -> Plot:
    """How many winds have each observed and background speed."""
    table = chosen.by("speeds", "modelled", "observed")
    hint = "Below the diagonal, winds are slow."
    plot = _heat(chosen, "Observed against background speed", table, "count", hint)
    if table is None:
        return plot
    top = float(BINS["observed"].edges[max(table["modelled"].max(), table["observed"].max()) + 1])
    diagonal = Line(np.array([0, top]), np.array([0, top]), palette.LOST, width=1.5, dashed=True)
    options = {**plot.options, "x_range": (0, top), "y_range": (0, top)}
    return plot._replace(marks=[*plot.marks, diagonal], options=options)


def predictors(chosen: Chosen) -> Plot:
    """Each predictor's part in the bias correction, in each cycle."""
    title = "Terms of the bias correction"
    if (table := chosen.by("predictor cycles", "predictor", "cycle")) is None:
        return Plot(title, [], "The data give no bias predictors, or no correction.", time=True)
    axis, series = Axis.of("cycle", table["cycle"]), {}
    names = sorted((chosen.period.names[code], code) for code in set(table["predictor"].tolist()))
    for n, (name, code) in enumerate(names):
        own, colour = table.where(predictor=code), palette.CATEGORIES[n % len(palette.CATEGORIES)]
        series[name.replace("_", " ")] = axis.spread(own["cycle"], own.sums.mean), colour
    hint = f"{chosen.whose}Coefficients are fitted to each cycle's correction."
    return lines(title, axis, series, "mean term (K)", hint)


def boxes(chosen: Chosen, statistic: str = "mean") -> MapPlot | Plot:
    """A statistic on the map."""
    title, table = capital(chosen.name(statistic)), chosen.in_boxes()
    if table is None or not np.isfinite(values := filled(table, statistic)).any():
        return Plot(title, [], NONE)
    (key,), scale = table.keys, chosen.scale(statistic, values, table.sums.count)
    hint = f"{chosen.whose}Boxes of {BOXES[key].degrees}°. Click one to open its observations."
    return MapPlot(title, gridded(table, values), scale, hint)


def arrows(chosen: Chosen) -> MapPlot | Plot:
    """The mean of observed minus background wind, as arrows over its length."""
    title, coarse = "Mean vector difference", BOXES["wide_box"]
    if (table := chosen.by("map", "box")) is None:
        return Plot(title, [], NONE)
    table = Table({"wide_box": coarse.codes(*BOXES["box"].centres(table["box"]))}, table.sums)
    table = table.by("wide_box")
    east, north = (table.sums.average(way) for way in ("east", "north"))
    length = np.where(np.isfinite(filled(table, "mean")), np.hypot(east, north), np.nan)
    usual = rounded(np.nanquantile(length, 0.9))
    degrees = coarse.degrees / np.maximum(length, usual)
    hint = f"An arrow as long as its box is {usual:g} m/s or more. Boxes of {coarse.degrees}°."
    scale = Scale(0, 2 * usual, "length of the mean O−B vector (m/s)")
    vectors = gridded(table, east * degrees), gridded(table, north * degrees)
    return MapPlot(title, gridded(table, length), scale, hint, vectors)


def _heat(chosen: Chosen, title: str, table: Table | None, statistic: str, hint: str) -> Plot:
    """A table by two keys, the first along x."""
    if table is None:
        return Plot(title, [], NONE)
    x, y = (Axis.of(key, codes) for key, codes in table.keys.items())
    table = Table({"x": x.slots(table[x.key]), "y": y.slots(table[y.key])}, table.sums).by("x", "y")
    if not np.isfinite(values := filled(table, statistic)).any():
        return Plot(title, [], NONE)
    grid = np.full((y.codes.size, x.codes.size), np.nan)
    grid[table["y"], table["x"]] = values
    scale = chosen.scale(statistic, values, table.sums.count)
    columns = {x.label or "cycle": x.values[table["x"]], y.label: y.values[table["y"]]}
    columns |= {"count": table.sums.count, scale.label: values}
    options = {**x.options("x"), **y.options("y"), "table": lambda: columns}
    marks = [Heat(grid, (*x.ends, *y.ends), scale), *chosen.bands(y, "y")]
    return Plot(title, marks, hint, x.label, y.label, options, lambda a, b: x.pick(a) | y.pick(b))
