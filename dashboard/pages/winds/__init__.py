"""Winds: what was kept, and why not the rest?"""

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page
from dashboard.pages.common import listing, selection, stored
from dashboard.pages.winds import checks, departures, map_view, report
from qccore.profile.registry import resolve


def _idle_note(ctx: DrawContext, key: str) -> str | None:
    idle = ctx.profile.idle(resolve(key).setting)
    return "No effect with this way of thinning." if idle else None


PAGE = Page(
    views={
        "map": map_view.MapView,
        "checks": checks.ChecksView,
        "departures": departures.DeparturesView,
        "stored": stored.StoredView,
        "report": report.ReportView,
        "list": listing.ListView,
    },
    parameters=selection.parameters(
        "satellite", "method", "level", "region", "minutes", "box", "nwp_saf"
    )
    | selection.parameters("reason", "failed", "only", "bit", "picked")
    | listing.PARAMETERS
    | stored.PARAMETERS
    | map_view.PARAMETERS
    | checks.PARAMETERS
    | departures.PARAMETERS,
    kinds=("amv",),
    thresholds=True,
    opens="map",
    filters=selection.filter_bar,
    setting_note=_idle_note,
)
