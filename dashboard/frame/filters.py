"""Filters change what is shown, never the verdict. A page takes those that it wants by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame.context import DrawContext, once
from dashboard.frame.names import satellite_names
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import join
from qccore.cycles import cycle_time
from qccore.profile import Choice, Integer, ListOf, Number
from qccore.winds.columns import METHODS

REGIONS = {
    "north": ("north of 20°N", lambda lat: lat > 20),
    "tropics": ("tropics", lambda lat: np.abs(lat) <= 20),
    "south": ("south of 20°S", lambda lat: lat < -20),
    "arctic": ("north of 60°N", lambda lat: lat > 60),
    "antarctic": ("south of 60°S", lambda lat: lat < -60),
}
LEVELS = {"high": (0, 400), "middle": (400, 700), "low": (700, np.inf)}
"""hPa: above the first and up to the second."""
_LEVEL_NAMES = {"high": "high, ≤ 400 hPa", "middle": "middle", "low": "low, > 700 hPa"}
_HOURS = {
    (60.0 * h, 60.0 * h + 60): f"{h:+d} to {h + 1:+d} h".replace("-", "−") for h in range(-3, 3)
}


@dataclass(frozen=True)
class Filter:
    """One way to narrow a dataset's rows: its winds, views or sounding levels."""

    label: str
    parameter: Parameter
    variable: str
    selects: Callable[[np.ndarray, Any, xr.Dataset], np.ndarray]
    """From that variable's values, the parameter's value and the Dataset."""
    choices: Callable[[DrawContext], Mapping[Any, str]] | None = None
    """None for a filter that only links set."""


def _in_minutes(
    time: np.ndarray, span: tuple[float, float], observations: xr.Dataset
) -> np.ndarray:
    minutes = (time - np.datetime64(cycle_time(observations.attrs["cycle"]))) / np.timedelta64(
        1, "m"
    )
    return (minutes >= span[0]) & ((minutes < span[1]) | (minutes == 180) & (span[1] == 180))


def _in_box(lat: np.ndarray, box: tuple[float, ...], observations: xr.Dataset) -> np.ndarray:
    south, north, west, east = box
    eastward = (observations["lon"].values - west) % 360
    return (lat >= south) & (lat <= north) & (eastward <= ((east - west) % 360 or 360))


def _methods(ctx: DrawContext) -> dict[int, str]:
    found = ctx.cached("methods", None, lambda: np.unique(ctx.observations["method"].values))
    return {int(code): METHODS.get(code, f"method {code}") for code in found if code >= 0}


FILTERS = {
    "satellite": Filter(
        "Satellite",
        Parameter(Integer(0, 32767)),
        "satellite",
        lambda v, x, _: v == x,
        satellite_names,
    ),
    "method": Filter(
        "Method", Parameter(Integer(0, 15)), "method", lambda v, x, _: v == x, _methods
    ),
    "level": Filter(
        "Level",
        Parameter(Choice(tuple(LEVELS))),
        "pressure",
        lambda p, level, _: (p > LEVELS[level][0]) & (p <= LEVELS[level][1]),
        lambda ctx: _LEVEL_NAMES,
    ),
    "region": Filter(
        "Region",
        Parameter(Choice(tuple(REGIONS))),
        "lat",
        lambda lat, region, _: REGIONS[region][1](lat),
        lambda ctx: {name: region[0] for name, region in REGIONS.items()},
    ),
    "minutes": Filter(
        "Time",
        Parameter(ListOf(Number(-1e4, 1e4), 2, 2, ascending=True)),
        "time",
        _in_minutes,
        lambda ctx: _HOURS,
    ),
    "box": Filter(
        "south, north, west, east", Parameter(ListOf(Number(-360, 360), 4, 4)), "lat", _in_box
    ),
}
PICKED = Parameter(Integer(0, 2**31), cleared_by=("page", "cycle", "data"))
"""The `picked` parameter: the row of the observation that was clicked."""


def parameters(*names: str) -> dict[str, Parameter]:
    """Some filters' URL parameters, for a page to declare. They last from page to page."""
    return {name: FILTERS[name].parameter for name in names}


def active(ctx: DrawContext) -> tuple[tuple[str, Any], ...]:
    """The filters that are set and that the data allow, with their values: a key for caches."""
    return tuple((name, ctx[name]) for name in _usable(ctx) if ctx[name] is not None)


@once
def selected(ctx: DrawContext) -> np.ndarray | None:
    """Which rows pass the filters; None where that is all. With no such rows the view is empty."""
    observations, chosen = ctx.observations, active(ctx)
    if not chosen:
        return None

    def select() -> np.ndarray:
        filters = [(FILTERS[name], value) for name, value in chosen]
        masks = (f.selects(observations[f.variable].values, v, observations) for f, v in filters)
        return reduce(np.logical_and, masks)

    mask = ctx.cached("filters", chosen, select, keep=4)
    if not mask.any():
        clear = controls.link("Clear the filters", dict.fromkeys(dict(chosen)), "button")
        raise Empty("No observation passes the filters.", clear)
    return mask


def filter_controls(ctx: DrawContext) -> Markup:
    """The controls of the page's filters."""
    parts = []
    for name in _usable(ctx):
        rule, value = FILTERS[name], ctx[name]
        if rule.choices:
            parts.append(
                controls.select(rule.label, name, {None: "all", **rule.choices(ctx)}, value)
            )
        elif value is not None:
            parts.append(chip(f"{rule.label}: {', '.join(f'{edge:g}°' for edge in value)}", name))
    return join(parts)


def chip(text: str, *keys: str) -> Markup:
    """A filter that a click has set, and that a click takes off."""
    return controls.link(f"{text} ✕", dict.fromkeys(keys), "chip", title="Show all again")


def _usable(ctx: DrawContext) -> list[str]:
    declared = ctx.page.parameters
    return [
        name
        for name, rule in FILTERS.items()
        if declared.get(name) is rule.parameter
        and rule.variable in ctx.observations
        and ctx.observations[rule.variable].ndim == 1
    ]
