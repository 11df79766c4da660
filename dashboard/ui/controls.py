"""Controls, as HTML. Each one changes the tab's state or calls an action of the view.

A `key` is a URL parameter or a setting's dotted key.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.ui.markup import tag
from dashboard.ui.updates import Rows, offer_export
from qccore.profile.types import to_text


def link(content: Any, changes: Mapping[str, Any], cls: str = "link", **attributes: Any) -> Markup:
    """Something to click that changes the state. A value of None clears its key."""
    return tag("button", content, type="button", cls=cls, data_set=dict(changes), **attributes)


def button(content: Any, action: str, cls: str = "button", **fields: Any) -> Markup:
    """A button that calls the view's `on_<action>(context, fields)`."""
    return tag("button", content, type="button", cls=cls, data_action=action, data_fields=fields)


def form(action: str, *children: Any, submit: str, **fields: Any) -> Markup:
    """Inputs with a `name`, sent as text to `on_<action>` together with `fields`."""
    send = tag("button", submit, type="submit", cls="button primary")
    return tag("form", children, send, cls="controls", data_action=action, data_fields=fields)


def field(label: str, name: str, value: Any = "", **attributes: Any) -> Markup:
    """A labelled input for a form."""
    return labelled(label, tag("input", name=name, value=value, autocomplete="off", **attributes))


def labelled(label: str, control: Markup) -> Markup:
    """A control with its label in front."""
    return tag("label", tag("span", label) if label else None, control, cls="field")


def options(choices: Mapping[Any, Any], value: Any) -> list[Markup]:
    """The options of a select. The choice None has the empty value."""
    return [
        tag("option", text, value=_text(choice), selected=choice == value)
        for choice, text in choices.items()
    ]


def select(label: str, key: str, choices: Mapping[Any, Any], value: Any) -> Markup:
    """A drop-down list. A value that is not among the choices is still shown."""
    listed = choices if value in choices else {**choices, value: _text(value)}
    narrowed = "set" if None in choices and value is not None else None
    control = tag(
        "select", options(listed, value), data_key=key, aria_label=label or key, cls=narrowed
    )
    return labelled(label, control)


def segmented(key: str, choices: Mapping[Any, Any], value: Any, cls: str = "segmented") -> Markup:
    """A few choices side by side."""
    buttons = [
        link(text, {key: choice}, "", aria_pressed=str(choice == value).lower())
        for choice, text in choices.items()
    ]
    return tag("div", buttons, cls=cls, role="group", aria_label=key)


def text_box(label: str, key: str, value: Any, size: int = 6, **attributes: Any) -> Markup:
    """A box for typing a value, which applies on Enter or on leaving it."""
    box = tag(
        "input", data_key=key, value=_text(value), size=size, autocomplete="off", **attributes
    )
    return labelled(label, box)


def search_box(key: str, value: str | None, prompt: str) -> Markup:
    """A box whose text applies as it is typed."""
    return text_box("", key, value, 24, type="search", placeholder=prompt, aria_label=prompt)


def stepper(key: str, noun: str, values: Sequence[int] | np.ndarray, value: int) -> Markup:
    """Buttons for the values before and after one, in ascending `values`."""
    before, after = bisect_left(values, value) - 1, bisect_right(values, value)
    buttons = []
    for sign, name, at in (("‹", f"Previous {noun}", before), ("›", f"Next {noun}", after)):
        there = 0 <= at < len(values)
        changes = {key: int(values[at]) if there else value}
        buttons.append(link(sign, changes, "", aria_label=name, title=name, disabled=not there))
    return tag("div", buttons, cls="segmented")


def checkbox(label: Any, key: str, value: bool, **attributes: Any) -> Markup:
    """A switch."""
    box = tag("input", type="checkbox", data_key=key, checked=bool(value), **attributes)
    return tag("label", box, tag("span", label), cls="field check")


def export_button(name: str, rows: Rows, label: str = "CSV") -> Markup:
    """A button that downloads a table. `name` is unique in its view, and names the file."""
    offer_export(name, rows)
    hint = f"Download as CSV: {name}"
    return tag("button", label, type="button", cls="tool", data_export=name, title=hint)


def controls(*children: Any) -> Markup:
    """Controls in a line that wraps."""
    return tag("div", children, cls="controls")


def _text(value: Any) -> str:
    return "" if value is None else to_text(value)
