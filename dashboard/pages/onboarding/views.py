"""The views. Each lays out the figures of one part of the study."""

from typing import Any

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter
from dashboard.pages.onboarding import actions, charts, maps, summary, tables
from dashboard.pages.onboarding.base import StudyView
from dashboard.plots.map import Map
from dashboard.ui.components import Html
from dashboard.ui.controls import controls, link, segmented
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.wind_signs import INDICATORS
from qccore.onboarding.wind_study import WindStudy
from qccore.profile import Choice

_COLOURS = {"satellite": "Satellite", "density": "Density", "bias": "Speed bias"}
PARAMETERS = {
    "colour": Parameter(Choice(tuple(_COLOURS)), "satellite"),
    "indicator": Parameter(Choice(INDICATORS), cleared_by=("data", "newcomer")),
}


class SummaryView(StudyView):
    """The answer above its main evidence, and the declaration of the satellite."""

    title = "Summary"
    needs_data = False

    def parts(self) -> list[Any]:
        self._declaration = Html()
        side = card(self._declaration, width="clamp(330px, 26vw, 480px)", flex="none")
        top = row(card(self._top, self._table, gap="10px"), side)
        return [top, row(*self.make_charts(3, "max(205px, 100vh - 690px)"))]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        self._top.show(summary.findings(study, setup, summary.basis(ctx, study, setup)))
        self._declaration.show(actions.declaration(ctx, setup))
        self._table.show(study.newcomer and tables.side_by_side(study, setup))
        self.show_plots(charts.main_evidence(study, setup) if study.newcomer else [])


class InventoryView(StudyView):
    """The newcomer's fields, and the signs of wrong decoding."""

    title = "Inventory"

    def parts(self) -> list[Any]:
        return [row(card(self._top), card(self._table, width="42%", flex="none"))]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        self._top.show(tables.signs(study, setup))
        self._table.show(tables.fields(ctx, setup))


class CoverageView(StudyView):
    """Where the two satellites' observations are; their heights and speeds."""

    title = "Coverage"

    def parts(self) -> list[Any]:
        self._map = Map(self.tab, "max(380px, calc(100vh - 262px))")
        beside = self.make_charts(2, "max(180px, 50vh - 180px)")
        return [
            row(self._map.layout, column(*beside, width="clamp(380px, 33vw, 640px)", flex="none"))
        ]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        has_bias = isinstance(study, WindStudy) and study.bias
        offered = {key: text for key, text in _COLOURS.items() if has_bias or key != "bias"}
        colour = ctx["colour"] if ctx["colour"] in offered else "satellite"
        tools = segmented("colour", offered, colour)
        maps.show(self._map, ctx, maps.coverage(study, setup, colour), tools)
        self.show_plots(charts.distributions(study, setup))


class DeparturesView(StudyView):
    """Both satellites against the background."""

    title = "Departures"

    def parts(self) -> list[Any]:
        places = self.make_charts(5, "max(205px, 50vh - 270px)")
        return [row(*places[:3]), row(*places[3:]), card(self._table)]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        found = charts.indicators_of(study)
        chosen = ctx["indicator"] if ctx["indicator"] in found else next(iter(found), None)
        tools = len(found) > 1 and segmented("indicator", {n: n for n in sorted(found)}, chosen)
        self.show_plots(charts.departures(study, setup, chosen), {3: tools})
        if isinstance(study, WindStudy):
            self._table.show(tables.side_by_side(study, setup))
        else:
            self._table.show(tables.channels(study, setup))


class CollocationsView(StudyView):
    """The newcomer's winds against the reference's at the same place and time."""

    title = "Collocations"

    def parts(self) -> list[Any]:
        below = row(*self.make_charts(2, "max(260px, 100vh - 430px)"))
        return [card(self._top, self._table, gap="6px"), below]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        study = _of_winds(study, "Collocation")
        self._top.show(actions.pair_limit_boxes(setup))
        self._table.show(tables.collocations(study, setup))
        self.show_plots(charts.collocations(study, setup))


class VolumeView(StudyView):
    """Match the volume."""

    title = "Volume"

    def parts(self) -> list[Any]:
        return [self._top, row(*self.make_charts(2, "max(260px, 100vh - 390px)"))]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        study = _of_winds(study, "Matching the volume")
        self._top.show(summary.matching(study, setup, self.is_pooling))
        self.show_plots(charts.volume(study, setup))


class ActivationView(StudyView):
    """What activating the newcomer would add and displace."""

    title = "Activation"

    def parts(self) -> list[Any]:
        self._map = Map(self.tab, "max(320px, calc(100vh - 324px))")
        side = card(self._table, width="clamp(520px, 41vw, 760px)", flex="none")
        return [self._top, row(self._map.layout, side)]

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        self._top.show(summary.effect(ctx, study, setup))
        maps.show(self._map, ctx, maps.changed_cells(study))
        choices = controls(actions.status_buttons(setup), actions.retirement(setup))
        self._table.show(
            tag("div", choices, cls="onboarding-line"), tables.activation(study, setup)
        )


def _of_winds(study: Study, what: str) -> WindStudy:
    if not isinstance(study, WindStudy):
        remedy = link("Compare the channels", {"view": "departures"}, "button")
        raise Empty(f"{what} is for winds. Radiances are compared channel by channel.", remedy)
    return study
