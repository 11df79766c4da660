"""From a period's sums to figures: the tables of `satqc stats` and `satqc compare`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from qccore import satellites
from qccore.periods.keys import BINS, BOXES, KEYS, label
from qccore.periods.period import ROWS, Period
from qccore.periods.tables import Table
from qccore.tuning.significance import margins
from qccore.winds.columns import METHODS

COUNTS = ("control_count", "experiment_count", "common")
_NUMBERED = ("satellite", "type", "method", "channel", "scan_position", "detector")


def changes(table: Table, keys: Sequence[str]) -> tuple[Table, dict[str, np.ndarray]]:
    """From paired sums for each cycle: their totals by some keys, and each group's figures.

    The change is that of the RMS over the whole period. Its interval comes from each cycle's
    departure from that ratio of mean squares, so that a cycle weighs as much as it does there.
    """
    totals, cycles = table.by(*keys), table.by(*dict.fromkeys([*keys, "cycle"]))
    starts = np.zeros(len(cycles), bool)
    for key in keys:
        starts[1:] |= np.diff(cycles[key]) != 0
    group = np.cumsum(starts)
    figures: dict[str, Any] = {name: totals.sums[name].astype(np.int64) for name in COUNTS}
    figures["cycles"] = np.bincount(group[cycles.sums["count"] > 0], minlength=len(totals))
    for prefix, count in (("", "count"), ("analysis_", "analysed")):
        before, after = (f"{run}_{prefix}squares" for run in ("control", "experiment"))
        whole = np.where(totals.sums[before] > 0, totals.sums[before], np.nan)
        ratio, paired = totals.sums[after] / whole, cycles.sums[count] > 0
        typical = whole / np.maximum(np.bincount(group[paired], minlength=len(totals)), 1)
        residuals = (cycles.sums[after] - ratio[group] * cycles.sums[before]) / typical[group]
        margin = margins(residuals[paired], group[paired], len(totals))
        change, low, high = (
            100 * (np.sqrt(np.maximum(ratio + side * margin if side else ratio, 0)) - 1)
            for side in (0, -1, 1)
        )
        figures |= {
            f"control_{prefix}rms": np.sqrt(totals.sums.average(before, count)),
            f"experiment_{prefix}rms": np.sqrt(totals.sums.average(after, count)),
            f"{prefix}change_percent": change,
            f"{prefix}change_low": low,
            f"{prefix}change_high": high,
            f"{prefix}significant": (low > 0) | (high < 0),
        }
    return totals, figures


def frame_of(periods: Sequence[Period], by: Sequence[str]) -> pd.DataFrame:
    """A row for each group of each period. A key that a kind lacks is empty in its rows."""
    frames = [frame_by(p, p.table(ROWS + " cycles" * bool(p.experiment)), by) for p in periods]
    frame = pd.concat([one for one in frames if len(one)] or frames[:1], ignore_index=True)
    for key in by:
        if key in _NUMBERED and frame[key].isna().any():
            frame[key] = frame[key].astype("Int64")
        elif key in BINS:
            frame[key] = frame[key].astype(float)
    return frame


def frame_by(period: Period, table: Table | None, by: Sequence[str]) -> pd.DataFrame:
    """The rows that one of a period's tables gives."""
    assert table is not None
    key, kind = period.dataset, period.kind
    keys = [*kind.APART, *(name for name in by if name in table.keys)]
    if period.experiment:
        table, figures = changes(table, keys)
    else:
        table = table.by(*keys)
        figures = {name: getattr(table.sums, name) for name in kind.COLUMNS}
    columns: dict[str, Any] = {
        "kind": key.kind,
        "instrument": key.instrument or None,
        "resolution": key.resolution or None,
        "stream": key.stream,
        **({"experiment_stream": period.experiment.stream} if period.experiment else {}),
        "simulated": key.simulated,
        "profile": period.profile.name,
    }
    for name in ("background", *by):
        codes = table[name] if name in keys else np.full(len(table), -1)
        distinct, places = np.unique(codes, return_inverse=True)
        labels = pd.Series([label(name, code, period.names) for code in distinct.tolist()])
        columns[name] = labels.take(places).array
        if name in BOXES:
            centres = np.where(codes < 0, np.nan, BOXES[name].centres(codes))
            columns |= {"box_latitude": centres[0], "box_longitude": centres[1]}
    return pd.DataFrame(columns | {"unit": kind.UNIT} | figures, index=range(len(table)))


def readable(rows: pd.DataFrame) -> pd.DataFrame:
    """One period's rows for people: satellites named, and no column that is empty or the same."""
    keys = [name for name in rows if name in (*KEYS, "zone", "layer")]
    several = ["background"] * (rows["background"].nunique() > 1)
    figures = rows.loc[:, "unit":].iloc[:, 1:].dropna(axis=1, how="all")
    for prefix in ("", "analysis_"):
        if f"{prefix}change_low" not in figures:
            figures = figures.drop(columns=f"{prefix}significant", errors="ignore")
    namers = {"satellite": satellites.name, "method": lambda code: METHODS.get(code, str(code))}
    namers |= dict.fromkeys(("level", "latitude", "zone"), "{:g}".format)
    labels = {
        key: [None if pd.isna(value) else namers.get(key, str)(value) for value in rows[key]]
        for key in (*several, *keys)
    }
    return pd.concat([pd.DataFrame(labels, rows.index), figures], axis=1)
