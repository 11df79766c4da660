"""A centre's decisions, reasons and errors, from each reader and back from our own files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.loading.merging import merge
from qccore.readers.schema import OF_CENTRES
from qccore.results import write_result
from tests.readers.centres import read_clean, write_netcdf
from tests.readers.gsi import writing as gsi
from tests.readers.ioda import writing as ioda
from tests.readers.ioda.test_ioda import write_mhs

NAN = np.nan


def counts(variable):
    return variable.to_series().value_counts().to_dict()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # Counted from Prep_QC_Mark, Prep_Use_Flag and PreQC with netCDF4 alone.
        ("gsi/diag_conv_uv_ges.2022121619.nc4.gz", {0: 1776, 1: 873, 15: 14236, 100: 3547}),
        ("ioda/amsua_metop-b.20211211T210000Z.nc4", {0: 71950, 3: 23, 4: 53696, 7: 354, -1: 9112}),
        ("jedi/amsua_n19.hofx.2020-12-14T210000Z.nc4", {0: 932, 12: 511, 19: 57}),
    ],
)
def test_real_reasons(shared, name, expected):
    (observations,) = read_clean(shared / name)
    assert counts(observations.stored_reason) == expected
    assert_array_equal(observations.stored_kept == 1, observations.stored_reason == 0)


def write_gmao_winds(path):
    return gsi.write_winds(
        path,
        5,
        Analysis_Use_Flag=[1, -1, -1, -1, -1],
        Prep_QC_Mark=[2, 15, 14, 2, 2],
        Prep_Use_Flag=[0, 100, 101, 100, 0],
        Errinv_Input=0.25,
        Errinv_Adjust=[0.5, 2e-9, 0, 1e-9, 3.4e38],
        Errinv_Final=[0.125, 2e-9, 2.9e-39, 0, 1],
        Height=[60, 110, 1e11, 1, 1],
        SWCM_spec_type=[3, 5, 1e11, 1, 1],
        Dominant_Sfc_Type=[0, 1, 2, 3, 5],
        Pressure=85_000,
        surface_pressure=101_000,
        tropopause_pressure=20_000,
        coefficient_of_variation=0.25,
    )


def test_gsi_winds(tmp_path):
    (winds,) = read_clean(write_gmao_winds(tmp_path / "diag"))
    expected = {
        "stored_reason": [0, 15, 14, 100, 1],
        "observation_type": 245,
        "quality_mark": [2, 15, 14, 2, 2],
        "input_error": 4,
        "adjusted_error": [2, 5e8, NAN, NAN, NAN],
        "final_error": [8, NAN, NAN, NAN, 1],
        "expected_error": [60, NAN, NAN, 1, 1],
        "method": [3, 5, 1, 1, 1],
        "surface_type": [0, 1, 2, 4, 4],
        "pressure": 850,
        "surface_pressure": 1010,
        "tropopause_pressure": 200,
        "variation": 0.25,
    }
    for name, values in expected.items():
        assert_allclose(winds[name], values, rtol=1e-6, err_msg=name)


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
def test_winds_come_back_from_a_result_and_merge(tmp_path, suffix):
    (winds,) = qccore.read(write_gmao_winds(tmp_path / "diag"))
    write_result(winds, qccore.run(winds), tmp_path / f"result{suffix}")
    (back,) = read_clean(tmp_path / f"result{suffix}")
    (plain,) = read_clean(gsi.write_winds(tmp_path / "plain", 1))
    both = merge([back, plain])
    assert both.attrs["stored_by"] == "gsi"
    assert both.quality_mark[5] == -1
    for name in ("stored_kept", *OF_CENTRES):
        assert both[name].dtype == winds[name].dtype, name
        assert_array_equal(both[name][:5], winds[name], name)


def test_radiances_come_back_from_a_result(shared, tmp_path):
    (amsua,) = qccore.read(shared / "jedi/amsua_n19.hofx.2020-12-14T210000Z.nc4")
    predictors = [name for name in amsua if name.startswith("bias_predictor_")]
    assert len(predictors) == 8
    write_result(amsua, qccore.run(amsua), tmp_path / "result.nc")
    (back,) = read_clean(tmp_path / "result.nc")
    for name in ("stored_reason", "final_error", *predictors):
        assert back[name].dtype == amsua[name].dtype, name
        assert_array_equal(back[name], amsua[name], name)


def test_a_heading_that_means_something_else_costs_no_wind(tmp_path):
    (tmp_path / "winds.csv").write_text(
        "time,lat,lon,pressure,speed,direction,satellite,surface_type,expected_error (m/s)\n"
        "2024-01-15T00:00Z,-20,-130,300,20,270,272,ocean,3\n"
    )
    (winds,) = read_clean(tmp_path / "winds.csv")
    assert winds.sizes["obs"] == 1
    assert not set(OF_CENTRES) & set(winds)


def test_gsi_radiances(tmp_path):
    path = gsi.write_amsua(
        tmp_path / "diag",
        BCPred_Constant=1.0,
        BCPred_Lapse_Rate_Squared=[[1, 2, 3], [4, 5, 6]],
        BCPred_Sine_Latitude=0.0,
    )
    (amsua,) = read_clean(path)
    assert_array_equal(amsua.stored_reason, [[0, 3, 100], [0, 6, 100]])
    assert_allclose(amsua.final_error, [[1 / 3, NAN, 0.25], [1, NAN, 0.25]])
    assert_array_equal(amsua.bias_predictor_constant, [1, 1])
    assert_array_equal(amsua.bias_predictor_lapse_rate_order_2, [[1, 2, 3], [4, 5, 6]])
    assert "bias_predictor_sine_of_latitude" not in amsua


def test_the_scan_angle_s_powers_come_highest_first(tmp_path):
    views = {"Latitude": [1.0], "Longitude": [2.0], "Obs_Time": [0.0]}
    tables = {"Observation": [[250.0]], "BCPred_angord": [[[0.125, 0.25, 0.5]]]}
    path = gsi.write_radiances(tmp_path / "diag", "amsua_n19", {"sensor_chan": [5]}, views, tables)
    (amsua,) = read_clean(path)
    assert (amsua.bias_predictor_scan_angle, amsua.bias_predictor_scan_angle_order_3) == (
        0.5,
        0.125,
    )


def test_a_jedi_wind_has_the_reason_of_its_first_rejected_component(tmp_path):
    marks = {"EffectiveQC_windEastward": [0, 0, 12], "EffectiveQC_windNorthward": [0, 19, 19]}
    (winds,) = read_clean(ioda.write_winds(tmp_path / "satwind", **marks))
    assert_array_equal(winds.stored_reason, [0, 19, 12])


def test_converted_winds_keep_gsi_s_meanings(tmp_path):
    ioda.write_winds(
        tmp_path / "satwind.20211211T210000Z.nc4",
        GsiUseFlag_windEastward=[1, -1, -1],
        PreQC_windEastward=[2, 15, 2],
        PreUseFlag_windEastward=[0, 100, 100],
        GsiFinalObsError_windEastward=[2, 1e8, 3],
        MetaData_surfaceQualifier=[0, 1, 3],
        MetaData_sensorCentralFrequency=10.8,
    )
    twin = {"surface_pressure": ("nlocs", [1e5] * 3), "air_pressure": ("nlocs n", [[9e4]] * 3)}
    write_netcdf(tmp_path / "satwind_geovals.20211211T210000Z.nc4", twin)
    (winds,) = qccore.read(tmp_path)
    assert_array_equal(winds.stored_reason, [0, 15, 100])
    assert_array_equal(winds.final_error, [2, NAN, 3])
    assert_array_equal(winds.surface_type, [0, 1, 4])
    assert_allclose(winds.wavelength, 10.8)
    assert_array_equal(winds.surface_pressure, 1000)
    assert "over_land" not in winds


def converted(tmp_path, **groups):
    more = {f"{group}/brightnessTemperature": values for group, values in groups.items()}
    return read_clean(write_mhs(tmp_path / "mhs_n19", channels=(1, 5), **more))[0]


def test_converted_radiances(tmp_path):
    mhs = converted(
        tmp_path,
        GsiEffectiveQC=[[0, 1], [1, 1], [1, 1]],
        GsiHofX=np.full((3, 2), 250.0),
        GsiHofXBc=np.full((3, 2), 250.5),
        GsiBc=np.full((3, 2), -0.5),
    )
    # PreQC is 0, 0, 3 in the first channel, and 0, -7, 0 in the second, which is thus passive.
    assert_array_equal(mhs.stored_reason, [[0, 100], [-1, 7], [3, 100]])
    assert_array_equal(mhs.bias_correction, 0.5)
    assert "every channel is taken as active" in mhs.attrs["notices"]
    assert "radiance.satinfo" in mhs.attrs["notices"]


def test_errors_that_run_along_the_views_are_put_in_order(tmp_path):
    folded = np.repeat([2.5, 0.3], 3).reshape(3, 2)
    mhs = converted(tmp_path, GsiHofXBc=np.full((3, 2), 250.0), ObsError=folded)
    assert_allclose(mhs.observation_error, [[2.5, 0.3]] * 3)
    part = converted(
        tmp_path, GsiHofXBc=np.full((3, 2), 250.0), ObsError=[[2.5] * 2] * 2 + [[2, 2]]
    )
    assert "observation_error" not in part
    assert "ObsError runs along the views" in part.attrs["notices"]


@pytest.mark.parametrize(
    ("name", "ranges"),
    [
        ("amv-noaa-20", {"expected_error": (32, 72), "variation": (0, 0.13)}),
        ("goee_87", {"expected_error": (17, 76)}),
    ],
)
def test_gsi_s_inputs_from_bufr(shared, name, ranges):
    (winds,) = qccore.read(shared / f"bufr/{name}.bufr")
    for column, ends in ranges.items():
        assert_allclose([winds[column].min(), winds[column].max()], ends)
