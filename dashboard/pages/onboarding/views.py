"""The views. Each lays out the figures of one part of the study."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter
from dashboard.onboarding_figures import admission, common, distributions, pairs, radiances, winds
from dashboard.pages.onboarding import actions, summary
from dashboard.pages.onboarding.base import StudyView, inventory_of
from dashboard.pages.onboarding.showing import Charts, show_cells, show_table
from dashboard.pages.onboarding.study_request import StudyResult
from dashboard.plots import colouring
from dashboard.plots.map import Map
from dashboard.plots.scales import Scale
from dashboard.ui.components import Html
from dashboard.ui.controls import controls, link, segmented
from dashboard.ui.displays import Cell
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.onboarding.answer import answer
from qccore.onboarding.signs import CLEAR, FOUND
from qccore.onboarding.wind_signs import INDICATORS
from qccore.onboarding.wind_study import WindStudy
from qccore.profile import Choice
from qccore.winds.columns import BACKGROUND_KINDS

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab

_COLOURS = {"satellite": "Satellite", "density": "Density", "bias": "Speed bias"}
PARAMETERS = {
    "colour": Parameter(Choice(tuple(_COLOURS)), "satellite"),
    "indicator": Parameter(Choice(INDICATORS), cleared_by=("data", "newcomer")),
}
_SIDE = {"width": "clamp(380px, 33vw, 640px)", "flex": "none"}
_BIAS_RANGE = 4


class SummaryView(StudyView):
    """The answer above its main evidence, and the declaration of the satellite."""

    title = "Summary"
    needs_data = False

    def __init__(self, tab: "Tab") -> None:
        self._answer, self._table, self._declaration = Html(), Html(), Html()
        side = card(self._declaration, width="clamp(330px, 26vw, 480px)", flex="none")
        self._charts = Charts(3, "max(205px, 100vh - 690px)")
        top = row(card(self._answer, self._table, gap="10px"), side)
        super().__init__(tab, top, row(*self._charts.slots))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, result.study
        self._answer.show(summary.verdict(ctx, result, answer(study, case)))
        self._declaration.show(actions.declaration(ctx, case))
        if study.newcomer is None:
            self._table.show()
            self._charts.show()
        elif isinstance(study, WindStudy):
            self._table.show(show_table(winds.statistics(study, case)))
            self._charts.show(
                *_with_marks(
                    winds.profile(study, case, "rmsvd"),
                    distributions.heights(study, case),
                    admission.volume(study, case),
                )
            )
        else:
            self._table.show(show_table(radiances.statistics(study, case)))
            plots = (
                radiances.by_channel(study, case, m)
                for m in (*radiances.DEPARTURES, *radiances.COVERAGE)
            )
            self._charts.show(*_with_marks(*plots)[:3])


class InventoryView(StudyView):
    """The newcomer's fields, and the signs of wrong decoding."""

    title = "Inventory"

    def __init__(self, tab: "Tab") -> None:
        self._signs, self._fields = Html(), Html()
        super().__init__(tab, row(card(self._signs), card(self._fields, width="42%", flex="none")))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study, signs = result.case, result.study, common.signs(result.study)
        looks = {FOUND: "fault", CLEAR: "good"}
        rows = [
            (name, Cell(state, summary.mark(looks.get(state, "unknown"), state)), evidence)
            for name, state, evidence in signs.rows
        ]
        found = isinstance(study, WindStudy) and show_table(distributions.indicators(study, case))
        self._signs.show(show_table(signs._replace(rows=rows)), found)
        self._fields.show(show_table(inventory_of(ctx, case)))


class CoverageView(StudyView):
    """Where the two satellites' observations are; their heights and speeds."""

    title = "Coverage"

    def __init__(self, tab: "Tab") -> None:
        self._map, self._charts = (
            Map(tab, "max(380px, calc(100vh - 262px))"),
            Charts(2, "max(180px, 50vh - 180px)"),
        )
        super().__init__(tab, row(self._map.layout, column(*self._charts.slots, **_SIDE)))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, result.study
        assert study.newcomer is not None
        biases = study.bias if isinstance(study, WindStudy) else None
        offered = {key: text for key, text in _COLOURS.items() if biases or key != "bias"}
        colour = ctx["colour"] if ctx["colour"] in offered else "satellite"
        tools = segmented("colour", offered, colour)
        noun = "winds" if case.kind == "amv" else "views"
        if colour == "satellite":
            show_cells(self._map, ctx, common.coverage(study, case), tools)
        else:
            values = np.where(study.newcomer.coverage > 0, study.newcomer.coverage, np.nan)
            scale = Scale(
                1, max(float(study.newcomer.coverage.max()), 2), f"{noun} in a cell", True
            )
            if biases and colour == "bias":
                kind = max(biases, key=lambda kind: biases[kind][0].sum())
                values = biases[kind][1] / np.where(biases[kind][0] > 0, biases[kind][0], np.nan)
                scale = Scale(
                    -_BIAS_RANGE, _BIAS_RANGE, f"speed bias (m/s), against {BACKGROUND_KINDS[kind]}"
                )
            areas = common.Areas(f"Coverage of {case.names[0]}", np.isfinite(values), {})
            show_cells(self._map, ctx, areas, tools, lambda at: colouring.Mean(values[at], scale))
        if isinstance(study, WindStudy):
            self._charts.show(distributions.heights(study, case), distributions.speeds(study, case))
        else:
            measures = radiances.COVERAGE
            self._charts.show(*(radiances.by_channel(study, case, m) for m in measures))


