"""CMC's statistics of the winds, as text."""

from typing import Any

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.common import selection
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import heading
from dashboard.ui.layout import card
from dashboard.ui.markup import tag
from qccore.summary import summarize


class ReportView(View):
    """What `satqc check` prints."""

    title, ignores = "Report", selection.NARROWING

    def build(self) -> Any:
        self._body = Html()
        return card(self._body)

    def draw(self, ctx: DrawContext) -> None:
        layout = ", in CMC's layout" if ctx.profile.system == "cmc" else ""
        hint = f"As satqc check prints them{layout}: for all winds, whatever the filters."
        save = controls.button("Text", "save", "tool")
        blocks = [tag("pre", block) for block in _report(ctx).split("\n\n")]
        body = blocks[0], tag("div", blocks[1:], cls="blocks")
        self._body.show(heading("Statistics", save, hint=hint), body)

    def on_save(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the text."""
        self.tab.download(f"satqc-{ctx.cycle}-winds.txt", _report(ctx))


def _report(ctx: DrawContext) -> str:
    changes = [f"What-if: {change}" for change in ctx.profile.changes(ctx.baseline)]
    return "\n".join([*changes, str(summarize(ctx.observations, ctx.verdict))]) + "\n"
