"""Telling, without loading them, whether two files are different runs on the same observations."""

from typing import TypedDict

import numpy as np
import pandas as pd
import xarray as xr

from qccore.readers.variables import row_dimension

_SAMPLED = 32
_IDENTITY = ("time", "lat", "lon", "satellite", "method", "pressure")
_OUTCOMES = ("u_background", "v_background", "u_analysis", "v_analysis", "departure", "stored_")
"""How the names of departures and decisions begin."""


class Fingerprint(TypedDict):
    """Hashes of what some observations are, and of what a run made of them. They are fit for JSON.

    The sample is of the lowest hashes, so files with the same observations sample the same ones.
    """

    whole: list[int]
    """Of all the observations, and of all their outcomes, in any order."""
    channels: list[int]
    """The lowest and the highest."""
    sample: dict[str, int]


def fingerprint(dataset: xr.Dataset) -> Fingerprint | None:
    """None for observations that have neither departures nor decisions."""
    row, variables = row_dimension(dataset), dataset.variables
    outcomes = {
        name: np.nansum(one.values, 1, np.float64) if one.ndim > 1 else one.values
        for name, one in sorted(variables.items())
        if str(name).startswith(_OUTCOMES) and one.dims in ((row,), (row, "channel")) and one.size
    }
    own = (name for name in _IDENTITY if name in variables and variables[name].dims == (row,))
    if not outcomes or not (identity := {name: variables[name].values for name in own}):
        return None
    what, made = (
        pd.util.hash_pandas_object(pd.DataFrame(columns, copy=False), index=False).to_numpy()
        for columns in (identity, outcomes)
    )
    lowest = np.unique(np.partition(what, min(_SAMPLED, what.size) - 1)[:_SAMPLED])
    near = np.flatnonzero(what <= lowest[-1])
    channels = variables["channel"].values if "channel" in variables else np.zeros(1, int)
    return Fingerprint(
        whole=[int(what.sum()), int((what * (made | 1)).sum())],
        channels=[int(channels.min()), int(channels.max())],
        sample={f"{one:016x}": int(made[near][what[near] == one].sum()) % 2**32 for one in lowest},
    )


def other_run(ours: Fingerprint, theirs: Fingerprint) -> bool:
    """Whether most observations of one are in the other, with other departures or decisions."""
    a, b = ours["sample"], theirs["sample"]
    shared = a.keys() & b.keys()
    first, last = zip(ours["channels"], theirs["channels"], strict=True)
    if not shared or max(first) > min(last):
        return False
    if ours["whole"][0] == theirs["whole"][0]:
        return ours["whole"] != theirs["whole"]
    reach = min(max(a), max(b))  # Both samples are complete so far.
    fewest = min(sum(one <= reach for one in sample) for sample in (a, b))
    return 2 * len(shared) > fewest and any(a[one] != b[one] for one in shared)
