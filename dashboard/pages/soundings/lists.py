"""The accept and reject lists, and what each entry does to these data."""

from pathlib import Path
from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.common import selection
from dashboard.ui.components import Html
from dashboard.ui.displays import heading, linked, table
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join, tag
from qccore import satellites
from qccore.engine.verdict import ABSENT
from qccore.profile import Setting
from qccore.soundings.columns import satellite_ids
from qccore.soundings.descriptors import VARIABLES
from qccore.soundings.lists import ACCEPT_LIST, REJECT_LIST, ListEntry, listed, read_lists

_EXAMPLE = (
    "# One satellite a line, by name or WMO id, and maybe a variable\nGOES-13 dewpoint\nNOAA-19"
)


class ListsView(View):
    """What overrides the checks."""

    title, ignores = "Accept and reject lists", selection.NARROWING

    def build(self) -> Any:
        self._accept, self._reject, self._help = Html(), Html(), Html()
        return column(row(card(self._accept), card(self._reject)), card(self._help))

    def draw(self, ctx: DrawContext) -> None:
        if ACCEPT_LIST not in ctx.chain.settings:
            raise Empty(f"The profile {ctx.baseline.name} reads no accept or reject list.")
        lists = read_lists(ctx.profile)
        self._accept.show(_entries(ctx, ACCEPT_LIST, lists.accept))
        self._reject.show(_entries(ctx, REJECT_LIST, lists.reject))
        self._help.show(
            heading("Changing a list"),
            tag(
                "p",
                "A list is a text file on the server, named in its profile. Edit the file and"
                " reload the page. It turns descriptors into G or B, and leaves QCA and QCR alone.",
            ),
            tag("pre", _EXAMPLE),
        )


def _entries(ctx: DrawContext, setting: Setting, entries: tuple[ListEntry, ...]) -> Markup:
    name, verdict = Path(ctx.profile[setting]).name, ctx.verdict
    if not entries:
        option = tag("code", f"--set {setting.key}=FILE")
        why = f"{name} has no entry." if name else ["None is in use. Serve with ", option, "."]
        return join(heading(setting.label, hint=setting.meaning), tag("p", why))
    satellite, present = satellite_ids(ctx.observations), verdict["reason"].values != ABSENT
    rows = []
    for entry in entries:
        named = listed((entry,), satellite) & present
        failing = sum(
            int((verdict[f"{variable}_qcr"].values[named[:, n]] > 0).sum())
            for n, variable in enumerate(VARIABLES)
        )
        count = int(named.sum())
        variable = entry.variables[0] if len(entry.variables) == 1 else None
        opens = links.dataset(
            ctx.entry.key, view="list", satellite=entry.satellite, variable=variable
        )
        changed = count - failing if setting is REJECT_LIST else failing
        whose = satellites.name(entry.satellite), " and ".join(entry.variables)
        rows.append((entry.line, *whose, linked(count, opens), changed))
    header = ("line", "satellite", "variable", "values", "verdicts changed")
    return table(setting.label, header, rows, hint=f"From {name}.")
