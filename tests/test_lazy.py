import pickle

import numpy as np
import pytest
import xarray as xr

from qccore.lazy import in_memory, lazy_variable
from qccore.memo import memo_of
from qccore.observations import freeze, loaded_bytes

DIMS = ("fov", "channel", "level")
VALUES = np.arange(60.0).reshape(10, 3, 2)


@pytest.fixture
def fetched():
    return []


@pytest.fixture
def lazy(fetched):
    return lazy_variable(DIMS, VALUES.shape, float, lambda r: fetched.append(r) or VALUES[r])


@pytest.mark.parametrize(
    ("chosen", "rows"),
    [
        ({"fov": 4}, [slice(4, 5)]),
        ({"fov": -1, "level": 1}, [slice(9, 10)]),
        ({"fov": slice(2, 8, 3)}, [slice(2, 6)]),
        ({"fov": slice(7, 1, -2)}, [slice(3, 8)]),
        ({"fov": [5, 3], "channel": [2, 0]}, [slice(3, 6)]),
        ({"fov": slice(1, 3), "level": [1]}, [slice(1, 3)]),
        ({"fov": []}, []),
        ({"fov": slice(4, 4)}, []),
    ],
)
def test_only_the_rows_asked_for_are_read_and_only_then(lazy, fetched, chosen, rows):
    part = lazy.isel(chosen)
    assert fetched == []
    np.testing.assert_array_equal(part.values, xr.Variable(DIMS, VALUES).isel(chosen).values)
    assert fetched == rows


def test_it_serves_as_any_variable_does():
    lazy = pickle.loads(pickle.dumps(lazy_variable(DIMS, VALUES.shape, float, VALUES.__getitem__)))
    np.testing.assert_array_equal(lazy.T.values, VALUES.T)
    assert (lazy * 2).sum() == 59 * 60
    assert not in_memory(lazy)
    assert in_memory(lazy.load())


def test_sharing_a_dataset_reads_no_profile(lazy, fetched):
    dataset = freeze(xr.Dataset({"lazy": lazy, "held": (DIMS, VALUES.copy())}))
    assert memo_of(dataset) is memo_of(dataset)
    assert (loaded_bytes(dataset), fetched) == (60 * 8, [])
    assert not dataset["held"].values.flags.writeable


def test_a_file_that_xarray_opened_keeps_its_profiles_on_disk_and_its_memo(tmp_path):
    xr.Dataset({"profile": (DIMS, VALUES), "lat": ("fov", VALUES[:, 0, 0])}).to_netcdf(
        tmp_path / "a.nc"
    )
    with xr.open_dataset(tmp_path / "a.nc") as dataset:
        assert memo_of(dataset) is memo_of(dataset)
        assert not in_memory(dataset.variables["profile"])
