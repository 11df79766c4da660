"""The one map component: an image of any number of observations, and glyphs once they are few."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, Protocol

import numpy as np
import xarray as xr
from bokeh.models import AdaptiveTicker, CustomJS, CustomJSTickFormatter

from dashboard.plots import layers, palette, projection, raster
from dashboard.plots.barbs import arrow_lines, barb_lines
from dashboard.plots.canvas import CLEAR, Canvas
from dashboard.plots.colouring import Categories, Cells, Coloured, Colouring, Density
from dashboard.plots.marks import Line
from dashboard.plots.projection import Extent, place
from dashboard.plots.raster import Raster
from dashboard.ui.components import Html
from dashboard.ui.controls import link, select
from dashboard.ui.displays import heading
from dashboard.ui.markup import tag
from dashboard.ui.updates import later, name_filter
from qccore.memo import memo_of

MOST_GLYPHS = 2500
MOST_BARBS = 900
_PICK_PIXELS = 8
_WIDE_PIXELS = 1000
_DETAILED_DEGREES = 100
"""Narrower views get the finer coastline."""
_LONGITUDE = """
if (Math.min(tick - x.start, x.end - tick) < 0.035 * (x.end - x.start)) return ""  // Clipped.
const east = +((tick % 360 + 540) % 360 - 180).toFixed(4)
return Math.abs(east) + (east % 180 == 0 ? "°" : east > 0 ? "°E" : "°W")
"""
_LATITUDE = """
const north = +tick.toFixed(4)
return Math.abs(north) > 90 ? "" : Math.abs(north) + (north == 0 ? "°" : north > 0 ? "°N" : "°S")
"""
# Bokeh's own event for a zoom comes half a second after it, so the ranges are followed instead.
# Those that the server has set are no move: it leaves them in the tags.
_ZOOMED = """
clearTimeout(x.pause)
x.pause = setTimeout(() => {
  const ends = [x.start, x.end, y.start, y.end]
  if (ends.join() == x.tags.join()) return
  const whole = ends.join() == [x.reset_start, x.reset_end, y.reset_start, y.reset_end].join()
  x.tags = []
  satqc.move({zoom: whole ? null : ends.map((end) => +end.toFixed(3))})
})
"""


class Parameters(Protocol):
    """A draw's context, of which a map reads `projection` and `zoom`."""

    def __getitem__(self, key: str, /) -> Any: ...


