"""The changes of state that lead to observations. Every such link is made here."""

from typing import TYPE_CHECKING, Any

from dashboard.frame.state import FRESH
from qccore.observations import DatasetKey

if TYPE_CHECKING:
    from dashboard.frame.context import DrawContext

Changes = dict[str, Any]
DATA_PAGES = {"amv": "winds", "radiance": "radiances", "sounding": "soundings"}
ISOLATING = ("reason", "failed", "only", "bit", "word", "kept_by")
"""The parameters by which a click on a count narrows a page to its observations."""


def dataset(key: DatasetKey, **narrowed: Any) -> Changes:
    """Open a dataset on its own page, with no filters but those given."""
    page = DATA_PAGES[key.kind]
    return {"page": page, "cycle": key.cycle, "data": key.series, FRESH: True, **narrowed}


def only(ctx: "DrawContext", **narrowed: Any) -> Changes:
    """Of what passes the filters show only these: here, or in a view that can."""
    changes: Changes = {key: None for key in ISOLATING if key in ctx.page.parameters}
    if "reason" in ctx.view.ignores and ctx.page.opens:
        changes["view"] = ctx.page.opens
    if {**changes, **narrowed}.get("view", ctx["view"]) != ctx["view"]:
        changes["zoom"] = None
    return changes | narrowed


def flagged(words: str, bit: int | None = None, **narrowed: Any) -> Changes:
    """Of what passes the filters, open those that have a bit in a set of flag words."""
    narrowed = {"bit": bit, "word": None, "channel": None, "zoom": None} | narrowed
    return {"page": "flags", "view": "observations", "words": words, **narrowed}


def counted(ctx: "DrawContext", key: DatasetKey, reason: str | None) -> Changes:
    """Open the observations behind a count of a whole dataset."""
    return dataset(key, view=ctx.state.pages[DATA_PAGES[key.kind]].opens, reason=reason)


def source(ctx: "DrawContext", step: str) -> Changes:
    """Open a filter's lines in the centre's file."""
    return {"page": DATA_PAGES[ctx.entry.key.kind], "view": "filters", "filter": step}


def rejected(ctx: "DrawContext", reason: str) -> Changes:
    """Open all that have a reason, whatever the filters, of the satellite that is being tuned."""
    kind = ctx.entry.key.kind
    page = ctx.state.pages[DATA_PAGES[kind]]
    changes = {"page": DATA_PAGES[kind], FRESH: True, "view": page.opens, "reason": reason}
    return changes | ({"satellite": ctx["scope"]} if "satellite" in page.parameters else {})
