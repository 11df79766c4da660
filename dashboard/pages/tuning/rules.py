"""The editor of the what-if's own steps and selection rules."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.tuning import focus, rule_form
from dashboard.pages.tuning.rule_form import Item
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, difference, heading, number, table, tile, tiles
from dashboard.ui.layout import card, column
from dashboard.ui.markup import join, tag
from qccore.engine import describing
from qccore.engine.masks import unpack
from qccore.engine.running import standing, walk_to
from qccore.engine.verdict import ABSENT
from qccore.errors import SatqcError
from qccore.profile import Integer
from qccore.profile.types import to_text
from qccore.systems.cmc.winds.selection_rules import RULES, count_matches, notices
from qccore.systems.own_steps import STEPS
from qccore.tuning.export import describe_step

_EDITED = {RULES.key: "rule", STEPS.key: "step"}
"""For each list, the parameter that holds the number of the item in the form."""
PARAMETERS = dict.fromkeys(_EDITED.values(), Parameter(Integer(1, 500), None, ("view", "data")))
_CLOSED = dict.fromkeys(PARAMETERS)


class RulesView(View):
    """Steps and rules in order, each with the observations that it matches."""

    title, ignores = "Steps and rules", tuple(focus.PARAMETERS)

    def build(self) -> Any:
        self._headline, self._lists, self._editor = Html(), Html(), Html()
        return column(self._headline, card(self._lists), card(self._editor))

    def draw(self, ctx: DrawContext) -> None:
        now, before = (int(v["kept"].sum()) for v in (ctx.verdict, ctx.baseline_verdict))
        opened = links.counted(ctx, ctx.entry.key, "kept")
        kept = tile("Kept", number(now), difference(now, before), changes=opened, name="kept")
        self._headline.show(tiles(kept))
        self._lists.show(_steps(ctx), _rules(ctx) if RULES in ctx.chain.settings else None)
        self._editor.show(_editor(ctx))

    def on_put(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Add what the form holds, or put it in the place of the item that is being edited."""
        lists = {key: list(ctx.profile[key]) for key in _EDITED}
        was, at = _located(ctx, fields) if "was" in fields else (None, 0)
        old = lists[was].pop(at) if was else {}
        key, item = rule_form.parse(fields, ctx.chain.kind.name, lists[STEPS.key], old)
        lists[key].insert(at if key == was else len(lists[key]), item)
        self._use(ctx, lists)

    def on_move(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Move an item to the place `to`; with none, remove it."""
        key, at = _located(ctx, fields)
        items = list(ctx.profile[key])
        item = items.pop(at)
        if isinstance(fields.get("to"), int):
            items.insert(fields["to"], item)
        self._use(ctx, {key: items})

    def _use(self, ctx: DrawContext, lists: dict[str, list[Item]]) -> None:
        self.tab.use_profile(ctx.profile.set(lists))
        self.tab.change(_CLOSED)


def _own(ctx: DrawContext, key: str) -> dict[int, Item]:
    """The items of a list that are for the kind on show, by their places in it."""
    items, kind = enumerate(ctx.profile[key]), ctx.chain.kind.name
    return {at: item for at, item in items if item.get("kind", "amv") == kind}


def _place(key: str, at: int, item: Item) -> dict[str, Any]:
    return {"list": key, "at": at, "was": to_text(item)}


def _located(ctx: DrawContext, fields: dict[str, Any]) -> tuple[str, int]:
    """The list and the place of the item that a button was drawn for, if it is still there."""
    for key in _EDITED:
        for at, item in _own(ctx, key).items():
            if _place(key, at, item).items() <= fields.items():
                return key, at
    raise SatqcError("The list has changed meanwhile: look again.")


def _rows(ctx: DrawContext, key: str, counts: list[list[int]]) -> list[list[Any]]:
    own, rows = _own(ctx, key), []
    places = [None, *own, None]
    for n, (at, item) in enumerate(own.items()):
        place, moves = _place(key, at, item), {"Up": places[n], "Down": places[n + 2]}
        tools = [
            [
                controls.button(m, "move", "tool", to=to, **place)
                for m, to in moves.items()
                if to is not None
            ],
            controls.link("Edit", _CLOSED | {_EDITED[key]: at + 1}, "tool"),
            controls.button("Remove", "move", "tool", **place),
        ]
        buttons = Cell("", tag("div", tools, cls="tuning-tools"))
        rows.append([at + 1, describe_step(item), *counts[n], buttons])
    return rows


def _steps(ctx: DrawContext) -> Markup:
    steps = [ctx.chain.step(item["name"]) for item in _own(ctx, STEPS.key).values()]
    if not steps:
        return heading("Your steps", hint=f"None yet for {ctx.noun}s. {STEPS.meaning}.")

    def count() -> list[list[int]]:
        data, present = walk_to(ctx.inputs.part()), ctx.verdict["reason"].values != ABSENT
        failing = (unpack(data[standing].outcomes[step].fails, data.shape) for step in steps)
        matched = [int(np.count_nonzero(fails & present)) for fails in failing]
        return [
            [describing.count_selected(ctx.inputs, [s])[s], n]
            for s, n in zip(steps, matched, strict=True)
        ]

    rows = _rows(ctx, STEPS.key, ctx.cached("step matches", ctx.key(), count, keep=4))
    hint = (
        "“Matched” includes those that an earlier step has taken out. The limits are also sliders."
    )
    why = describing.unavailable(ctx.inputs)
    return join(
        table("Your steps", ["", "Step", "Selected", "Matched", ""], rows, hint=hint),
        _warnings(f"{s.title} is not evaluated. {why[s.name]}" for s in steps if s.name in why),
    )


def _rules(ctx: DrawContext) -> Markup | None:
    if not (rules := ctx.profile[RULES]):
        return None
    matches = ctx.cached("rule matches", ctx.key(), lambda: count_matches(ctx.inputs), keep=4)
    rows = _rows(ctx, RULES.key, [[count] for count in matches])
    hint = "Where several match a wind, the last one decides."
    header = ["", "Rule", "Winds matched", ""]
    listing = table("Selection rules", header, rows, hint=hint, most=len(rules))
    return join(listing, _warnings(ctx.inputs[notices]))


def _warnings(lines: Any) -> Markup:
    return join(tag("p", line, cls="hint warning") for line in lines)


def _editor(ctx: DrawContext) -> Markup:
    hint = "A field left empty selects all. Ranges include their ends."
    for key, noun in _EDITED.items():
        if item := _own(ctx, key).get(at := (ctx[noun] or 0) - 1):
            inputs, place = rule_form.inputs(ctx, item), _place(key, at, item)
            title = heading(
                f"Edit {noun} {at + 1}", controls.link("Cancel", _CLOSED, "tool"), hint=hint
            )
            return join(title, controls.form("put", inputs, submit=f"Save the {noun}", **place))
    # A form whose fields differ is a new one, and so is empty again once something has been added.
    new = f"{ctx.chain.kind.name} {sum(len(ctx.profile[key]) for key in _EDITED)}"
    form = controls.form("put", rule_form.inputs(ctx, {}), submit="Add", new=new)
    return join(heading("Add a step or a rule", hint=hint), form)