class Map(Canvas):
    """A map in a card. Its projection and zoom are the tab's, so a view's maps move together.

    `on_pick(ctx, index)` is called on the worker thread, with None for a click on nothing.
    """

    def __init__(
        self,
        tab: Any,
        height: str = "380px",
        *,
        on_pick: Callable[[Any, int | None], None] | None = None,
    ) -> None:
        self._tab, self._on_pick = tab, on_pick
        layers = "image", "barbs", "dots", "lines", "rings", "labels"
        super().__init__(layers, ("dots",), height)
        self._foot = Html()
        self.layout.append(self._foot)
        self._size = (720, 380)
        self._placed: tuple[Any, ...] = ()
        self._lines: tuple[Any, ...] | None = None
        self._pickable: tuple[np.ndarray, np.ndarray, np.ndarray, float] | None = None
        self._equip_as_map()

    def fix_size(self, width: int, height: int) -> None:
        """Draw on so many pixels, where no browser will say how many there are."""
        self._size = width, height
        self.figure.update(sizing_mode=None, frame_width=width, frame_height=height)

    def show(
        self,
        ctx: Parameters,
        title: str,
        positions: xr.Dataset,
        colouring: Colouring,
        *,
        tools: Any = None,
        hint: Any = None,
        tips: Callable[[np.ndarray], Sequence[str]] | None = None,
        vectors: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None,
        marked: Sequence[int] = (),
        arrows: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        """Draw the `lat` and `lon` of `positions`, a Dataset that lasts from draw to draw.

        Once few are in view, `tips` and `vectors` (u, v in m/s) are asked for those indices.
        The first of the `marked` gets a red ring, and any other a blue one. `arrows` are eastward
        and northward lengths in degrees, for each position.
        """
        lon, lat = positions["lon"].values, positions["lat"].values
        view, x, y = _projected(ctx, positions)
        memo = memo_of(positions)
        whole = memo.get("home extent", view, lambda: projection.around(view, x, y), keep=4)
        size, zoom = self._size, ctx["zoom"]
        if zoom and not ctx["projection"]:
            self._tab.act(lambda now: self._pin(now, view, zoom))
        whole = projection.slid_inside(view, projection.fit(whole, *size))
        extent = projection.fit(zoom, *size) if zoom else whole
        pixel = (extent[1] - extent[0]) / size[0]
        inside = memo.get("inside", (view, extent), lambda: raster.inside(x, y, extent))
        seen = inside & (colouring.codes != 0)
        count = int(np.count_nonzero(seen))
        image = dots = None
        barbs: list[Line] = []
        reach = _PICK_PIXELS * pixel
        if isinstance(colouring, Cells):
            coloured, covered = colouring.painted(view, extent, size)
            image, reach = layers.image_columns(coloured.codes, covered), colouring.degrees
            if arrows is not None:
                strokes = arrow_lines(x, y, *projection.turn(view, lon, *arrows))
                barbs = [Line(*strokes, palette.text_colour(), width=1)]
        elif count > MOST_GLYPHS or isinstance(colouring, Density):
            cell = _cell_pixels(count, size[0], isinstance(colouring, Categories))
            coloured = colouring.image(Raster(x, y, extent, (size[0] // cell, size[1] // cell)))
            image = layers.image_columns(coloured.codes, extent)
        else:
            few = np.flatnonzero(seen)
            few = few[np.argsort(colouring.codes[few], kind="stable")]
            coloured = colouring.points(few)
            dots = {"x": x[few], "y": y[few], "code": coloured.codes}
            dots["size"] = np.full(few.size, 6 if count < MOST_BARBS else 4, np.uint8)
            dots["tip"] = np.array(tips(few) if tips else [*map(place, lat[few], lon[few])], object)
            if vectors and count <= MOST_BARBS:
                u, v = projection.turn(view, lon[few], *vectors(few))
                barbs = _barbs(coloured, x[few], y[few], u, v, lat[few] < 0, 22 * pixel)
        has_barbs = vectors is not None and not isinstance(colouring, Density)
        views = select("", "projection", projection.TITLES, view)
        self.head.show(heading(title, tools, views, self._png), coloured.legend)
        said = hint if isinstance(colouring, Cells) else _advice(count, has_barbs, hint)
        advice = said, _whereabouts(view, extent)
        back = link("Zoom out", {"zoom": None}) if zoom else None
        self._foot.show(tag("p", advice, " ", back, cls="hint"))
        ringed, ink = list(marked), palette.coast_colour()
        rings = {"x": x[ringed], "y": y[ringed], "code": np.arange(len(ringed))} if ringed else None

        def update() -> None:
            colours = [CLEAR, *coloured.colours]
            self.fill("image", image, colours)
            self.fill("dots", dots, [CLEAR, *map(_firm, coloured.colours)])
            self.fill("rings", rings, (palette.LOST, palette.KEPT))
            self._show_lines(view, extent, barbs, ink)
            self._place(view, whole, extent, zoom is not None)
            self._pickable = x, y, colouring.codes, reach

        later(update)

    def _pin(self, now: Parameters, view: str, zoom: Extent) -> None:
        """A zoom means an area in one projection only, so other data must not choose another."""
        if now["zoom"] == zoom and not now["projection"]:
            self._tab.change({"projection": view, "zoom": zoom})

    def _equip_as_map(self) -> None:
        figure = self.figure
        figure.toolbar.active_scroll = self.wheel
        self.box.match_aspect = True
        figure.axis.axis_label, figure.axis.axis_line_alpha = None, 0
        figure.axis.ticker = AdaptiveTicker(base=10, mantissas=[1, 3, 6], desired_num_ticks=7)
        figure.xaxis.formatter = CustomJSTickFormatter(args={"x": figure.x_range}, code=_LONGITUDE)
        figure.yaxis.formatter = CustomJSTickFormatter(code=_LATITUDE)
        # Room for any label, so that a zoom never changes the frame's size.
        figure.update(min_border_left=54, min_border_bottom=24)
        zoomed = CustomJS(args={"x": figure.x_range, "y": figure.y_range}, code=_ZOOMED)
        for bounds, end in product((figure.x_range, figure.y_range), ("start", "end")):
            bounds.js_on_change(end, zoomed)
        figure.x_range.on_change("start", self._on_steered)
        figure.on_change("inner_width", self._on_resize)
        figure.on_change("inner_height", self._on_resize)
        if self._on_pick:
            self.on_tap(self._on_tap)

    def _show_lines(self, view: str, extent: Extent, barbs: list[Line], ink: str) -> None:
        widest = projection.WHOLE[view][1] - projection.WHOLE[view][0]
        detailed = extent[1] - extent[0] < min(_DETAILED_DEGREES, widest / 2)
        self.fill("barbs", *layers.lines(barbs))
        if (view, detailed, ink) != self._lines:
            self._lines = view, detailed, ink
            grid = Line(*projection.graticule(view), "#8a93a038", width=1)
            coasts = Line(*projection.coasts(view, detailed), ink, width=1)
            self.fill("lines", *layers.lines([grid, coasts]))
            self.fill(
                "labels", projection.polar_labels(view) if projection.is_polar(view) else None
            )
            self.figure.xaxis.bounds = projection.WHOLE[view][:2]
            self.figure.axis.visible = not projection.is_polar(view)

    def _place(self, view: str, whole: Extent, extent: Extent, zoomed: bool) -> None:
        """Set the ranges, unless this is the map being zoomed, which is ahead of its picture."""
        x, y, frame = self.figure.x_range, self.figure.y_range, (view, self._size)
        x.update(reset_start=whole[0], reset_end=whole[1])
        y.update(reset_start=whole[2], reset_end=whole[3])
        if not (zoomed and self._tab.steered is self and frame == self._placed):
            x.update(tags=list(extent), start=extent[0], end=extent[1])
            y.update(start=extent[2], end=extent[3])
            self._tab.steered = None if self._tab.steered is self else self._tab.steered
        self._placed = frame
        # Where the globe is lower than the frame, the longitudes stay at its edge.
        self.figure.xaxis.fixed_location = -90 if extent[2] < -90 else None

    def _on_steered(self, attribute: str, old: Any, new: float) -> None:
        if [new] != self.figure.x_range.tags[:1]:
            self._tab.steered = self

    def _on_resize(self, attribute: str, old: Any, new: int) -> None:
        width, height = self._size
        size = (new, height) if attribute == "inner_width" else (width, new)
        if 40 <= new <= 8000 and size != self._size:
            self._size = size
            self._tab.redraw()

    def _on_tap(self, x: float, y: float) -> None:
        if (pickable := self._pickable) and (on_pick := self._on_pick):
            self._tab.act(lambda ctx: on_pick(ctx, nearest(*pickable, x, y)))


def in_view(ctx: Parameters, positions: xr.Dataset) -> np.ndarray | None:
    """Which positions lie in the area that the map is zoomed to; None if it is not zoomed.

    The downloads of a view that asks then name that area.
    """
    if not ctx["zoom"]:
        return None
    view, x, y = _projected(ctx, positions)
    (left, right), (bottom, top) = sorted(ctx["zoom"][:2]), sorted(ctx["zoom"][2:])
    name_filter("area", projection.describe(view, (left, right, bottom, top)))
    return raster.inside(x, y, (left, right, bottom, top))


def _projected(ctx: Parameters, positions: xr.Dataset) -> tuple[str, np.ndarray, np.ndarray]:
    """The projection that was asked for, or else the one that suits, and x and y in it."""
    memo, lon, lat = memo_of(positions), positions["lon"].values, positions["lat"].values
    view = ctx["projection"] or memo.get("home projection", None, lambda: projection.home(lon, lat))
    return view, *memo.get("projected", view, lambda: projection.project(view, lon, lat))


def nearest(
    x: np.ndarray, y: np.ndarray, codes: np.ndarray, reach: float, at_x: float, at_y: float
) -> int | None:
    """The observation that a click means: the one on top just there, else the nearest in reach."""
    square = raster.inside(x, y, (at_x - reach, at_x + reach, at_y - reach, at_y + reach))
    if not (near := np.flatnonzero(square & (codes != 0))).size:
        return None
    distance = np.hypot(x[near] - at_x, y[near] - at_y)
    on_top = np.where(distance <= reach / 3, codes[near], 0).astype(int)
    return int(near[np.lexsort((distance, -on_top))[0]])


def _cell_pixels(count: int, width: int, categories: bool) -> int:
    """Cells grow as observations thin out, so that a few thousand show as well as a million."""
    cell = 1 if count > 150_000 else 2 if count > 15_000 else 3 if count > MOST_GLYPHS else 8
    cell += width > _WIDE_PIXELS
    return cell if categories else cell + 2


def _barbs(
    coloured: Coloured,
    x: np.ndarray,
    y: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    southern: np.ndarray,
    length: float,
) -> list[Line]:
    """One barb to a patch of the map, for the last wind there, which is the one on top."""
    patches = np.floor(x / (0.7 * length)) + 1j * np.floor(y / (0.7 * length))
    on_top = np.zeros(x.size, bool)
    on_top[x.size - 1 - np.unique(patches[::-1], return_index=True)[1]] = True
    lines = []
    for code in np.unique(coloured.codes[on_top & (coloured.codes > 0)]):
        own = on_top & (coloured.codes == code)
        strokes = barb_lines(x[own], y[own], u[own], v[own], southern[own], length)
        lines.append(Line(*strokes, _firm(coloured.colours[code - 1]), width=1.2))
    return lines


def _firm(colour: str) -> str:
    """A colour that is opaque enough for a thin glyph."""
    return f"{colour[:7]}{max(palette.rgba(colour)[3], 0xA0):02x}"


def _whereabouts(view: str, extent: Extent) -> str | None:
    """Where a polar view is, which has no axes, once the pole is out of sight."""
    left, right, bottom, top = extent
    if not projection.is_polar(view) or (left < 0 < right and bottom < 0 < top):
        return None
    lon, lat = projection.polar_position(view, (left + right) / 2, (bottom + top) / 2)
    return f" Centred on {place(lat, lon)}."


def _advice(count: int, has_vectors: bool, hint: Any) -> list[Any]:
    if not count:
        advice = "Nothing lies in this view."
    elif has_vectors and count <= MOST_BARBS:
        advice = f"{count:,} in view. A pennant is 50 knots, a feather 10."
    else:
        more = "barbs" if has_vectors else "details" if count > MOST_GLYPHS else ""
        advice = f"{count:,} in view." + (f" Scroll to zoom in for {more}." if more else "")
    return [advice, " ", hint]
