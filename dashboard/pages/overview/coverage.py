"""Where and when a source's observations lie, beside where and when they usually do."""

from typing import Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.overview import sources
from dashboard.plots import palette, projection
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Boxes, Heat, Line, Mark, Outline
from dashboard.plots.scales import Scale
from dashboard.ui.components import Html
from dashboard.ui.layout import column, row
from qccore.monitor import trends
from qccore.monitor.gaps import degrees
from qccore.monitor.tally import CELL_DEGREES, GRID, SLOT_MINUTES, SLOTS

_WORLD = (-180, 180, -90, 90)
_CARD_WIDTH = "max(400px, (100vw - 62px) / 3)"
_MAP_HEIGHT = f"calc({_CARD_WIDTH} / 2 - 6px)"
"""It leaves a frame twice as wide as it is high, which is the true aspect."""
_ITEMS = {"amv": "winds", "radiance": "views", "sounding": "soundings"}
_NO_HISTORY = "There are too few earlier cycles at this hour to say what is usual."


class CoverageView(View):
    """Coverage against the usual coverage."""

    title = "Coverage"

    def build(self) -> Any:
        self._bar, self._slots = Html(), Chart(f"max(200px, 100vh - 350px - {_MAP_HEIGHT})")
        maps = [Chart(_MAP_HEIGHT, width=_CARD_WIDTH, flex="none") for _ in range(3)]
        self._now, self._usual, self._change = maps
        beside = row(*(chart.layout for chart in maps), flex_wrap="wrap")
        return column(self._bar, beside, self._slots.layout)

    def draw(self, ctx: DrawContext) -> None:
        board, history = sources.board(ctx), sources.history(ctx)
        chosen = sources.source(ctx, board.rows, "The history has no satellite at this time.")
        self._bar.show(sources.source_bar(ctx, board.rows, chosen))
        subject, items = chosen.subject, _ITEMS[chosen.subject.kind]
        now = tally.places if (tally := history.tally(subject, board.cycle)) else {}
        usual = trends.usual_places(history, subject, board.cycle, ctx.baseline)

        counts, typical = now.get("coverage", np.zeros(GRID).ravel()), usual.get("coverage")
        most = max(counts.max(), 0 if typical is None else typical.max(), 2)
        scale = Scale(1, float(most), f"{items} in a {CELL_DEGREES}° cell", log=True)
        title = "This cycle" + ("" if counts.any() else " has none")
        _show_map(self._now, title, np.where(counts > 0, counts, np.nan), scale)
        if typical is None:
            self._usual.show_nothing("Usual at this hour", _NO_HISTORY)
            self._change.show_nothing("Change", _NO_HISTORY)
        else:
            expected = np.where(typical >= 1, typical, np.nan)
            _show_map(self._usual, "Usual at this hour", expected, scale)
            moving = " (swaths move daily)" if subject.polar else ""
            scale = Scale(-100, 100, f"% more {items} than usual")
            _show_map(self._change, f"Change{moving}", 100 * (counts / expected - 1), scale)
        self._show_slots(now.get("slots", np.zeros(SLOTS)), usual.get("slots"), items, chosen.label)

    def _show_slots(
        self, counts: np.ndarray, usual: np.ndarray | None, items: str, label: str
    ) -> None:
        edges = (np.arange(SLOTS + 1) - SLOTS // 2) * SLOT_MINUTES / 60
        marks: list[Mark] = [
            Boxes(edges[:-1], edges[1:], 0, counts, palette.KEPT, "this cycle", open_ends=True)
        ]
        if usual is not None:
            marks.append(Outline(edges, usual, palette.BASELINE, "usual at this hour"))
        used = np.flatnonzero(counts + (0 if usual is None else usual))
        ends = [-3, 3, *edges[used], *edges[used + 1]]
        span = min(ends), max(ends)
        title = f"{label}: received in each {SLOT_MINUTES} minutes"
        self._slots.show(title, marks, "Observation time from the cycle (h)", items, x_range=span)


def _show_map(chart: Chart, title: str, values: np.ndarray, scale: Scale) -> None:
    marks: list[Mark] = [
        Heat(values.reshape(GRID), _WORLD, scale),
        Line(*projection.coasts("global", False), palette.INK, width=0.7),
    ]
    east = {float(lon): degrees(lon, "WE") for lon in range(-180, 181, 90)}
    north = {float(lat): degrees(lat, "SN") for lat in range(-90, 91, 45)}
    row, column = np.nonzero(np.isfinite(values.reshape(GRID)))
    cells = {
        "cell's middle (°N)": (row + 0.5) * CELL_DEGREES - 90,
        "cell's middle (°E)": (column + 0.5) * CELL_DEGREES - 180,
        scale.label: values[np.isfinite(values)],
    }
    ranges: dict[str, Any] = {"x_range": _WORLD[:2], "y_range": _WORLD[2:]}
    chart.show(title, marks, "", "", x_ticks=east, y_ticks=north, table=lambda: cells, **ranges)
