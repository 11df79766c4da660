"""Winds: what was kept, and why not the rest?"""

from dashboard.frame.page import Page
from dashboard.pages.common import checks, filter_list, listing, selection, stored
from dashboard.pages.winds import departures, map_view, report

PAGE = Page(
    views={
        "map": map_view.MapView,
        "checks": checks.ChecksView,
        "filters": filter_list.FiltersView,
        "departures": departures.DeparturesView,
        "stored": stored.StoredView,
        "report": report.ReportView,
        "list": listing.ListView,
    },
    parameters=selection.parameters(
        "satellite", "method", "level", "region", "minutes", "box", "nwp_saf"
    )
    | selection.parameters("bit", "picked")
    | listing.PARAMETERS
    | stored.PARAMETERS
    | map_view.PARAMETERS
    | checks.PARAMETERS
    | filter_list.PARAMETERS
    | departures.PARAMETERS,
    kinds=("amv",),
    thresholds=True,
    opens="map",
    filters=selection.filter_bar,
)
