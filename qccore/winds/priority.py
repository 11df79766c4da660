"""The order in which thinning takes the winds, and their time slots and layers."""

from typing import NamedTuple

import numpy as np

from qccore.kernels import kernel, rule


class Places(NamedTuple):
    """Where and when the winds are."""

    usable: np.ndarray
    satellite: np.ndarray
    """Places among the satellites present."""
    times: np.ndarray
    """The distinct times, in microseconds from the cycle."""
    time_index: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    pressure: np.ndarray


def ranking(
    winds: Places, indicator: np.ndarray, speed: np.ndarray, direction: np.ndarray
) -> np.ndarray:
    """The winds that have a time and position, in the order that no time step changes.

    That is by highest indicator (none is last), then lowest latitude, longitude, pressure,
    satellite id, speed and direction, then input order.
    """
    order = np.flatnonzero(winds.usable).astype(np.uint32)
    order = order[np.argsort(winds.satellite[order], kind="stable")]
    places = np.arange(order.size, dtype=np.uint64)
    keys = winds.pressure, winds.lon, winds.lat, np.nan_to_num(-indicator, nan=1)
    for key in keys:
        # Sorting key and place as one word is stable, and many times quicker than `lexsort`.
        words = _sortable(key[order]).astype(np.uint64) << np.uint64(32) | places
        words.sort()
        order = order[words.astype(np.uint32)]
    # Few winds are still tied, so only those are sorted further.
    tied = np.flatnonzero(np.diff(winds.lon[order]) == 0)
    for key in (winds.satellite, *keys):
        tied = tied[key[order[tied]] == key[order[tied + 1]]]
    places = np.union1d(tied, tied + 1)
    rivals, contest = order[places], np.cumsum(~np.isin(places - 1, tied))
    order[places] = rivals[np.lexsort((direction[rivals], speed[rivals], contest))]
    return order


def _sortable(values: np.ndarray) -> np.ndarray:
    """Unsigned 32-bit numbers in the same order as the values."""
    if values.dtype != np.float32:
        return np.unique(values, return_inverse=True)[1]
    bits = (values + np.float32(0)).view(np.int32)  # Adding zero turns -0 into 0.
    return (bits ^ (bits >> 31 | np.int32(-(2**31)))).view(np.uint32)


def slots(times: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Each time's slot, and how far it is from that slot's time. Both arguments share a unit."""
    slot = (2 * times + step) // (2 * step)
    return slot, np.abs(times - slot * step)


def layers(pressure: np.ndarray, levels: tuple[float, ...]) -> np.ndarray:
    """Which of the ascending levels (hPa) is nearest to each pressure, in log pressure."""
    layer = np.zeros(pressure.size, np.uint8)
    for boundary in np.sqrt(np.multiply(levels[1:], levels[:-1])):
        layer += pressure >= boundary
    return layer


def ranks(values: np.ndarray) -> np.ndarray:
    """Each value's place among the distinct values."""
    return np.unique(values, return_inverse=True)[1].astype(np.int32)


def regroup(order: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Winds sorted by small whole keys, in `order` among equals; and where each key starts."""
    starts = np.zeros(int(keys.max(initial=0)) + 2, np.int64)
    regrouped = np.empty_like(order)
    _counting_sort(order, keys.astype(np.int32, copy=False), starts, regrouped)
    return regrouped, starts


@kernel
def _counting_sort(
    order: np.ndarray, keys: np.ndarray, starts: np.ndarray, regrouped: np.ndarray
) -> None:
    ordered = np.empty(order.size, np.uint32)
    for n in range(order.size):
        ordered[n] = keys[order[n]]
    for key in ordered:
        starts[key + 1] += 1
    for n in range(1, starts.size):
        starts[n] += starts[n - 1]
    free = starts.copy()
    for n in range(order.size):
        regrouped[free[ordered[n]]] = order[n]
        free[ordered[n]] += 1


@rule
def contenders(
    queued: np.ndarray,
    start: int,
    stop: int,
    candidates: np.ndarray,
    places: np.ndarray,
) -> np.int64:
    """List a queue's places, from `start` to `stop`, whose winds are candidates; count them."""
    count = np.uint64(0)
    for place in range(np.uint64(start), np.uint64(stop)):
        places[count] = place
        count += np.uint64(candidates[queued[place]])
    return np.int64(count)
