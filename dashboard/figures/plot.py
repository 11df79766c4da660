"""A figure as data. The page and the report draw it on a Chart or a Map, or it is HoloViews."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from dashboard.plots import palette, projection
from dashboard.plots.barbs import arrow_lines
from dashboard.plots.chart import Chart
from dashboard.plots.colouring import Cells
from dashboard.plots.map import Map, Parameters
from dashboard.plots.marks import Boxes, Dots, Heat, Limit, Line, Mark, Outline
from dashboard.plots.scales import Scale
from qccore.observations import freeze

Pick = dict[str, Any]
"""What lies behind a point of a figure: any of `cycle`, `channel`, `level` and `box`."""


class Plot(NamedTuple):
    """A chart. One with no marks has only its hint, which says why."""

    title: str
    marks: Sequence[Mark]
    hint: str = ""
    x: str = ""
    y: str = ""
    options: Mapping[str, Any] = {}
    """Further arguments of `Chart.show`."""
    pick: Callable[[float, float], Pick] = lambda x, y: {}
    time: bool = False

    @property
    def downward(self) -> bool:
        """Whether y is a pressure."""
        return self.y.endswith("(hPa)")

    def show(self, chart: Chart, tools: Any = None, opens: Callable[[Pick], Any] = dict) -> None:
        """Draw it. `opens` turns what a click picks into changes of the tab's state."""
        if not self.marks:
            chart.show_nothing(self.title, self.hint, tools)
            return
        chart.downward = self.downward
        options = {"tools": tools, "hint": self.hint, "opens": lambda *at: opens(self.pick(*at))}
        chart.show(self.title, self.marks, self.x, self.y, **options, **self.options)

    def holoviews(self) -> Any:
        """The same, as an Overlay."""
        hv = _holoviews()
        if not self.marks:
            return hv.Overlay([hv.Text(0, 0, self.hint)]).opts(
                title=self.title, xaxis=None, yaxis=None
            )
        dims = [
            hv.Dimension("x", label=self.x or "time"),
            hv.Dimension("y", label=self.y or "value"),
        ]
        options: dict[str, Any] = {"invert_yaxis": self.downward, "frame_width": 560}
        for axis in "xy":
            if ticks := self.options.get(f"{axis}_ticks"):
                options[f"{axis}ticks"] = [(float(at), text) for at, text in ticks.items()]
        elements = [_element(hv, mark, dims) for mark in self.marks]
        return hv.Overlay(elements).opts(title=self.title, frame_height=300, **options)


class MapPlot(NamedTuple):
    """A value in each box of a global grid, and perhaps an arrow: grids of lengths in degrees."""

    title: str
    grid: np.ndarray
    scale: Scale
    hint: str
    arrows: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The longitudes and latitudes of the boxes that have a value."""
        row, column = (180 / len(self.grid) * (n + 0.5) for n in np.nonzero(np.isfinite(self.grid)))
        return column - 180, row - 90

    def box(self, index: int) -> tuple[float, ...]:
        """The south, north, west and east edges of one of those."""
        (lon, lat), half = (float(one[index]) for one in self.centres), 90 / len(self.grid)
        return lat - half, lat + half, lon - half, lon + half

    def rows(self) -> list[Sequence[Any]]:
        """Its data, the header first."""
        body = zip(*self.centres[::-1], self.grid[np.isfinite(self.grid)], strict=True)
        return [("latitude", "longitude", self.scale.label), *body]

    def show(self, world: Map, ctx: Parameters, tools: Any = None) -> None:
        """Draw it."""
        lon, lat = self.centres
        positions = freeze(xr.Dataset({"lat": ("box", lat), "lon": ("box", lon)}))
        cells, arrows = Cells(self.grid, self.scale), self._arrows()
        world.show(ctx, self.title, positions, cells, tools=tools, hint=self.hint, arrows=arrows)

    def holoviews(self) -> Any:
        """The same, as an Overlay."""
        hv, dims = _holoviews(), ["longitude", "latitude"]
        marks: list[Mark] = [Heat(self.grid, (-180, 180, -90, 90), self.scale)]
        marks.append(Line(*projection.coasts("global", False), palette.coast_colour(), width=1))
        if (arrows := self._arrows()) is not None:
            marks.append(Line(*arrow_lines(*self.centres, *arrows), palette.text_colour(), width=1))
        overlay = hv.Overlay([_element(hv, mark, dims) for mark in marks])
        return overlay.opts(title=self.title, frame_width=640, frame_height=320)

    def _arrows(self) -> tuple[np.ndarray, np.ndarray] | None:
        known = np.isfinite(self.grid)
        return self.arrows and (self.arrows[0][known], self.arrows[1][known])


def _holoviews() -> Any:
    import holoviews as hv
    import holoviews.plotting.bokeh

    return hv


def _element(hv: Any, mark: Mark, dims: list[Any]) -> Any:
    match mark:
        case Outline():
            return _element(hv, mark.line, dims)
        case Line():
            curve = hv.Curve((mark.x, mark.y), *dims, label=mark.label)
            dash = "dashed" if mark.dashed else "solid"
            return curve.opts(color=mark.colour, line_width=mark.width, line_dash=dash)
        case Dots():
            dots = hv.Scatter((mark.x, mark.y), *dims, label=mark.label)
            return dots.opts(color=mark.colour, size=mark.size, tools=["hover"])
        case Boxes():
            edges = np.broadcast_arrays(mark.left, mark.bottom, mark.right, mark.top)
            boxes = hv.Rectangles(tuple(edges), [*dims, "right", "top"], label=mark.label)
            return boxes.opts(color=mark.colour, line_color=None)
        case Heat():
            (left, right, bottom, top), (rows, columns) = mark.extent, mark.values.shape
            x = left + (right - left) * (np.arange(columns + 1) / columns)
            mesh = x, np.linspace(bottom, top, rows + 1), mark.values
            scale = mark.scale
            looks = {
                "cmap": list(scale.colours),
                "clim": (scale.low, scale.high),
                "logz": scale.log,
            }
            return hv.QuadMesh(mesh, dims, scale.label).opts(
                colorbar=True, tools=["hover"], **looks
            )
    assert isinstance(mark, Limit)
    line = hv.HLine(mark.y, kdims=dims) if mark.x is None else hv.VLine(mark.x, kdims=dims)
    return line.opts(color=mark.colour, line_dash="dashed", line_width=1)
