"""The page's tabs. Each lays a sheet of figures on as many charts and maps as that needs."""

from functools import partial
from typing import Any, ClassVar

from markupsafe import Markup

from dashboard.figures import runs, sheets
from dashboard.figures.chosen import NAMES, Chosen
from dashboard.figures.errors import NO_ANALYSIS
from dashboard.figures.plot import MapPlot, Pick, Plot
from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.statistics import request
from dashboard.plots.chart import Chart
from dashboard.plots.map import Map
from dashboard.report.statistics import rows_table, statistics_report
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import note, popover
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from dashboard.ui.updates import later, name_filter
from qccore.cycles import span
from qccore.errors import SatqcError
from qccore.periods.errors import FEWEST, with_diagnosed
from qccore.periods.keys import LAYERS
from qccore.periods.rows import frame_by, readable
from qccore.profile import Choice
from qccore.text import counted

_GROUPINGS = {
    "amv": {
        **dict.fromkeys(("satellite", "cycle", "method", "level", "layer", "region"), "cycles"),
        "latitude": "latitude cycles",
    },
    "radiance": {
        **dict.fromkeys(("channel", "cycle", "region"), "cycles"),
        **{key: key for key in ("scan_position", "detector", "zone")},
    },
}
"""The keys that a table can be by, each with the sums that have it."""
_KEYS = Choice(tuple(_GROUPINGS["amv"] | _GROUPINGS["radiance"]))
PARAMETERS = {
    "show": Parameter(Choice(tuple(NAMES["amv"] | NAMES["radiance"])), "mean"),
    "by": Parameter(_KEYS, cleared_by=("data",)),
    "then": Parameter(_KEYS, cleared_by=("data", "by")),
}
_NARROWING = ("satellite", "method", "level", "region", "nwp_saf", "channel", "channels")
_MOST_PROBLEMS = 5


