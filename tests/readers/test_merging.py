import pickle

import numpy as np
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import qccore
from qccore.lazy import in_memory
from qccore.loading.merging import merge
from qccore.readers.variables import widen
from qccore.results import write_observations
from tests.readers.samples import radiances, winds


def test_a_column_that_only_some_have_is_absent_in_the_rest():
    own = winds(u_background=[1, np.nan, 3.0], stored_flags=np.uint32([1, 2, 3]))
    forecast = winds(u_background=[4.0, 5, 6], background_kind=np.int8([1, 1, 1]))
    merged = merge([own, forecast, winds().drop_vars("method")])
    assert merged["background_kind"].values.tolist() == [0, -1, 0, 1, 1, 1, -1, -1, -1]
    assert merged["method"].values.tolist() == [1, 2, 3, 1, 2, 3, -1, -1, -1]
    assert merged["stored_flags"].values.tolist() == [1, 2, 3] + [0xFFFFFFFF] * 6
    assert merged["u_background"].isnull().sum() == 4


def test_mixed_precision_moves_no_value_across_a_limit():
    narrow, wide = winds(speed=np.float32([0.7, 7.1, 55])), winds(speed=[0.7, 7.1, 55.0000001])
    assert merge([narrow, wide])["speed"].values.tolist() == [0.7, 7.1, 55, 0.7, 7.1, 55.0000001]


@given(st.integers(-999_999, 999_999), st.integers(0, 9))
def test_widening_gives_back_the_decimal(digits, places):
    text = f"{digits}e-{places}"
    assert widen(np.array([text], np.float32))[0] == float(text)


def test_differing_channels_merge_by_number_and_profiles_stay_on_disk(tmp_path):
    write_observations(radiances((1, 3), views=2), tmp_path / "a.nc")
    write_observations(radiances((2, 3), views=1, first=2), tmp_path / "b.nc")
    write_observations(radiances().assign_attrs(satellite=224), tmp_path / "c.nc")
    merged, other = sorted(qccore.read(tmp_path), key=lambda views: -views.attrs["satellite"])
    assert other.sizes["fov"] == 4
    assert merged["wavenumber"].values.tolist() == [651, 652, 653]
    assert merged["present"].values.tolist() == [[1, 0, 1], [1, 0, 1], [0, 1, 1]]
    np.testing.assert_array_equal(merged["brightness_temperature"][2], [np.nan, 250.5, 250.75])
    profiles = pickle.loads(pickle.dumps(merged)).variables["transmittance"]
    assert not in_memory(profiles)
    expected = [[1011, np.nan, 1031], [np.nan, 2021, 2031]]
    np.testing.assert_array_equal(profiles[1:3].values[..., 1], expected)


def test_files_that_disagree_on_a_channel_say_so():
    merged = merge([radiances(), radiances().assign(wavenumber=("channel", np.float32([9, 9, 9])))])
    assert merged["wavenumber"].values.tolist() == [651, 652, 653]
    assert "differ in wavenumber" in merged.attrs["notices"]


def test_soundings_of_two_files_with_the_same_name_stay_two():
    part = xr.Dataset({"sounding": ("obs", [1, 1, 2])}, attrs={"kind": "sounding"})
    names = merge([part, part])["sounding"].values.tolist()
    assert names == [
        "1:1",
        "1:1",
        "1:2",
        "2:1",
        "2:1",
        "2:2",
    ]
