"""The mean and spread of O-P by channel and by scan position."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dashboard.frame import filters, links
from dashboard.frame.context import DrawContext
from dashboard.frame.page import Empty, Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.radiances import measures, spectrum
from dashboard.pages.radiances.charts import ChannelChart, Height, curve
from dashboard.plots import marks as shapes
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Limit, Line, Mark
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.layout import column, row
from dashboard.ui.markup import tag
from qccore.engine.counts import Moments, moments
from qccore.engine.steps import Action
from qccore.engine.verdict import ABSENT, KEPT
from qccore.profile import Choice
from qccore.radiances import quantities

_STAGES = {"both": "Both", "before": "Before QC", "after": "After QC"}
PARAMETERS = {"qc": Parameter(Choice(tuple(_STAGES)), "both")}
_MEASURES = {"mean": "Mean", "spread": "Spread"}
_LABELS = {"mean": "Mean O-P (K)", "spread": "Spread of O-P (K)"}
_COLOURS = {
    ("before", False): palette.CATEGORIES[0],
    ("before", True): palette.CATEGORIES[6],
    ("after", False): palette.CATEGORIES[3],
    ("after", True): palette.KEPT,
}
_LAST_POSITION = 1000
_HEIGHT, _SCAN_HEIGHT = Height(190, "50vh - 160px"), "max(190px, 50vh - 178px)"


class Series(NamedTuple):
    """One line of each chart."""

    label: str
    colour: str
    by_column: Moments
    by_position: Moments


class DeparturesView(View):
    """What QC and the bias correction do to O-P."""

    title, ignores = "O-P", links.ISOLATING

    def build(self) -> Any:
        self._bar = Html()
        self._channels = {n: ChannelChart(self.tab, _HEIGHT, view="channel") for n in _MEASURES}
        self._scans = {name: Chart(_SCAN_HEIGHT, width="38%", flex="none") for name in _MEASURES}
        rows = [row(self._channels[name].layout, self._scans[name].layout) for name in _MEASURES]
        return column(self._bar, *rows)

    def draw(self, ctx: DrawContext) -> None:
        axis, chosen = spectrum.axis(ctx), selection.chosen(ctx)
        if not measures.has_departures(ctx):
            raise Empty(
                "These data have no departures from a background, as raw BUFR never has. "
                "CMC's BURP and SQLite files, GSI's diagnostic files and JEDI's do.",
                controls.link("See the brightness temperatures", {"view": "channels"}, "button"),
            )
        positions, series = _series(ctx, axis.columns if chosen is None else np.array([chosen]))
        said = "“After QC” counts what passes every check, whether or not its channel is in use."
        if measures.uncorrected(ctx) is None:
            said += " The data do not give the bias correction."
        self._bar.show(
            controls.controls(
                controls.segmented("qc", _STAGES, ctx["qc"]),
                spectrum.axis_choice(ctx),
                tag("span", said, cls="hint"),
            )
        )
        pooled = "channels pooled" if chosen is None else f"channel {ctx['channel']}"
        for name, word in _MEASURES.items():
            table = {f"{one.label} (K)": getattr(one.by_column, name) for one in series}
            marks: list[Mark] = [Limit(y=0)] if name == "mean" else []
            across = list(marks)
            for one in series:
                marks += curve(axis, getattr(one.by_column, name), one.colour, one.label)
                values = getattr(one.by_position, name)
                across += shapes.curve(Line(positions, values, one.colour, one.label, 1.3), 4)
            self._channels[name].show(
                f"{word} by channel", axis, marks, _LABELS[name], table, chosen
            )
            title = f"{word} across the scan"
            if positions.size:
                self._scans[name].show(
                    title, across, f"Scan position ({pooled})", _LABELS[name], subject=chosen
                )
            else:
                self._scans[name].show_nothing(title, "The data have no scan positions.")


def _series(ctx: DrawContext, columns: np.ndarray) -> tuple[np.ndarray, list[Series]]:
    """The scan positions, and the lines that were asked for. Each position pools `columns`."""
    raw = measures.uncorrected(ctx)
    position = quantities.column(ctx.inputs, quantities.views(ctx.inputs, "scan_position"))
    known = (position >= 0) & (position <= _LAST_POSITION)
    positions = np.unique(position[known].round())
    groups = np.where(known, np.searchsorted(positions, position.round()), positions.size)
    if (views := selection.rows(ctx)) is not None:
        groups = np.where(views, groups, -1)

    def both_ways(values: np.ndarray, taken: np.ndarray) -> tuple[Moments, Moments]:
        # The last group is for the views with no position.
        sums = moments(values, taken, groups.astype(np.int16), positions.size + 1)
        return sums.pooled(0), Moments(*(one[:-1, columns] for one in sums)).pooled(1)

    def add_up(stage: str) -> list[tuple[Moments, Moments]]:
        reason = ctx.verdict["reason"].values
        checks = enumerate(ctx.chain.checks, 1)
        sound = [KEPT, *(code for code, check in checks if check.action is Action.MONITOR)]
        taken = reason != ABSENT if stage == "before" else np.isin(reason, sound)
        tables = [one for one in (raw, measures.table(ctx, "departure")) if one is not None]
        return [both_ways(values, taken) for values in tables]

    series = []
    for stage in ("before", "after") if ctx["qc"] == "both" else (ctx["qc"],):
        key = stage == "after" and ctx.key(), filters.active(ctx), columns.tobytes()
        found = ctx.cached(f"departures {stage} QC", key, partial(add_up, stage))
        for sums, corrected in zip(found, (False, True)[-len(found) :], strict=True):
            label = f"{stage} QC" + ("" if corrected else ", uncorrected")
            series.append(Series(label, _COLOURS[stage, corrected], *sums))
    return positions, series
