import gzip
import os
import shutil
import signal
import time
from dataclasses import replace

import numpy as np
import pytest

import qccore
from qccore.loading import fetching
from qccore.loading.index import FileIndex
from qccore.readers import cache, table
from qccore.readers.isolation import Crash
from qccore.readers.unpacking import unpacked
from qccore.results import write_observations
from tests.readers.samples import WINDS, radiances, write


@pytest.fixture
def decodes(tmp_path, monkeypatch):
    """The files that have been decoded, here in this process, with a cache of the test's own."""
    monkeypatch.setenv("SATQC_CACHE", str(tmp_path / "cache"))
    paths = []

    def in_process(function, jobs, **_):
        for job in jobs:
            paths.append(job.path)
            yield Crash("crashed (Aborted)") if job.path.name == "fatal" else function(job)

    monkeypatch.setattr(fetching, "isolated_map", in_process)
    return paths


def test_a_file_is_decoded_once(tmp_path, decodes):
    path = write(tmp_path)
    assert qccore.read(path)[0].identical(qccore.read(path)[0])
    assert decodes == [path]


def test_a_change_is_seen_though_size_and_time_are_the_same(tmp_path, decodes):
    path = write(tmp_path)
    before = path.stat()
    qccore.read(path)
    write(tmp_path, WINDS.replace("524.5", "624.5"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert qccore.read(path)[0]["pressure"].values[0] == 624.5


def test_a_new_version_or_twin_decodes_again(tmp_path, decodes, monkeypatch):
    path, twin = write(tmp_path), tmp_path / "twin"
    monkeypatch.setattr(table, "FORMAT", replace(table.FORMAT, twins=lambda _: [twin]))
    qccore.read(path)
    twin.write_text("new")
    qccore.read(path)
    monkeypatch.setattr(cache, "code_version", lambda: "next")
    qccore.read(path)
    assert decodes == [path] * 3


def test_only_reader_settings_decode_again(tmp_path):
    path, profile = write(tmp_path), qccore.Profile()
    name = fetching.entry_name(path, profile)
    assert fetching.entry_name(path, profile.set({"amv.min_speed": 5})) == name
    assert fetching.entry_name(path, profile.set({"bufr.indicators": [{"qi1": 2}]})) != name


def swap(old, new):
    def harm(path):
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new))

    return harm


def cut_short(path):
    os.truncate(path, path.stat().st_size - 100)


def cut_short_with_its_time_put_back(path):
    before = path.stat()
    cut_short(path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


HARMS = {
    "deleted": lambda path: shutil.rmtree(path.parents[1]),
    "cut short": cut_short,
    "cut short with its time put back": cut_short_with_its_time_put_back,
    "overwritten": lambda path: path.write_bytes(b"rubbish" * 9),
    "open to others": lambda path: path.chmod(0o666),
}


@pytest.mark.parametrize(
    "harm",
    [*HARMS.values(), swap(np.float64(524.5).tobytes(), np.float64(624.5).tobytes())],
    ids=[*HARMS, "one value changed"],
)
def test_an_entry_that_cannot_be_trusted_is_made_again(tmp_path, decodes, harm):
    path = write(tmp_path)
    [first] = qccore.read(path)
    [entry] = cache.folder().iterdir()
    harm(entry)
    assert qccore.read(path)[0].identical(first)
    assert len(decodes) == 2


@pytest.mark.parametrize(
    "harm", [*HARMS.values(), swap(b"524.5", b"624.5")], ids=[*HARMS, "one value changed"]
)
def test_an_unpacked_copy_that_cannot_be_trusted_is_made_again(tmp_path, decodes, harm):
    path = write(tmp_path, gzip.compress(WINDS.encode()))
    harm(unpacked(path))
    assert qccore.read(path)[0]["pressure"].values.tolist() == [524.5, 1000.5, 250]
    assert unpacked(path).stat().st_mode & 0o777 == 0o600


def test_a_sound_copy_is_not_made_again(tmp_path, decodes):
    path = write(tmp_path, gzip.compress(WINDS.encode()))
    with unpacked(path).open() as first:
        assert unpacked(path).stat().st_ino == os.fstat(first.fileno()).st_ino


def test_a_copy_that_is_damaged_while_it_is_read_is_read_again(tmp_path, decodes, monkeypatch):
    harms = [cut_short]

    def read(source):
        if harms:
            harms.pop()(source.content)
        return table.read_table(source)

    monkeypatch.setattr(table, "FORMAT", replace(table.FORMAT, read=read))
    assert qccore.read(write(tmp_path, gzip.compress(WINDS.encode())))[0].sizes["obs"] == 3


def test_the_least_recently_used_go_first(decodes, monkeypatch):
    monkeypatch.setenv("SATQC_CACHE_MB", "1")
    for age, name in enumerate("ab"):
        cache.store(name, [bytes(400_000)])
        entry = cache.folder() / name
        os.utime(entry, (time.time() - 100 + age, entry.stat().st_mtime))
    cache.fetch("a", 0)
    cache.store("c", [bytes(400_000)])
    assert sorted(path.name for path in cache.folder().iterdir()) == ["a", "c"]


def test_reading_needs_no_room_in_the_cache(tmp_path, decodes, monkeypatch):
    monkeypatch.setenv("SATQC_CACHE_MB", "0")
    assert qccore.read(write(tmp_path))[0].sizes["obs"] == 3
    assert list(cache.folder().iterdir()) == []


@pytest.mark.parametrize("harm", ["deleted", "cut short"])
def test_gzipped_profiles_outlive_the_cache(tmp_path, decodes, harm):
    write_observations(radiances(), tmp_path / "a.nc")
    [views] = qccore.read(write(tmp_path, gzip.compress((tmp_path / "a.nc").read_bytes()), "a.gz"))
    HARMS[harm](unpacked(tmp_path / "a.gz"))
    np.testing.assert_array_equal(views["transmittance"][2, 1], [2020, 2021])


def test_a_crash_costs_one_file(tmp_path, decodes):
    with pytest.warns(qccore.InputWarning, match="fatal: is probably damaged: its decoder crashed"):
        [winds] = qccore.read(write(tmp_path, "x", "fatal"), write(tmp_path))
    assert winds.sizes["obs"] == 3
    assert [path.name for path in decodes] == ["fatal", "fatal", "winds.csv"]


def test_a_decoder_killed_for_memory_is_tried_again_and_blames_no_file(tmp_path, monkeypatch):
    index = FileIndex([write(tmp_path)])
    with monkeypatch.context() as short:
        short.setattr(fetching, "_decode_and_store", killed)
        index.scan()
    assert "lack of memory" in index.hindered[0].cause
    assert not index.scan(retry=False)
    assert index.scan()
    assert (index.entries[0].count, index.hindered, index.problems) == (3, [], [])


def killed(job):
    signal.raise_signal(signal.SIGKILL)
