"""The history follows what its files say, and nothing but a person takes a record away."""

import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

from qccore import InputError, Profile
from qccore.loading import fetching
from qccore.loading.index import FileIndex
from qccore.monitor.duty import Duty
from qccore.monitor.inputs import Inputs
from qccore.observations import DatasetKey, Entry
from tests.monitor.tables import GOES_13, GOES_15, both, cycle, winds, write

NOW = cycle(16)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def monitor(satqc, folder, state):
    return lambda *words: satqc("monitor", folder, "--state", state, *words)


@pytest.fixture
def counts(monitor, state):
    """Run the command, and give what the history then holds of a cycle."""

    def after_a_run(when=NOW, what="received"):
        monitor()
        rows = Duty(state, Profile()).board(when).rows
        return {row.subject.satellite: getattr(row.cells[-1], what) for row in rows}

    return after_a_run


@pytest.fixture
def decoded(monkeypatch):
    """The names of the files that are decoded, with a cache that has room for none."""
    names, decode = [], fetching._decode_apart
    monkeypatch.setenv("SATQC_CACHE_MB", "0")
    monkeypatch.setattr(
        fetching,
        "_decode_apart",
        lambda jobs, *more: names.extend(job.path.name for job in jobs) or decode(jobs, *more),
    )
    return names


def apart(folder, when=NOW):
    """Files of one name in two folders. GOES-15's winds lie on GOES-13's, and thin them."""
    east = winds(when, GOES_13)
    return write(folder / "goes13", when, east), write(
        folder / "goes15", when, east.assign(satellite=GOES_15)
    )


def test_purging_one_of_two_files_of_the_same_name_changes_nothing(folder, counts, decoded):
    east, west = apart(folder)
    kept = counts(what="kept")
    assert sum(kept.values()) == 320
    shutil.rmtree(west.parent)
    decoded.clear()
    assert (counts(), counts(what="kept"), decoded) == ({257: 400, 259: 400}, kept, [])
    write(east.parent, NOW, winds(NOW, GOES_13, 100))
    assert counts() == {257: 100, 259: 400}


def test_a_satellite_whose_folder_is_deleted_is_absent_from_the_next_cycle(folder, monitor):
    east, west = apart(folder)
    monitor()
    shutil.rmtree(west.parent)
    write(east.parent, cycle(17), winds(cycle(17), GOES_13))
    status, out, _ = monitor()
    assert status == 3 and "GOES-15 is absent" in out and "last seen at 2016-03-05 00" in out


def test_a_replaced_file_replaces_its_counts_but_a_purged_one_takes_none_away(folder, counts):
    write(folder / "new", NOW, winds(NOW, GOES_13, 100), "a")
    write(folder / "new", NOW, both(NOW).iloc[100:], "b")
    assert counts() == {257: 400, 259: 400}
    moved = (folder / "new").rename(folder / "moved")
    counts()
    second = write(moved, NOW, both(NOW, count=380).iloc[100:], "b")
    assert counts() == {257: 400, 259: 380}
    second.unlink()
    write(moved, NOW, winds(NOW, GOES_13, 90), "a")
    assert counts() == {257: 400, 259: 380}
    write(moved, NOW, winds(NOW, GOES_13).iloc[90:], "b")
    assert counts() == {257: 400, 259: 0}


@pytest.mark.parametrize("lines", [0, 1], ids=["no bytes", "a header"])
def test_an_emptied_file_takes_its_counts_back(folder, counts, monitor, lines):
    east, west = apart(folder)
    assert counts() == {257: 400, 259: 400}
    text = west.read_text()
    for path, left in ((west, {257: 400, 259: 0}), (east, {257: 0, 259: 0})):
        path.write_text("".join(text.splitlines(keepends=True)[:lines]))
        assert counts() == left
    status, out, _ = monitor()
    assert status == 3 and out.startswith("2016-03-05 00 UTC: ALARM")
    west.write_text(text)
    assert counts() == {257: 0, 259: 400}


def test_a_file_that_can_no_longer_be_read_takes_nothing_back(folder, counts):
    _, west = apart(folder)
    counts()
    west.write_bytes(b"BUFR\0\0")
    assert counts() == {257: 400, 259: 400}


def test_a_name_that_is_used_again_for_each_cycle_keeps_the_earlier_ones(folder, counts):
    for index in (16, 17, None, 15):
        table = both(cycle(index or 0), count=300)
        (folder / "latest.csv").write_text(table.to_csv(index=False) if index else "")
        counts()
    assert counts() == counts(cycle(17)) == {257: 400, 259: 300}


