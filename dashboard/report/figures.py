"""The dashboard's charts and maps as pieces of a report, and the scripts that draw them there."""

from collections.abc import Callable
from functools import cache

from bokeh import __version__
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.models import HoverTool
from bokeh.resources import Resources
from markupsafe import Markup

from dashboard.plots.canvas import Canvas
from dashboard.ui.markup import tag
from dashboard.ui.updates import collect_updates

_EMBED = """
for (const place of document.querySelectorAll("[data-plot]"))
  Bokeh.embed.embed_item(JSON.parse(place.dataset.plot), place)
"""


def figure(plot: Canvas, show: Callable[[], None], height: str = "auto") -> Markup:
    """A plot as `show` leaves it, under its title and legend. It can then show something else."""
    with collect_updates() as picture:
        show()
    for update in picture.updates:
        update()
    model, body = plot.figure, None
    if plot.frame.visible:
        model.update(tools=model.select(HoverTool), toolbar_location=None)
        model.toolbar.update(active_drag=None, active_scroll=None)
        # A Document would bring along the definitions of all of Panel's components.
        document = {"version": __version__, "roots": Serializer(deferred=False).encode([model])}
        item = serialize_json({"doc": document, "root_id": model.id})
        unseen = tag("noscript", "This plot needs a browser that runs scripts.")
        body = tag("div", unseen, data_plot=item, style=f"height:{height}")
    return tag("figure", Markup(plot.head.markup), body)


@cache
def scripts() -> list[str]:
    """Bokeh's own, and the one that gives it each figure."""
    return [*Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw, _EMBED]
