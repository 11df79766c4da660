"""Rows, columns and cards. Keyword arguments are CSS."""

from typing import Any

import panel as pn

CARD = {
    "background": "var(--card)",
    "border": "1px solid var(--line)",
    "border_radius": "8px",
    "padding": "8px 12px",
    "box_sizing": "border-box",
}
_STRETCH = ":host { align-self: stretch !important; height: auto !important }"


def column(*children: Any, **css: str) -> pn.Column:
    """Children one above the other."""
    sizing = None if "width" in css else "stretch_width"
    styles = _styles({"gap": "10px", "flex_wrap": "nowrap", **css})
    return pn.Column(*children, margin=0, sizing_mode=sizing, styles=styles)


def row(*children: Any, **css: str) -> pn.Row:
    """Children side by side, of equal width unless one has `width=` and `flex="none"`."""
    styles = _styles({"gap": "10px", "align_items": "stretch", **css})
    for child in children:
        if "height" not in child.styles:
            child.stylesheets = [*child.stylesheets, _STRETCH]
    return pn.Row(*children, margin=0, sizing_mode="stretch_width", styles=styles)


def card(*children: Any, **css: str) -> pn.Column:
    """A framed column."""
    return column(*children, **{**CARD, "gap": "2px", **css})


def side_card(content: Any, least: int = 290) -> pn.Column:
    """A card at least so many pixels wide beside a plot, as high as that, which scrolls."""
    width = f"clamp({least}px, {least / 14:.0f}vw, {least + 110}px)"
    return card(content, width=width, flex="none", overflow_y="auto", contain="size")


def _styles(css: dict[str, str]) -> dict[str, str]:
    return {"min-width": "0", **{name.replace("_", "-"): value for name, value in css.items()}}