def misdated(folder, rows):
    table = both(NOW)
    table.loc[: rows - 1, "time"] += pd.Timedelta(days=3)
    table.to_csv(folder / "winds.csv", index=False)


def test_a_row_dated_days_ahead_is_named_and_makes_no_cycle(folder, monitor):
    misdated(folder, 1)
    status, out, err = monitor()
    assert status == 1 and out.startswith("2016-03-05 00 UTC: NORMAL")
    assert "winds.csv: 2016-03-08 00 UTC: 1 observation dated days from the rest" in err


def test_a_cycle_of_misdated_rows_goes_when_the_file_is_mended(folder, monitor, state):
    misdated(folder, 200)
    assert monitor().out.startswith("2016-03-08 00 UTC: ALARM")
    misdated(folder, 0)
    assert monitor().out.startswith("2016-03-05 00 UTC: NORMAL")
    assert Duty(state, Profile()).history().newest() == NOW


def test_a_cycle_can_be_forgotten(satqc, folder, monitor, state):
    before = Duty(state, Profile()).board()
    path = write(folder, cycle(28), winds(cycle(28), GOES_13, 5))
    assert f"adds it again while {path} holds it" in monitor("--forget", cycle(28)).err
    assert monitor().status == 3
    path.unlink()
    for wrong, cause in ((cycle(27), "has no such cycle"), ("2016", "is not a cycle")):
        status, _, err = monitor("--forget", cycle(28), "--forget", wrong)
        assert status == 2 and cause in err and "satqc: forgot" not in err
    status, _, err = satqc("monitor", "--state", state, "--forget", cycle(28))
    assert (status, err) == (0, "satqc: forgot 2016-03-08 00 UTC\n")
    assert Duty(state, Profile()).board() == before


def test_what_version_1_recorded_outlasts_a_purge_before_the_upgrade(folder, counts, state):
    _, west = apart(folder)
    counts()
    with closing(sqlite3.connect(state / "history.sqlite")) as connection:
        connection.executescript(
            "DROP TABLE origins; DROP TABLE timely_cycles; PRAGMA user_version = 1"
        )
    west.unlink()
    assert counts() == {257: 400, 259: 400}
    write(folder / "goes13", NOW, winds(NOW, GOES_13, 100))
    assert counts() == {257: 100, 259: 400}


def test_recorded_files_are_not_decoded_again_though_the_cache_is_full(
    folder, monitor, state, decoded
):
    write(folder, NOW)
    with write(folder, cycle(17)).open("a") as file:
        file.write("a line cut sho")
    first = monitor("--json")
    assert len(json.loads(first.out)["problems"]) == 1
    decoded.clear()
    assert (monitor("--json"), decoded) == (first, [])
    write(folder, cycle(18))
    monitor()
    assert set(decoded) == {f"{cycle(18)}_winds.csv"}

    (state / "file-contents.json").write_text('{"cut": [')
    assert monitor().out.startswith("2016-03-05 12 UTC: NORMAL")


def test_remembered_files_give_the_same_datasets_and_reports(shared, tmp_path, decoded):
    paths = shared / "bufr/iasi_241.bufr", shared / "bufr/cmwn_87.bufr", *shared.glob("gsi/*uv*")
    first = FileIndex(paths, state=tmp_path)
    first.scan()
    decoded.clear()
    (second := FileIndex(paths, state=tmp_path)).scan()
    assert (second.entries, second.reports) == (first.entries, first.reports)
    assert set(decoded) <= {r.path.name for r in first.reports if not r.datasets}


def killed():
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_check_that_the_system_kills_costs_only_its_dataset(duty):
    entry = Entry(DatasetKey(NOW, "amv", "table"), 10**7, killed, "1", ("huge.csv",))
    named = r"huge.csv: Winds, 2016-03-05 00 UTC: may be too large .* memory: its check crashed"
    with pytest.raises(InputError, match=named):
        duty.add(entry, Inputs())


def test_a_large_dataset_is_recorded_from_its_own_process(folder, duty):
    apart(folder)
    (index := FileIndex([folder])).scan()
    duty.add(replace(index.entries[0], count=10**7), Inputs(index.entries, index.reports))
    assert [row.cells[-1].received for row in duty.board(NOW).rows] == [400, 400]


def test_a_cycle_too_large_for_memory_is_named_and_holds_up_no_other(folder, monitor, too_large):
    for index in (16, 17, 18):
        write(folder, cycle(index))
    status, out, err = monitor()
    assert status == 1 and out.startswith("2016-03-05 12 UTC: NORMAL")
    assert f"{cycle(17)}_winds.csv: Winds, 2016-03-05 06 UTC: may be too large" in err
