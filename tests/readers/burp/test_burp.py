import gzip
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.loading.decoding import decode
from tests.readers.burp import cases
from tests.readers.burp.editing import FIXTURES, write_repeated
from tests.readers.centres import read_clean, read_damaged

WIND_FILES = ["winds_grouped.burp", "winds_sequential.burp", "winds_ungrouped.burp"]


@pytest.mark.parametrize("name", WIND_FILES)
def test_winds_read_back_value_for_value(name):
    (winds,), given = read_clean(FIXTURES / name), cases.winds()
    assert_array_equal(winds.time, given.time)
    for column in (
        "lat",
        "lon",
        "pressure",
        "speed",
        "direction",
        "satellite",
        "method",
        "zenith",
        "qi2",
    ):
        assert_array_equal(winds[column], given[column].astype("f4"), column)
    assert_allclose(winds.wavelength, 2.99792458e14 / given.frequency, rtol=1e-6)
    with_rff = given.satellite.isin([257, 783])
    assert_array_equal(winds.rff, given.primary.where(with_rff))
    assert_array_equal(winds.qi1, given.primary.where(~with_rff))
    assert winds.attrs["cycle"] == cases.CYCLE


@pytest.mark.parametrize("name", WIND_FILES[:2])
def test_wind_departures_and_flags(name):
    (winds,), given = read_clean(FIXTURES / name), cases.winds()
    angle = np.radians(given.direction)
    for part, observed in (
        ("u", -given.speed * np.sin(angle)),
        ("v", -given.speed * np.cos(angle)),
    ):
        assert_allclose(winds[f"{part}_background"], observed - given[f"{part}_omp"], atol=1e-5)
        assert_allclose(winds[f"{part}_analysis"], observed - given[f"{part}_oma"], atol=1e-5)
    assert_array_equal(winds.stored_flags, given["flags"])
    assert_array_equal(winds.stored_kept, given["flags"].isin([4096, 12288]))
    assert (winds.attrs["stream"], winds.attrs["stored_by"], winds.attrs["thinned"]) == (
        "burp:postalt",
        "cmc",
        1,
    )


def test_a_derivate_file_has_flags_but_no_decision_and_names_what_it_skips():
    contents, (winds,) = decode(FIXTURES / "winds_ungrouped.burp")
    assert winds.attrs["stream"] == "burp:derivate"
    assert not winds.stored_flags.any()
    assert not {"stored_kept", "u_background"} & set(winds)
    assert "Skipped 1 surface report (codtyp 12)." in contents.notes
    assert "Element 033007 is read as rff for GOES-13, Terra." in contents.notes


def test_amsua_is_split_by_satellite_with_its_own_channels_and_no_padding():
    metop, noaa = read_clean(FIXTURES / "amsua.burp")
    for read, satellite, channels in ((metop, 3, 14), (noaa, 223, 15)):
        assert (read.attrs["instrument"], read.attrs["satellite"]) == ("amsua", satellite)
        assert read.attrs["stream"] == "burp:bgckalt"
        assert_array_equal(read.channel, range(1, channels + 1))
        cases.assert_radiances(read, cases.amsua()[satellite])


def test_cris_in_wide_blocks_with_real_numbers():
    (cris,) = read_clean(FIXTURES / "cris.burp")
    cases.assert_radiances(cris, cases.cris())
    assert_array_equal(cris.channel, range(1, 2211, 8))
    assert cris.attrs["resolution"] == "full"
    assert cris.wavenumber.sel(channel=721) == 1210 + 7 * 0.625
    assert_array_equal(cris.detector, [5, 5, 9])
    assert_array_equal(cris.flags_033078, [0, 3, -1])


def test_a_rerun_keeps_the_rejections_that_it_cannot_redo():
    (cris,) = qccore.read(FIXTURES / "cris.burp")
    cloudy = cases.cris()["flags"] == 8390720  # bits 23, 11 and 6: there are no profiles here
    kept = qccore.run(cris).kept.values
    assert kept.any()
    assert not kept[cloudy].any()


def test_a_file_with_only_its_summary_is_an_empty_dataset_of_that_cycle():
    (empty,) = read_clean(FIXTURES / "empty.burp")
    assert (empty.sizes["obs"], empty.attrs["cycle"]) == (0, "1999123118")


def test_other_reports_are_named():
    problems, datasets = read_damaged(FIXTURES / "surface.burp")
    assert "only 1 surface report (codtyp 12)" in problems
    assert datasets == []


@pytest.mark.parametrize(
    ("place", "stream", "thinned"),
    [
        ("postalt/2016030312_sw", "burp:derivate", 1),
        ("evaluation/2016030312_sw_qc", "burp:sw_qc", None),
        ("dbase/satwinds/2016030312_", "burp:dbase", None),
    ],
)
def test_the_summary_gives_the_cycle_and_the_path_the_stages_that_it_cannot(
    tmp_path, place, stream, thinned
):
    (tmp_path / place).parent.mkdir(parents=True)
    shutil.copy(FIXTURES / "winds_ungrouped.burp", tmp_path / place)
    (winds,) = read_clean(tmp_path / place)
    assert [winds.attrs.get(name) for name in ("cycle", "stream", "thinned")] == [
        cases.CYCLE,
        stream,
        thinned,
    ]


def test_gzipped(tmp_path):
    path = tmp_path / "sw.gz"
    path.write_bytes(gzip.compress((FIXTURES / "winds_grouped.burp").read_bytes()))
    assert read_clean(path)[0].sizes["obs"] == cases.WINDS


def test_tens_of_thousands_of_ungrouped_records(tmp_path):
    write_repeated("winds_ungrouped.burp", 100, tmp_path / "many")
    (winds,) = read_clean(tmp_path / "many")
    assert_array_equal(winds.speed, np.tile(cases.winds().speed.astype("f4"), 100))
