"""Two runs' observations of one cycle, matched one to one, and the sums of what they share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qccore.periods.checked import Checked
from qccore.periods.tables import Table, stacked, summed

TERMS = (
    *("control_count", "experiment_count", "common"),
    *("count", "control_squares", "experiment_squares"),
    *("analysed", "control_analysis_squares", "experiment_analysis_squares"),
)
"""`count` and `analysed` are those of the common that have an O−B, or an O−A, in both runs."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def partners(control: Checked, experiment: Checked) -> np.ndarray:
    """For each selected observation of the control, the same one's place among the experiment's.

    That is -1 where the experiment has not selected it. Duplicates are paired in their order.
    """
    ours, theirs = (_fingerprints(run) for run in (control, experiment))
    return pd.Index(theirs).get_indexer(ours)


def paired_sums(
    control: Checked, experiment: Checked, partner: np.ndarray, keys: Sequence[str]
) -> Table:
    """TERMS by some keys. What the runs share is grouped as the control groups it."""
    ours: dict[str, np.ndarray] = dict.fromkeys(TERMS, np.zeros(1))
    theirs = ours | {"experiment_count": np.ones(1)}
    ours |= {"control_count": np.ones(1), "common": partner >= 0}
    for (count, *sums), before, after in zip(
        (TERMS[3:6], TERMS[6:]), control.squares(), experiment.squares(), strict=True
    ):
        both = before[control.selected], np.append(after[experiment.selected], np.nan)[partner]
        ours[count] = np.isfinite(both[0] + both[1])
        ours |= {name: np.where(ours[count], one, 0) for name, one in zip(sums, both, strict=True)}
    tables = []
    for run, terms in ((control, ours), (experiment, theirs)):
        shape, all_of = run.selected.shape, np.ones(np.count_nonzero(run.selected), bool)
        codes = {k: np.broadcast_to(v, shape)[run.selected] for k, v in run.codes(keys).items()}
        tables.append(summed(codes, all_of, **terms))
    return stacked(tables).merged(keys)


def _fingerprints(run: Checked) -> np.ndarray:
    """64 bits for each selected observation, which differ for any two, even duplicates."""
    found = np.zeros(1, np.uint64)
    for values in run.identity():
        if values.dtype.kind == "f":  # To 0.001, since formats differ in their last bits.
            values = np.rint(np.nan_to_num(np.clip(values, -1e6, 1e6), nan=2e6) * np.float64(1000))
        found = _mixed(found, values.astype(np.int64))
    found = np.broadcast_to(found, run.selected.shape)[run.selected]
    series = pd.Series(found)
    repeated = np.flatnonzero(series.duplicated())
    if repeated.size:
        turn = series.iloc[repeated].groupby(found[repeated]).cumcount().to_numpy(np.int64)
        found[repeated] = _mixed(found[repeated], turn + 1)
    return found


def _mixed(state: np.ndarray, values: np.ndarray) -> np.ndarray:
    state = (state ^ values.view(np.uint64)) * _MIXER + np.uint64(1)
    return state ^ state >> np.uint64(29)
