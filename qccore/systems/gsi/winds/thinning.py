"""GSI's thinning on a global grid (convthin.f90): one wind a box, for each row of convinfo."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.describing import value_at
from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Mask, Quantity
from qccore.engine.running import failing
from qccore.engine.steps import Index, Remark
from qccore.flags.origin import stored_by
from qccore.profile import Profile
from qccore.systems.gsi.winds import reading, tables
from qccore.systems.gsi.winds.declaring import step
from qccore.systems.stored.reasons import has_code
from qccore.winds import quantities as wind
from qccore.winds.gsi_types import gsi_type, spread

_DEGREES_A_KM = 360 / (2 * np.pi * 6378.13662)
_THINNED_MARK = 14
_SHORTEST = 0.001
_COLUMNS = ("ithin", "rmesh", "pmesh", "ptime")


def _plan(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """For each pair: whether it may be thinned, and whether that can be rerun.

    With no `pmesh` GSI thins on its model's levels, and with a negative `rmesh` on another grid.
    """
    ithin, rmesh, pmesh, _ = (tables.by_pair(data, name) for name in _COLUMNS)
    asked = ~((ithin <= 0) | (ithin >= 5) | (np.abs(rmesh) <= 1))
    thinned = data.observations.attrs.get("thinned") and stored_by(data.observations) == "gsi"
    return asked, asked & (ithin > 0) & (rmesh > 1) & (pmesh >= 1) & (not thinned)


def _boxes(data: Inputs, rows: np.ndarray, rmesh: float, pmesh: float, ptime: float) -> np.ndarray:
    """Each wind's box as one number, from its place in latitude, longitude, pressure and time."""
    lat, lon, pressure, hours = (
        data[one][rows].astype(float)
        for one in (wind.latitude, wind.longitude, wind.pressure, reading.hours)
    )
    bands, around = (max(2, int(n / (rmesh * _DEGREES_A_KM) + 0.5)) for n in (180, 360))
    across = np.floor(around * np.sin((np.arange(bands) + 0.5) / bands * np.pi) + 0.5).clip(2)
    band = ((lat + 90) / 180 * bands).astype(int).clip(0, bands - 1)
    places = (
        band,
        (lon + 360 * (lon < 0)) / 360 * across[band],
        (1200 - pressure) / pmesh,
        (hours + 3) / ptime if ptime >= _SHORTEST else 0 * hours,
    )
    sizes = (
        bands,
        around,
        max(1, int(1200 / pmesh)),
        max(1, int(6 / ptime)) if ptime >= _SHORTEST else 1,
    )
    return np.ravel_multi_index(tuple(place.astype(int) for place in places), sizes, "clip")


def _score(data: Inputs, rows: np.ndarray) -> np.ndarray:
    """The lowest wins: near the cycle's time and, for some types, of high quality."""
    kind, qi = data[gsi_type][rows], data[wind.qi2][rows].astype(float)
    expected = wind.columns(data).column("expected_error")[rows].astype(float)
    quality = 4 * (1 - qi / 100) * 3.33
    added = np.select(
        [np.isin(kind, (243, 253, 254)), np.isin(kind, (245, 246))],
        [quality, quality + (1 - expected / 100) * 3.33],
    )
    return np.abs(data[reading.hours][rows]) / 6 + np.nan_to_num(added)


def _row_of(data: Inputs, profile: Profile, row: int) -> tuple[tuple[bool, ...], tuple[float, ...]]:
    """The pairs that take a row of convinfo, and its boxes' sizes."""
    own = tables.by_pair(data, "row") == row
    return tuple(own), tuple(float(tables.by_pair(data, name)[row]) for name in _COLUMNS[1:])


@cache
def _ranked(row: int) -> Quantity:
    """The winds of a row that may be thinned, by box and then best first, and each one's box."""

    def rank(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
        own, sizes = data.of_profile(_row_of, row)
        chosen = spread(data, np.array(own)), negated(data[reading.deep_layer])
        rows = np.flatnonzero(both(*chosen, data[reading.complete]))
        boxes = _boxes(data, rows, *sizes)
        order = np.lexsort([_score(data, rows), boxes])
        return rows[order], boxes[order]

    return Quantity(f"ranked {row}", rank)


def _contests(data: Inputs) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The same for each row that thins, of the winds that GSI has not rejected by then."""
    left = both(~failing(data, reading.BEFORE_PRESSURE), data[reading.read_in])
    for row in np.unique(tables.by_pair(data, "row")[_plan(data)[1]]):
        rows, boxes = data[_ranked(int(row))]
        places = np.flatnonzero(left[rows])
        yield rows[places], boxes[places]


def _thinned(data: Inputs) -> Iterator[Comparison]:
    asked, rerun = _plan(data)
    lost: Mask = stored_by(data.observations) == "gsi" and has_code(data, _THINNED_MARK)
    if rerun.any():
        lost = np.zeros(data.shape, bool)
        for rows, boxes in _contests(data):
            lost[rows[1:][boxes[1:] == boxes[:-1]]] = True
    yield Comparison("Box", "", None, "", None, lost)
    yield Comparison("Box", "", None, "", None, False, False, spread(data, asked & ~rerun))


def _explain(data: Inputs, at: Index) -> Remark | None:
    asked, rerun = (value_at(data, spread(data, one), at) for one in _plan(data))
    if not rerun:
        return Remark("", "") if asked else None
    shared = (rows[np.isin(boxes, boxes[rows == at[0]])] for rows, boxes in _contests(data))
    rivals = np.concatenate(list(shared)).tolist()
    if not rivals:
        return None
    place = f"{rivals.index(at[0]) + 1} of {len(rivals)} in its box"
    return Remark(place, "the first", None if rivals[0] == at[0] else rivals[0])


STEP = step(
    *("thinning", "Thinning", reading.STAGE),
    "a better wind of its row of convinfo is in its box",
    Rule(_thinned),
    also=tuple(setting for name in _COLUMNS for setting in tables.SETTINGS[name]),
    why_not=tables.needs_convinfo,
    explain=_explain,
)
