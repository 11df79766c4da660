"""What the views share: the study and its exports."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, View
from dashboard.onboarding_figures import common
from dashboard.onboarding_figures.common import Table
from dashboard.pages.onboarding.study_request import StudyResult, forget_pooling, request_study
from dashboard.report.onboarding import onboarding_report, profile_file
from dashboard.ui.components import Html
from dashboard.ui.controls import link
from dashboard.ui.displays import note
from dashboard.ui.layout import column
from qccore.cycles import cycle_label
from qccore.errors import SatqcError
from qccore.loading.inventory import Inventory, describe
from qccore.observations import notices
from qccore.onboarding.case import Case, winds_of

if TYPE_CHECKING:
    from dashboard.frame.tab import Tab


class StudyView(View):
    """A view of the study, under the progress of its pooling."""

    needs_data: ClassVar[bool] = True

    def __init__(self, tab: "Tab", *parts: Any) -> None:
        super().__init__(tab)
        self._notes = Html()
        self.layout = column(self._notes, column(*parts), gap="0")

    def show(self, ctx: DrawContext, result: StudyResult) -> None:
        """Fill the view's components."""
        raise NotImplementedError

    def draw(self, ctx: DrawContext) -> None:
        result = request_study(ctx, self.tab)
        if self.needs_data and result.study.newcomer is None:
            remedy = result.wait or link("Choose one that has", {"newcomer": None}, "button")
            raise Empty(f"{result.case.names[0]} has no data at {result.period}.", remedy)
        self._notes.show(result.wait, [note(text, level="warning") for text in result.problems])
        self.show(ctx, result)

    def on_pool(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Start again a pooling that was cancelled or failed."""
        forget_pooling(self.tab)

    def on_export_profile(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the what-if as a profile."""
        if not ctx.is_what_if:
            raise SatqcError("Nothing has changed yet: declare or activate the satellite first.")
        result = self._finished(ctx)
        text = profile_file(result, ctx.entry.key)
        self.tab.download(f"onboarding-{result.case.newcomer}.toml", text)

    def on_export_report(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Download the whole study as one HTML file."""
        result = self._finished(ctx)
        found = inventory_of(ctx, result.case)
        text = onboarding_report(result, ctx.entry.key, found, notices(ctx.observations))
        self.tab.download(f"onboarding-{result.case.newcomer}-{ctx.cycle}.html", text)

    def _finished(self, ctx: DrawContext) -> StudyResult:
        result = request_study(ctx, self.tab)
        if result.wait:
            raise SatqcError("The cycles are not pooled yet. Wait, or choose this cycle alone.")
        return result


def inventory_of(ctx: DrawContext, case: Case) -> Table:
    """The newcomer's fields in the cycle on show."""

    def fields() -> Inventory | None:
        own = ctx.observations
        if case.kind == "amv":
            own = own.isel(obs=np.flatnonzero(winds_of(own, case.newcomer)))
        return describe(own) if own.sizes.get("obs", 1) else None

    found = ctx.cached("onboarding fields", case.newcomer, fields, keep=16)
    return common.fields(found, cycle_label(ctx.entry.key.cycle))
