"""The layers that charts and maps are drawn on.

HoloViews builds the plot once. After that new arrays go straight into the rendered plot's sources,
which is several times quicker than a DynamicMap and leaves the zoom alone. Colours travel as one
byte each, an index into the layer's palette.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.model import Model
from bokeh.models import (
    BoxZoomTool,
    Column,
    CustomJS,
    CustomJSHover,
    HoverTool,
    LinearColorMapper,
    PanTool,
    ResetTool,
    Toolbar,
    WheelZoomTool,
)

from dashboard.plots import palette
from dashboard.ui.components import Html
from dashboard.ui.layout import card
from dashboard.ui.markup import tag
from dashboard.ui.updates import later

CLEAR = "#00000000"
_BUILDING = threading.Lock()  # HoloViews keeps its options in global state.
_COLUMNS = {
    "image": ("image", "x", "y", "dw", "dh"),
    "boxes": ("left", "right", "bottom", "top", "code"),
    "lines": ("xs", "ys", "code", "width", "dash"),
    "barbs": ("xs", "ys", "code", "width", "dash"),
    "dots": ("x", "y", "code", "size"),
    "rings": ("x", "y", "code"),
    "labels": ("x", "y", "text", "align", "baseline"),
}
# The tip of a glyph is its own text, else its series' name with its two numbers.
_TIP = """
const data = source.data, i = special_vars.index
if (data.tip) return data.tip[i]
const text = (number) => number.toLocaleString("en", {maximumFractionDigits: 3})
const name = source.tags[data.code[i]]
return data.at ? `${name ? name + ": " : ""}${text(data.value[i])} at ${text(data.at[i])}` : name
"""


class Canvas:
    """What charts and maps share: a card with a heading, over a Bokeh figure that has one source
    for each layer, from the bottom up. Its height is in CSS."""

    def __init__(
        self,
        layers: Sequence[str],
        hovered: Sequence[str],
        height: str,
        grid: bool = False,
        **css: str,
    ) -> None:
        self.figure = _copy(_blank(tuple(layers), grid), {})
        self._renderers = dict(zip(layers, self.figure.renderers, strict=True))
        self._mappers = {
            layer: LinearColorMapper(palette=[CLEAR], low=-0.5, high=0.5) for layer in layers
        }
        for layer, renderer in self._renderers.items():
            _style(layer, renderer, self._mappers[layer])
            self.fill(layer, None)
        self._equip(hovered)
        # A pane that leaves the page wipes its model's callbacks, so the figure is not that model.
        holder = Column(children=[self.figure], sizing_mode="stretch_both")
        pane = pn.pane.Bokeh(holder, sizing_mode="stretch_both", margin=0)
        styles = {"height": height, "flex": "none"}
        self.frame = pn.Column(pane, sizing_mode="stretch_width", margin=0, styles=styles)
        self.head = Html()
        self.layout = card(self.head, self.frame, **css)
        hint, name = "Download as a picture", self.figure.id
        self._png = tag("button", "PNG", type="button", cls="tool", data_picture=name, title=hint)

    def resize(self, height: str) -> None:
        """Give the plot another height."""
        later(lambda: setattr(self.frame, "styles", {**self.frame.styles, "height": height}))

    def on_tap(self, tapped: Callable[[float, float], None]) -> None:
        """Call `tapped(x, y)` on the event loop for each click."""
        self.figure.on_event(Tap, lambda event: tapped(event.x, event.y))
        # An empty message behind the click shows the page as busy until it has been answered.
        self.figure.js_on_event(Tap, CustomJS(code="setTimeout(() => satqc.send({set: {}}))"))

    def fill(
        self,
        layer: str,
        columns: Mapping[str, Any] | None,
        colours: Sequence[str] = (),
        series: Sequence[str] = (),
    ) -> None:
        """Give a layer its columns, the colours that its codes stand for, and its series' names."""
        source = self._renderers[layer].data_source
        if colours:
            self._mappers[layer].update(palette=list(colours), high=len(colours) - 0.5)
        source.tags = list(series)
        data = {name: [] for name in _COLUMNS[layer]} if columns is None else dict(columns)
        if data.keys() != source.data.keys() or not all(
            _same(data[k], source.data[k]) for k in data
        ):
            source.data = data

    def _equip(self, hovered: Sequence[str]) -> None:
        self.wheel = WheelZoomTool(zoom_on_axis=False, speed=1 / 400)
        self.box, pan = BoxZoomTool(), PanTool()
        hovers = []
        for renderer in (self._renderers[layer] for layer in hovered):
            formatter = CustomJSHover(args={"source": renderer.data_source}, code=_TIP)
            hover = HoverTool(renderers=[renderer], tooltips=[("", "@code{tip}")], visible=False)
            hover.update(formatters={"@code": formatter}, limit=4, line_policy="interp")
            hovers.append(hover)
        figure = self.figure
        figure.update(output_backend="canvas", title=None, min_border=6, toolbar_location="right")
        figure.update(lod_threshold=None, outline_line_width=0, sizing_mode="stretch_both")
        figure.update(background_fill_alpha=0, border_fill_alpha=0)
        figure.toolbar.update(
            tools=[pan, self.box, self.wheel, ResetTool(), *hovers],
            active_drag=pan,
            active_scroll=None,
            logo=None,
            autohide=True,
        )
        figure.axis.axis_label_text_font_style = "normal"
        figure.axis.axis_label_text_font_size = "12px"
        figure.axis.major_label_text_font_size = "11px"
        figure.axis.minor_tick_line_color = None


