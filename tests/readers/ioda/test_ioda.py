import shutil

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.loading.decoding import decode
from tests.readers.centres import read_clean, read_damaged, write_netcdf
from tests.readers.ioda.writing import LAYOUTS, write_ioda, write_winds

AMSUA = "ioda/amsua_metop-b.20211211T210000Z.nc4"


def test_real_amsua(shared):
    (amsua,) = qccore.read(shared / AMSUA)
    assert dict(amsua.sizes) == {"fov": 9009, "channel": 15}
    assert int((amsua.stored_kept == 1).sum()) == 71950
    assert [amsua.attrs[n] for n in ("instrument", "satellite", "cycle", "stored_by")] == [
        "amsua",
        3,
        "2021121200",
        "gsi",
    ]
    assert amsua.brightness_temperature.sel(channel=15).isnull().all()
    assert amsua.departure.sel(channel=15).isnull().all()
    assert_allclose(amsua.frequency[0], 23.8, atol=0.001)
    # ObsValue - GsiHofXBc, read with netCDF4 alone.
    assert_allclose(
        amsua.departure.sel(channel=[7, 9, 12]).std("fov"), [0.1633, 0.1880, 0.3657], atol=1e-4
    )


def test_real_amsua_responds_to_settings(shared):
    (amsua,) = qccore.read(shared / AMSUA)
    strict = qccore.Profile().set({"radiance.instruments.amsua.channels.9.error": 0.05})
    usual, fewer = (qccore.run(amsua, p).kept.values[:, 8] for p in (qccore.Profile(), strict))
    assert 0 < fewer.sum() < usual.sum()
    assert_array_equal(fewer, usual & (abs(amsua.departure.values[:, 8]) < np.float32(0.2)))


