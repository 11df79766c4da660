import gzip
import io
import tarfile

import pytest
import xarray as xr

from qccore.readers import table
from qccore.results import write_observations
from tests.readers.centres import read_clean, read_damaged, write_netcdf
from tests.readers.samples import WINDS, decoded, winds, write


def tar():
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        member = tarfile.TarInfo("winds.csv")
        member.size = len(WINDS)
        archive.addfile(member, io.BytesIO(WINDS.encode()))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (gzip.compress(b""), "the file is empty"),
        (gzip.compress(WINDS.encode())[:-20], "the gzip file is cut short"),
        (gzip.compress(WINDS.encode())[:-8] + bytes(8), "the gzip file is damaged"),
        (b"PK\x03\x04" + bytes(100), "save it as CSV"),
        (tar(), "tar archive"),
        (b"Dear all,\nthe time has come to say what pressure we are under.\n", "not in a format"),
        (bytes(range(256)), "not in a format"),
        (
            b"reason,flags,why\nzenith,2048,\nkept,0,\n",
            "a table of reason, flags, why, not of winds",
        ),
        (
            "Rapport\nheure;vitesse;côté\n6;2,5;N\n7;3;S\n".encode("utf-16"),
            "of heure, vitesse, côté",
        ),
        (WINDS.partition("\n")[2].encode(), "a table with no headings"),
        (b"IR GOES12 20050825  2245  40.98\n" * 2, "a table with no headings"),
        (b"amv.min_speed = 5\namv.max_zenith = 60\n", "not in a format"),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_read_gets_one_message(tmp_path, content, cause):
    dataset, [problem] = decoded(write(tmp_path, content))
    assert dataset is None
    assert cause in problem


def test_content_decides_and_not_the_name(tmp_path):
    write_observations(winds(), tmp_path / "a.nc")
    packed = write(tmp_path, gzip.compress((tmp_path / "a.nc").read_bytes()), "winds.csv")
    assert decoded(packed)[0].attrs["stream"] == "netcdf"
    assert decoded(write(tmp_path, "BUFR winds\n" + WINDS, "x.nc.gz"))[0].attrs["stream"] == "table"


@pytest.mark.parametrize("layout", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_cut_short(tmp_path, layout):
    winds().isel(obs=[0] * 1000).to_netcdf(tmp_path / "a.nc", format=layout)
    dataset, [problem] = decoded(write(tmp_path, (tmp_path / "a.nc").read_bytes()[:30_000]))
    assert dataset is None
    assert "cut short" in problem


def test_netcdf_of_something_else(tmp_path):
    xr.Dataset({"rain": ("x", [1.0])}).to_netcdf(tmp_path / "a.nc")
    assert "is netCDF, but holds neither" in decoded(tmp_path / "a.nc")[1][0]


def test_a_readers_own_fault_is_a_problem_of_that_file(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "Columns", lambda *_: {}["lost"])
    assert "KeyError: 'lost'" in decoded(write(tmp_path))[1][0]


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"])
@pytest.mark.parametrize("unlimited", [None, "obs"])
def test_a_classic_file_that_lacks_only_its_last_value_is_cut_short(tmp_path, form, unlimited):
    names = ("lat", "lon", "pressure", "satellite", "direction", "speed")
    variables = {"time": ("obs", [0.0, 1.0], {"units": "seconds since 2016-03-03"})}
    variables |= dict.fromkeys(names, ("obs", [57.0, 57.0]))
    path = write_netcdf(tmp_path / "winds.nc", variables, {"title": "vents à 06"}, form, unlimited)
    assert read_clean(path)[0].sizes["obs"] == 2
    path.write_bytes(path.read_bytes()[:-8])
    assert "cut short" in read_damaged(path)[0]