class PeriodView(View):
    """Figures of the period, under the progress of its adding up."""

    sheet: ClassVar[Any] = staticmethod(lambda chosen, statistic: [])
    """One of `sheets`."""
    heights: ClassVar[tuple[str, ...]] = ("max(250px, 36vh)", "max(190px, 26vh)")
    """Of the first row, and of the others."""
    choosing: ClassVar[tuple[str, ...]] = ()
    """The kinds for which the first figure's statistic can be chosen."""

    def build(self) -> Any:
        self._top, self._bottom = Html(), Html()
        self._rows = column()
        self._canvases: dict[tuple[Any, ...], Any] = {}
        self._maps: dict[tuple[int, int], MapPlot] = {}
        self._arranged: list[list[Any]] = []
        self._foot = card(self._bottom)
        return column(self._top, self._rows, self._foot)

    def gathered(self, ctx: DrawContext) -> request.Gathered:
        """The sums that the view shows."""
        return request.gathered(ctx, self.tab)

    def above(self, ctx: DrawContext, chosen: Chosen) -> Any:
        """What stands over the figures."""
        return sheets.headline(chosen)

    def below(self, ctx: DrawContext, chosen: Chosen) -> Markup | None:
        """What stands under them."""
        return None

    def draw(self, ctx: DrawContext) -> None:
        period, notices, problems, wait = self.gathered(ctx)
        warnings = [note(text, level="warning") for text in problems[:_MOST_PROBLEMS]]
        if period is None:
            raise Empty(wait or "No cycle of this period could be read.", *warnings)
        if not (wait or period.counts["with a background"]):
            raise Empty(
                "These data have no departures from a background, so there are no statistics. "
                "A centre's diagnostic files have them, and --background gives them to winds."
            )
        chosen = Chosen(period, request.selection_of(ctx))
        if chosen.table("cycles") is None and not wait:
            narrowing = dict.fromkeys(_NARROWING)
            status = "" if ctx["select"] == "all" else f"{ctx['select']} "
            said = f"No {status}observation of this selection has an O−B."
            raise Empty(said, controls.link("Show all", narrowing | {"select": "all"}, "button"))
        name_filter("cycle", span(period.cycles))
        statistic = ctx["show"] if ctx["show"] in NAMES[period.dataset.kind] else "mean"
        remarks = [*problems[_MOST_PROBLEMS:], *notices]
        tools = controls.controls(
            tag("span", counted(len(period.cycles), "cycle"), cls="hint", data_figure="cycles"),
            remarks and popover(f"{counted(len(remarks), 'note')} on the period", remarks),
            controls.button("Download the report", "report"),
        )
        self._top.show(wait, warnings, tag("div", self.above(ctx, chosen), tools, cls="period"))
        names = NAMES[period.dataset.kind]
        choice = (
            controls.select("", "show", names, statistic)
            if period.dataset.kind in self.choosing
            else None
        )
        self._lay(ctx, type(self).sheet(chosen, statistic), choice)
        self._bottom.show(below := self.below(ctx, chosen))
        later(partial(setattr, self._foot, "visible", below is not None))

    def on_report(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download every figure of the period, and of the second run if one has been chosen."""
        if self.gathered(ctx).wait:
            raise SatqcError("The cycles are not all added up yet.")
        wanted = dict.fromkeys([request.was_compared(ctx, self.tab), None])
        found = [request.finished(ctx, self.tab, series) for series in wanted]
        periods = [Chosen(one.period, request.selection_of(ctx)) for one in found if one.period]
        notes = [line for one in found for line in (*one.problems, *one.notices)]
        name = f"statistics-{ctx.entry.key.series}-{periods[0].period.cycles[-1]}.html"
        self.tab.download(name, statistics_report(periods, notes))

    def _lay(self, ctx: DrawContext, sheet: sheets.Sheet, choice: Markup | None) -> None:
        arranged = []
        for r, figures in enumerate(sheet):
            arranged.append([self._canvas((r, c), one) for c, one in enumerate(figures)])
            for c, (one, canvas) in enumerate(zip(figures, arranged[-1], strict=True)):
                tools = None if r or c else choice
                if isinstance(one, Plot):
                    one.show(canvas, tools, partial(_behind, ctx))
                else:
                    later(partial(self._maps.__setitem__, (r, c), one))
                    one.show(canvas, ctx, [tools, controls.export_button(one.title, one.rows)])

        def arrange() -> None:
            if arranged != self._arranged:
                self._arranged = arranged
                self._rows.objects = [row(*(one.layout for one in each)) for each in arranged]

        later(arrange)

    def _canvas(self, place: tuple[int, int], figure: Plot | MapPlot) -> Any:
        """The chart or map for a place, made when it is first needed."""
        key = *place, figure.time if isinstance(figure, Plot) else None
        if key not in self._canvases:
            height = self.heights[min(place[0], len(self.heights) - 1)]
            if isinstance(figure, Plot):
                made: Any = Chart(height, time=figure.time, change=self.tab.change, flex="1 1 0")
            else:
                made = Map(self.tab, height, on_pick=partial(self._pick, place))
            self._canvases[key] = made
        return self._canvases[key]

    def _pick(self, place: tuple[int, int], ctx: DrawContext, index: int | None) -> None:
        if index is not None and index < (shown := self._maps[place]).centres[0].size:
            self.tab.change(_behind(ctx, {"box": shown.box(index)}))


def _behind(ctx: DrawContext, pick: Pick) -> links.Changes:
    """Open the observations behind a point: of its own cycle, or else of the one in the header.

    A channel alone is chosen on this page.
    """
    if pick.keys() <= {"channel"}:
        return pick
    keys = {entry.key.cycle: entry.key for entry in request.in_period(ctx)}
    if "cycle" in pick and pick["cycle"] not in keys:
        return {}
    key = keys.get(pick.get("cycle") or str(ctx.cycle)) or keys[max(keys)]
    narrowed = {"region": ctx["region"], "box": pick.get("box")}
    narrowed["reason"] = "kept" if ctx["select"] == "kept" else None
    if key.kind == "radiance":
        channel = pick.get("channel", ctx["channel"])
        view = "channel" if channel or "box" in pick else "departures"
        return links.dataset(key, view=view, channels=ctx["channels"], channel=channel, **narrowed)
    level = pick.get("level")
    layer = LAYERS[(level > 400) + (level > 700)] if level else ctx["level"]
    narrowed |= {name: ctx[name] for name in ("satellite", "method", "nwp_saf")} | {"level": layer}
    return links.dataset(key, view="map", **narrowed)


class TimeView(PeriodView):
    """Has anything moved?"""

    title, sheet, choosing = "Over time", staticmethod(sheets.over_time), tuple(NAMES)


class HeightView(PeriodView):
    """At which heights, or in which channels?"""

    title, sheet, choosing = "Levels and channels", staticmethod(sheets.by_height), ("amv",)
    heights = ("max(230px, 32vh)",)


class MapsView(PeriodView):
    """Where?"""

    title, sheet, choosing = "Maps", staticmethod(sheets.maps), tuple(NAMES)
    heights = ("max(240px, 22vw)",)


class BiasView(PeriodView):
    """What does a bias go with?"""

    title, sheet = "Sources of bias", staticmethod(sheets.biases)


class ErrorsView(PeriodView):
    """Are the assigned errors right?"""

    title, sheet = "Errors", staticmethod(sheets.error_diagnostics)
    heights = ("max(250px, 38vh)", "max(280px, 42vh)")

    def below(self, ctx: DrawContext, chosen: Chosen) -> Markup | None:
        table = chosen.across.table("cycles")
        if table is None:
            return None
        by = ["channel"] if chosen.vertical == "channel" else ["satellite", "layer"]
        rows = readable(frame_by(chosen.period, table, by))
        shown = rows.filter([*by, "count", "rms", "assigned_error", "diagnosed_error"])
        hint = f"In {chosen.period.kind.UNIT}."
        hint += " The RMS is of the vector, and the errors are of one component." * ("layer" in by)
        return rows_table("Errors", shown, hint=hint)

    def above(self, ctx: DrawContext, chosen: Chosen) -> Any:
        table = chosen.table("cycles")
        if table is None or not table.sums["analysed"].any():
            return tag("p", NO_ANALYSIS, cls="hint")
        what = "each channel's σ" if chosen.vertical == "channel" else "the errors of each layer"
        said = (
            f"This sets {what}, given {FEWEST} departures or more. Centres assign more than is "
            "diagnosed, to make up for correlations."
        )
        export = {"page": "tuning", "view": "export"}
        return controls.controls(
            controls.button("Try the diagnosed errors", "diagnosed", "button primary"),
            controls.link("Export the what-if", export, "button") if ctx.is_what_if else None,
            tag("span", said, cls="hint"),
        )

    def on_diagnosed(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Put the selection's diagnosed errors in the what-if."""
        period, *_, wait = self.gathered(ctx)
        if (
            wait
            or not period
            or not (table := Chosen(period, request.selection_of(ctx)).table("cycles"))
        ):
            raise SatqcError("The cycles are not all added up yet.")
        only = {name: ctx[name] for name in ("satellite", "method")}
        self.tab.use_profile(with_diagnosed(ctx.profile, ctx.observations, table, only))


class RunsView(PeriodView):
    """Is the experiment better?"""

    title, sheet = "Two runs", staticmethod(sheets.two_runs)
    heights = ("max(250px, 38vh)", "max(220px, 18vw)")

    def gathered(self, ctx: DrawContext) -> request.Gathered:
        if (series := request.chosen_run(ctx)) is None:
            raise Empty(
                "There is no second run of these observations. Give both runs' folders, as in "
                "satqc serve CONTROL EXPERIMENT, or add the other's files.",
                controls.link("Add files", {"page": "files"}, "button"),
            )
        return request.gathered(ctx, self.tab, series)

    def above(self, ctx: DrawContext, chosen: Chosen) -> Any:
        level, text = runs.verdict(chosen)
        return tag("div", note(text, level=level), cls="verdict")

    def below(self, ctx: DrawContext, chosen: Chosen) -> Markup | None:
        if (table := chosen.across.table("cycles")) is None:
            return None
        by = ["channel" if chosen.vertical == "channel" else "satellite"]
        return rows_table(
            "Experiment against control", readable(frame_by(chosen.period, table, by))
        )


class TableView(PeriodView):
    """The figures of `satqc stats`."""

    title = "Table"

    def below(self, ctx: DrawContext, chosen: Chosen) -> Markup | None:
        sources = _GROUPINGS[chosen.period.dataset.kind]
        first = ctx["by"] if ctx["by"] in sources else next(iter(sources))
        if (table := chosen.table(sources[first])) is None:
            return None
        names: dict[Any, str] = {
            k: "latitude" if k == "zone" else k.replace("_", " ") for k in sources
        }
        others = {None: "nothing"} | {k: names[k] for k in names if k in table.keys and k != first}
        second = ctx["then"] if ctx["then"] in others else None
        rows = readable(frame_by(chosen.period, table, [first, *filter(None, [second])]))
        by = (
            controls.select("By", "by", names, first),
            controls.select("and", "then", others, second),
        )
        return rows_table(
            "Statistics", rows, by, hint=f"Departures and errors are in {chosen.period.kind.UNIT}."
        )