def test_real_empty_file(shared, tmp_path):
    (winds,) = qccore.read(shared / "ioda/satwind.20211211T210000Z.nc4")
    assert (winds.sizes["obs"], winds.attrs["kind"], winds.attrs["cycle"]) == (
        0,
        "amv",
        "2021121200",
    )
    renamed = shutil.copy(shared / "ioda/satwind.20211211T210000Z.nc4", tmp_path / "atms_n20.nc4")
    (atms,) = read_clean(renamed)
    assert (atms.sizes["fov"], atms.attrs["instrument"], atms.attrs["satellite"]) == (
        0,
        "atms",
        225,
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_winds_converted_from_gsi(tmp_path, layout):
    path = write_winds(
        tmp_path / "satwind_obs_2021121200.nc4",
        layout,
        ObsType_windEastward=[251, 290, 246],
        MetaData_stationElevation=[85090.0, 0, 110070],
        MetaData_stationIdentification=["VI270", "ASCAT", "WV057"],
        GsiHofXBc_windEastward=2.0,
        GsiHofXBc_windNorthward=[-3.5, 0, 9.96921e36],
        GsiEffectiveQC_windEastward=[0, 0, 0],
        GsiEffectiveQC_windNorthward=[0, 0, 1],
    )
    contents, (winds,) = decode(path)
    assert (contents.problems, contents.notes) == ([], ["Skipped 1 wind of other kinds."])
    expected = {
        "time": [np.datetime64("2021-12-11T23:30")] * 2,
        "lon": [-160, -160],
        "pressure": [850, 850],
        "speed": [5, 5],
        "satellite": [270, 57],
        "method": [2, 3],
        "qi1": [85, np.nan],
        "qi2": [90, 70],
        "u_background": [2, 2],
        "v_background": [-3.5, np.nan],
        "stored_kept": [1, 0],
    }
    for name, values in expected.items():
        assert_array_equal(winds[name], values, name)
    assert [winds.attrs[n] for n in ("cycle", "stored_by", "thinned")] == ["2021121200", "gsi", 1]


def test_winds_from_a_jedi_run(tmp_path):
    path = write_winds(
        tmp_path / "out.nc",
        ObsType_windEastward=None,
        MetaData_satelliteIdentifier=173,
        MetaData_windComputationMethod=5,
        MetaData_satelliteZenithAngle=40.5,
        MetaData_sensorCentralFrequency=2.99792458e13,
        MetaData_qiWithoutForecast=88,
        ombg_windEastward=1.0,
        oman_windEastward=0.5,
        GsiHofXBc_windEastward=99.0,
        EffectiveQC2_windEastward=0,
        EffectiveQC0_windEastward=[0, 19, -2147483647],
        PreQC_windEastward=15,
    )
    with netCDF4.Dataset(path, "a") as file:
        file["EffectiveQC0/windEastward"].missing_value = -2147483647
    (winds,) = read_clean(path)
    first = [
        winds[n].item(0)
        for n in (
            "satellite",
            "method",
            "zenith",
            "wavelength",
            "qi2",
            "u_background",
            "u_analysis",
        )
    ]
    assert_allclose(first, [173, 5, 40.5, 10, 88, 2, 2.5], rtol=1e-6)
    assert_array_equal(winds.stored_kept, [1, 0, -1])
    assert_array_equal(winds.stored_reason, [0, 19, -1])
    assert winds.attrs["stored_by"] == "jedi"


@pytest.mark.parametrize(
    ("name", "attrs", "time", "cycle"),
    [
        ("satwind.20211211T210000Z.nc4", {}, "2021-12-11T21:30", "2021121200"),
        ("satwind.2021-12-11T03:00:00Z.nc4", {}, "2021-12-11T08:30", "2021121106"),
        ("satwind.20211211T183000Z.nc4", {}, "2021-12-11T19:20", "2021121119"),
        (
            "satwind.20211211T210000Z.nc4",
            {"date_time": 2021121122},
            "2021-12-11T22:00",
            "2021121122",
        ),
        ("satwind.20211341T210000Z.nc4", {}, "2021-12-11T13:00", "2021121112"),
    ],
)
def test_the_cycle(tmp_path, name, attrs, time, cycle):
    (winds,) = qccore.read(write_winds(tmp_path / name, attrs=attrs, time=time))
    assert winds.attrs["cycle"] == cycle


def test_the_oldest_files_count_hours_from_the_cycle(tmp_path):
    names = {
        "time@MetaData": -1.5,
        "latitude@MetaData": 1,
        "longitude@MetaData": 2,
        "air_pressure@MetaData": 300,
    }
    names |= {"eastward_wind@ObsValue": 3, "northward_wind@ObsValue": 4}
    variables = {name: ("nlocs", [float(value)]) for name, value in names.items()}
    (winds,) = read_clean(write_netcdf(tmp_path / "satwind", variables, {"date_time": 2018041500}))
    assert (winds.time[0], winds.pressure[0]) == (np.datetime64("2018-04-14T22:30"), 300)


def write_mhs(path, layout="current", channels=(5, 1), attrs=None, **more):
    located = {
        "MetaData/latitude": [1.0, 2.0, 3.0],
        "MetaData/longitude": [4.0, 5.0, 6.0],
        "ObsValue/brightnessTemperature": [[255.0, 251], [265, 261], [275, 271]],
        "hofx/brightnessTemperature": [[254.0, 249], [0, 259], [274, 269]],
        "PreQC/brightnessTemperature": [[0, 0], [0, -7], [3, 0]],
        **more,
    }
    return write_ioda(path, layout, ["2021-12-12"] * 3, located, channels, attrs=attrs)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_radiances_go_by_channel_number(tmp_path, layout):
    (mhs,) = read_clean(write_mhs(tmp_path / "gdas.t00z.mhs_metop-c.tm00.nc", layout))
    assert (mhs.attrs["instrument"], mhs.attrs["satellite"]) == ("mhs", 5)
    assert_array_equal(mhs.channel, [1, 5])
    assert_array_equal(mhs.brightness_temperature[0], [251, 255])
    assert_array_equal(mhs.departure, [[2, 1], [2, np.nan], [2, 1]])
    assert "stored_kept" not in mhs  # PreQC is an input to JEDI's checks, and no decision.
    assert "stored_by" not in mhs.attrs


def test_two_satellites_in_a_file_are_split(tmp_path):
    more = {"MetaData/satelliteIdentifier": [223, 4, 223]}
    metop, noaa = read_clean(write_mhs(tmp_path / "x", attrs={"sensor": 203}, **more))
    assert (metop.attrs["instrument"], metop.attrs["satellite"], noaa.attrs["satellite"]) == (
        "mhs",
        4,
        223,
    )
    assert_array_equal(noaa.lat, [1, 3])


def test_a_misshapen_variable_costs_itself_alone(tmp_path):
    path = write_mhs(tmp_path / "mhs_n19", **{"ObsError/brightnessTemperature": [1.0, 1, 1]})
    problems, (mhs,) = read_damaged(path)
    assert "variable ObsError/brightnessTemperature: has the shape (3,), not (3, 2)" in problems
    assert "departure" in mhs


def test_what_cannot_be_read_is_named(tmp_path):
    assert "a channel number twice" in read_damaged(write_mhs(tmp_path / "mhs", channels=(1, 1)))[0]
    sondes = write_winds(tmp_path / "sondes", ObsType_windEastward=None)
    assert "holds 3 winds of other kinds" in read_damaged(sondes)[0]
    other = write_winds(
        tmp_path / "t",
        ObsValue_windEastward=None,
        ObsValue_windNorthward=None,
        ObsValue_airTemperature=280.0,
    )
    assert "is a JEDI IODA file of airTemperature" in read_damaged(other)[0]


def test_a_header_that_claims_too_much_is_refused(tmp_path):
    with netCDF4.Dataset(tmp_path / "huge", "w") as file:
        file.createDimension("Location", 2 * 10**9)
        file.createVariable("ObsValue/windEastward", "f4", "Location", chunksizes=[1000])
    assert "declares 2,000,000,000 locations, over the limit" in read_damaged(tmp_path / "huge")[0]
