"""The figures that say whether the assigned errors are right."""

import numpy as np

from dashboard.figures.chosen import Axis, Chosen, filled
from dashboard.figures.departures import NONE, lines
from dashboard.figures.plot import Plot
from dashboard.plots import palette
from dashboard.plots.marks import Boxes, Heat, Line, Mark
from dashboard.plots.scales import Scale
from qccore.periods import errors
from qccore.periods.keys import BINS

NO_ANALYSIS = "The data have no O−A, from which errors are diagnosed."


def assigned_and_diagnosed(chosen: Chosen) -> Plot:
    """Both errors by level or channel, beside the O−B of which they are a part."""
    key, title = chosen.vertical, "Assigned against diagnosed error"
    if (table := chosen.across.by("cycles", key)) is None:
        return Plot(title, [], NONE)
    axis, winds = Axis.of(key, table[key]), key == "level"
    departure = filled(table, "rms") / np.sqrt(2) if winds else filled(table, "std")
    found = {
        "O−B": (departure, palette.BASELINE),
        "assigned": (filled(table, "assigned_error"), palette.WHAT_IF),
        "diagnosed": (filled(table, "diagnosed_error"), palette.GAINED),
    }
    series = {name: (axis.spread(table[key], v), colour) for name, (v, colour) in found.items()}
    hint = "Diagnosed is √cov(O−A, O−B)." if table.sums["analysed"].any() else NO_ANALYSIS
    label = "error of one component (m/s)" if winds else "error (K)"
    plot = lines(title, axis, series, label, hint)
    return plot._replace(marks=plot.marks and [*plot.marks, *chosen.bands(axis)])


def normalised(chosen: Chosen) -> Plot:
    """The histogram of O−B over the assigned error, and a Gaussian of its mean and spread."""
    title, bins = "Normalised departures", BINS["normalised"]
    if (table := chosen.by("normalised", "normalised")) is None:
        return Plot(
            title, [], "None of the selected observations has an error that gives it weight."
        )
    whole, left = table.sums.pooled(), bins.edges[table["normalised"]]
    mean, spread = whole.mean.item(), whole.std.item()
    density = table.sums["count"] / whole["count"] / bins.width
    bars = Boxes(left, left + bins.width, 0, density, f"{palette.KEPT}99", "observed")
    x = np.linspace(bins.edges[0], bins.edges[-1], 205)
    bell = np.exp(-(((x - mean) / (spread or np.nan)) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
    hint = f"{chosen.whose}Mean {mean:z.2f}, spread {spread:.2f}.".replace("-", "−")
    hint += " Below 1, the assigned error exceeds O−B itself." * (spread < 1)
    marks: list[Mark] = [bars, Line(x, bell, palette.LOST, "Gaussian of that mean and spread")]
    return Plot(title, marks, hint, "O−B over the assigned error", "density")


def correlations(chosen: Chosen) -> Plot:
    """The correlations between the channels' errors or, with no analysis, their O−B."""
    title = "Correlations between channels"
    if (table := chosen.across.table("covariances")) is None:
        return Plot(title, [], "It takes 2 to 700 channels that pass the checks.")
    analysed = int(table["analysed"].max())
    table = table.where(analysed=analysed, other=np.unique(table["channel"]))
    channels, matrix = errors.correlations(table)
    axis, what = Axis("channel", channels), "errors" if analysed else "O−B"
    hint = "Of all that pass the checks, in every region."
    hint += "" if analysed else " With no O−A, the background's errors are in it too."
    columns = {"channel": channels[:, None], "other channel": channels, "correlation": matrix}
    options = {**axis.options("x"), **axis.options("y"), "table": lambda: columns}
    heat = Heat(matrix, (*axis.ends, *axis.ends), Scale(-1, 1, f"correlation of {what}"))
    return Plot(title, [heat], hint, "channel", "channel", options, lambda x, y: axis.pick(x))