@cache
def _blank(layers: tuple[str, ...], grid: bool) -> Any:
    """A figure with a renderer for each layer. Copying it is much quicker than building another."""
    import holoviews as hv
    import holoviews.plotting.bokeh

    elements = {
        "image": lambda: hv.Image(np.zeros((2, 2), np.uint8)),
        "boxes": lambda: hv.Rectangles([(0, 0, 1, 1)]),
        "lines": lambda: hv.Path([[(0, 0), (1, 1)]]),
        "barbs": lambda: hv.Path([[(0, 0), (1, 1)]]),
        "dots": lambda: hv.Points([(0, 0)]),
        "rings": lambda: hv.Points([(0, 0)]),
        "labels": lambda: hv.Labels([(0, 0, "")]),
    }
    with _BUILDING:
        overlay = hv.Overlay([elements[layer]() for layer in layers]).opts(
            backend="bokeh", responsive=True, show_legend=False, shared_axes=False, show_grid=grid
        )
        figure = hv.renderer("bokeh").get_plot(overlay).state
    figure.toolbar = Toolbar()
    for renderer in figure.renderers:
        renderer.update(
            selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None
        )
    return figure


@cache
def _properties(blank: Model) -> dict[str, Any]:
    return blank.properties_with_values(include_defaults=False)


def _copy(value: Any, copies: dict[Model, Model]) -> Any:
    """A Bokeh model and all that it refers to, under new ids."""
    if isinstance(value, list):
        return [_copy(item, copies) for item in value]
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    if not isinstance(value, Model):
        return value
    if value not in copies:
        given = _copy(_properties(value), copies)
        copies[value] = type(value).__new__(type(value))  # A figure's own start would add axes.
        Model.__init__(copies[value], **given)
    return copies[value]


def _same(new: Any, old: Any) -> bool:
    """Whether two columns hold the same, NaN included, so that nothing need be sent."""
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        return np.array_equal(new, old, equal_nan=new.dtype.kind == old.dtype.kind == "f")
    if isinstance(new, list) and isinstance(old, list):
        return len(new) == len(old) and all(map(_same, new, old))
    return np.isscalar(new) and np.isscalar(old) and bool(new == old)


def _style(layer: str, renderer: Any, mapper: LinearColorMapper) -> None:
    colour = {"field": "code", "transform": mapper}
    styles: dict[str, dict[str, Any]] = {
        "image": {"color_mapper": mapper},
        "boxes": {"fill_color": colour, "line_color": None},
        "lines": {"line_color": colour, "line_width": "width", "line_dash": {"field": "dash"}},
        "dots": {"fill_color": colour, "line_color": None, "size": "size"},
        "rings": {"fill_color": None, "line_color": colour, "line_width": 2.5, "size": 16},
        "labels": {
            "text": "text",
            "text_color": palette.INK,
            "text_font_size": "11px",
            "text_align": {"field": "align"},
            "text_baseline": {"field": "baseline"},
        },
    }
    renderer.glyph.update(**styles["lines" if layer == "barbs" else layer])
