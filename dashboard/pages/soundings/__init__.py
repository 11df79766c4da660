"""Soundings: which profiles fail?"""

from dashboard.frame.page import Page
from dashboard.pages.common import checks, listing, selection, stored
from dashboard.pages.soundings import descriptors, lists, map_view, profiles

PAGE = Page(
    views={
        "map": map_view.MapView,
        "descriptors": descriptors.DescriptorsView,
        "checks": checks.ChecksView,
        "profiles": profiles.ProfilesView,
        "lists": lists.ListsView,
        "stored": stored.StoredView,
        "list": listing.ListView,
    },
    parameters=selection.parameters("satellite", "level", "region", "minutes", "box")
    | selection.parameters("variable", "picked")
    | checks.PARAMETERS
    | listing.PARAMETERS
    | stored.PARAMETERS,
    kinds=("sounding",),
    thresholds=True,
    opens="list",
    filters=selection.filter_bar,
)
