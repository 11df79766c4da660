"""HTML in which any plain string stays text."""

import json
from functools import cache
from html import escape
from typing import Any

from markupsafe import Markup

_VOID = {"input", "br", "img", "hr", "col"}


def tag(name: str, /, *children: Any, **attributes: Any) -> Markup:
    """An element. `cls` is its class and `data_set` its `data-set`; a dict is written as JSON.

    Children may be text, Markup, None or iterables of those. An attribute that is None or False
    is left out.
    """
    opening = name
    for key, value in attributes.items():
        if value is not None and value is not False:
            text = json.dumps(value, default=str) if isinstance(value, dict) else value
            opening += f' {_spelt(key)}="{"" if value is True else escape(str(text))}"'
    return Markup(f"<{opening}>" if name in _VOID else f"<{opening}>{_render(children)}</{name}>")


def join(*children: Any) -> Markup:
    """Children one after the other."""
    return Markup(_render(children))


@cache
def _spelt(key: str) -> str:
    return "class" if key == "cls" else key.rstrip("_").replace("_", "-")


def _render(child: Any) -> str:
    if isinstance(child, str):
        return child if isinstance(child, Markup) else escape(child)
    if child is None or child is False:
        return ""
    return "".join(map(_render, child)) if hasattr(child, "__iter__") else escape(str(child))
