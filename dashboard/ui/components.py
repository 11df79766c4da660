"""The two Panel components behind every page. Their browser side is `assets/web/satqc.js`.

Text, tables, bars and controls are HTML that the browser patches in place. Unlike a widget each,
that costs one message for a whole panel, keeps focus and scrolling, and never moves a plot.
"""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from dashboard.ui.markup import join
from dashboard.ui.updates import later


class Html(JSComponent):
    """A piece of the page."""

    markup = param.String()

    _esm = "export function render({model}) { return window.satqc.mount(model) }"

    def __init__(self, **styles: str) -> None:
        css = {name.replace("_", "-"): value for name, value in styles.items()}
        sizing = None if "width" in css else "stretch_width"
        super().__init__(margin=0, sizing_mode=sizing, styles={"min-width": "0", **css})

    def show(self, *children: Any) -> None:  # type: ignore[override]
        """Show Markup or plain text; with no children, nothing."""
        markup = str(join(*children))
        later(lambda: setattr(self, "markup", markup))


class Channel(JSComponent):
    """A tab's line to its browser: clicks and moves come up it; the URL and downloads go down."""

    query = param.String()
    caption = param.String(doc="What a picture saved from the page says of its data.")
    done = param.Integer(default=-1, doc="The last message whose result is on the page.")
    progress = param.Dict(default={})
    cookie = param.String()
    dark = param.Boolean(allow_refs=True)

    _esm = "export function render({model}) { return window.satqc.connect(model) }"

    def __init__(self, receive: Callable[[dict[str, Any]], None], cookie: str) -> None:
        super().__init__(margin=0, width=0, height=0, cookie=cookie)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._receive(data)

    def send(self, **message: Any) -> None:
        """Send `toast=` text, or a `download=` name with its `data=` in base64."""
        self._send_msg(message)
