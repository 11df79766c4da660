"""The profiles as a list, the worst first."""

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.pages.common import listing
from dashboard.pages.soundings import grouping


class ProfilesView(listing.ListView):
    """The profiles behind the numbers."""

    title, ignores = "Profiles", ("variable", "failed", "only")

    def draw(self, ctx: DrawContext) -> None:
        counts, profiles = grouping.counts(ctx), grouping.profiles(ctx)
        listed = np.zeros(len(profiles.numbers), bool)
        listed[profiles.first[grouping.shown(ctx)]] = True
        tallies = {"rejected": grouping.rejects(ctx)}
        tallies |= zip(map(ctx.title, ctx.chain.reasons), counts.T, strict=True)
        fields = listing.place(ctx)
        fields.pop("pressure (hPa)", None)
        fields |= {name: listing.Field(n[profiles.numbers]) for name, n in tallies.items()}
        self._list(ctx, "Profiles", listed, fields, sort="-rejected")
