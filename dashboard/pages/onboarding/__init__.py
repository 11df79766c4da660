"""Onboarding: can this satellite go in?"""

from dashboard.frame.page import Page
from dashboard.pages.onboarding import actions, study_request, views

PAGE = Page(
    views={
        "summary": views.SummaryView,
        "inventory": views.InventoryView,
        "coverage": views.CoverageView,
        "departures": views.DeparturesView,
        "collocations": views.CollocationsView,
        "volume": views.VolumeView,
        "activation": views.ActivationView,
    },
    parameters=study_request.PARAMETERS | views.PARAMETERS,
    kinds=("amv", "radiance"),
    inherits=False,
    filters=actions.pickers,
    resumes=tuple(study_request.PARAMETERS),
)
