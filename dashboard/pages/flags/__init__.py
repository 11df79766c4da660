"""Flags: what do these flag words say?"""

from dashboard.frame.page import Page
from dashboard.pages.flags import audit, bits, decoder, observations, selection, stored

PAGE = Page(
    views={
        "bits": bits.BitsView,
        "observations": observations.ObservationsView,
        "audit": audit.AuditView,
        "stored": stored.StoredView,
        "decode": decoder.DecodeView,
    },
    parameters=selection.PARAMETERS | audit.PARAMETERS | stored.PARAMETERS | decoder.PARAMETERS,
    kinds=("radiance", "amv", "sounding"),
    filters=selection.filter_bar,
)
