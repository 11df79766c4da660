"""GSI's thinning on a global grid (convthin.f90): one wind a box, for each row of convinfo."""

from collections.abc import Iterator

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.describing import value_at
from qccore.engine.masks import both, negated
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.running import failing
from qccore.engine.steps import Index, Remark
from qccore.flags.origin import stored_by
from qccore.systems.gsi.winds import reading, tables
from qccore.systems.gsi.winds.declaring import step
from qccore.systems.stored.reasons import has_code
from qccore.winds import quantities as wind
from qccore.winds.gsi_types import gsi_type, pairs, spread

_DEGREES_A_KM = 360 / (2 * np.pi * 6378.13662)
_THINNED_MARK = 14
_COLUMNS = ("ithin", "rmesh", "pmesh", "ptime")


def _plan(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """For each pair: whether it may be thinned, and whether that can be rerun.

    With no `pmesh` GSI thins on its model's levels, and with a negative `rmesh` on another grid.
    """
    ithin, rmesh, pmesh, _ = (tables.by_pair(data, name) for name in _COLUMNS)
    asked = ~((ithin <= 0) | (ithin >= 5) | (np.abs(rmesh) <= 1))
    thinned = data.observations.attrs.get("thinned") and stored_by(data.observations) == "gsi"
    return asked, asked & (ithin > 0) & (rmesh > 1) & (pmesh > 0) & (not thinned)


def _boxes(data: Inputs, rows: np.ndarray) -> list[np.ndarray]:
    """The row of convinfo, and the box's place in latitude, longitude, pressure and time."""
    row, rmesh, pmesh, ptime = (
        tables.by_pair(data, name).astype(float)[data[pairs][1][rows]]
        for name in ("row", *_COLUMNS[1:])
    )
    lat, lon, pressure, hours = (
        data[one][rows].astype(float)
        for one in (wind.latitude, wind.longitude, wind.pressure, reading.hours)
    )
    bands, around = (np.floor(n / (rmesh * _DEGREES_A_KM) + 0.5).clip(2) for n in (180, 360))
    band = np.floor((lat + 90) / 180 * bands).clip(0, bands - 1)
    across = np.floor(around * np.sin((band + 0.5) / bands * np.pi) + 0.5).clip(2)
    level = np.floor((1200 - pressure) / pmesh).clip(0, np.floor(1200 / pmesh) - 1)
    period = np.where(ptime > 0, np.floor((hours + 3) / ptime).clip(0, np.floor(6 / ptime) - 1), 0)
    return [row, band, np.floor(lon % 360 / 360 * across), level, period]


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


@quantity()
def _ranked(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """The winds that may be thinned, by box and then best first, and each one's box."""
    chosen = both(spread(data, _plan(data)[1]), negated(data[reading.deep_layer]))
    rows = np.flatnonzero(np.broadcast_to(both(chosen, data[reading.complete]), data.shape))
    places = _boxes(data, rows)
    order = np.lexsort([_score(data, rows), *places])
    new = np.any([np.diff(place[order], prepend=np.nan) != 0 for place in places], axis=0)
    return rows[order], np.cumsum(new, dtype=np.int32)


def _contenders(data: Inputs) -> tuple[np.ndarray, np.ndarray]:
    rows, boxes = data[_ranked]
    left = np.flatnonzero(
        both(~failing(data, reading.BEFORE_PRESSURE), data[reading.read_in])[rows]
    )
    return rows[left], boxes[left]


def _thinned(data: Inputs) -> Iterator[Comparison]:
    asked, rerun = _plan(data)
    lost: Mask = stored_by(data.observations) == "gsi" and has_code(data, _THINNED_MARK)
    if rerun.any():
        rows, boxes = _contenders(data)
        lost = np.zeros(data.shape, bool)
        lost[rows[1:][boxes[1:] == boxes[:-1]]] = True
    yield Comparison("Box", "", None, "", None, lost)
    yield Comparison("Box", "", None, "", None, False, False, spread(data, asked & ~rerun))


def _explain(data: Inputs, at: Index) -> Remark | None:
    asked, rerun = (value_at(data, spread(data, one), at) for one in _plan(data))
    if not rerun:
        return Remark("", "") if asked else None
    rows, boxes = _contenders(data)
    rivals = rows[np.isin(boxes, boxes[rows == at[0]])].tolist()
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
