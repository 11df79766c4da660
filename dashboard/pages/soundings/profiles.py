"""The profiles as a list, the worst first."""

from typing import TYPE_CHECKING

import pandas as pd

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.flags.listing import listing
from dashboard.pages.soundings import selection
from dashboard.ui.components import Html
from dashboard.ui.controls import link
from dashboard.ui.displays import Cell
from dashboard.ui.layout import card
from qccore.flags.word_sets import locate

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab


class ProfilesView(View):
    """The profiles behind the numbers."""

    title = "Profiles"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._body = Html()
        self.layout = card(self._body)

    def draw(self, ctx: DrawContext) -> None:
        shown, observations = selection.shown(ctx), ctx.observations

        def first(most: int) -> pd.DataFrame:
            rows = selection.profiles(ctx).first[shown[:most]]
            frame = locate(observations, rows, "", 1).drop(columns="pressure", errors="ignore")
            if "sounding" in observations:
                frame.insert(1, "sounding", observations["sounding"].values[rows].astype(str))
            counts = selection.counts(ctx)[shown[:most]].T
            return frame.assign(**dict(zip(ctx.chain.reasons, counts, strict=True)))

        self._body.show(listing("Profiles, the worst first", len(shown), first, _with_links))


def _with_links(frame: pd.DataFrame) -> pd.DataFrame:
    cells = [
        Cell(row, link(f"{row:,}", {"view": "map", "picked": row - 1})) for row in frame["row"]
    ]
    return frame.assign(row=pd.Series(cells, frame.index, object))
