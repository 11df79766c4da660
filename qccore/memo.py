"""What has been worked out from a Dataset, kept for as long as it lives and does not change."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from qccore.kernels import kernel
from qccore.lazy import held_arrays

T = TypeVar("T")


class Memo:
    """Results by topic and key. Threads that ask for the same one wait for a single computation."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._topics: dict[str, OrderedDict[Hashable, list[Any]]] = {}

    def get(self, topic: str, key: Hashable, make: Callable[[], T], keep: int = 2) -> T:
        """The result for `key`, made if need be; the topic keeps its `keep` most recent results.

        A result must not refer to the Dataset itself, which could then never be released.
        """
        with self._lock:
            slots = self._topics.setdefault(topic, OrderedDict())
            slot = slots.setdefault(key, [threading.Lock()])
            slots.move_to_end(key)
            while len(slots) > keep:
                slots.popitem(last=False)
        with slot[0]:
            if len(slot) == 1:
                slot.append(make())
            return slot[1]

    def forget(self, topic: str) -> None:
        """Drop a topic's results."""
        with self._lock:
            self._topics.pop(topic, None)

    @property
    def nbytes(self) -> int:
        """The memory that the results' arrays take."""
        with self._lock:
            results = [slot[1:] for slots in self._topics.values() for slot in slots.values()]
        return array_bytes(results)


_LOCK = threading.Lock()
_MEMOS: dict[int, tuple[object, list[Any], Memo]] = {}


def memo_of(observations: xr.Dataset) -> Memo:
    """The Dataset's memo; an empty one if its variables or attributes have been changed.

    Writable arrays are checksummed on each call; `observations.freeze` spares that.
    """
    variables, arrays = list(observations.variables.values()), held_arrays(observations)
    places = [(name, array.ctypes.data, array.strides) for name, array in arrays.items()]
    sums = list(map(_checksum, arrays.values()))
    state = list(map(id, variables)), places, sums, repr(observations.attrs)
    with _LOCK:
        known = _MEMOS.get(id(observations))
        if known is None:
            weakref.finalize(observations, _MEMOS.pop, id(observations), None)
        if known is None or known[0] != state:
            # These are held so that their ids and addresses cannot be used again.
            known = _MEMOS[id(observations)] = (state, [variables, arrays], Memo())
        return known[2]


def _checksum(array: np.ndarray) -> Hashable:
    if not array.flags.writeable or array.dtype.hasobject:
        return None
    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    whole = data.size - data.size % 4
    return int(_weighted_sum(data[:whole].view(np.uint32))), data[whole:].tobytes()


@kernel
def _weighted_sum(words: np.ndarray) -> np.uint64:
    total = np.uint64(0)
    for i in range(words.size):
        total += np.uint64(words[i]) * np.uint64(np.uint32(2 * i + 1))
    return total


def array_bytes(item: Any) -> int:
    """The memory of the arrays in something. What has an `nbytes` is not looked into."""
    if isinstance(item, (list, tuple, dict)):
        return sum(map(array_bytes, list(item.values()) if isinstance(item, dict) else item))
    if isinstance(own := getattr(item, "nbytes", None), int):
        return own
    return array_bytes([getattr(item, f.name) for f in fields(item)]) if is_dataclass(item) else 0
