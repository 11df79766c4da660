import numpy as np
import pandas as pd
import pytest
import xarray as xr

import qccore
from qccore.observations import is_simulated
from qccore.results import write_observations, write_result
from tests.readers.samples import SOUNDINGS, WINDS, radiances, winds, write


def checked(path):
    [observations] = qccore.read(path)
    return observations, qccore.run(observations)


@pytest.mark.parametrize("ending", [".csv", ".nc"])
@pytest.mark.parametrize(
    "text",
    ["Simulated\n" + WINDS.replace("05:52:00Z", "05:52:00.25Z") + ",1,2,3,4,5,,,\n", SOUNDINGS],
    ids=["winds", "soundings"],
)
def test_a_result_reads_back_as_its_input(tmp_path, text, ending):
    observations, verdict = checked(write(tmp_path, text, "2016031407.txt"))
    write_result(observations, verdict, result := tmp_path / f"result{ending}")
    [again] = qccore.read(result)
    xr.testing.assert_equal(again, observations)
    assert again.attrs["cycle"] == "2016031407"
    assert again.attrs["stream"].endswith(":result")
    assert is_simulated(again) == text.startswith("Simulated")


def test_a_wind_result_in_both_forms(tmp_path):
    [observations] = qccore.read(write(tmp_path))
    profile = qccore.Profile().set({"amv.min_speed": 10})
    verdict = qccore.run(observations, profile)
    for name in ("r.csv", "r.nc"):
        write_result(observations, verdict, tmp_path / name)
    table, file = pd.read_csv(tmp_path / "r.csv"), xr.load_dataset(tmp_path / "r.nc")
    assert table["reason"][1] == "speed"
    assert (table["flags"][1], table["kept"][1], table["obs_error"][1]) == (2048, 0, 2.5)
    assert {"failed", "pge"} <= set(table)
    meanings = dict(
        zip(file["reason"].flag_values, file["reason"].flag_meanings.split(), strict=True)
    )
    assert [meanings[code] for code in file["reason"].values] == list(table["reason"])
    assert len(file["failed"].flag_masks) == len(file["failed"].flag_meanings.split())
    assert qccore.Profile.from_toml(file.attrs["profile"]) == profile
    assert file.attrs["satqc_version"] == qccore.__version__
    assert (file["pressure"].units, file["time"].values[0]) == ("hPa", observations["time"][0])


def test_a_sounding_result_has_a_row_for_each_level_and_its_text_stays_text(tmp_path):
    write_result(*checked(write(tmp_path, SOUNDINGS)), tmp_path / "r.csv")
    table = pd.read_csv(tmp_path / "r.csv", keep_default_na=False)
    assert list(table["sounding"]) == ["'=1+1", "a, b", "Île", "d"]
    assert list(table["reason"]) == ["kept", "consistency", "validity", "kept"]
    assert list(table["dewpoint_reason"]) == ["kept", "consistency", "kept", ""]
    assert list(table["temperature_dd"] + table["dewpoint_dd"]) == ["SS", "SQ", "XC", "CZ"]
    assert list(table["dewpoint_qcr"]) == [0, 9, 0, 0]


def test_radiances_as_csv_have_a_row_for_each_observation(tmp_path):
    views = radiances((1, 5), views=2).assign(
        present=(("fov", "channel"), [[True, True], [False, True]]),
        flags_033077=(("fov", "band"), np.int32([[1, 2], [3, -1]])),
        channel_band=("channel", np.int8([0, 1])),
    )
    write_observations(views, tmp_path / "r.csv")
    table = pd.read_csv(tmp_path / "r.csv")
    assert table[["lat", "channel", "brightness_temperature"]].values.tolist() == [
        [0, 1, 200.25],
        [0, 5, 201.25],
        [1, 5, 226.25],
    ]
    np.testing.assert_array_equal(table["flags_033077"], [1, 2, np.nan])


def test_an_infrared_result_reads_back_with_its_profiles(shared, tmp_path, monkeypatch):
    monkeypatch.setattr("qccore.results.netcdf._BLOCK_BYTES", 500_000)
    observations, verdict = checked(shared / "infrared/cris.nc")
    write_result(observations, verdict, tmp_path / "r.nc")
    xr.testing.assert_equal(qccore.read(tmp_path / "r.nc")[0], observations)
    result = xr.load_dataset(tmp_path / "r.nc")
    expected = xr.load_dataset(shared / "infrared/cris.expected.nc")
    np.testing.assert_array_equal(result["kept"], expected["kept"])
    assert {"inverse_variance", "cloud_fraction", "cloud_pressure"} <= set(result)


@pytest.mark.parametrize("name", ["a.csv", "a.nc"])
def test_no_observations_can_be_written_and_read(tmp_path, name):
    write_observations(winds().isel(obs=[]), tmp_path / name)
    assert qccore.read(tmp_path / name)[0].sizes["obs"] == 0


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    write_observations(radiances(), tmp_path / "in.nc")
    [views] = qccore.read(tmp_path / "in.nc")
    (tmp_path / "in.nc").unlink()
    old = write(tmp_path, "old", "out.nc")
    with pytest.raises(qccore.InputError):
        write_observations(views, old)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")


def test_32_bit_winds_at_a_limit_keep_their_verdict_through_csv(tmp_path):
    [observations] = qccore.read(write(tmp_path))
    observations = observations.isel(obs=[0] * 8).assign_attrs(thinned=1)
    observations = observations.assign(
        {name: one.astype("f4") for name, one in observations.items() if one.dtype.kind == "f"}
    )
    observations["speed"] = ("obs", (3 - np.arange(8) * 2.0**-22).astype("f4"))
    verdict = qccore.run(observations)
    write_result(observations, verdict, tmp_path / "result.csv")
    again, rerun = checked(tmp_path / "result.csv")
    xr.testing.assert_equal(again, observations)
    np.testing.assert_array_equal(rerun.reason, verdict.reason)
    assert "already thinned" in again.attrs["notices"]


def test_a_real_gsi_cycle_keeps_every_reason_through_csv(tmp_path, shared):
    observations, verdict = checked(shared / "gsi/diag_conv_uv_ges.2022121620.nc4.gz")
    write_result(observations, verdict, tmp_path / "result.csv")
    np.testing.assert_array_equal(checked(tmp_path / "result.csv")[1].reason, verdict.reason)


def test_stored_descriptors_come_back_from_csv(tmp_path):
    [levels] = qccore.read(write(tmp_path, SOUNDINGS))
    levels = levels.isel(obs=[0, 0, 0]).assign(
        stored_dewpoint_dd=("obs", ["Q", "", "S"]),
        stored_dewpoint_qcr=("obs", np.array([9, -1, 0], "i2")),
    )
    write_result(levels, qccore.run(levels), tmp_path / "result.csv")
    again, _ = checked(tmp_path / "result.csv")
    assert again.stored_dewpoint_dd.values.tolist() == ["Q", "", "S"]
    assert again.stored_dewpoint_qcr.values.tolist() == [9, -1, 0]
