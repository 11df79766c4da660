"""A selection rule as the fields of a form, and back."""

import re
from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.names import satellite_names
from dashboard.ui import controls
from dashboard.ui.markup import tag
from qccore import satellites
from qccore.errors import SatqcError
from qccore.profile import Number
from qccore.profile.types import to_text
from qccore.systems.cmc.winds.selection_rules import RULE

_LISTS = {
    "satellite": ("Satellites", "GOES-13, 259"),
    "producer": ("Producers", "WMO centres"),
    "method": ("Methods", "infrared, visible, vapour"),
}
_RANGES = {
    "pressure": ("Pressure (hPa)", 0, 1100),
    "latitude": ("Latitude (°N)", -90, 90),
    "wavelength": ("Wavelength (µm)", 0, 100),
}


def inputs(ctx: DrawContext, rule: Mapping[str, Any]) -> Markup:
    """The form's fields, filled in from a rule."""

    def select(name: str, choices: dict[Any, str], value: Any) -> Markup:
        return tag("select", controls.options(choices, value), name=name, aria_label=name)

    def box(name: str, value: Any, size: int, **more: Any) -> Markup:
        label = name.replace("_", " ")
        return controls.field("", name, to_text(value), size=size, aria_label=label, **more)

    lines: dict[str, Any] = {}
    for name, (label, example) in _LISTS.items():
        text = ", ".join(map(satellites.name if name == "satellite" else str, rule.get(name, ())))
        lines[label] = box(name, text, 24, placeholder=example, list=f"rule-{name}")
    surfaces = {None: "any", "land": "land", "sea": "sea"}
    lines["Surface"] = select("surface", surfaces, rule.get("surface"))
    for name, (label, *_) in _RANGES.items():
        low, high = rule.get(name, ("", ""))
        lines[label] = box(f"{name}_from", low, 6), "to", box(f"{name}_to", high, 6)
    actions = {"block": "block", "quality": "require quality"}
    action = select("action", actions, "quality" if "quality" in rule else "block")
    lines["Action"] = action, box("quality", rule.get("quality", ""), 4, placeholder="%")
    lines["Note"] = box("note", rule.get("note", ""), 24, maxlength=200)
    names = [tag("option", value=satellites.name(id_)) for id_ in satellite_names(ctx)]
    return tag(
        "div",
        [tag("div", tag("span", label), line) for label, line in lines.items()],
        tag("datalist", names, id="rule-satellite"),
        cls="tuning-rule",
    )


def parse(fields: dict[str, Any]) -> Mapping[str, Any]:
    """The rule that the fields describe."""
    typed = {name: text for name, value in fields.items() if (text := str(value).strip())}
    rule: dict[str, Any] = {name: typed[name] for name in ("surface", "note") if name in typed}
    for name in _LISTS.keys() & typed.keys():
        rule[name] = [word.strip() for word in re.split("[,;]", typed[name]) if word.strip()]
    for name, (_, low, high) in _RANGES.items():
        if typed.keys() & {f"{name}_from", f"{name}_to"}:
            ends = [typed.get(f"{name}_from", low), typed.get(f"{name}_to", high)]
            rule[name] = _ascending(ends, Number(low, high))
    if not rule.keys() - {"note"} and "quality" not in typed:
        raise SatqcError("This rule would block every wind: fill in which it is for.")
    blocks = typed.get("action") != "quality"
    if blocks == ("quality" in typed):
        raise SatqcError("Either block the winds, or require a quality and type its threshold.")
    try:
        return RULE.parse(rule | ({"block": True} if blocks else {"quality": typed["quality"]}))
    except ValueError as error:
        raise SatqcError(f"This rule cannot be used: {error}") from None


def _ascending(ends: list[Any], kind: Number) -> list[Any]:
    """A range typed from either end, as pressures often are. A bad one is left for the rule."""
    try:
        return sorted(ends, key=kind.parse)
    except ValueError:
        return ends
