"""One form for a profile's own steps and for selection rules, made from the kind's quantities."""

import re
from collections.abc import Mapping
from contextlib import suppress
from math import inf
from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.ui import controls
from dashboard.ui.markup import tag
from qccore import satellites
from qccore.engine.quantities import Quantity
from qccore.errors import SatqcError
from qccore.profile import Number
from qccore.profile.types import to_text
from qccore.systems.cmc.winds.selection_rules import RULE, RULES
from qccore.systems.own_steps import DECLARATION, STEPS, quantities_of
from qccore.tuning.export import as_step

Item = Mapping[str, Any]
_STEP_ACTIONS = {"reject": "reject", "monitor": "monitor", "inflate": "multiply the error by"}
_RULE_ACTIONS = {"block": "rule: block", "quality": "rule: require quality"}
_EXAMPLES = {"satellite": "GOES-19, 272", "method": "infrared, visible, vapour", "channel": "5, 6"}
_UNFOLDED = 8


def inputs(ctx: DrawContext, item: Item) -> Markup:
    """The form's fields for the dataset on show, filled in from a step or a rule."""
    kind, given = ctx.chain.kind, as_step(item) if item else {"where": {}}
    known = quantities_of(kind.name)

    def box(name: str, value: Any, size: int, **more: Any) -> Markup:
        text = "" if value in (None, -inf, inf) else to_text(value)
        return controls.field("", name, text, size=size, aria_label=name.replace("_", " "), **more)

    def select(name: str, choices: Mapping[Any, str]) -> Markup:
        return tag("select", controls.options(choices, given.get(name)), name=name, aria_label=name)

    def line(label: str, *parts: Any) -> Markup:
        return tag("div", tag("span", label), parts)

    def selector(what: Quantity) -> Markup:
        name, wanted = what.name, given["where"].get(what.name)
        if what.is_coded:
            text = ", ".join(map(satellites.name if name == "satellite" else str, wanted or ()))
            example = _EXAMPLES.get(name, ", ".join(what.labels))
            return line(_label(what), box(name, text, 20, placeholder=example, list=f"rule-{name}"))
        low, high = wanted or (None, None)
        return line(_label(what), box(f"{name}_from", low, 5), "to", box(f"{name}_to", high, 5))

    first = [q for n, q in enumerate(known.values()) if n < _UNFOLDED or q.name in given["where"]]
    rest = [selector(what) for what in known.values() if what not in first]
    sized = {name: _label(what) for name, what in known.items() if not what.is_coded}
    actions = {a: text for a, text in _STEP_ACTIONS.items() if a != "inflate" or ctx.chain.errors}
    actions |= _RULE_ACTIONS if RULES in ctx.chain.settings else {}
    names = [tag("option", value=satellites.name(id_)) for id_ in ctx.satellites]
    return tag(
        "div",
        tag("h3", f"Select {kind.noun}s"),
        tag("section", map(selector, first), tag("datalist", names, id="rule-satellite")),
        tag("details", tag("summary", "More to select by"), tag("section", rest), cls="more")
        if rest
        else None,
        tag("h3", "Of those, take"),
        controls.controls(
            select("quantity", {None: "all", **sized}),
            ["below", box("min", given.get("min"), 5), "or above", box("max", given.get("max"), 5)],
        ),
        tag("h3", "and"),
        controls.controls(
            select("action", actions),
            box("amount", given.get("factor"), 11, placeholder="factor or %"),
            controls.field("Title", "title", given.get("title") or "", size=28, maxlength=200),
        ),
        cls="tuning-rule",
    )


def parse(fields: Item, kind: str, steps: list[Item], old: Item) -> tuple[str, Item]:
    """The key of the list that the fields are for, and the step or rule that they describe.

    A step keeps the name and the switch of the `old` one, or gets a name that no other has.
    """
    typed = {name: text for name, value in fields.items() if (text := str(value).strip())}
    action = typed.get("action", "reject")
    if ("amount" in typed) != (action in ("inflate", "quality")):
        raise SatqcError(
            "A number goes beside the action for a factor or a quality, and only then."
        )
    where = _where(typed, kind, action in _RULE_ACTIONS)
    step: dict[str, Any] = {
        name: typed[name] for name in ("quantity", "min", "max") if name in typed
    }
    if not (where or step or "amount" in typed):
        raise SatqcError("This would take out every observation: fill in which it is for.")
    try:
        if action in _RULE_ACTIONS:
            if step or where.keys() - RULE.fields.keys():
                able = ", ".join(name for name in quantities_of(kind) if name in RULE.fields)
                raise ValueError(f"a rule only selects, by {able}. Choose another action")
            where |= {"block": True} if action == "block" else {"quality": typed["amount"]}
            where |= {"note": typed["title"]} if "title" in typed else {}
            return RULES.key, RULE.parse(where)
        step |= {"title": typed["title"]} if "title" in typed else {}
        step |= {"factor": typed["amount"]} if "amount" in typed else {}
        name = old.get("name") or _new_name(typed, steps)
        more = {"kind": kind, "action": action, "where": where, "enabled": "enabled" not in old}
        return STEPS.key, DECLARATION.parse({"name": name, **step, **more})
    except ValueError as error:
        raise SatqcError(f"This cannot be used: {error}") from None


def _label(what: Quantity) -> str:
    return what.title + (f" ({what.unit})" if what.unit else "")


def _where(typed: dict[str, str], kind: str, is_rule: bool) -> dict[str, Any]:
    """The selection as it was typed. What is wrong with it is left for the declaration to say."""
    where: dict[str, Any] = {}
    for name, what in quantities_of(kind).items():
        if what.is_coded and name in typed:
            words = [word.strip() for word in re.split("[,;]", typed[name]) if word.strip()]
            where[name] = typed[name] if is_rule and what.labels else words
        elif typed.keys() & {f"{name}_from", f"{name}_to"}:
            whole = getattr(RULE.fields.get(name) if is_rule else None, "item", Number(-inf, inf))
            where[name] = [
                typed.get(f"{name}_from", whole.low),
                typed.get(f"{name}_to", whole.high),
            ]
            # Pressures are often typed from the ground up. On a circle the order would matter.
            if what.unit != "°" or what.span[1] - what.span[0] < 360:
                with suppress(ValueError):
                    where[name] = sorted(where[name], key=whole.parse)
    return where


def _new_name(typed: dict[str, str], steps: list[Item]) -> str:
    words = re.findall("[a-z0-9]+", typed.get("title", typed.get("quantity", "")).lower())
    stem, taken = f"my_{'_'.join(words)[:30] or 'step'}", {step["name"] for step in steps}
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
