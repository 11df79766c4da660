"""What all simulations share: the clock, the random streams and the labelling."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from qccore.cycles import cycle_time
from qccore.errors import InputError
from qccore.observations import freeze
from qccore.sun import EPOCH

VERSION = 2
"""Raised whenever the same arguments would give other data, so that histories are made again."""
WINDOW_HOURS = 6.0
SIZES = ("small", "full")


def hours_of(cycle: str) -> float:
    """A cycle's time on the simulator's clock: hours from the start of 2016, UTC."""
    return float((np.datetime64(cycle_time(cycle)) - EPOCH) / np.timedelta64(1, "h"))


def times_of(hours: np.ndarray) -> np.ndarray:
    """The clock's hours as times, to the second."""
    return (EPOCH + np.rint(hours * 3600).astype("timedelta64[s]")).astype("datetime64[ns]")


def random_stream(*labels: object) -> np.random.Generator:
    """Random numbers that depend on the labels alone, so that no part disturbs another."""
    return np.random.Generator(np.random.SFC64(list("|".join(map(str, labels)).encode())))


def normal(random: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Standard normal numbers in 32 bits."""
    return random.standard_normal(shape, dtype=np.float32)


def uniform(random: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Numbers in [0, 1) in 32 bits."""
    return random.random(shape, dtype=np.float32)


def draw(random: np.random.Generator, cumulative: np.ndarray, count: int) -> np.ndarray:
    """Ascending indices in proportion to weights, given their running sum, without clumping."""
    steps = (np.arange(count) + uniform(random, count)) * (cumulative[-1] / max(count, 1))
    return np.searchsorted(cumulative[:-1], steps, side="right")


def bell(distance: Any) -> np.ndarray:
    """exp(−distance²), kept clear of the subnormal numbers that slow arithmetic down."""
    return np.exp(-np.minimum(distance * distance, 30))


def by_size(size: str, small: float, full: float) -> float:
    """The value that goes with a size."""
    if size not in SIZES:
        raise InputError(f"{size!r} is not a size: choose {' or '.join(SIZES)}")
    return small if size == "small" else full


def source_text(seed: int) -> str:
    """The `source` attribute, which labels the data as simulated wherever they show."""
    return f"simulated by satqc (simulator {VERSION}, seed {seed})"


def labelled(
    variables: Mapping[str, Any], kind: str, cycle: str, seed: int, **attrs: Any
) -> xr.Dataset:
    """A read-only Dataset of observations that says that it is simulated."""
    labels = {"kind": kind, "cycle": cycle, "stream": "simulated", "source": source_text(seed)}
    return freeze(xr.Dataset(variables, attrs=labels | attrs))
