"""The map of profiles, with one of them against its limits."""

from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.soundings import profile, selection
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.colouring import Categories
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.displays import difference, note, number, percent, tile, tiles
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join, tag
from qccore.checks import KEPT

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab


class MapView(View):
    """Where profiles fail, and how."""

    title = "Map"

    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self._headline, self._levels = Html(), Html()
        self._map = Map(tab, "max(440px, calc(100vh - 330px))", on_pick=self._pick)
        self._chart = Chart(
            "max(420px, 100vh - 380px)",
            downward=True,
            width="clamp(380px, 27vw, 520px)",
            flex="none",
        )
        plots = row(self._map.layout, self._chart.layout)
        self.layout = column(self._headline, plots, card(self._levels))

    def _pick(self, ctx: DrawContext, number: int | None) -> None:
        first = selection.profiles(ctx).first
        self.tab.change({"picked": None if number is None else int(first[number])})

    def draw(self, ctx: DrawContext) -> None:
        picked, lost = selection.picked(ctx), selection.rejects(ctx)
        self._headline.show(_headline(ctx))
        self._map.show(
            ctx,
            "Soundings",
            selection.profiles(ctx).positions,
            _colouring(ctx),
            hint="Click one for its profile.",
            tips=lambda numbers: [
                f"{said}: {count} rejected"
                for said, count in zip(profile.describe(ctx, numbers), lost[numbers], strict=True)
            ],
            marked=() if picked is None else (picked,),
        )
        if picked is None:
            self._chart.show_nothing("Profile", "No profile is on show.")
            self._levels.show(tag("p", "No levels to list.", cls="hint"))
        else:
            profile.draw_profile(ctx, self._chart, picked)
            self._levels.show(profile.level_table(ctx, picked))


def _colouring(ctx: DrawContext) -> Categories:
    """Profiles that lose values take the colour of the isolated reason, else of their commonest."""
    counts, shown, checks = (selection.counts(ctx), selection.shown(ctx), ctx.chain.reasons[1:])
    main = counts[shown, 1:].argmax(axis=1)
    if ctx["reason"] in checks:
        main[:] = checks.index(ctx["reason"])
    codes = np.zeros(len(counts), np.uint8)
    codes[shown] = np.where(selection.rejects(ctx)[shown] > 0, main + 1, len(checks) + 1)
    reasons = {f"rejects: {name}": name for name in checks} | {"wholly kept": "kept"}
    listed = [label for code, label in enumerate(reasons, 1) if (codes == code).any()]
    return Categories(
        codes,
        {label: palette.reason_colour(name) for label, name in reasons.items()},
        {label: {"reason": name, "picked": None} for label, name in reasons.items()},
        listed[::-1],
    )


def _headline(ctx: DrawContext) -> Markup:
    now, before = selection.counts(ctx), selection.counts(ctx, baseline=True)
    received, kept = int(now.sum()), int(now[:, KEPT].sum())
    total = int(now.any(axis=1).sum())
    failing, failed = (int((selection.rejects(ctx, b) > 0).sum()) for b in (False, True))

    def isolate(reason: str | None) -> dict[str, str | None]:
        return {"reason": None if ctx["reason"] == reason else reason, "picked": None}

    figures = tiles(
        tile("Profiles", number(total), changes=isolate(None), name="profiles"),
        tile(
            f"With a reject: {percent(failing, total)}",
            number(failing),
            difference(failing, failed),
            changes=isolate("rejected"),
            name="failing",
        ),
        tile(
            "Temperatures and dewpoints",
            number(received),
            changes={"view": "descriptors"},
            name="received",
        ),
        tile(
            f"Kept: {percent(kept, received)}",
            number(kept),
            difference(kept, int(before[:, KEPT].sum())),
            changes={"view": "descriptors"},
            name="kept",
        ),
    )
    if kept:
        return figures
    main = ctx.chain.checks[int(now[:, 1:].sum(axis=0).argmax())]
    why = f"The main reason is “{main.name}”: {main.meaning}."
    why = why if received else "These levels have no temperature or dewpoint."
    return join(note(tag("b", "No value is kept. "), why, level="warning"), figures)
