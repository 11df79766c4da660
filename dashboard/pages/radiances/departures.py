"""The mean and spread of O−B by channel and by scan position."""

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
from qccore.engine.steps import Action
from qccore.engine.verdict import ABSENT, KEPT
from qccore.profile import Choice
from qccore.radiances import quantities
from qccore.radiances.statistics import RadianceStatistics, by_channel

_STAGES = {"both": "Both", "before": "Before QC", "after": "After QC"}
PARAMETERS = {"qc": Parameter(Choice(tuple(_STAGES)), "both")}
_MEASURES = {"mean": "Mean", "std": "Spread"}
_LABELS = {"mean": "Mean O−B (K)", "std": "Spread of O−B (K)"}
_LINES = {
    "before": {"uncorrected_": palette.CATEGORIES[0], "": palette.CATEGORIES[6]},
    "after": {
        "uncorrected_": palette.CATEGORIES[3],
        "": palette.KEPT,
        "analysis_": palette.ANALYSIS,
    },
}
"""The colour of each, by how the names of its figures start."""
_NAMES = {"uncorrected_": ", uncorrected", "": "", "analysis_": ", O−A"}
_LAST_POSITION = 1000
_HEIGHT, _SCAN_HEIGHT = Height(190, "50vh - 160px"), "max(190px, 50vh - 178px)"


class Series(NamedTuple):
    """One line of each chart."""

    label: str
    colour: str
    prefix: str
    by_column: RadianceStatistics
    by_position: RadianceStatistics


class DeparturesView(View):
    """What QC and the bias correction do to O−B."""

    title, ignores = "O−B", links.ISOLATING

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
        if not any(one.prefix == "uncorrected_" for one in series):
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
            marks: list[Mark] = [Limit(y=0)] if name == "mean" else []
            across, table = list(marks), {}
            for one in series:
                table[f"{one.label} (K)"] = values = getattr(one.by_column, one.prefix + name)
                marks += curve(axis, values, one.colour, one.label)
                values = getattr(one.by_position, one.prefix + name)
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
    position = quantities.column(ctx.inputs, quantities.views(ctx.inputs, "scan_position"))
    known = (position >= 0) & (position <= _LAST_POSITION)
    positions = np.unique(position[known].round())
    groups = np.where(known, np.searchsorted(positions, position.round()), positions.size)
    if (views := selection.rows(ctx)) is not None:
        groups = np.where(views, groups, -1)

    def add_up(stage: str) -> tuple[RadianceStatistics, RadianceStatistics]:
        reason = ctx.verdict["reason"].values
        checks = enumerate(ctx.chain.checks, 1)
        sound = [KEPT, *(code for code, check in checks if check.action is Action.MONITOR)]
        taken = reason != ABSENT if stage == "before" else np.isin(reason, sound)
        # The last group is for the views with no position.
        found = by_channel(ctx.observations, taken, groups, positions.size + 1)
        pooled = found.sums.sum(axis=0), found.sums[:-1, columns].sum(axis=1)
        return found.holding(pooled[0]), found.holding(pooled[1])

    series = []
    for stage in ("before", "after") if ctx["qc"] == "both" else (ctx["qc"],):
        key = stage == "after" and ctx.key(), filters.active(ctx), columns.tobytes()
        found = ctx.cached(f"departures {stage} QC", key, partial(add_up, stage))
        for prefix, colour in _LINES[stage].items():
            if not prefix or np.isfinite(getattr(found[0], f"{prefix}mean")).any():
                series.append(Series(f"{stage} QC{_NAMES[prefix]}", colour, prefix, *found))
    return positions, series
