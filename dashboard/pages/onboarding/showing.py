"""Figures on the page: plots in charts, tables as HTML, and areas on a map."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.onboarding_figures.common import Areas, Plot, Table
from dashboard.plots.chart import Chart
from dashboard.plots.colouring import Categories, Colouring
from dashboard.plots.map import Map
from dashboard.ui.displays import heading, table
from dashboard.ui.layout import column
from dashboard.ui.updates import later
from qccore.observations import freeze
from qccore.onboarding.sums import CELL_DEGREES, cell_centres


class Charts:
    """Places for plots. A chart's y axis cannot be turned over, so each is built when needed."""

    def __init__(self, count: int, height: str) -> None:
        self.slots = [column(gap="0") for _ in range(count)]
        self._height = height
        self._charts: dict[tuple[int, bool], Chart] = {}

    def show(self, *plots: Plot, tools: Mapping[int, Any] | None = None) -> None:
        """Fill the first places, and hide the others. `tools` are controls by place."""
        for n, slot in enumerate(self.slots):
            layout = self._drawn(n, plots[n], (tools or {}).get(n)) if n < len(plots) else None
            later(partial(_place, slot, layout))

    def _drawn(self, n: int, plot: Plot, tools: Any) -> Any:
        key = n, plot.downward
        if key not in self._charts:
            self._charts[key] = Chart(self._height, downward=plot.downward, flex="1 0 auto")
        chart = self._charts[key]
        if plot.marks:
            chart.show(
                plot.title, plot.marks, plot.x_label, plot.y_label, hint=plot.hint, tools=tools
            )
        else:
            chart.show_nothing(plot.title, plot.hint, tools)
        return chart.layout


def _place(slot: Any, layout: Any) -> None:
    slot.visible = layout is not None
    if layout is not None and slot.objects != [layout]:
        slot.objects = [layout]


def show_table(found: Table) -> Markup:
    """A table with its export, or why it has no rows."""
    if not found.rows:
        return heading(found.title, hint=found.hint)
    return table(found.title, found.header, found.rows, hint=found.hint or None)


def show_cells(
    chart: Map,
    ctx: DrawContext,
    areas: Areas,
    tools: Any = None,
    colouring: Callable[[np.ndarray], Colouring] | None = None,
) -> None:
    """Draw the cells that have a code: in its colour, unless `colouring` is given their places."""
    cells = np.flatnonzero(areas.codes)
    lat, lon = cell_centres(cells)
    positions = freeze(xr.Dataset({"lat": ("cell", lat), "lon": ("cell", lon)}))
    colours = colouring(cells) if colouring else Categories(areas.codes[cells], areas.colours)
    hint = f"Each is a cell of {CELL_DEGREES}°, which may hold many observations."
    chart.show(ctx, areas.title, positions, colours, tools=tools, hint=hint)
