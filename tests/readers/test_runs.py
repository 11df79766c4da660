"""A control and an experiment are never summed, and neither replaces the other's history."""

import json

import numpy as np
import pandas as pd
import pytest

import qccore
from qccore import Profile
from qccore.flags.origin import stage_of
from qccore.loading.index import FileIndex
from qccore.monitor.duty import Duty
from qccore.results import write_observations
from tests.monitor.tables import GOES_13, GOES_15, cycle, winds
from tests.readers.samples import WINDS, radiances, write

ONE, TWO = cycle(0), cycle(1)


def run(folder, name, background, when=ONE, satellite=GOES_13, count=400):
    table = winds(when, satellite, count).assign(v_background=background)
    return write(folder, table.to_csv(index=False), name.format(when))


def found(*paths, state=None):
    index = FileIndex(paths, state=state)
    index.scan()
    assert index.problems == []
    return sorted((entry.key.cycle, entry.key.stream, entry.count) for entry in index.entries)


@pytest.mark.parametrize(
    "layout",
    ["{}/{{}}.csv", "{{}}/{}/winds.csv", "{}_{{}}/winds.csv", "diag_{}.{{}}.csv", "{{}}.{}.csv"],
)
def test_runs_are_named_by_what_differs_even_in_a_cycle_that_one_lacks(tmp_path, layout):
    run(tmp_path, layout.format("ctl"), 0)
    run(tmp_path, layout.format("exp"), 1, count=360)
    run(tmp_path, layout.format("exp"), 1, TWO)
    expected = [(ONE, "table@ctl", 400), (ONE, "table@exp", 360), (TWO, "table@exp", 400)]
    assert found(tmp_path) == expected


def test_the_parts_of_a_run_are_joined_and_a_copy_counts_once(tmp_path):
    for background, name in enumerate(("ctl", "exp")):
        for satellite in (GOES_13, GOES_15):
            run(tmp_path, f"{name}/{satellite}/{{}}.csv", background, satellite=satellite)
    run(tmp_path, "ctl/spare/{}.csv", 0)
    assert found(tmp_path / "ctl") == [(ONE, "table", 800)]
    assert found(tmp_path) == [(ONE, "table@ctl", 800), (ONE, "table@exp", 800)]


def test_one_other_decision_makes_a_run_in_any_order_of_rows(tmp_path):
    table = winds(ONE, GOES_13).assign(stored_kept=1)
    write(tmp_path, table.to_csv(index=False), "a/winds.csv")
    table.loc[7, "stored_kept"] = 0
    write(tmp_path, table[::-1].to_csv(index=False), "a/b/winds.csv")
    assert found(tmp_path) == [(ONE, "table@a", 400), (ONE, "table@a/b", 400)]


def test_files_that_only_meet_at_their_edges_are_parts(tmp_path):
    table = winds(ONE, GOES_13)
    for name, part in {"a": table[:210], "b": table[190:].assign(v_background=1)}.items():
        write(tmp_path, part.to_csv(index=False), f"{name}/winds.csv")
    assert found(tmp_path) == [(ONE, "table", 420)]


@pytest.mark.parametrize(
    ("channels", "streams"), [((1, 2, 3), ["netcdf@a", "netcdf@b"]), ((4, 5, 6), ["netcdf"])]
)
def test_radiances_are_runs_only_on_the_same_channels(tmp_path, channels, streams):
    for name, views, departure in (("a", radiances(), 0.5), ("b", radiances(channels), 0.25)):
        (tmp_path / name).mkdir()
        views["departure"] = ("fov", "channel"), np.full((4, 3), departure, np.float32)
        write_observations(views, tmp_path / name / "cris.nc")
    assert [stream for _, stream, _ in found(tmp_path)] == streams


def test_a_later_run_gets_its_own_history_whether_given_alone_or_with_the_first(tmp_path, satqc):
    def received(*folders):
        satqc("monitor", *(tmp_path / folder for folder in folders), "--state", state)
        query = "SELECT series, cycle, received FROM tallies"
        return sorted(Duty(state, Profile()).history().rows(query))

    state = tmp_path / "state"
    run(tmp_path, "ctl/{}.csv", 0)
    assert received("ctl") == [("amv_table", ONE, 400)]
    run(tmp_path, "a-trial/{}.csv", 1, count=360)
    both = [("amv_table", ONE, 400), ("amv_table-a-trial", ONE, 360)]
    assert received("a-trial") == received("a-trial", "ctl") == both
    (tmp_path / f"ctl/{ONE}.csv").unlink()
    run(tmp_path, "a-trial/{}.csv", 1, TWO)
    assert received("a-trial") == [*both, ("amv_table-a-trial", TWO, 400)]


def test_two_members_of_gsi_s_ensemble(shared, satqc, tmp_path):
    folders = shared / "gsi", shared / "gsi-member2"
    alone = {
        (when, f"{stream}@{folder.name}", count)
        for folder in folders
        for when, stream, count in found(folder)
    }
    assert len(alone) == 4 and set(found(*folders)) == alone
    out = satqc("check", *folders, "--profile", "stored", "--json", "--out", tmp_path / "r.nc").out
    checked = pd.DataFrame(json.loads(out)["datasets"]).set_index(["cycle", "stream"])
    assert checked.loc[("2022121619", "gsi:ges@gsi"), "kept"] == 1776
    results = qccore.read(tmp_path)
    assert [one.stream for one in results].count("netcdf:result-ges@gsi-member2") == 2
    assert set(map(stage_of, results)) == {"ges"}


def test_gsi_s_settings_among_the_data_are_named_and_are_no_problem(tmp_path):
    row = " uv 245 257 1 3.0 0 0 0 1.3 20.0 1.4 1.3 0.005 0 0. 0. 0\n"
    settings = [
        write(tmp_path, f"!otype type sub iuse\n{row}", "a"),
        write(tmp_path, " amsua_n19 1 1 2.5 20.0 4.5 10.0 0.0 -2\n", "b"),
        write(tmp_path, " 245 OBSERVATION TYPE\n 0.11E+04 0.1E+10 0.1E+10 3.8 0.1E+10\n", "c"),
    ]
    write(tmp_path, WINDS)
    run(tmp_path, "{}.csv", 0)
    write(tmp_path, winds(TWO, GOES_13).assign(stored_kept=0).to_csv(index=False), "decided.csv")
    index = FileIndex([tmp_path])
    index.scan()
    assert (index.centre_files, index.problems) == (settings, [])
    formats = [report.format for report in index.reports if report.path in settings]
    assert formats == ["GSI's convinfo", "GSI's satinfo", "GSI's error table"]
    assert [entry.stored for entry in index.entries] == [False, True, False]
    write(tmp_path, row + row.replace("20.0", "x"), "convinfo")
    index.scan()
    assert "is GSI's convinfo, but does not read: line 2" in index.problems[0].cause
