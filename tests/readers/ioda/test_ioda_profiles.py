import gzip
import pickle

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import qccore
from qccore.lazy import in_memory
from qccore.loading.decoding import decode
from tests.readers.centres import assert_gsi_answers, read_clean, read_damaged
from tests.readers.ioda.writing import write_cris


@pytest.fixture
def cris(shared):
    return xr.load_dataset(shared / "infrared/cris.nc")


@pytest.fixture
def few(cris):
    return cris.isel(fov=slice(6), channel=[0, 20, 47])


@pytest.mark.parametrize(
    ("layout", "top_first", "optical_depth"),
    [("current", True, False), ("flat", False, False), ("groups", True, True)],
)
def test_the_reference_cris_gets_gsi_answers(
    cris, shared, tmp_path, layout, top_first, optical_depth
):
    (tmp_path / "jedi").mkdir()
    write_cris(cris, tmp_path / "jedi", layout, top_first, optical_depth)
    (read,) = qccore.read(tmp_path / "jedi")
    assert [read.attrs[n] for n in ("instrument", "resolution", "satellite")] == [
        "cris",
        "full",
        225,
    ]
    assert not in_memory(read.jacobian_temperature.variable)
    for name in ("surface_type", "wavenumber", "channel_error", "time"):
        assert_array_equal(read[name], cris[name], name)
    assert_gsi_answers(read, shared, tmp_path)


def test_gzipped_twins_stream_in_another_process_and_in_channel_order(few, tmp_path):
    obs, *twins = write_cris(few.isel(channel=[2, 0, 1]), tmp_path)
    for twin in twins:
        twin.with_suffix(".nc4.gz").write_bytes(gzip.compress(twin.read_bytes()))
        twin.unlink()
    (read,) = pickle.loads(pickle.dumps(read_clean(obs)))
    assert_array_equal(read.transmittance[2:5], few.transmittance[2:5])
    assert_array_equal(read.jacobian_skin, few.jacobian_skin)


def test_a_twin_on_its_own_is_only_a_note(few, tmp_path):
    for twin in write_cris(few, tmp_path)[1:]:
        contents, datasets = decode(twin)
        assert (contents.problems, datasets) == ([], [])
        assert "with the observation file of the same name" in contents.notes[0]


@pytest.mark.parametrize(
    ("views", "message"),
    [(slice(5), "has 5 views, not 6"), (slice(None, None, -1), "in another order")],
)
def test_a_twin_of_other_views_is_not_used(few, tmp_path, views, message):
    (tmp_path / "other").mkdir()
    obs, geoval, _ = write_cris(few, tmp_path)
    write_cris(few.isel(fov=views), tmp_path / "other")[1].replace(geoval)
    problems, (read,) = read_damaged(obs)
    assert geoval.name in problems
    assert message in problems
    assert "departure" in read
    assert not {"pressure", "transmittance"} & set(read)


def test_a_channel_that_the_twin_lacks_has_no_profile(few, tmp_path):
    (tmp_path / "other").mkdir()
    obs, _, obsdiag = write_cris(few, tmp_path)
    write_cris(few.isel(channel=[0, 2]), tmp_path / "other")[2].replace(obsdiag)
    (read,) = read_clean(obs)
    assert_array_equal(np.isnan(read.transmittance.values).any(axis=(0, 2)), [False, True, False])


def test_a_twin_that_goes_after_reading_gives_a_clear_error(few, tmp_path):
    obs, _, obsdiag = write_cris(few, tmp_path)
    (read,) = read_clean(obs)
    obsdiag.unlink()
    with pytest.raises(qccore.InputError, match=f"{obsdiag.name}: cannot be opened"):
        read.transmittance[:2].to_numpy()
