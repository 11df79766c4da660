import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.loading.decoding import decode
from tests.readers.centres import characters, read_clean, read_damaged, write_netcdf
from tests.readers.gsi.writing import write_winds


@pytest.mark.parametrize(
    ("cycle", "count", "used", "qi2"),
    [("2022121619", 20432, 1776, 91.68), ("2022121620", 19301, 1694, 91.53)],
)
def test_real_cycles(shared, cycle, count, used, qi2):
    (winds,) = read_clean(shared / f"gsi/diag_conv_uv_ges.{cycle}.nc4.gz")
    assert (winds.sizes["obs"], int(winds.stored_kept.sum())) == (count, used)
    assert float(winds.qi2.mean()) == pytest.approx(qi2, abs=0.005)
    assert set(winds.satellite.values) == {270, 271}
    assert "qi1" not in winds
    assert (winds.attrs["cycle"], winds.attrs["stream"], winds.attrs["stored_by"]) == (
        cycle,
        "gsi:ges",
        "gsi",
    )


def test_a_real_cycle_has_real_departures_and_responds_to_settings(shared):
    (winds,) = qccore.read(shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz")
    assert float(winds.pressure.mean()) == pytest.approx(755.49, abs=0.005)
    # The file's own u_Obs_Minus_Forecast_adjusted over types 240 to 260, read with netCDF4 alone.
    departure = (winds.u - winds.u_background).astype(float)
    assert_allclose([departure.mean(), departure.std()], [-0.1107, 2.6163], atol=1e-4)
    kept = qccore.run(winds).kept.values
    assert 0 < float(departure[kept].std()) < 2.6
    faster = qccore.run(winds, qccore.Profile().set({"amv.min_speed": 10})).kept.values
    assert 0 < faster.sum() < kept.sum()
    assert winds.speed[faster].min() >= 10


def test_each_column(tmp_path):
    path = write_winds(
        tmp_path / "diag",
        6,
        Observation_Type=[240, 242, 258, 259, 254, 290],
        Station_Elevation=[85_090, 110_070, 60_110, 1e11, 100_100, 5],
        Analysis_Use_Flag=[1, -1, 1, 1e9, 1, 1],
        Pressure=[850, 850, 850, 850, 1e9, 850],
    )
    contents, (winds,) = decode(path)
    assert contents.notes == ["Skipped 1 wind of other kinds (GSI types 290)."]
    assert_array_equal(winds.method, [1, 2, 3, 5, 7])
    assert_array_equal(winds.qi1, [85, np.nan, 60, np.nan, 100])
    assert_array_equal(winds.qi2, [90, 70, np.nan, np.nan, 100])
    assert_array_equal(winds.stored_kept, [1, 0, 1, -1, 1])
    assert_array_equal(winds.pressure, [850, 850, 850, 850, np.nan])
    first = winds.isel(obs=0)
    assert first.time == np.datetime64("2022-12-16T18:45")
    assert first.lon == np.float32(-59.9)
    assert (first.speed, first.u_background, first.v_background) == (5, 2, -3.5)


def test_anl_gives_o_minus_a_to_its_twin_whatever_its_rows(tmp_path):
    write_winds(tmp_path / "diag_conv_uv_ges.2022121619.nc4", 3, Latitude=[10, 20, 30])
    plain = write_winds(
        tmp_path / "plain", 3, Latitude=[30, 40, 10], u_Obs_Minus_Forecast_adjusted=[0.25, 9, 0.5]
    )
    anl = tmp_path / "diag_conv_uv_anl.2022121619.nc4.gz"
    anl.write_bytes(gzip.compress(plain.read_bytes()))
    plain.unlink()
    (winds,) = qccore.read(tmp_path)
    assert_array_equal(winds.u_analysis, [2.5, np.nan, 2.75])
    assert_array_equal(winds.u_background, [2, 2, 2])
    contents, datasets = decode(anl)
    assert (contents.problems, datasets) == ([], [])
    assert "gives O-A to diag_conv_uv_ges.2022121619.nc4" in contents.notes[0]


def test_anl_alone_never_gives_o_minus_p(tmp_path):
    (winds,) = read_clean(write_winds(tmp_path / "diag_conv_uv_anl.2022121619.nc4"))
    assert "u_background" not in winds
    assert (winds.u_analysis[0], winds.attrs["stream"]) == (2, "gsi:anl")


def test_a_damaged_twin_costs_only_the_analysis(tmp_path):
    ges = write_winds(tmp_path / "diag_ges.nc4")
    (tmp_path / "diag_anl.nc4").write_bytes(ges.read_bytes()[:2000])
    problems, (winds,) = read_damaged(ges)
    assert "diag_anl.nc4: cannot be opened" in problems
    assert "u_background" in winds


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"Observation_Type": 290}, "holds no satellite winds (types 240 to 260), only 4 winds"),
        ({"Latitude": None}, "has no variable Latitude"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, changed, message):
    assert message in read_damaged(write_winds(tmp_path / "diag", **changed))[0]


def test_a_file_of_temperatures_is_named(tmp_path):
    variables = {
        "Observation_Class": ("nobs n", characters(["      t"])),
        "Observation": ("nobs", [280.0]),
    }
    path = write_netcdf(tmp_path / "diag", variables, {"date_time": 2022121619})
    assert "GSI diagnostic file of the variable 't'" in read_damaged(path)[0]


def test_files_with_no_observations(tmp_path):
    bare = write_netcdf(tmp_path / "bare", {}, {"date_time": 2022121619})
    for path in (bare, write_winds(tmp_path / "diag", 0)):
        (winds,) = read_clean(path)
        assert (winds.sizes["obs"], winds.attrs["cycle"]) == (0, "2022121619")
