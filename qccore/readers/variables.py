"""Small facts about a Dataset's variables that reading, merging and writing share."""

from typing import Any

import numpy as np
import xarray as xr

PROFILE_DIMS = ("fov", "channel", "level")


def row_dimension(observations: xr.Dataset) -> str:
    """The dimension along which observations are joined and split."""
    return "fov" if observations.attrs["kind"] == "radiance" else "obs"


def absent_value(dtype: np.dtype) -> Any:
    """What stands for "no value" in an array of this type."""
    if dtype.kind == "u":
        return np.iinfo(dtype).max
    return {"f": np.nan, "M": np.datetime64("NaT", "ns"), "i": -1, "b": False}.get(dtype.kind, "")


def widen(values: np.ndarray) -> np.ndarray:
    """32-bit numbers as the shortest decimals that give them, in 64 bits. Other types pass.

    A plain cast makes 0.7 into 0.69999999, and so moves a value that was on a limit across it.
    """
    if values.dtype != np.float32:
        return values
    narrow = values.ravel()
    wide = narrow.astype(np.float64)
    left = np.flatnonzero(np.isfinite(narrow) & (narrow != 0))
    for digits in (6, 7, 8):
        exact = wide[left]
        places = digits - 1 - np.floor(np.log10(np.abs(exact)))
        power = 10.0 ** np.abs(places)
        short = np.where(places < 0, np.rint(exact / power) * power, np.rint(exact * power) / power)
        with np.errstate(over="ignore"):
            same = short.astype(np.float32) == narrow[left]
        wide[left[same]] = short[same]
        left = left[~same]
    return wide.reshape(values.shape)
