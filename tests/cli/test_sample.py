import json
import shutil
from datetime import timedelta

import numpy as np
import pytest

import qccore
from dashboard.cli.main import main
from qccore import simulate
from qccore.cycles import cycle_time
from qccore.monitor.schedule import utc_now

NAME = "2016030312_winds_simulated.nc"


def test_a_cycle_of_winds_is_one_file_that_reads_back(satqc, tmp_path):
    folder = tmp_path / "new" / "folder"
    status, out, _ = satqc("sample", folder, "--cycles", 2, "--seed", 5)
    paths = [folder / "2016030306_winds_simulated.nc", folder / NAME]
    assert status == 0 and out.splitlines() == [str(path) for path in paths]
    assert sorted(folder.iterdir()) == paths
    (winds,) = qccore.read(paths[1])
    assert "simulated" in winds.source
    for name, variable in simulate.winds("2016030312", size="small", seed=5).items():
        np.testing.assert_array_equal(winds[name], variable)


def test_every_kind_can_be_checked(satqc, tmp_path):
    assert satqc("sample", tmp_path, "--kinds", "all").status == 0
    status, out, _ = satqc("check", tmp_path, "--json")
    datasets = json.loads(out)["datasets"]
    assert status == 0 and all(0 < one["kept"] < one["input"] for one in datasets)
    kinds = sorted(one.get("instrument", one["kind"]) for one in datasets)
    assert kinds == ["amsua", "amv", "cris", "cris", "sounding"]


def test_the_background_file_gives_the_winds_own_background(satqc, tmp_path):
    satqc("sample", tmp_path, "--kinds", "winds,background")
    (own,) = qccore.read(tmp_path / NAME)
    (model,) = qccore.read(
        tmp_path / NAME, background=tmp_path / NAME.replace("winds", "background")
    )
    assert 0 < abs(model.u_background - own.u_background).median() < 0.5  # on a 2.5° grid


def test_its_own_files_are_replaced(satqc, tmp_path):
    satqc("sample", tmp_path)
    first = (tmp_path / NAME).read_bytes()
    assert satqc("sample", tmp_path, "--seed", 1).status == 0
    assert (tmp_path / NAME).read_bytes() != first


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    assert main(["sample", str(folder), "--cycles", "2"]) == 0
    return folder


@pytest.mark.parametrize("other", ["text", "renamed", "result", "link"])
def test_no_other_file_is_replaced(satqc, made, tmp_path, other):
    shutil.copytree(made, tmp_path / "made")
    path = tmp_path / NAME
    if other == "text":
        path.write_text("my notes")
    elif other == "renamed":
        (tmp_path / "made" / "2016030306_winds_simulated.nc").rename(path)
    elif other == "result":
        satqc("check", tmp_path / "made" / NAME, "--out", path)
    else:
        path.symlink_to(tmp_path / "made" / NAME)
    content = path.read_bytes()
    status, out, err = satqc("sample", tmp_path, "--cycles", 2, "--seed", 1)
    assert (status, out) == (2, "") and NAME in err and "will not replace" in err
    assert path.read_bytes() == content and list(tmp_path.glob("*.nc")) == [path]


def test_a_file_is_no_folder(satqc, tmp_path):
    (tmp_path / "file").touch()
    status, _, err = satqc("sample", tmp_path / "file")
    assert status == 2 and "it is a file" in err


@pytest.mark.parametrize(
    "words", [("--cycles", "0"), ("--cycles", "10001"), ("--size", "huge"), ("--kinds", "iasi")]
)
def test_bad_options_write_nothing(satqc, tmp_path, words):
    status, _, err = satqc("sample", tmp_path / "new", *words)
    assert status == 2 and words[1] in err and not (tmp_path / "new").exists()


def test_an_end_date_brings_its_satellites_and_incidents_befall_their_cycles(satqc, tmp_path):
    faults = "--incident", "outage:GOES-18", "--incident", "Drop:himawari 9:2025010100:2025010100"
    assert satqc("sample", tmp_path, "--end", "2025010106", "--cycles", 2, *faults).status == 0
    first, last = (winds.satellite.to_series().value_counts() for winds in qccore.read(tmp_path))
    assert {270, 272, 174, 226} <= set(first.index) and not {257, 259, 173} & set(first.index)
    assert set(first.index) - set(last.index) == {272}
    assert first[174] / last[174] == pytest.approx(0.6, abs=0.08)


def test_the_cycles_can_end_now_and_radiances_can_fail(satqc, tmp_path):
    given = "--end", "now", "--kinds", "amsua", "--incident", "dead:Metop-B"
    assert satqc("sample", tmp_path, *given).status == 0
    (amsua,) = qccore.read(tmp_path)
    assert timedelta(0) <= utc_now() - cycle_time(amsua.cycle) < timedelta(hours=6.1)
    assert int(amsua.cycle[8:]) % 6 == 0
    assert amsua.channel[amsua.departure.isnull().all("fov")].values.tolist() == [7]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--end", "2025-01-01"), "not a cycle"),
        (("--end", "1999010100"), "no satellite is simulated before 2008"),
        (("--incident", "fire:GOES-15"), "KIND is one of outage"),
        (("--incident", "outage:GOES-19"), "it can befall Aqua, GOES-13, GOES-15"),
        (("--incident", "outage:GOES-15:2016030318"), "the cycles are 2016030312 to"),
        (("--incident", "drift:NPP"), "only with --kinds cris"),
    ],
)
def test_a_date_or_an_incident_that_cannot_be_simulated_is_refused(satqc, tmp_path, words, cause):
    status, _, err = satqc("sample", tmp_path / "new", *words)
    assert status == 2 and cause in err and not (tmp_path / "new").exists()
