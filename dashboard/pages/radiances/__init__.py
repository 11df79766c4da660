"""Radiances: which channels lose data, and to what?"""

from dashboard.frame.page import Page, Parameter
from dashboard.pages.common import checks, filter_list, listing, selection
from dashboard.pages.common.stored import PARAMETERS as STORED
from dashboard.pages.radiances import (
    bits,
    breakdown,
    channel,
    departures,
    instrument,
    one_view,
    spectrum,
    stored,
)
from qccore.profile import Choice

PAGE = Page(
    views={
        "channels": breakdown.BreakdownView,
        "channel": channel.ChannelView,
        "view": one_view.OneView,
        "checks": checks.ChecksView,
        "filters": filter_list.FiltersView,
        "departures": departures.DeparturesView,
        "flags": bits.BitsView,
        "instrument": instrument.InstrumentView,
        "stored": stored.StoredView,
        "list": listing.ListView,
    },
    parameters={
        "axis": Parameter(Choice(("wavenumber", "channel")), "wavenumber"),
        "words": Parameter(Choice(("rerun", "stored")), "rerun", cleared_by=("data",)),
    }
    | selection.parameters("region", "minutes", "box", "channels", "channel")
    | selection.parameters("bit", "picked")
    | checks.PARAMETERS
    | filter_list.PARAMETERS
    | listing.PARAMETERS
    | STORED
    | channel.PARAMETERS
    | departures.PARAMETERS,
    kinds=("radiance",),
    thresholds=True,
    opens="channels",
    filters=lambda ctx: selection.filter_bar(ctx, spectrum.band_choice(ctx)),
    setting_note=instrument.switch_note,
)
