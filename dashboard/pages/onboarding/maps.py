"""A study's maps of grid cells, for the page and for its report."""

from typing import Any

import numpy as np
import xarray as xr

from dashboard.pages.onboarding.wording import NEWCOMER, REFERENCE
from dashboard.plots import palette
from dashboard.plots.colouring import Categories, Mean
from dashboard.plots.map import Map, Parameters
from dashboard.plots.scales import Scale
from qccore.observations import freeze
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.sums import CELL_DEGREES, cell_centres
from qccore.onboarding.wind_study import WindStudy
from qccore.winds.columns import BACKGROUND_KINDS

HINT = f"Each is a cell of {CELL_DEGREES}°, which may hold many observations."
_BOTH = "#ddcc77"
_BIAS_RANGE = 4

Grid = tuple[str, np.ndarray, dict[str, str] | Scale]
"""A title, and for each cell a code with its colours (0 is empty), or a value with its scale."""


def coverage(study: Study, setup: StudySetup, colour: str = "satellite") -> Grid:
    """The cells that either satellite covers, or the newcomer's density or speed bias."""
    assert study.newcomer is not None
    counts, (name, other) = study.newcomer.coverage, setup.names
    if colour == "bias" and isinstance(study, WindStudy) and study.bias:
        kind, (counts, sums) = max(study.bias.items(), key=lambda item: item[1][0].sum())
        label = f"speed bias (m/s), against {BACKGROUND_KINDS[kind]}"
        means = sums / np.where(counts > 0, counts, np.nan)
        return f"Coverage of {name}", means, Scale(-_BIAS_RANGE, _BIAS_RANGE, label)
    if colour == "density":
        label = f"{'winds' if setup.kind == 'amv' else 'views'} in a cell"
        scale = Scale(1, max(float(counts.max()), 2), label, log=True)
        return f"Coverage of {name}", np.where(counts > 0, counts, np.nan), scale
    if study.reference is None:
        return "Coverage", counts > 0, {name: NEWCOMER}
    colours = {f"{other} only": REFERENCE, f"{name} only": NEWCOMER, "both": _BOTH}
    return "Coverage", (study.reference.coverage > 0) + 2 * (counts > 0), colours


def changed_cells(study: Study) -> Grid:
    """The cells that have more kept observations, or fewer, once the newcomer is active."""
    if not isinstance(study, WindStudy):
        assert study.newcomer is not None
        added = study.newcomer.kept_coverage > 0
        return "Views that add radiances", added, {"gained": palette.GAINED}
    assert study.activation is not None
    gained, lost = study.activation.gained, study.activation.lost
    colours = {"replaced": palette.BASELINE, "gained": palette.GAINED, "lost": palette.LOST}
    codes = np.select([lost > gained, gained > lost, gained > 0], [3, 2, 1])
    return "Gained and lost", codes, colours


def show(chart: Map, ctx: Parameters, grid: Grid, tools: Any = None) -> None:
    """Draw the cells that are not empty."""
    title, values, key = grid
    cells = np.flatnonzero(np.isfinite(values) if isinstance(key, Scale) else values)
    lat, lon = cell_centres(cells)
    positions, own = freeze(xr.Dataset({"lat": ("cell", lat), "lon": ("cell", lon)})), values[cells]
    colours = Mean(own, key) if isinstance(key, Scale) else Categories(own.astype(np.uint8), key)
    chart.show(ctx, title, positions, colours, tools=tools, hint=HINT)
