import gzip
import os
import pickle

import pytest

from qccore import InputError
from qccore.loading.index import FileIndex
from qccore.results import write_observations
from tests.background import models
from tests.readers.samples import WINDS, winds, write

OTHER = WINDS.replace("524.5", "600")


def scanned(*paths):
    index = FileIndex(paths)
    index.scan()
    return index


def counts(index):
    return [(entry.key.cycle, entry.key.stream, entry.count) for entry in index.entries]


def test_a_folder_is_read_at_any_depth_less_hidden_and_partial_files(tmp_path):
    write(tmp_path, name="a/b/c.csv")
    for name in (".hidden.csv", ".git/x.csv", "__pycache__/x.pyc", "x.csv.part", "x.tmp", "x.csv~"):
        write(tmp_path, OTHER, name)
    index = scanned(tmp_path)
    assert [report.path for report in index.reports] == [tmp_path / "a/b/c.csv"]


def test_a_link_out_of_the_folder_is_followed_only_if_named(tmp_path):
    write(tmp_path, name="served/a.csv")
    (tmp_path / "served/file").symlink_to(write(tmp_path, OTHER, "private/b.csv"))
    (tmp_path / "served/folder").symlink_to(tmp_path / "private")
    (tmp_path / "served/loop").symlink_to(tmp_path / "served")
    index = scanned(tmp_path / "served")
    assert counts(index) == [("2016031406", "table", 3)]
    assert ["link out of the folder" in problem.cause for problem in index.problems] == [True] * 2
    assert counts(scanned(tmp_path / "served/file")) == [("2016031406", "table", 3)]


def test_a_readme_is_no_problem_unless_it_is_named(tmp_path):
    readme = write(tmp_path, "# Data\n", "README.md")
    assert (len(scanned(tmp_path).problems), len(scanned(readme).problems)) == (0, 1)


def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a file" in scanned(tmp_path).problems[0].cause


def test_the_same_observations_count_once(tmp_path):
    path = write(tmp_path, name="2016031406.csv")
    write(tmp_path, gzip.compress(WINDS.encode()), "0 copy.gz")
    index = scanned(path, tmp_path / "." / path.name, tmp_path)
    assert counts(index) == [("2016031406", "table", 3)]
    assert index.entries[0].files == (str(path),)
    assert "count once" in index.reports[1].notes[-1]


def test_a_copy_named_for_another_cycle_is_that_cycles(tmp_path):
    for cycle in ("2016031406", "2016031407"):
        write(tmp_path, name=f"{cycle}.csv")
    assert counts(scanned(tmp_path)) == [("2016031406", "table", 3), ("2016031407", "table", 3)]


def test_streams_stay_apart_with_the_fullest_first(tmp_path):
    write(tmp_path)
    write_observations(winds().isel(obs=[0]), tmp_path / "a.nc")
    stage = winds().isel(obs=[0, 1]).assign_attrs(stream="burp:postalt", thinned=1)
    write_observations(stage, tmp_path / "b.nc")
    index = scanned(tmp_path)
    assert [row[1:] for row in counts(index)] == [
        ("table", 3),
        ("netcdf:postalt", 2),
        ("netcdf", 1),
    ]
    assert "cannot bring back" in index.entries[1].load().attrs["notices"]


def test_a_scan_reads_only_what_has_changed(tmp_path):
    write(tmp_path)
    index, steps = scanned(tmp_path), []
    first = index.entries[0].revision
    assert not index.scan(lambda *step: steps.append(step[:2]))
    late = write(tmp_path, OTHER, "late.csv")
    assert not index.scan(settle_seconds=60)
    assert index.scan(lambda *step: steps.append(step[:2]))
    assert steps == [(0, 1), (1, 1)]
    assert (index.entries[0].count, index.entries[0].revision == first) == (6, False)
    late.unlink()
    assert index.scan()
    assert (index.entries[0].count, index.entries[0].revision) == (3, first)


def test_each_cycle_finds_its_own_model_file_in_the_folder(tmp_path):
    observed = models.winds(20)
    write_observations(observed, tmp_path / "winds.nc")
    write_observations(observed.assign_attrs(cycle="2030010100"), tmp_path / "later.nc")
    index = scanned(tmp_path)
    write(tmp_path, models.grib(), "models/forecast")
    bare = index.entries[0].revision
    assert index.scan()
    served, unserved = (entry.load() for entry in index.entries)
    assert (index.problems, index.entries[0].revision == bare) == ([], False)
    assert served["background_kind"].values.tolist() == [2] * 20
    assert "No model file" in unserved.attrs["notices"]


def test_an_entry_loads_elsewhere_and_says_if_its_file_is_gone(tmp_path, monkeypatch):
    path = write(tmp_path)
    monkeypatch.chdir(tmp_path)
    load = pickle.loads(pickle.dumps(scanned(path.name).entries[0].load))
    monkeypatch.chdir("/")
    assert load().sizes["obs"] == 3
    path.unlink()
    with pytest.raises(InputError, match=r"winds\.csv: was read before"):
        load()
