"""Overview: is this cycle normal?"""

from dashboard.frame.page import Page
from dashboard.pages.overview import channels, coverage, series, sources, summary

PAGE = Page(
    views={
        "status": summary.SummaryView,
        "series": series.SeriesView,
        "channels": channels.ChannelsView,
        "coverage": coverage.CoverageView,
    },
    parameters=sources.PARAMETERS,
    history=True,
)
