import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

from qccore import Profile
from qccore.loading.library import Library
from qccore.memo import memo_of
from qccore.observations import DatasetKey, Entry


def dataset(size=5):
    return xr.Dataset({"speed": ("obs", np.arange(float(size)))}, attrs={"cycle": "2016030306"})


def test_a_result_lasts_until_the_dataset_changes_in_any_way():
    observations = dataset()
    changes = [
        lambda: observations["speed"].values.__setitem__(slice(2), [1, 0]),
        lambda: observations.__setitem__("speed", observations["speed"] + 1),
        lambda: observations.attrs.update(cycle="2016030312"),
    ]
    for change in changes:
        before = memo_of(observations)
        assert memo_of(observations) is before
        change()
        assert memo_of(observations) is not before


def test_results_are_released_with_their_dataset():
    observations = dataset()
    result = weakref.ref(memo_of(observations).get("topic", None, lambda: np.zeros(3)))
    assert result() is not None
    del observations
    gc.collect()
    assert result() is None


def test_the_library_loads_once_shares_read_only_and_keeps_to_its_limit():
    loads = []

    def entry(cycle):
        return Entry(DatasetKey(cycle, "amv", ""), 100, lambda: loads.append(cycle) or dataset(100))

    library = Library(Profile(), limit_bytes=2000)  # Room for two, of 800 bytes each.
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(library.open, [entry("a")] * 8)
    assert all(other is first for other in others)
    assert not first["speed"].values.flags.writeable
    for cycle in "bac":
        library.open(entry(cycle))
    assert [cycle for cycle in "abc" if library.held(entry(cycle))] == ["a", "c"]
    assert loads[-2:] == ["b", "c"]
