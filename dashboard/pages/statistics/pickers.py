"""The controls above every tab of the page: the period, the selection and the second run."""

from typing import Any

from markupsafe import Markup

from dashboard.frame import filters
from dashboard.frame.context import DrawContext
from dashboard.pages.radiances import spectrum
from dashboard.pages.statistics import request
from dashboard.ui import controls
from dashboard.ui.markup import join, tag
from qccore.cycles import cycle_label
from qccore.periods.keys import REGIONS, SELECTIONS
from qccore.text import counted

_DAYS = (1, 2, 5, 10, 30, 90)
_LISTED_CYCLES = 500


def pickers(ctx: DrawContext) -> Markup:
    """Those that the dataset on show has a use for."""
    inside = [entry.key.cycle for entry in request.in_period(ctx)]
    listed = [entry.key.cycle for entry in request.own_series(ctx)[-_LISTED_CYCLES:]]
    cycles = {cycle: cycle_label(cycle)[:13] for cycle in reversed(listed)}
    lengths: dict[Any, str] = {n: counted(n, "day") for n in _DAYS}
    days = request.days(ctx)
    lengths[days or ""] = counted(days, "day") if days else "other"
    first, last = inside[:1] or [ctx["from"]], inside[-1:] or [ctx["to"]]
    regions: dict[Any, str] = {None: "all"}
    regions |= {name: filters.REGIONS[name][0] for name in REGIONS}
    runs: dict[Any, str] = {} if ctx["view"] == "runs" else {None: "none"}
    runs |= {series: entries[0].key.stream for series, entries in request.other_runs(ctx).items()}
    second = controls.select("Experiment", "experiment", runs, request.chosen_run(ctx))
    if "channel" in ctx.observations.dims:
        channel = controls.text_box("Channel", "channel", ctx["channel"], 4, placeholder="all")
        own = join(spectrum.band_choice(ctx), channel)
    else:
        own = filters.filter_controls(ctx, but="region")
    return tag(
        "div",
        controls.select("Period", "days", lengths, days or ""),
        controls.select("from", "from", cycles, first[0]),
        controls.select("to", "to", cycles, last[0]),
        controls.select("", "select", {name: name for name in SELECTIONS}, ctx["select"]),
        own,
        controls.select("Region", "region", regions, request.selection_of(ctx).region),
        second if any(runs) and (ctx["view"] == "runs" or ctx["experiment"]) else None,
        cls="controls compact",
    )
