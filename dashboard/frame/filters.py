"""Filters change what is shown, never the verdict. A page takes those that it wants by name."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext, once
from dashboard.frame.page import Empty, Parameter
from dashboard.ui import controls
from dashboard.ui.markup import join
from qccore.cycles import cycle_time
from qccore.profile import Choice, Integer, ListOf, Number, Switch
from qccore.winds.columns import METHODS
from qccore.winds.statistics import nwp_saf_selection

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
    selects: Callable[[np.ndarray, Any, DrawContext], np.ndarray]
    """From that variable's values, the parameter's value and the context."""
    choices: Callable[[DrawContext], Mapping[Any, str]] | None = None
    """None for a switch, or a filter that only links set."""


def _in_minutes(time: np.ndarray, span: tuple[float, float], ctx: DrawContext) -> np.ndarray:
    minutes = (time - np.datetime64(cycle_time(ctx.entry.key.cycle))) / np.timedelta64(1, "m")
    return (minutes >= span[0]) & ((minutes < span[1]) | (minutes == 180) & (span[1] == 180))


def _in_box(lat: np.ndarray, box: tuple[float, ...], ctx: DrawContext) -> np.ndarray:
    south, north, west, east = box
    eastward = (ctx.observations["lon"].values - west) % 360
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
        lambda ctx: ctx.satellites,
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
    "nwp_saf": Filter(
        "NWP SAF",
        Parameter(Switch(), False),
        "satellite",
        lambda _, __, ctx: nwp_saf_selection(ctx.observations, ctx.profile),
    ),
}
NWP_SAF = "The NWP SAF's usual selection: QI without forecast from 80, or 60 for polar winds"


def active(ctx: DrawContext) -> Hashable:
    """What the selected rows depend on: a key for caches."""
    return tuple(_chosen(ctx).items()), ctx.get("nwp_saf") and ctx.profile


@once
def selected(ctx: DrawContext) -> np.ndarray | None:
    """Which rows pass the filters; None where that is all. With no such rows the view is empty."""
    if not (chosen := _chosen(ctx)):
        return None

    def select() -> np.ndarray:
        filters = [(FILTERS[name], value) for name, value in chosen.items()]
        masks = (f.selects(ctx.observations[f.variable].values, v, ctx) for f, v in filters)
        return reduce(np.logical_and, masks)

    mask = ctx.cached("filters", active(ctx), select, keep=4)
    if not mask.any():
        clear = controls.link("Clear the filters", dict.fromkeys(chosen), "button")
        why = f" {NWP_SAF}." if "nwp_saf" in chosen else ""
        raise Empty(f"No observation passes the filters.{why}", clear)
    return mask


def filter_controls(ctx: DrawContext, but: str = "") -> Markup:
    """The controls of the page's filters, `but` for one that the page draws in its own way."""
    parts = []
    for name in (name for name in usable(ctx) if name != but):
        rule, value = FILTERS[name], ctx[name]
        if rule.choices:
            parts.append(
                controls.select(rule.label, name, {None: "all", **rule.choices(ctx)}, value)
            )
        elif isinstance(rule.parameter.type, Switch):
            parts.append(controls.checkbox(rule.label, name, value, title=NWP_SAF))
        elif value is not None:
            parts.append(chip(f"{rule.label}: {', '.join(f'{edge:g}°' for edge in value)}", name))
    return join(parts)


def chip(text: str, *keys: str) -> Markup:
    """A filter that a click has set, and that a click takes off."""
    return controls.link(f"{text} ✕", dict.fromkeys(keys), "chip", title="Show all again")


def _chosen(ctx: DrawContext) -> dict[str, Any]:
    return {name: ctx[name] for name in usable(ctx) if name in ctx.state.values}


def usable(ctx: DrawContext) -> list[str]:
    """The filters that this view takes and these data allow."""
    return [
        name
        for name, rule in FILTERS.items()
        if ctx.takes(name)
        and rule.variable in ctx.observations
        and ctx.observations[rule.variable].ndim == 1
    ]
