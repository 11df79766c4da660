"""Soundings: which profiles fail?"""

from dashboard.frame.page import Page
from dashboard.pages.flags.stored import PARAMETERS, StoredView
from dashboard.pages.soundings import descriptors, lists, map_view, profiles, selection

PAGE = Page(
    views={
        "map": map_view.MapView,
        "descriptors": descriptors.DescriptorsView,
        "profiles": profiles.ProfilesView,
        "lists": lists.ListsView,
        "stored": StoredView,
    },
    parameters=selection.PARAMETERS | PARAMETERS,
    kinds=("sounding",),
    thresholds=True,
    filters=selection.filter_bar,
)
