"""Flags: what do these flag words say?"""

from dashboard.frame.page import Page
from dashboard.pages.common import listing, stored
from dashboard.pages.flags import audit, bits, decoder, observations, word_sets

PAGE = Page(
    views={
        "bits": bits.BitsView,
        "observations": observations.ObservationsView,
        "audit": audit.AuditView,
        "stored": stored.StoredView,
        "decode": decoder.DecodeView,
    },
    parameters=word_sets.PARAMETERS
    | listing.PARAMETERS
    | audit.PARAMETERS
    | stored.PARAMETERS
    | decoder.PARAMETERS,
    kinds=("radiance", "amv", "sounding"),
    filters=word_sets.filter_bar,
)
