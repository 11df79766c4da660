import gzip

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.lazy import in_memory
from tests.readers.centres import assert_gsi_answers, read_clean, read_damaged, surface_fractions
from tests.readers.gsi.writing import write_amsua, write_radiances


def test_rows_become_views_and_channels(tmp_path):
    (amsua,) = read_clean(write_amsua(tmp_path / "diag"))
    assert [amsua.attrs[name] for name in ("instrument", "satellite", "cycle")] == [
        "amsua",
        223,
        "2024011500",
    ]
    assert_array_equal(amsua.channel, [5, 6, 7])
    assert_array_equal(amsua.brightness_temperature, [[250, 240, 230], [251, np.nan, 231]])
    assert_array_equal(amsua.departure, [[0.25, 2, 0], [0.5, np.nan, 0.125]])
    assert_array_equal(amsua.bias_correction[:, 0], [0.75, 0.5])
    assert_array_equal(amsua.stored_kept, [[1, 0, 0], [1, 0, 0]])
    assert_allclose(amsua.observation_error[1], [0.3, 0.23, 0.25])
    assert_array_equal(amsua.surface_type, [0, 4])
    assert (amsua.time[0], amsua.lon[0], amsua.surface_height[0]) == (
        np.datetime64("2024-01-15T01:30"),
        -160,
        300,
    )
    assert not {"channel_use", "wavenumber"} & set(amsua)


def test_rows_left_out_are_not_present(tmp_path):
    (amsua,) = read_clean(write_amsua(tmp_path / "diag", rows=[0, 1, 5]))
    assert_array_equal(amsua.present, [[True, True, False], [False, False, True]])
    assert_array_equal(amsua.brightness_temperature, [[250, 240, np.nan], [np.nan, np.nan, 231]])


def test_a_damaged_channel_index_costs_its_row(tmp_path):
    path = write_amsua(tmp_path / "diag", Channel_Index=[[1, 9999, 3], [1, 2, 3]])
    problems, (amsua,) = read_damaged(path)
    assert "variable Channel_Index, row 2: 1 row with no valid channel" in problems
    assert_array_equal(amsua.present, [[True, False, True], [True, True, True]])


def test_anl_twin(tmp_path):
    write_amsua(tmp_path / "diag_amsua_n19_anl.nc4", Obs_Minus_Forecast_adjusted=0.0625)
    (amsua,) = read_clean(write_amsua(tmp_path / "diag_amsua_n19_ges.nc4"))
    assert (amsua.departure[0, 0], amsua.departure_analysis[0, 0]) == (0.25, 0.0625)


def test_satellites_with_no_number_are_not_pooled(tmp_path):
    for name in ("newsata", "newsatb"):
        write_amsua(tmp_path / name, sensor=f"mwts_{name}")
    datasets = qccore.read(tmp_path)
    assert {one.attrs["stream"] for one in datasets} == {"gsi:ges-newsata", "gsi:ges-newsatb"}
    assert {one.attrs["instrument"] for one in datasets} == {"mwts"}


def test_no_views(tmp_path):
    (amsua,) = read_clean(write_amsua(tmp_path / "diag", 0))
    assert dict(amsua.sizes) == {"fov": 0, "channel": 3}


def write_cris(cris, path, order, rows=slice(None)):
    water, land, ice, snow = surface_fractions(cris)
    channels = {
        "sensor_chan": cris.channel.values,
        "wavenumber": cris.wavenumber.values,
        "use_flag": cris.channel_use.values.astype("i4"),
        "error_variance": cris.channel_error.values,
    }
    views = {
        "Latitude": cris.lat,
        "Longitude": cris.lon % 360,
        "Obs_Time": (cris.time - np.datetime64("2024-01-15")) / np.timedelta64(1, "h"),
        "Elevation": cris.surface_height,
        "Sat_Zenith_Angle": cris.zenith,
        "Sol_Zenith_Angle": cris.solar_zenith,
        "Water_Temperature": cris.water_temperature,
        "tsavg5": cris.skin_temperature,
        "tropopause_pressure": cris.tropopause_pressure * 100,
        "air_pressure": cris.pressure[:, order] * 100,
        "air_temperature": cris.temperature[:, order],
    }
    views = {name: one.values for name, one in views.items()}
    views |= {
        "Water_Fraction": water,
        "Land_Fraction": land,
        "Ice_Fraction": ice,
        "Snow_Fraction": snow,
    }
    tables = {
        "Observation": cris.brightness_temperature,
        "Obs_Minus_Forecast_adjusted": cris.departure,
        "Jacobian_Surface_Temperature": cris.jacobian_skin,
        "Jacobian_Surface_Emissivity": cris.jacobian_emissivity,
        "Jacobian_Temperature": cris.jacobian_temperature[..., order],
        "Jacobian_Moisture": cris.jacobian_humidity[..., order],
        "Layer_to_Space_Transmittance": cris.transmittance[..., order],
    }
    tables = {name: one.values for name, one in tables.items()}
    return write_radiances(path, "cris-fsr_n20", channels, views, tables, rows)


@pytest.mark.parametrize("top_first", [True, False])
def test_the_reference_cris_in_gsi_rows_gets_gsi_answers(shared, tmp_path, top_first):
    cris = xr.load_dataset(shared / "infrared/cris.nc")
    path = write_cris(cris, tmp_path / "diag", slice(None, None, -1 if top_first else 1))
    if top_first:
        path.write_bytes(gzip.compress(path.read_bytes(), 1))
    (read,) = qccore.read(path)
    assert not in_memory(read.transmittance.variable)
    assert_array_equal(read.surface_type, cris.surface_type)
    assert_array_equal(read.transmittance[100:103], cris.transmittance[100:103])
    assert_gsi_answers(read, shared, tmp_path)


def test_profiles_stay_in_place_when_a_row_is_left_out(shared, tmp_path):
    cris = xr.load_dataset(shared / "infrared/cris.nc").isel(fov=slice(5))
    (read,) = read_clean(write_cris(cris, tmp_path / "diag", slice(None), np.arange(240) != 50))
    cris.jacobian_temperature[1, 2] = np.nan
    assert_array_equal(read.jacobian_temperature[1:4], cris.jacobian_temperature[1:4])
    assert_array_equal(read.temperature, cris.temperature)
