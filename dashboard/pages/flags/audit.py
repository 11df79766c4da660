"""The stored words that break their tables."""

from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.common.listing import Listing
from dashboard.pages.common.selection import NARROWING
from dashboard.pages.flags.decoder import list_words
from dashboard.ui.components import Html
from dashboard.ui.controls import link
from dashboard.ui.displays import linked, note, table
from dashboard.ui.layout import card, column
from dashboard.ui.markup import tag
from dashboard.ui.updates import later
from qccore.flags.audit import Finding, audit
from qccore.profile import Text
from qccore.text import counted

PARAMETERS = {"rule": Parameter(Text(40), cleared_by=("data",))}


def findings(ctx: DrawContext) -> list[Finding]:
    """The audit of the dataset on show."""
    return ctx.cached("flag audit", None, lambda: audit(ctx.observations))


class AuditView(View):
    """Each rule's count, and the observations that break one."""

    title, ignores = "Audit", NARROWING

    def build(self) -> Any:
        self._outcome, self._rules, self._listing = Html(), Html(), Listing()
        return column(self._outcome, card(self._rules), self._listing.layout)

    def draw(self, ctx: DrawContext) -> None:
        found = findings(ctx)
        if not found:
            raise Empty(
                "There is nothing to audit here. The audit reads the radiance flag words in CMC's"
                " own files, and CrIS's field-of-view flags.",
                *_other_radiances(ctx),
            )
        broken = sorted((f for f in found if f.count), key=lambda finding: -finding.count)
        applied = sum(not finding.skipped for finding in found)
        skipped = f" {len(found) - applied} could not be applied." if applied < len(found) else ""
        outcome = f"The stored words break {len(broken) or 'none'} of {counted(applied, 'rule')}."
        self._outcome.show(note(outcome, skipped, level="warning" if broken else "info"))
        shown = next((f for f in broken if f.name == ctx["rule"]), broken[0] if broken else None)
        rows = [
            (
                tag("b", finding.fault) if finding is shown else finding.fault,
                finding.words.title,
                None if finding.skipped else linked(finding.count, {"rule": finding.name}),
                None if finding.skipped else finding.examined,
                *([finding.skipped and f"not applied: {finding.skipped}"] if skipped else []),
            )
            for finding in sorted(found, key=lambda finding: -finding.count)
        ]
        header = ("fault", "words", "count", "examined", *(["remark"] if skipped else []))
        self._rules.show(table("Audit", header, rows, hint="All stored words, with no filter."))
        later(lambda: setattr(self._listing.layout, "visible", shown is not None))
        if shown:
            list_words(ctx, self._listing, f"Words with {shown.fault}", shown.words, shown.faulty())


def _other_radiances(ctx: DrawContext) -> list[Markup]:
    """Buttons to a few of the cycle's radiances, for one who came here with another kind."""
    if ctx.entry.key.kind == "radiance":
        return []
    keys = [entry.key for entry in ctx.entries if entry.key.cycle == ctx.cycle]
    series = {key.title: key.series for key in reversed(keys) if key.kind == "radiance"}
    return [link(title, {"data": series[title]}, "button") for title in sorted(series)[:4]]
