"""The map of profiles, with one of them against its limits."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.common.explanation import explanation
from dashboard.pages.common.headline import headline
from dashboard.pages.soundings import grouping, profile
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.colouring import Categories
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.displays import difference, number, percent, tile
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.engine.verdict import ABSENT, KEPT
from qccore.soundings.descriptors import VARIABLES


class MapView(View):
    """Where profiles fail, and how."""

    title, ignores = "Map", ("variable", "failed", "only")

    def build(self) -> Any:
        self._headline, self._levels = Html(), Html()
        self._map = Map(self.tab, "max(440px, calc(100vh - 330px))", on_pick=self._pick)
        self._chart = Chart(
            "max(420px, 100vh - 380px)",
            downward=True,
            width="clamp(380px, 27vw, 520px)",
            flex="none",
        )
        plots = row(self._map.layout, self._chart.layout)
        self._explained = [Html() for _ in VARIABLES]
        return column(self._headline, plots, card(self._levels), row(*map(card, self._explained)))

    def _pick(self, ctx: DrawContext, number: int | None) -> None:
        self.tab.change({"picked": None if number is None else _worst_level(ctx, number)})

    def draw(self, ctx: DrawContext) -> None:
        picked, lost = grouping.picked(ctx), grouping.rejects(ctx)
        if picked is None and grouping.shown(ctx).size:
            picked = int(grouping.shown(ctx)[0])
        self._headline.show(_headline(ctx))
        self._map.show(
            ctx,
            "Soundings",
            grouping.profiles(ctx).positions,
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
        level = ctx["picked"] if grouping.picked(ctx) is not None else _worst_level(ctx, picked)
        for n, (name, piece) in enumerate(zip(VARIABLES, self._explained, strict=True)):
            said = level is not None and explanation(
                ctx, (level, n), name.capitalize(), export=name
            )
            piece.show(said and said[0])


def _worst_level(ctx: DrawContext, number: int | None) -> int | None:
    """A profile's first level with a reject, or else its first."""
    rows = np.flatnonzero(grouping.profiles(ctx).numbers == number)
    reason = ctx.verdict["reason"].values[rows]
    lost = ((reason != KEPT) & (reason != ABSENT)).any(axis=1)
    return int(rows[lost.argmax()]) if rows.size else None


def _colouring(ctx: DrawContext) -> Categories:
    """Profiles that lose values take the colour of the isolated reason, else of their commonest."""
    counts, shown, checks = grouping.counts(ctx), grouping.shown(ctx), ctx.chain.reasons[1:]
    main = counts[shown, 1:].argmax(axis=1)
    if ctx["reason"] in checks:
        main[:] = checks.index(ctx["reason"])
    codes = np.zeros(len(counts), np.uint8)
    codes[shown] = np.where(grouping.rejects(ctx)[shown] > 0, main + 1, len(checks) + 1)
    reasons = {f"rejects: {ctx.title(name)}": name for name in checks} | {"wholly kept": "kept"}
    listed = [label for code, label in enumerate(reasons, 1) if (codes == code).any()]
    return Categories(
        codes,
        {label: palette.reason_colour(name) for label, name in reasons.items()},
        {label: {"reason": name} for label, name in reasons.items()},
        listed[::-1],
    )


def _headline(ctx: DrawContext) -> Markup:
    total = int(grouping.counts(ctx).any(axis=1).sum())
    failing, failed = (int((grouping.rejects(ctx, b) > 0).sum()) for b in (False, True))
    profiles = (
        tile("Profiles", number(total), changes=links.only(ctx), name="profiles"),
        tile(
            f"With a reject: {percent(failing, total)}",
            number(failing),
            difference(failing, failed),
            changes=links.only(ctx, reason="rejected"),
            name="failing",
        ),
    )
    return headline(ctx, "Temperatures and dewpoints", profiles, view="list")
