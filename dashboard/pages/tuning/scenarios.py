"""Saving the what-if under a name, and loading, comparing, exporting and deleting scenarios."""

from datetime import UTC, datetime
from typing import Any

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.tuning import focus, profiles
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import Cell, bullets, heading, note, table
from dashboard.ui.layout import card, column
from dashboard.ui.markup import join, tag
from qccore.errors import SatqcError
from qccore.text import counted
from qccore.tuning.export import describe_changes
from qccore.tuning.scenarios import Scenario

_UNFOLDED = 2
_SURE = {
    "load": "Discard the unsaved what-if",
    "replace": "Replace with the what-if",
    "delete": "Delete for good",
}


class ScenariosView(View):
    """The what-if's changes, above the scenarios that all tabs share."""

    title, ignores = "Scenarios", tuple(focus.PARAMETERS)

    def build(self) -> Any:
        self._what_if, self._list = Html(), Html()
        self._confirming: tuple[str, str] | None = None
        """An action that cannot be undone, and the scenario's name, while the user is asked."""
        return column(card(self._what_if), card(self._list))

    def draw(self, ctx: DrawContext) -> None:
        changes = describe_changes(profiles.as_served(ctx, ctx.profile), ctx.baseline)
        name = controls.field("Name", "name", size=32, maxlength=80, required=True)
        scenarios, problems = profiles.listed(ctx)
        others = sum(bool(s.path) for s in scenarios if not profiles.fits(ctx, s.profile))
        scenarios = [s for s in scenarios if profiles.fits(ctx, s.profile)]
        saved = [s.name for s in scenarios if s.path and _in_tab(ctx, s)]
        self._what_if.show(
            heading(
                "This tab's what-if",
                controls.button("Export as a profile", "export", name=saved[0] if saved else ""),
                hint=None if changes else f"No change from {ctx.baseline.name} yet.",
            ),
            bullets(changes, "changes"),
            controls.form("save", name, submit="Save as a scenario"),
        )
        header = ["Name", f"Changes from {ctx.baseline.name}", "Saved (UTC)", ""]
        hint = "Everyone who uses this server sees them."
        hint += f" {others:,} more are for other profiles." if others else ""
        self._list.show(
            [note(problem, level="warning") for problem in problems],
            table("Scenarios", header, [self._row(ctx, s) for s in scenarios], hint=hint, most=500),
        )

    def on_save(self, ctx: DrawContext, fields: dict[str, Any], replace: bool = False) -> None:
        profile = profiles.as_served(ctx, ctx.profile)
        saved = profiles.store(ctx).save(_name(fields), profile, ctx.baseline, replace=replace)
        self.tab.toast(f"Saved as “{saved.name}”.")
        ctx.workspace.announce()

    def on_replace(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        if self._confirmed("replace", fields):
            self.on_save(ctx, fields, replace=True)

    def on_delete(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        if self._confirmed("delete", fields):
            profiles.store(ctx).delete(_name(fields))
            ctx.workspace.announce()

    def on_keep(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        self._confirming = None

    def on_load(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        saved = profiles.store(ctx).get(_name(fields)).profile
        if not profiles.fits(ctx, saved):
            raise SatqcError(f"“{saved.name}” is for another profile: choose that in the header.")
        served = profiles.as_served(ctx, saved)
        unsaved = ctx.is_what_if and not any(_in_tab(ctx, s) for s in profiles.listed(ctx)[0])
        if unsaved and not self._confirmed("load", fields):
            return
        if keys := [change.key for change in served.changes(saved)]:
            self.tab.toast(f"The server's own profile still sets {', '.join(keys)}.")
        self._confirming = None
        self.tab.use_profile(served)

    def on_export(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        name = _name(fields)
        profile = profiles.scenario(ctx, name) if name else ctx.profile.named("what-if")
        profiles.download(self.tab, ctx, profile)

    def _confirmed(self, action: str, fields: dict[str, Any]) -> bool:
        sure = fields.get("sure") is True
        self._confirming = None if sure else (action, _name(fields))
        return sure

    def _row(self, ctx: DrawContext, scenario: Scenario) -> list[Any]:
        name, profile = scenario.name, profiles.as_served(ctx, scenario.profile)
        changes = describe_changes(profile, ctx.baseline)
        shown = bullets(changes, "changes") if changes else "none"
        if len(changes) > _UNFOLDED:
            shown = tag("details", tag("summary", counted(len(changes), "change")), shown)
        saved = datetime.fromtimestamp(scenario.saved, UTC).strftime("%Y-%m-%d %H:%M")
        tools = [
            controls.button("Load", "load", "tool", name=name),
            controls.link("Compare", {"view": "compare", "before": None, "after": name}, "tool"),
            controls.button("Export", "export", "tool", name=name),
        ]
        if scenario.path:
            tools += [
                controls.button(a.title(), a, "tool", name=name) for a in ("replace", "delete")
            ]
        if self._confirming and self._confirming[1] == name:
            action = self._confirming[0]
            tools = [
                controls.button(_SURE[action], action, "tool error", name=name, sure=True),
                controls.button("Keep it", "keep", "tool"),
            ]
        loaded = tag("span", "in this tab", cls="change") if _in_tab(ctx, scenario) else None
        return [
            Cell(name, join(name, " ", loaded)),
            Cell("; ".join(changes), shown),
            saved if scenario.path else "comes with satqc",
            Cell("", tag("div", tools, cls="tuning-tools")),
        ]


def _in_tab(ctx: DrawContext, scenario: Scenario) -> bool:
    return profiles.as_served(ctx, scenario.profile) == ctx.profile


def _name(fields: dict[str, Any]) -> str:
    return str(fields.get("name", ""))
