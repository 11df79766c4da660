import numpy as np
import pytest
import xarray as xr

import qccore
from qccore.lazy import in_memory
from qccore.results import write_observations
from tests.readers.samples import WIND_VALUES, decoded, radiances, winds

NO_LEAP = {"units": "days since 1970-01-01", "calendar": "noleap"}


def through_xarray(tmp_path, dataset, **options):
    dataset.to_netcdf(tmp_path / "a.nc", **options)
    return decoded(tmp_path / "a.nc")


@pytest.mark.parametrize("layout", ["NETCDF4", "NETCDF3_64BIT"])
def test_a_users_own_file_with_names_units_and_packing(tmp_path, layout):
    own = winds(satellite=["GOES-13", "HMWR08", "57"], pressure=[52450, 100050, 25000])
    own["pressure"].attrs["units"] = "Pa"
    own["qi1"] = ("obs", [0.85, 0.98, np.nan], {"units": "1"})
    own["direction"] = own["direction"].astype(float)
    own["direction"].encoding = {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}
    own = own.rename_dims(obs="index").drop_attrs(deep=False)
    read, problems = through_xarray(tmp_path, own, format=layout)
    assert problems == []
    for name, values in WIND_VALUES.items():
        np.testing.assert_array_equal(read[name].values, values, name)


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (winds().assign_attrs(satqc_format=2), "has format version 2"),
        (winds().drop_vars("direction"), "has no variable for direction"),
        (winds().assign(speed=("obs", [1, 2, 3], {"units": "K"})), "speed: the unit 'K'"),
        (winds(time=[1, 2, 3]), "time: its unit '' is not like"),
        (winds(time=["04/03/2016 05:52"] * 3), "time: the date '04/03/2016 05:52' is ambiguous"),
        (winds().assign(time=("obs", [1, 2, 3], NO_LEAP)), "time: its calendar 'noleap'"),
        (radiances().assign_attrs(satellite="Sputnik"), "not a known satellite"),
        (radiances().assign(departure=("fov", np.ones(4))), "departure: has the dimensions"),
        (radiances((1, 1, 2)), "a channel number twice"),
    ],
)
def test_a_fault_is_named(tmp_path, dataset, cause):
    read, [problem] = through_xarray(tmp_path, dataset)
    assert read is None
    assert cause in problem


def test_the_cycle_in_the_name_settles_day_and_month(tmp_path):
    winds(time=["04/03/2016 05:52"] * 3).to_netcdf(tmp_path / "2016030406.nc")
    read, _ = decoded(tmp_path / "2016030406.nc")
    assert read["time"].values[0] == np.datetime64("2016-03-04T05:52")


def test_dimensions_and_channels_in_any_order(tmp_path):
    turned = radiances((7, 1, 3)).transpose("level", "channel", "fov")
    read, _ = through_xarray(tmp_path, turned.assign_attrs(satellite="NOAA-20", instrument="CrIS"))
    assert not in_memory(read.variables["transmittance"])
    assert read.equals(radiances((1, 3, 7)))
    assert (read.attrs["instrument"], read.attrs["satellite"]) == ("cris", 225)


def test_fixed_levels_may_be_given_once(tmp_path):
    read, _ = through_xarray(tmp_path, radiances().assign(pressure=("level", [1000.0, 500])))
    assert read["pressure"].values.tolist() == [[1000, 500]] * 4


def test_profiles_never_come_from_a_file_that_has_been_replaced(tmp_path):
    write_observations(radiances(), tmp_path / "a.nc")
    [read] = qccore.read(tmp_path / "a.nc")
    write_observations(radiances(views=9, first=5), tmp_path / "a.nc")
    with pytest.raises(qccore.InputError, match="has changed"):
        read["transmittance"][:1].load()


def test_the_reference_file_reads_as_xarray_reads_it(shared):
    [read] = qccore.read(shared / "infrared/cris.nc")
    assert read.equals(xr.load_dataset(shared / "infrared/cris.nc"))
