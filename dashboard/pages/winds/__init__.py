"""Winds: what was kept, and why not the rest?"""

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page
from dashboard.pages.winds import checks, departures, listing, map_view, selection, stored
from qccore.winds.thinning import idle_settings


def _idle_note(ctx: DrawContext, key: str) -> str | None:
    idle = any(setting.key == key for setting in idle_settings(ctx.profile))
    return "No effect with this way of thinning." if idle else None


PAGE = Page(
    views={
        "map": map_view.MapView,
        "checks": checks.ChecksView,
        "departures": departures.DeparturesView,
        "stored": stored.StoredView,
        "report": listing.ReportView,
        "list": listing.ListView,
    },
    parameters=selection.PARAMETERS
    | map_view.PARAMETERS
    | checks.PARAMETERS
    | departures.PARAMETERS,
    kinds=("amv",),
    thresholds=True,
    filters=selection.filter_bar,
    setting_note=_idle_note,
)
