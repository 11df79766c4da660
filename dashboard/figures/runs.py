"""The figures of an experiment against its control."""

import numpy as np

from dashboard.figures.chosen import Axis, Chosen, gridded, rounded
from dashboard.figures.departures import NONE, lines
from dashboard.figures.plot import MapPlot, Plot
from dashboard.plots import palette
from dashboard.plots.marks import Dots, Limit, Line, Mark
from dashboard.plots.scales import Scale
from qccore.periods.rows import changes
from qccore.text import counted
from qccore.tuning.significance import FEWEST_CYCLES

_NOTHING_SHARED = "The runs share none of the selected observations."
_FEW = 60


def verdict(chosen: Chosen) -> tuple[str, str]:
    """Is the experiment better? A level for a note, and the answer in two sentences."""
    table, key = chosen.table("cycles"), chosen.vertical
    if table is None or not table.sums["count"].any():
        return "warning", _NOTHING_SHARED
    whole = {name: values.item() for name, values in changes(table, [])[1].items()}
    change, low, high = (whole[f"change_{part}"] for part in ("percent", "low", "high"))
    said = f"The RMS of O−B changes by {change:+z.2f}% on {whole['common']:,} common observations"
    if whole["cycles"] < FEWEST_CYCLES:
        few = f"It takes {FEWEST_CYCLES} cycles to tell that from noise, not {whole['cycles']}."
        return "warning", f"{said.replace('-', '−')}. {few}"
    named, control = chosen.period.experiment, chosen.period.dataset.stream
    which = f" ({named.stream}, against {control})" if named and named.stream != control else ""
    answer = "fits better" if high < 0 else "fits worse" if low > 0 else "is no different overall"
    each = changes(chosen.across.table("cycles") or table, [key])[1]
    better, worse = (int(np.sum(v)) for v in (each["change_high"] < 0, each["change_low"] > 0))
    judged = counted(int(np.isfinite(each["change_low"]).sum()), key)
    text = (
        f"The experiment {answer}{which}. {said} (95% interval {low:+z.2f}% to {high:+z.2f}%). "
        f"Of {judged}, significantly better: {better}; worse: {worse}. Chance marks one in 20."
    )
    return "warning" if low > 0 else "info", chosen.whose + text.replace(" -", " −")


def change_in_fit(chosen: Chosen, analysis: bool = False) -> Plot:
    """The change in the RMS of O−B, or of O−A, by level or channel, with its 95% interval."""
    key, prefix = chosen.vertical, "analysis_" * analysis
    title = f"Change in fit to the {'analysis' if analysis else 'background'}"
    if (table := chosen.across.table("cycles")) is None:
        return Plot(title, [], _NOTHING_SHARED)
    totals, found = changes(table.where(**{key: range(2**31)}), [key])
    change, low, high = (found[f"{prefix}change_{part}"] for part in ("percent", "low", "high"))
    if not (known := np.isfinite(change)).any():
        return Plot(title, [], "The runs have no O−A in common." if analysis else _NOTHING_SHARED)
    axis = Axis.of(key, totals[key][known])
    slots, upright = axis.slots(totals[key]), key == "level"
    at = axis.positions[slots]
    groups = {
        "better": (high < 0, palette.GAINED),
        "worse": (low > 0, palette.LOST),
        "not significant": (known & ~found[f"{prefix}significant"], palette.BASELINE),
    }
    marks: list[Mark] = [Limit(x=0) if upright else Limit(y=0), *chosen.bands(axis)]
    order, few = slice(None, None, -1 if upright else 1), known.sum() <= _FEW
    for name, (own, colour) in groups.items():
        if own.any():
            whiskers = (
                np.repeat(at[own], 3),
                np.column_stack([low, high, low * np.nan])[own].ravel(),
            )
            tips = [
                f"{axis.tip(slot)}: {value:+.2f}%" + f" ({a:+.2f} to {b:+.2f})" * bool(a == a)
                for slot, value, a, b in zip(
                    slots[own], change[own], low[own], high[own], strict=True
                )
            ]
            (xs, ys), (x, y) = whiskers[order], (at[own], change[own])[order]
            marks.append(Line(xs, ys, colour, width=2 if few else 1))
            marks.append(Dots(x, y, colour, name, 7 if few else 4, tips))
    # A thinly filled group's interval would leave no room to see the others'.
    ends = np.abs([*change[known], *low[np.isfinite(low)], *high[np.isfinite(high)]])
    reach = rounded(
        max(1.15 * np.quantile(ends, 0.92), np.quantile(np.abs(change[known]), 0.98), 0.1)
    )
    label = f"change in RMS of O−{'A' if analysis else 'B'} (%)"
    columns = {key: axis.values[slots]}
    options = {
        **axis.options("y" if upright else "x"),
        "x_range" if upright else "y_range": (-reach, reach),
        "table": lambda: {name: values[known] for name, values in (columns | found).items()},
    }
    hint = "Below zero is better. " + ("Bars are 95% intervals." if np.isfinite(low).any() else "")
    along, up = (label, axis.label) if upright else (axis.label, label)
    return Plot(title, marks, hint, along, up, options, lambda x, y: axis.pick(y if upright else x))


def change_in_counts(chosen: Chosen) -> Plot:
    """How many more the experiment uses, and how many only one run does, by level or channel."""
    key, title = chosen.vertical, "Change in counts"
    if (table := chosen.across.by("cycles", key)) is None:
        return Plot(title, [], NONE)
    axis, sums = Axis.of(key, table[key]), table.sums
    before, after, common = (sums[name] for name in ("control_count", "experiment_count", "common"))
    found = {
        "experiment only": (after - common, palette.GAINED),
        "control only": (common - before, palette.LOST),
        "net": (after - before, palette.KEPT),
    }
    series = {name: (axis.spread(table[key], v), colour) for name, (v, colour) in found.items()}
    return lines(title, axis, series, "observations", "A better background lets more pass.")


def change_over_time(chosen: Chosen) -> Plot:
    """The change in each cycle."""
    title = "Change in fit over time"
    if (table := chosen.table("cycles")) is None:
        return Plot(title, [], _NOTHING_SHARED, time=True)
    totals, found = changes(table, ["cycle"])
    axis = Axis.of("cycle", totals["cycle"])
    series = {
        "O−B": (axis.spread(totals["cycle"], found["change_percent"]), palette.KEPT),
        "O−A": (axis.spread(totals["cycle"], found["analysis_change_percent"]), palette.ANALYSIS),
    }
    return lines(title, axis, series, "change in RMS (%)", f"{chosen.whose}Click to open a cycle.")


def used_by_one(chosen: Chosen) -> MapPlot | Plot:
    """Where one run uses observations that the other does not."""
    title = "Used by one run only"
    if (table := chosen.in_boxes()) is None:
        return Plot(title, [], NONE)
    lost, gained = (
        table.sums[f"{run}_count"] - table.sums["common"] for run in ("control", "experiment")
    )
    if not (lost + gained).any():
        return Plot(title, [], "Both runs use the same observations.")
    net = np.where(lost + gained > 0, gained - lost, np.nan)
    reach = rounded(max(np.nanquantile(np.abs(net), 0.98), 1))
    scale = Scale(-reach, reach, "experiment only, less control only", reverse=True)
    hint = f"{chosen.whose}Experiment only: {gained.sum():,.0f}. Control only: {lost.sum():,.0f}."
    return MapPlot(title, gridded(table, net), scale, hint)
