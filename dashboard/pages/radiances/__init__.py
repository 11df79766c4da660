"""Radiances: which channels lose data, and to what?"""

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Page
from dashboard.pages.radiances import (
    bits,
    breakdown,
    channel,
    departures,
    instrument,
    one_view,
    selection,
    stored,
)


def _setting_note(ctx: DrawContext, key: str) -> str | None:
    if ".channels." in key:
        return f"For channel {ctx['channel']} only."
    return instrument.switch_note(ctx, key)


PAGE = Page(
    views={
        "channels": breakdown.BreakdownView,
        "channel": channel.ChannelView,
        "view": one_view.OneView,
        "departures": departures.DeparturesView,
        "flags": bits.BitsView,
        "instrument": instrument.InstrumentView,
        "stored": stored.StoredView,
    },
    parameters=selection.PARAMETERS | channel.PARAMETERS | departures.PARAMETERS,
    kinds=("radiance",),
    thresholds=True,
    filters=selection.filter_bar,
    setting_note=_setting_note,
)
