"""O−B statistics: a latitude × pressure section, profiles, and a table by satellite."""

from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import Parameter, View
from dashboard.pages.common import selection
from dashboard.pages.winds.headline import background_name, commonest
from dashboard.plots import palette
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Heat, Limit, Line, curve
from dashboard.plots.scales import Scale
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import linked, table
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import tag
from qccore.periods.keys import BINS
from qccore.profile import Choice, Integer
from qccore.winds.columns import BACKGROUND_KINDS, derived
from qccore.winds.statistics import TERMS, WindStatistics, wind_statistics

_STATISTICS = {
    "speed_bias": "speed bias (m/s)",
    "mvd": "mean vector difference (m/s)",
    "rmsvd": "RMSVD (m/s)",
    "nrmsvd": "RMSVD / background speed",
    "sdvd": "vector difference, s.d. (m/s)",
}
_ANALYSED = {"analysis_mean": "speed bias of O−A (m/s)", "analysis_rms": "RMSVD of O−A (m/s)"}
_BESIDE = {"speed_bias": "analysis_mean", "rmsvd": "analysis_rms"}
_POPULATIONS = {"kept": "Kept", "all": "All"}
PARAMETERS = {
    "statistic": Parameter(Choice((*_STATISTICS, *_ANALYSED, "count")), "speed_bias"),
    "population": Parameter(Choice(tuple(_POPULATIONS))),
    "background": Parameter(Integer(0, len(BACKGROUND_KINDS) - 1)),
}
_, _LAYER_HPA, _LAYERS, _ = BINS["level"]
_, _BAND_DEGREES, _BANDS, _ = BINS["latitude"]
_CELLS = _LAYERS * _BANDS
_PRESSURES = (50, 1050)
_HEIGHT = "max(300px, 38vh)"


class DeparturesView(View):
    """How far the winds lie from the background."""

    title = "O−B statistics"

    def build(self) -> Any:
        self._options, self._table = Html(), Html()
        self._section = Chart(_HEIGHT, downward=True, flex="1.5 1 0")
        self._profile = Chart(_HEIGHT, downward=True)
        return column(
            self._options, row(self._section.layout, self._profile.layout), card(self._table)
        )

    def draw(self, ctx: DrawContext) -> None:
        observations, shown = ctx.observations, selection.shown(ctx)
        cells = ctx.cached("section cells", None, lambda: _cells(ctx))
        kept = shown & ctx.verdict["kept"].values
        masks = {"all": shown, "kept": kept}
        population = ctx["population"] or ("kept" if kept.any() else "all")
        sections = {
            name: wind_statistics(observations, mask, cells, _CELLS) for name, mask in masks.items()
        }
        kinds = {kind: background_name(kind) for kind in sections["all"]}
        kind = ctx["background"] if ctx["background"] in kinds else commonest(sections["all"])
        statistic = "count" if kind is None else ctx["statistic"]
        alone = "Only counts show: these winds have no background (see --background)."
        analysed = kind is not None and sections["all"][kind]["analysed"].any()
        offered = _STATISTICS | (_ANALYSED if analysed else {})
        statistic = "speed_bias" if statistic in _ANALYSED and not analysed else statistic
        choices = (
            controls.select("Show", "statistic", {**offered, "count": "count"}, statistic),
            controls.select("Against", "background", kinds, kind),
        )
        whose = controls.segmented("population", _POPULATIONS, population)
        self._options.show(
            controls.controls(whose, choices if kinds else tag("span", alone, cls="warning"))
        )
        if statistic == "count":
            grids = {name: _count(cells, mask) for name, mask in masks.items()}
            profiles = {name: grid.sum(axis=1) for name, grid in grids.items()}
        else:
            own = {name: _of_kind(section, kind, _CELLS) for name, section in sections.items()}
            grids = {
                name: getattr(s, statistic).reshape(_LAYERS, _BANDS) for name, s in own.items()
            }
            profiles = {name: getattr(_by_layer(s), statistic) for name, s in own.items()}
            if analysed and statistic in _BESIDE:
                profiles["analysis"] = getattr(_by_layer(own["kept"]), _BESIDE[statistic])
        self._draw_section(grids[population], statistic, population)
        self._draw_profile(profiles, statistic)
        self._table.show(_by_satellite(ctx, masks[population], kind, population, offered))

    def _draw_section(self, grid: np.ndarray, statistic: str, population: str) -> None:
        title = f"Latitude × pressure, {population} winds"
        label = (_STATISTICS | _ANALYSED).get(statistic, "winds")
        grid = np.where(grid > 0, grid, np.nan) if statistic == "count" else grid
        if not np.isfinite(grid).any():
            self._section.show_nothing(title, "No such winds.")
            return
        reach = float(np.nanquantile(np.abs(grid), 0.97))
        if statistic == "count":
            scale = Scale(1, max(float(np.nanmax(grid)), 2), label, log=True)
        elif statistic in ("speed_bias", "analysis_mean"):
            scale = Scale(-(np.ceil(reach) or 1), np.ceil(reach) or 1, label)
        else:
            scale = Scale(0, np.ceil(reach * 10) / 10 or 1, label)
        heat = Heat(grid, (-90, 90, 0, _LAYERS * _LAYER_HPA), scale)
        edges = np.flatnonzero(np.isfinite(grid).any(axis=0)) * _BAND_DEGREES - 90
        latitudes = max(edges[0] - _BAND_DEGREES, -90), min(edges[-1] + 2 * _BAND_DEGREES, 90)
        labels = "latitude (°N)", "pressure (hPa)"
        self._section.show(title, [heat], *labels, x_range=latitudes, y_range=_PRESSURES)

    def _draw_profile(self, profiles: dict[str, np.ndarray], statistic: str) -> None:
        pressure = (np.arange(_LAYERS) + 0.5) * _LAYER_HPA
        marks = [
            Limit(x=0),
            *curve(Line(profiles["all"], pressure, palette.BASELINE, "before QC"), 5),
            *curve(Line(profiles["kept"], pressure, palette.KEPT, "kept"), 5),
        ]
        if "analysis" in profiles:
            marks += curve(Line(profiles["analysis"], pressure, palette.ANALYSIS, "kept, O−A"), 5)
        x_label = (_STATISTICS | _ANALYSED).get(statistic, "winds")
        self._profile.show("Profile", marks, x_label, "pressure (hPa)", y_range=_PRESSURES)