class DeparturesView(StudyView):
    """Both satellites against the background."""

    title = "Departures"

    def __init__(self, tab: "Tab") -> None:
        self._charts, self._table = Charts(5, "max(205px, 50vh - 270px)"), Html()
        slots = self._charts.slots
        super().__init__(tab, row(*slots[:3]), row(*slots[3:]), card(self._table))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, result.study
        if isinstance(study, WindStudy):
            found = distributions.indicators_of(study)
            chosen = ctx["indicator"] if ctx["indicator"] in found else next(iter(found), None)
            tools: Any = len(found) > 1 and segmented(
                "indicator", {n: n for n in sorted(found)}, chosen
            )
            self._charts.show(*winds.departures(study, case, chosen), tools={3: tools})
            self._table.show(show_table(winds.statistics(study, case)))
        else:
            measures = radiances.DEPARTURES
            self._charts.show(*(radiances.by_channel(study, case, m) for m in measures))
            table = radiances.channels(study, case)
            rows = [
                (Cell(n, link(n, {"page": "radiances", "view": "channel", "channel": n})), *rest)
                for n, *rest in table.rows
            ]
            self._table.show(show_table(table._replace(rows=rows)))


class CollocationsView(StudyView):
    """The newcomer's winds against the reference's at the same place and time."""

    title = "Collocations"

    def __init__(self, tab: "Tab") -> None:
        self._reach, self._table, self._charts = (
            Html(),
            Html(),
            Charts(2, "max(260px, 100vh - 430px)"),
        )
        super().__init__(tab, card(self._reach, self._table, gap="6px"), row(*self._charts.slots))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, _of_winds(result, "Collocation")
        self._reach.show(actions.reach_boxes(case))
        self._table.show(show_table(pairs.collocations(study, case)))
        self._charts.show(pairs.pair_speeds(study, case), pairs.pair_profile(study, case))


class VolumeView(StudyView):
    """Match the volume."""

    title = "Volume"

    def __init__(self, tab: "Tab") -> None:
        self._match, self._charts = Html(), Charts(2, "max(260px, 100vh - 390px)")
        super().__init__(tab, self._match, row(*self._charts.slots))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, _of_winds(result, "Matching the volume")
        self._match.show(summary.matching(result, study))
        self._charts.show(admission.volume(study, case), admission.volume_departures(study, case))


class ActivationView(StudyView):
    """What activating the newcomer would add and displace."""

    title = "Activation"

    def __init__(self, tab: "Tab") -> None:
        self._tiles, self._side = Html(), Html()
        self._map = Map(tab, "max(320px, calc(100vh - 324px))")
        side = card(self._side, width="clamp(520px, 41vw, 760px)", flex="none")
        super().__init__(tab, self._tiles, row(self._map.layout, side))

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        case, study = result.case, result.study
        self._tiles.show(summary.effect(ctx, result))
        show_cells(self._map, ctx, common.changed_cells(study))
        kept = isinstance(study, WindStudy) and show_table(admission.activation(study, case))
        choices = controls(actions.status_buttons(case), actions.retirement(case))
        self._side.show(
            tag("div", choices, cls="onboarding-line"),
            kept,
            show_table(common.reasons(study, case)),
        )


def _with_marks(*plots: common.Plot) -> list[common.Plot]:
    return [plot for plot in plots if plot.marks]


def _of_winds(result: StudyResult, what: str) -> WindStudy:
    if not isinstance(result.study, WindStudy):
        remedy = link("Compare the channels", {"view": "departures"}, "button")
        raise Empty(f"{what} is for winds. Radiances are compared channel by channel.", remedy)
    return result.study
