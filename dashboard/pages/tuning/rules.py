"""The editor of the what-if's selection rules."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.tuning import focus, rule_form
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, difference, heading, number, table, tile, tiles
from dashboard.ui.layout import card, column
from dashboard.ui.markup import join, tag
from qccore.errors import SatqcError
from qccore.observations import notices
from qccore.profile import Integer
from qccore.profile.types import to_text
from qccore.systems.cmc.winds.selection_rules import RULES, count_matches
from qccore.tuning.export import describe_rule

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

PARAMETERS = {"rule": Parameter(Integer(1, 500), cleared_by=("view",))}
_COUNTED = {"kept": "Kept", "blocked": "Blocked", "quality": "Rejected for quality"}


class RulesView(View):
    """Rules in order, each with the winds that it matches."""

    title = "Selection rules"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._headline, self._list, self._editor = Html(), Html(), Html()
        self.layout = column(self._headline, card(self._list), card(self._editor))

    def draw(self, ctx: DrawContext) -> None:
        if not focus.is_winds(ctx):
            raise Empty("Selection rules choose among winds. For radiances, use the thresholds.")
        self._headline.show(_tiles(ctx))
        self._list.show(_listing(ctx))
        self._editor.show(_editor(ctx))

    def on_add_rule(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        self._use([*ctx.profile[RULES], rule_form.parse(fields)])

    def on_edit_rule(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        rules, at = _located(ctx, fields)
        rules[at] = rule_form.parse(fields)
        self._use(rules)

    def on_move_rule(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        rules, at = _located(ctx, fields)
        rules.insert(max(at - 1, 0) if fields.get("up") else at + 1, rules.pop(at))
        self._use(rules)

    def on_remove_rule(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        rules, at = _located(ctx, fields)
        self._use([*rules[:at], *rules[at + 1 :]])

    def _use(self, rules: list[Any]) -> None:
        self.tab.change({RULES.key: rules, "rule": None})


def _place(at: int, rule: Mapping[str, Any]) -> dict[str, Any]:
    return {"at": at, "was": to_text(rule)}


def _located(ctx: DrawContext, fields: dict[str, Any]) -> tuple[list[Any], int]:
    """The rules, and the place of the one meant. A double click must not hit the next as well."""
    rules = list(ctx.profile[RULES])
    for at, rule in enumerate(rules):
        if _place(at, rule).items() <= fields.items():
            return rules, at
    raise SatqcError("The rules have changed meanwhile: look again.")


def _tiles(ctx: DrawContext) -> Markup:
    now, before = ctx.reason_counts(), ctx.reason_counts(baseline=True)
    codes = {name: ctx.chain.reasons.index(name) for name in _COUNTED}
    return tiles(
        tile(
            _COUNTED[name],
            number(now[code]),
            difference(now[code], before[code]),
            changes=links.dataset(ctx.entry.key, reason=name),
            name=name,
        )
        for name, code in codes.items()
    )


def _listing(ctx: DrawContext) -> Markup:
    rules = ctx.profile[RULES]
    if not rules:
        why = "None yet. A rule blocks the winds that it selects, or sets their quality threshold."
        return heading("Selection rules", hint=why)
    matches = ctx.cached("rule matches", rules, lambda: count_matches(ctx.inputs), keep=4)
    rows = []
    for at, (rule, count) in enumerate(zip(rules, matches, strict=True)):
        place = _place(at, rule)
        tools = tag(
            "div",
            controls.button("Up", "move_rule", "tool", up=True, **place) if at else None,
            controls.button("Down", "move_rule", "tool", **place) if at + 1 < len(rules) else None,
            controls.link("Edit", {"rule": at + 1}, "tool"),
            controls.button("Remove", "remove_rule", "tool", **place),
            cls="tuning-tools",
        )
        rows.append([at + 1, describe_rule(rule), count, Cell("", tools)])
    hint = "Where several match a wind, the last one decides."
    unevaluated = (line for line in notices(ctx.verdict) if line.startswith("Selection rule"))
    return join(
        table("Selection rules", ["", "Rule", "Winds matched", ""], rows, hint=hint, most=500),
        [tag("p", line, cls="hint warning") for line in unevaluated],
    )


def _editor(ctx: DrawContext) -> Markup:
    rules, at = ctx.profile[RULES], (ctx["rule"] or 0) - 1
    hint = "A field left empty selects every wind. Ranges include their ends."
    if 0 <= at < len(rules):
        cancel = controls.link("Cancel", {"rule": None}, "tool")
        inputs, place = rule_form.inputs(ctx, rules[at]), _place(at, rules[at])
        form = controls.form("edit_rule", inputs, submit="Save the rule", **place)
        return join(heading(f"Edit rule {at + 1}", cancel, hint=hint), form)
    # A form whose fields differ is a new one, and so is empty again once a rule has been added.
    form = controls.form(
        "add_rule", rule_form.inputs(ctx, {}), submit="Add the rule", at=len(rules)
    )
    return join(heading("Add a rule", hint=hint), form)
