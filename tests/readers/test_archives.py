import gzip
import io
import shutil
import tarfile

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore.loading.index import FileIndex
from qccore.readers import archives, cache
from qccore.readers.ioda.variables import own_variable
from tests.readers.samples import WINDS, write


def tar(members, **options):
    """The bytes of a tar file, from each member's content by name, or its header."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", **options) as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            for field, value in (content if isinstance(content, dict) else {}).items():
                setattr(entry, field, value)
            if isinstance(content, bytes):
                entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content) if isinstance(content, bytes) else None)
    return packed.getvalue()


def scan(*paths, **options):
    index = FileIndex(paths, **options)
    index.scan()
    read = [report.path.name for report in index.reports if report.datasets]
    return index, read, [(problem.where, problem.cause) for problem in index.problems]


DAYS = {f"201603{day}06.csv": WINDS.encode() for day in ("01", "02", "03")}
THREE = tar(DAYS, format=tarfile.USTAR_FORMAT)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_tar_file_reads_as_its_folder_does(tmp_path, shared, pack):
    files = sorted((shared / "gsi").glob("*2022121619*"))
    members = {f"./{path.name}": path.read_bytes() for path in files} | {"a/.hidden": b"?"}
    path = write(tmp_path, pack(tar(members)), "gdas.t19z.cnvstat")
    index, _, problems = scan(tmp_path)
    assert problems == []
    assert [(r.path, r.size) for r in index.reports] == [
        (path / file.name, file.stat().st_size) for file in files
    ]
    shutil.rmtree(cache.folder())
    [ours], [theirs] = [entry.load() for entry in index.entries], qccore.read(files)
    xr.testing.assert_equal(ours, theirs)
    assert ours.sizes["obs"] == 20_432
    assert sorted(tmp_path.iterdir()) == [path]


def test_jedi_s_filters_find_their_variables_in_a_member(tmp_path, shared):
    [file] = (shared / "jedi").glob("amsua_n19.*")
    [views] = qccore.read(write(tmp_path, tar({file.name: file.read_bytes()}), "a.tar"))
    values, lacking = own_variable(views, "ObsValue", ["brightnessTemperature"])
    assert lacking is False
    np.testing.assert_array_equal(values, views["brightness_temperature"])


def test_one_member_can_be_named_and_a_new_archive_is_noticed(tmp_path):
    path = write(tmp_path, THREE, "a.tar")
    assert scan(path / "2016030206.csv")[1] == ["2016030206.csv"]
    assert scan(path / "other.csv")[2] == [("", "no such file or folder")]
    index = scan(path, state=tmp_path / "state")[0]
    path.write_bytes(tar({"2016030206.csv": WINDS.rpartition("\n2")[0].encode()}))
    assert index.scan()
    assert [entry.count for entry in index.entries] == [2]


def test_two_runs_in_tar_files_stay_apart(tmp_path, shared):
    for run in ("gsi", "gsi-member2"):
        members = {p.name: p.read_bytes() for p in (shared / run).glob("*2022121619*")}
        write(tmp_path, tar(members), f"{run}.cnvstat")
    assert [entry.count for entry in scan(tmp_path)[0].entries] == [20_432] * 2


@pytest.mark.parametrize(
    ("data", "days", "problem"),
    [
        (THREE[:2600], "12", ("2016030306.csv", "is cut short, and any further members are lost")),
        (THREE[:2200], "12", ("byte 2,200", "is cut short: any further members are lost")),
        (THREE[:2048], "12", ("byte 2,048", "is cut short: any further members are lost")),
        (THREE[:1024] + b"?" + THREE[1025:], "13", ("byte 1,024", "a member's header is damaged")),
        (THREE[:1024] + bytes(512) + THREE[1536:], "13", ("byte 1,024", "a member's header is")),
        (b"?" + THREE[1:], "23", ("byte 0", "a member's header is damaged")),
        (gzip.compress(THREE, 0)[:2620], "12", ("2016030306.csv", "is cut short")),
    ],
    ids=["in data", "in header", "between", "header", "blank header", "first", "gzipped"],
)
def test_damage_costs_its_own_member(tmp_path, data, days, problem):
    _, read, [(where, cause)] = scan(write(tmp_path, data, "a.tar"))
    assert read == [f"2016030{day}06.csv" for day in days]
    assert (where, cause[: len(problem[1])]) == problem


def test_members_that_lead_outside_are_refused(tmp_path):
    outside, folder = write(tmp_path), tmp_path / "in"
    folder.mkdir()
    link, content = {"type": tarfile.SYMTYPE}, WINDS.encode()
    members = {"../up.csv": content, f"{tmp_path}/root.csv": content, "a/../../b.csv": content}
    members |= {"soft": link | {"linkname": str(outside)}, "a/up": link | {"linkname": "../../x"}}
    members |= {"hard": {"type": tarfile.LNKTYPE, "linkname": str(outside)}}
    members |= {"pipe": {"type": tarfile.FIFOTYPE}, "a/within": link | {"linkname": "../good.csv"}}
    _, read, problems = scan(write(folder, tar(members | {"good.csv": content}), "a.tar"))
    assert read == ["good.csv"]
    assert [where for where, _ in problems] == list(members)[:-1]
    assert all("out of the archive" in cause for _, cause in problems[:-1])
    assert {path.name for path in tmp_path.rglob("*")} == {outside.name, "in", "a.tar"}


def test_too_many_members_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    assert scan(write(tmp_path, THREE, "a.tar"))[1:] == (
        [],
        [("", "has more than the limit of 2 members")],
    )


def test_mutated_archives_give_problems_and_no_faults(tmp_path):
    rng, whole = np.random.default_rng(0), tar(DAYS | {"é" * 200: b"x"})
    for _ in range(200):
        mutant = np.frombuffer(whole, np.uint8).copy()
        mutant[rng.integers(1024, 5000, 4)] = rng.integers(0, 256, 4)
        listed = archives.list_members(write(tmp_path, mutant.tobytes(), "a.tar"))
        assert listed.members["2016030106.csv"] == (512, len(WINDS))
        assert len(listed.members) >= 4 or listed.faults
