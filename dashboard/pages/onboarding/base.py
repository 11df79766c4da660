"""What the views share: the study, its exports, and places for its charts."""

from functools import partial
from itertools import zip_longest
from typing import Any, ClassVar

from dashboard.figures.plot import Plot
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.pages.onboarding.report import onboarding_report, profile_file
from dashboard.pages.onboarding.study_request import StudyOnShow, request_study
from dashboard.pages.onboarding.wording import period, unlike_cycles
from dashboard.plots.chart import Chart
from dashboard.ui.components import Html
from dashboard.ui.controls import link
from dashboard.ui.displays import note
from dashboard.ui.layout import column
from dashboard.ui.updates import later, name_filter
from qccore.errors import SatqcError
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup


class StudyView(View):
    """A view of the study, under the progress of its pooling."""

    needs_data: ClassVar[bool] = True

    def build(self) -> Any:
        self._notes, self._top, self._table = Html(), Html(), Html()
        return column(self._notes, column(*self.parts()), gap="0")

    def parts(self) -> list[Any]:
        """Make the view's components, and give them from top to bottom."""
        raise NotImplementedError

    def show(self, ctx: DrawContext, study: Study, setup: StudySetup) -> None:
        """Fill the view's components."""
        raise NotImplementedError

    def make_charts(self, count: int, height: str) -> list[Any]:
        """Make the view's charts, and give their layouts."""
        self._charts = [Chart(height, flex="1 1 0") for _ in range(count)]
        return [chart.layout for chart in self._charts]

    def show_plots(self, plots: list[Plot], tools: dict[int, Any] | None = None) -> None:
        """Fill the first charts, and hide the others. `tools` are controls by place."""
        for n, (chart, plot) in enumerate(zip_longest(self._charts, plots)):
            later(partial(setattr, chart.layout, "visible", plot is not None))
            if plot:
                plot.show(chart, (tools or {}).get(n))

    def draw(self, ctx: DrawContext) -> None:
        setup, study, problems, wait = request_study(ctx, self.tab)
        if self.needs_data and study.newcomer is None:
            remedy = wait or link("Choose one that has", {"newcomer": None}, "button")
            raise Empty(f"{setup.names[0]} has no data at {period(study.cycles)}.", remedy)
        for key, side in ("newcomer", study.newcomer), ("reference", study.reference):
            if side:
                name_filter(key, f"{setup.name(getattr(setup, key))}, {period(side.cycles)}")
        name_filter("cycles", str(len(study.cycles)))
        self._notes.show(
            wait,
            [note(text, level="warning") for text in (*problems, *unlike_cycles(study, setup))],
        )
        self.is_pooling = wait is not None
        self.show(ctx, study, setup)

    def on_export_profile(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the what-if as a profile."""
        if not ctx.is_what_if:
            raise SatqcError("Nothing has changed yet: declare or activate the satellite first.")
        setup, study, *_ = self._finished(ctx)
        self.tab.download(f"onboarding-{setup.newcomer}.toml", profile_file(ctx, study, setup))

    def on_export_report(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the whole study as one HTML file."""
        shown = self._finished(ctx)
        name = f"onboarding-{shown.setup.newcomer}-{ctx.cycle}.html"
        self.tab.download(name, onboarding_report(ctx, shown))

    def _finished(self, ctx: DrawContext) -> StudyOnShow:
        shown = request_study(ctx, self.tab)
        if shown.wait:
            raise SatqcError("The cycles are not pooled yet. Wait, or choose this cycle alone.")
        return shown
