"""Statistics: how do the observations fit over weeks, and is the experiment better?"""

from dashboard.frame.page import Page
from dashboard.pages.common import selection
from dashboard.pages.statistics import pickers, request, views

PAGE = Page(
    views={
        "time": views.TimeView,
        "height": views.HeightView,
        "maps": views.MapsView,
        "bias": views.BiasView,
        "errors": views.ErrorsView,
        "runs": views.RunsView,
        "table": views.TableView,
    },
    parameters=request.PARAMETERS
    | views.PARAMETERS
    | selection.parameters("satellite", "method", "level", "region", "nwp_saf")
    | selection.parameters("channels", "channel"),
    kinds=("amv", "radiance"),
    filters=pickers.pickers,
    resumes=(*request.PARAMETERS, "view"),
)
