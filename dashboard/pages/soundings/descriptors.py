"""Descriptor counts, by level and by satellite."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.links import ISOLATING
from dashboard.frame.page import View
from dashboard.pages.common import selection
from dashboard.pages.soundings.profile import descriptor_colour
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Boxes, Mark
from dashboard.ui.components import Html
from dashboard.ui.displays import legend, linked, table
from dashboard.ui.layout import card, column, row
from dashboard.ui.markup import join
from qccore import satellites
from qccore.soundings.columns import column as values_of
from qccore.soundings.columns import satellite_ids
from qccore.soundings.descriptors import DESCRIPTORS, REASONS, VARIABLES, tally
from qccore.soundings.validity import LEVELS, nearest_level

_LEVEL_NAMES = (*(f"{level:,}" for level in LEVELS), "none")


class DescriptorsView(View):
    """Which levels and satellites fail."""

    title, ignores = "Descriptors", (*ISOLATING, "variable")

    def build(self) -> Any:
        self._charts = [Chart("280px", downward=True) for _ in VARIABLES]
        self._satellites, self._levels = Html(), Html()
        charts = row(*(chart.layout for chart in self._charts))
        return column(charts, card(self._satellites), card(self._levels))

    def draw(self, ctx: DrawContext) -> None:
        observations, mask = ctx.observations, selection.rows(ctx)
        level = ctx.cached(
            "levels", None, lambda: nearest_level(values_of(observations, "pressure"))
        )
        ids, satellite = ctx.cached(
            "by satellite",
            None,
            lambda: np.unique(satellite_ids(observations), return_inverse=True),
        )

        def count(source: xr.Dataset, prefix: str, groups: np.ndarray, size: int) -> np.ndarray:
            return tally(
                source, prefix, groups if mask is None else np.where(mask, groups, -1), size
            )

        by_level = count(ctx.verdict, "", level, len(_LEVEL_NAMES))
        for n, chart in enumerate(self._charts):
            _draw_levels(chart, VARIABLES[n], by_level[:, n])
        self._levels.show(_table("level", "nearest level (hPa)", _LEVEL_NAMES, {"": by_level}))
        sources = {"": count(ctx.verdict, "", satellite, len(ids))}
        if (stored := count(observations, "stored_", satellite, len(ids))).any():
            sources[", stored"] = stored
        names = [satellites.name(id_) for id_ in ids]
        self._satellites.show(_table("satellite", "satellite", names, sources, ids.tolist()))


def _draw_levels(chart: Chart, variable: str, counts: np.ndarray) -> None:
    """A stacked bar for each level, the rejects first."""
    title, levels = f"{variable.capitalize()} by level", np.flatnonzero(counts.any(axis=1))
    if not levels.size:
        chart.show_nothing(title, "No level passes the filters.")
        return
    place, left = np.arange(len(levels))[::-1], np.zeros(len(levels))
    marks: list[Mark] = []
    for letter in sorted(DESCRIPTORS, key=lambda letter: letter not in REASONS):
        count = counts[levels, list(DESCRIPTORS).index(letter)]
        if count.any():
            tips = [f"{letter}, {DESCRIPTORS[letter]}: {n:,}" for n in count]
            edges = left, left + count, place - 0.4, place + 0.4
            marks.append(Boxes(*edges, descriptor_colour(letter), _key(letter), tips))
            left = left + count
    chart.show(
        title,
        marks,
        "values",
        "nearest level (hPa)",
        y_range=(-0.6, len(levels) - 0.4),
        y_ticks={float(at): _LEVEL_NAMES[level] for at, level in zip(place, levels, strict=True)},
        table=lambda: {
            "nearest level (hPa)": np.array([*LEVELS, None])[levels, None],
            "descriptor": list(map(_key, DESCRIPTORS)),
            "values": counts[levels],
        },
    )


def _table(
    what: str,
    heading: str,
    names: Sequence[str],
    sources: dict[str, np.ndarray],
    ids: list[int] | None = None,
) -> Markup:
    """Counts of shape (groups, variables, descriptors). Given `ids`, rejects link to their list."""
    occurs = sum(counts.sum(axis=(0, 1)) for counts in sources.values())
    shown = [(n, letter) for n, letter in enumerate(DESCRIPTORS) if np.asarray(occurs)[n]]
    rows = []
    for (group, name), (v, variable) in product(enumerate(names), enumerate(VARIABLES)):
        for source, counts in sources.items():
            satellite, own = ids[group] if ids and not source else -1, counts[group, v].tolist()
            cells = [linked(own[n], _behind(letter, satellite, variable)) for n, letter in shown]
            rows += [[name, variable + source, *cells]] if any(own) else []
    header = [heading, "variable", *(letter for _, letter in shown)]
    keys = {_key(letter): descriptor_colour(letter) for _, letter in shown}
    return join(table(f"Descriptors by {what}", header, rows), legend(keys))


def _key(letter: str) -> str:
    return f"{letter} {DESCRIPTORS[letter]}"


def _behind(letter: str, satellite: int, variable: str) -> dict[str, Any] | None:
    if satellite < 0 or letter not in REASONS:
        return None
    changes = {"satellite": satellite, "variable": variable, "reason": REASONS[letter]}
    return {"view": "list", "zoom": None, "failed": None, "only": None, **changes}