def _cells(ctx: DrawContext) -> np.ndarray:
    """Each wind's cell of the section, or -1."""
    columns = derived(ctx.observations)
    lat, pressure = columns.column("lat"), columns.column("pressure")
    valid = (np.abs(lat) <= 90) & (pressure > 0) & (pressure <= _LAYERS * _LAYER_HPA)
    band, layer = BINS["latitude"].codes(lat), BINS["level"].codes(pressure)
    return np.where(valid, layer * _BANDS + band, -1).astype(np.int16)


def _count(cells: np.ndarray, mask: np.ndarray) -> np.ndarray:
    counts = np.bincount(cells[mask] + 1, minlength=_CELLS + 1)
    return counts[1:].reshape(_LAYERS, _BANDS)


def _of_kind(found: dict[int, WindStatistics], kind: int | None, size: int) -> WindStatistics:
    return found[kind] if kind in found else WindStatistics(np.zeros((size, len(TERMS))))


def _by_layer(section: WindStatistics) -> WindStatistics:
    return WindStatistics(section.sums.reshape(_LAYERS, _BANDS, -1).sum(axis=1))


def _by_satellite(
    ctx: DrawContext, mask: np.ndarray, kind: int | None, population: str, offered: dict[str, str]
) -> Markup:
    groups, size = selection.by_satellite(ctx)
    each = _of_kind(wind_statistics(ctx.observations, mask, groups, size), kind, size)
    both = WindStatistics(np.vstack([each.sums, each.pooled().sums]))
    counts = selection.counts(ctx, by=selection.by_satellite)
    counts = np.vstack([counts, counts.sum(axis=0)])
    figures = [counts.sum(axis=1), counts[:, 0], both.count]
    figures += [getattr(both, name) for name in offered]
    named = [*selection.satellite_groups(ctx).items(), (-1, "all")]
    order = sorted(range(size), key=lambda n: (named[n][0] < 0, named[n][1].lower()))
    labels = [linked(name, {"satellite": id_} if id_ >= 0 else None) for id_, name in named]
    rows = [[labels[n], *(f[n].item() for f in figures)] for n in [*order, size] if counts[n].any()]
    header = ["satellite", "received", "kept", "in the statistics", *offered.values()]
    return table(f"O−B by satellite, {population} winds", header, rows)
