"""One profile: against its validity limits, and level by level."""

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.soundings import grouping
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Dots, Line, Mark
from dashboard.plots.projection import place
from dashboard.ui.displays import Cell, swatch, table
from dashboard.ui.markup import join, tag
from dashboard.ui.updates import name_filter
from qccore import satellites
from qccore.soundings.columns import column, primary_values, satellite_ids
from qccore.soundings.descriptors import DESCRIPTORS, REASONS, VARIABLES, letters
from qccore.soundings.moisture import ZERO_CELSIUS
from qccore.soundings.validity import LEVELS, limits_for

_LINES = {"temperature": palette.KEPT, "dewpoint": palette.GAINED}
_TICKS = (1000, 700, 500, 300, 200, 100, 50, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1)
_PLOTTED = (-130, 80)
"""°C. A wilder value is drawn at the edge."""


def describe(ctx: DrawContext, numbers: np.ndarray) -> list[str]:
    """The satellite and place of some profiles."""
    positions = grouping.profiles(ctx).positions
    columns = (positions[name].values[numbers] for name in ("satellite", "lat", "lon"))
    return [
        f"{satellites.name(id_)}, {place(lat, lon) if np.isfinite(lat + lon) else 'no position'}"
        for id_, lat, lon in zip(*columns, strict=True)
    ]


def draw_profile(ctx: DrawContext, chart: Chart, number: int) -> None:
    """Temperature and dewpoint between their limits, with the rejected values marked."""
    rows = _rows(ctx, number)
    rows = rows[column(ctx.observations.isel(obs=rows), "pressure") > 0]
    title = "Profile" if grouping.picked(ctx) is not None else "Worst profile"
    if not rows.size:
        chart.show_nothing(title, "None of its levels has a possible pressure.")
        return
    levels = ctx.observations.isel(obs=rows)
    pressure, celsius = column(levels, "pressure"), primary_values(levels) - ZERO_CELSIUS
    height, drawn = np.log10(pressure), celsius.clip(*_PLOTTED)
    top, bottom = min(pressure.min(), 500) / 1.1, max(pressure.max(), 1000) * 1.05
    marks = _limits(ctx, int(satellite_ids(levels)[0]), top, bottom)
    marks += [Line(drawn[:, n], height, _LINES[name], name) for n, name in enumerate(VARIABLES)]
    reason = ctx.verdict["reason"].values[rows]
    for code, name in enumerate(ctx.chain.reasons):
        level, variable = np.nonzero(reason == code)
        tips = [
            f"{VARIABLES[v]} {celsius[n, v]:.1f} °C at {pressure[n]:g} hPa: {ctx.title(name)}"
            for n, v in zip(level, variable, strict=True)
        ]
        if tips:
            label, size = (f"rejected: {ctx.title(name)}", 9) if code else ("", 3)
            colour = palette.reason_colour(name) if code else palette.INK
            marks.append(Dots(drawn[level, variable], height[level], colour, label, size, tips))
    whose = describe(ctx, np.array([number]))[0]
    name_filter(title.lower() if ctx["picked"] is None else "picked profile", whose)
    chart.show(
        title,
        marks,
        "temperature (°C)",
        "pressure (hPa)",
        hint=whose,
        y_range=(np.log10(top), np.log10(bottom)),
        y_ticks={float(np.log10(tick)): f"{tick:,g}" for tick in _TICKS},
        subject=number,
        table=lambda: {
            "pressure (hPa)": pressure[:, None],
            "variable": VARIABLES,
            "value (°C)": celsius,
            "reason": np.array([*ctx.chain.reasons, ""]).take(reason, mode="clip"),
        },
    )


def level_table(ctx: DrawContext, number: int) -> Markup:
    """Each level's values, limits, descriptors and words, with what derives from them."""
    rows = _rows(ctx, number)
    levels, verdict = ctx.observations.isel(obs=rows), ctx.verdict.isel(obs=rows)
    pressure, celsius = column(levels, "pressure"), primary_values(levels) - ZERO_CELSIUS
    lowest, highest = limits_for(pressure, satellite_ids(levels), ctx.profile)
    columns = {"hPa": pressure, "lowest °C": lowest - ZERO_CELSIUS}
    columns["highest °C"] = highest - ZERO_CELSIUS
    stored = letters(levels, "stored_")
    for n, name in enumerate(VARIABLES):
        words = [f"{name}_{word}" for word in ("dd", "qca", "qcr")]
        columns[f"{name} °C"] = celsius[:, n]
        if ctx.profile.system != "stored":
            qc = zip(*(verdict[word].values for word in words), strict=True)
            columns[f"{name} DD, QCA, QCR"] = [_qc(*each) for each in qc]
        if stored is not None:
            columns[f"stored {name} DD"] = stored[:, n].tolist()
    if "relative_humidity" in verdict:
        columns["humidity %"] = verdict["relative_humidity"].values
        columns["virtual °C"] = verdict["virtual_temperature"].values - ZERO_CELSIUS
        columns["virtual DD"] = verdict["virtual_temperature_dd"].values.tolist()
    lines = zip(*columns.values(), strict=True)
    return table("Levels of this profile", list(columns), lines, decimals=1)


def descriptor_colour(letter: str) -> str:
    """A rejecting descriptor has its reason's colour."""
    others = {"S": palette.KEPT, "C": "#88ccee", "V": "#7766cc", "G": palette.GAINED}
    if letter in REASONS:
        return palette.reason_colour(REASONS[letter])
    return others.get(letter, palette.REJECTED)


def _qc(letter: str, applied: int, failed: int) -> Cell:
    text = f"{letter}, {applied}, {failed}"
    shown = tag("span", text, title=DESCRIPTORS[letter])
    return Cell(text, join(swatch(descriptor_colour(letter)), " ", shown))


def _rows(ctx: DrawContext, number: int) -> np.ndarray:
    """A profile's levels, from the ground up."""
    rows = np.flatnonzero(grouping.profiles(ctx).numbers == number)
    return rows[np.argsort(-column(ctx.observations.isel(obs=rows), "pressure"), kind="stable")]


def _limits(ctx: DrawContext, satellite: int, top: float, bottom: float) -> list[Mark]:
    """The limits as steps: on a level of the table they can be narrower than just beside it."""
    beside = np.add.outer(LEVELS, [0.01, 0, -0.01]).ravel()
    pressure = np.concatenate([[bottom], beside[(beside > top) & (beside < bottom)], [top]])
    limits = limits_for(pressure, np.full(pressure.size, satellite), ctx.profile)
    return [
        Line(limit - ZERO_CELSIUS, np.log10(pressure), palette.INK, "validity limits", 1.5, True)
        for limit in limits
    ]
