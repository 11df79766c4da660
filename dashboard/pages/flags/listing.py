"""Observations as a table: a screenful on the page, and many more in its export."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from dashboard.ui.displays import table
from dashboard.ui.updates import offer_export
from qccore import satellites

_SHOWN = 50
EXPORTED = 100_000
_HEADINGS = {
    "time": "time (UTC)",
    "lat": "lat (°N)",
    "lon": "lon (°E)",
    "pressure": "pressure (hPa)",
    "scan_position": "scan position",
}


def listing(
    title: str,
    count: int,
    first: Callable[[int], pd.DataFrame],
    decorate: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame,
) -> Markup:
    """A table of `count` observations; `first(n)` gives the first n, and `decorate` adds links."""
    header, *rows = _rows(decorate(first(_SHOWN)))
    hint = f"The first {len(rows):,} of {count:,}." if count > len(rows) else f"{count:,} in all."
    if count > len(rows):
        hint += f" The CSV has {f'the first {EXPORTED:,}' if count > EXPORTED else 'them all'}."
    shown = table(title, header, rows, hint=hint)
    offer_export(title, lambda: _rows(first(EXPORTED)))
    return shown


def first_positions(mask: np.ndarray, limit: int) -> np.ndarray:
    """The flat positions of a mask's first true values, without finding them all."""
    rows = mask.reshape(len(mask), -1)
    leading = np.flatnonzero(rows.any(axis=1))[:limit]
    enough = np.searchsorted(np.cumsum(rows[leading].sum(axis=1)), limit) + 1
    row, column = np.nonzero(rows[leading[:enough]])
    return (leading[row] * rows.shape[1] + column)[:limit]


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    if "time" in frame:
        frame = frame.assign(time=frame["time"].dt.strftime("%Y-%m-%d %H:%M:%S"))
    if "satellite" in frame:
        frame = frame.assign(satellite=frame["satellite"].map(satellites.name))
    for name in ("detector", "scan_position"):
        if name in frame:
            frame = frame.assign(**{name: frame[name].where(frame[name] >= 0).astype("Int64")})
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[_HEADINGS.get(name, name) for name in frame.columns], *cells]
