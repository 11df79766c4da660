"""Baseline beside what-if, or any two scenarios: counts, O−B, and where the difference lies."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.tuning import focus, profiles
from dashboard.plots import palette
from dashboard.plots.colouring import Categories
from dashboard.plots.map import Map
from dashboard.plots.projection import place
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import (
    Bar,
    bars,
    bullets,
    difference,
    heading,
    linked,
    note,
    number,
    table,
    tile,
    tiles,
)
from dashboard.ui.layout import card, column, row, side_card
from dashboard.ui.markup import join, tag
from qccore.chains import chain_for
from qccore.engine.counts import count_reasons
from qccore.engine.steps import Chain
from qccore.engine.verdict import KEPT
from qccore.errors import SatqcError
from qccore.profile import Choice, Profile, Text
from qccore.tuning.compare import Comparison, compare, selections
from qccore.tuning.export import describe_changes
from qccore.tuning.figures import background_of, departures_of
from qccore.tuning.sweep_plan import BY_CONSTRUCTION, limits_departures
from qccore.winds.columns import derived

PARAMETERS = {
    "before": Parameter(Text()),
    "after": Parameter(Text()),
    "show": Parameter(Choice(("gained", "lost"))),
}
_COLOURS = {
    "kept by both": palette.REJECTED + "88",
    "lost": palette.LOST,
    "gained": palette.GAINED,
    "some gained, some lost": palette.CATEGORIES[4],
}


class _Side(NamedTuple):
    name: str
    profile: Profile
    verdict: xr.Dataset
    chain: Chain


class CompareView(View):
    """What one profile keeps that another does not."""

    title = "Compare"

    def build(self) -> Any:
        self._headline, self._side, self._parts = Html(), Html(), Html()
        self._map = Map(self.tab, "max(280px, calc(100vh - 350px))", on_pick=self._explain)
        side = side_card(self._side, 350)
        return column(self._headline, row(self._map.layout, side), card(self._parts))

    def draw(self, ctx: DrawContext) -> None:
        selection.rows(ctx)
        before, after = _side(ctx, "before"), _side(ctx, "after")
        result, codes = _compared(ctx, before, after)
        departures = departures_of(ctx.observations)
        names = focus.statistic_names(ctx, departures.unit) if departures else ()
        self._headline.show(
            _pickers(ctx), _nothing_kept(ctx, after), _tiles(ctx, result, names, after)
        )
        columns = derived(ctx.observations) if focus.is_winds(ctx) else None
        named = f": {before.name} → {after.name}" if ctx["before"] or ctx["after"] else ""
        self._map.show(
            ctx,
            f"{ctx.noun.capitalize()}s gained and lost{named}",
            ctx.positions,
            _colouring(ctx, codes),
            hint=None if ctx["after"] else "Click one to have it explained.",
            tips=lambda indices: _tips(ctx, before, after, indices),
            vectors=(lambda at: (columns.u[at], columns.v[at])) if columns else None,
        )
        self._side.show(
            _statistics(ctx, result, before, after, names),
            _reasons("Gained, and rejected before by", result.gained_from, before.chain),
            _reasons("Lost, and now rejected by", result.lost_to, after.chain),
            _changes(ctx, before, after),
        )
        self._parts.show(_parts(ctx, result, names))

    def _explain(self, ctx: DrawContext, index: int | None) -> None:
        if index is not None and not ctx["after"]:
            view = {"view": "view"} if "channel" in ctx.observations.dims else {}
            self.tab.change(links.dataset(ctx.entry.key, picked=index, **view))


def _side(ctx: DrawContext, which: str) -> _Side:
    name, profile = ("Baseline", ctx.baseline) if which == "before" else ("What-if", ctx.profile)
    try:
        if ctx[which] is not None:
            name = (profile := profiles.scenario(ctx, ctx[which])).name
    except SatqcError as error:
        raise Empty(str(error), controls.link("Leave it out", {which: None}, "button")) from None
    observations = ctx.observations
    return _Side(name, profile, ctx.run(observations, profile), chain_for(observations, profile))


def _compared(ctx: DrawContext, before: _Side, after: _Side) -> tuple[Comparison, np.ndarray]:
    """The figures, and for each wind or view its place in `_COLOURS` from 1."""
    observations = ctx.observations

    def work() -> tuple[Comparison, np.ndarray]:
        shown = selection.shown(ctx)
        _, kept, gained, lost = (
            (mask.any(axis=1) if mask.ndim > 1 else mask).view(np.uint8)
            for mask in selections(before.verdict, after.verdict, shown)
        )
        changed = lost + 2 * gained
        groups = selection.by_satellite(ctx) if focus.is_winds(ctx) else (None, 1)
        result = compare(observations, before.verdict, after.verdict, shown, *groups)
        return result, np.add(changed, kept | lost)

    key = (before.profile, after.profile, ctx.key(True), filters.active(ctx), ctx["channel"])
    return ctx.cached("comparison", key, work, keep=4)


def _colouring(ctx: DrawContext, codes: np.ndarray) -> Categories:
    labels = list(_COLOURS)
    if ctx["show"]:
        codes = codes * ((codes == labels.index(ctx["show"]) + 1) | (codes == len(labels)))
    mixed = not focus.is_winds(ctx) and (codes == len(labels)).any()
    listed = [*([ctx["show"]] if ctx["show"] else labels[2::-1]), *labels[3 : 3 + int(mixed)]]
    return Categories(codes, _COLOURS, {n: _isolating(ctx, n) for n in labels[1:3]}, listed)


def _isolating(ctx: DrawContext, side: str) -> dict[str, str | None]:
    return {"show": None if ctx["show"] == side else side}


def _tips(ctx: DrawContext, before: _Side, after: _Side, indices: np.ndarray) -> list[str]:
    def outcomes(side: _Side) -> list[str]:
        reasons = side.verdict["reason"].values[indices]
        if reasons.ndim > 1:
            return [f"{count} kept" for count in (reasons == KEPT).sum(axis=1)]
        return [side.chain.title(side.chain.reasons[code]) for code in reasons]

    lat, lon = (ctx.positions[name].values[indices] for name in ("lat", "lon"))
    was, now = outcomes(before), outcomes(after)
    return [f"{place(*at)}: {a} → {b}" for *at, a, b in zip(lat, lon, was, now, strict=True)]


def _pickers(ctx: DrawContext) -> Markup:
    names = {scenario.name: scenario.name for scenario in profiles.listed(ctx)[0]}
    baseline = f"the baseline ({ctx.baseline.name})"
    aside = tag("span", "The thresholds move the what-if, not a scenario.", cls="hint")
    return focus.pickers(
        controls.select("Compare", "before", {None: baseline, **names}, ctx["before"]),
        controls.select("with", "after", {None: "this tab's what-if", **names}, ctx["after"]),
        filters.chip(f"only the {ctx['show']}", "show") if ctx["show"] else None,
        aside if ctx["after"] else None,
    )


def _nothing_kept(ctx: DrawContext, after: _Side) -> Markup | None:
    if after.verdict["kept"].values.any():
        return None
    check = after.chain.checks[count_reasons(after.verdict).sum(axis=(0, 1))[1:].argmax()]
    why = f"The main reason is “{check.title}”: {check.meaning}."
    return note(f"{after.name} keeps no {ctx.noun}s. {why}", level="warning")


def _tiles(ctx: DrawContext, result: Comparison, names: tuple[str, ...], after: _Side) -> Markup:
    bound = ", at most" if "at_most" in after.verdict.attrs else ""
    was, now, gained, lost = result.whole
    statistics = zip(names, (now.bias, now.rms), (was.bias, was.rms), strict=False)
    return tiles(
        tile("Kept before", number(was.number), name="before"),
        tile(
            f"Kept after{bound}",
            number(now.number),
            difference(now.number, was.number),
            name="after",
        ),
        tile(
            f"Gained{bound}",
            number(gained.number),
            changes=_isolating(ctx, "gained"),
            name="gained",
        ),
        tile("Lost", number(lost.number), changes=_isolating(ctx, "lost"), name="lost"),
        [tile(name, number(a, 3), difference(a, b, 3)) for name, a, b in statistics],
    )


def _statistics(
    ctx: DrawContext, result: Comparison, before: _Side, after: _Side, names: tuple[str, ...]
) -> Markup:
    labels = (before.name, after.name, "Gained", "Lost")
    rows = [
        (n, f.number, f.bias, f.rms)[: 2 + len(names)]
        for n, f in zip(labels, result.whole, strict=True)
    ]
    hint = "These data have no background, so there are no O−B statistics."
    if names:
        hint = f"Against {background_of(ctx.observations)}."
        if lacking := result.whole.after.number - result.whole.after.compared:
            hint += f" {lacking:,} of those kept after lack it, and are only counted."
    changed = (change.key for change in after.profile.changes(before.profile))
    judged = names and any(limits_departures(key, after.chain) for key in changed)
    return join(
        table("Statistics", ["", "Count", *names], rows, hint=hint, decimals=3),
        tag("p", BY_CONSTRUCTION, cls="hint warning") if judged else None,
    )


def _reasons(title: str, counts: dict[str, int], chain: Chain) -> Markup | None:
    rows = [Bar(chain.title(r), n, palette.reason_colour(r), name=r) for r, n in counts.items()]
    return bars(title, sorted(rows, key=lambda bar: -bar.number)) if rows else None


def _changes(ctx: DrawContext, before: _Side, after: _Side) -> Markup:
    lines = describe_changes(after.profile, before.profile)
    hint = None if lines else "None yet: move a threshold, or choose a scenario to compare with."
    view = "scenarios" if ctx.profile.system == "cmc" else "export"
    save = controls.link("Save or export…", {"view": view}) if ctx.is_what_if else None
    return join(heading("Changes", save, hint=hint), bullets(lines, "changes"))


def _parts(ctx: DrawContext, result: Comparison, names: tuple[str, ...]) -> Markup:
    key = selection.column_kind(ctx) or "satellite"
    if key == "satellite":
        labels = selection.satellite_groups(ctx)
    else:
        labels = {id_: str(id_) for id_ in selection.labels(ctx).tolist()}
    parts = [p for p in zip(labels, result.parts, strict=True) if any(s.number for s in p[1])]
    parts.sort(key=lambda pair: -(pair[1].gained.number + pair[1].lost.number))
    header = [key.title(), "Kept before", "Kept after", "Gained", "Lost"]
    rows: list[list[object]] = []
    for id_, sides in parts:
        narrows = ctx.takes(key) and id_ >= 0
        name = linked(labels[id_], {key: None if ctx[key] == id_ else id_} if narrows else None)
        rms = [side.rms for side in sides] if names else []
        rows.append([name, *(side.number for side in sides), *rms])
    if names:
        header += [f"{names[1]} {side}" for side in ("before", "after", "of gained", "of lost")]
    return table(f"By {key}", header, rows, hint="The most changed first.", most=40, decimals=3)
