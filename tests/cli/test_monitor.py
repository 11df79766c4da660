import json
import shutil
import subprocess
import sys

import pytest

from qccore.cycles import cycle_name
from qccore.monitor.schedule import utc_now
from tests.monitor.tables import GOES_13, both, cycle, quiet_duty, winds, write


@pytest.fixture
def state(tmp_path):
    quiet_duty(tmp_path / "state")
    return tmp_path / "state"


@pytest.fixture
def outage(tmp_path):
    return write(tmp_path / "in", cycle(16), winds(cycle(16), GOES_13)).parent


def test_files_become_a_history_that_outlives_them(satqc, tmp_path):
    folder, state = tmp_path / "in", tmp_path / "state"
    for day in range(4):
        write(folder, cycle(4 * day))
    status, out, err = satqc("monitor", folder, "--state", state)
    assert (status, err) == (0, "")
    assert out.startswith("2016-03-04 00 UTC: NORMAL. 2 sources as usual.")

    shutil.rmtree(folder)
    write(folder, cycle(16), both(cycle(16), poor=0.78))
    status, out, _ = satqc("monitor", folder, "--state", state, "--json")
    result = json.loads(out)
    (alert,) = result["alerts"]
    assert (status, result["cycle"]) == (3, "2016030500")
    assert (alert["level"], alert["satellite"], alert["channels"]) == ("alarm", 259, [])
    assert "quality rejects rose from 20% to 78%" in alert["message"]
    assert satqc("monitor", folder, "--state", state, "--json") == (3, out, "")


def test_one_file_at_a_time_adds_up(satqc, tmp_path, state):
    for satellite in (257, 259):
        path = write(tmp_path, cycle(16), winds(cycle(16), satellite), name=f"s{satellite}")
        status = satqc("monitor", path, "--state", state).status
        assert status == (3 if satellite == 257 else 0)


def test_acknowledging_and_retiring(satqc, outage, state):
    assert satqc("monitor", outage, "--state", state).status == 3
    status, out, _ = satqc(
        "monitor", "--state", state, "--acknowledge", "g15", "--note", "told \x1b[2J"
    )
    assert status == 0 and "GOES-15 is absent" in out and "UTC: told [2J" in out
    assert "UTC: told [2J" in satqc("monitor", "--state", state, "--acknowledge", "all").out
    status, out, err = satqc("monitor", "--state", state, "--unacknowledge", "all")
    assert status == 3 and "told" not in out and "no longer acknowledged: GOES-15 is absent" in err
    status, out, err = satqc("monitor", "--state", state, "--retire", "GOES-15:amv")
    assert (status, err) == (0, "satqc: retired GOES-15 winds\n") and "absent" not in out
    assert "absent" in satqc("monitor", "--state", state, "--reinstate", "259").out
    status, _, err = satqc("monitor", "--state", state, "--retire", "GOES-14")
    assert status == 2 and "the history has GOES-13:amv, GOES-15:amv" in err


def test_bad_input_is_skipped_and_an_alert_outranks_it(satqc, tmp_path, outage, state):
    (outage / "junk.bufr").write_bytes(b"BUFR\0\0")
    assert satqc("monitor", outage / "junk.bufr", "--state", state).status == 2
    assert satqc("monitor", tmp_path / "nowhere", "--state", state).status == 2
    assert satqc("monitor", outage, "--state", state).status == 3
    write(outage, cycle(16))
    status, out, err = satqc("monitor", outage, "--state", state, "--json")
    assert status == 1 and "junk.bufr" in err
    assert json.loads(out)["problems"][0]["file"].endswith("junk.bufr")


def test_an_empty_folder_is_an_alarm_only_when_live(satqc, tmp_path, state):
    (empty := tmp_path / "in").mkdir()
    assert satqc("monitor", empty, "--state", tmp_path / "new").status == 2
    assert satqc("monitor", empty, "--state", state).status == 0
    status, out, _ = satqc("monitor", empty, "--state", state, "--live", "--json")
    result = json.loads(out)
    assert (status, result["cycle"][:6]) == (3, cycle_name(utc_now())[:6])
    assert [(a["topic"], a["satellite"]) for a in result["alerts"]] == [("no_files", None)]


def test_old_files_given_as_live_are_a_replay(satqc, outage, state):
    result = json.loads(satqc("monitor", outage, "--state", state, "--live", "--json").out)
    assert (result["cycle"], result["replay"]) == (cycle(16), True)
    assert [alert["topic"] for alert in result["alerts"]] == ["absent"]


def test_simulated_files_beside_real_ones_have_their_own_history(satqc, tmp_path, outage, state):
    assert satqc("sample", tmp_path / "sample", "--size", "small", "--cycles", 1).status == 0
    status, out, _ = satqc("monitor", tmp_path / "sample", "--state", state)
    assert status == 0 and "(SIMULATED DATA): NO HISTORY" in out
    status, out, err = satqc("monitor", tmp_path / "sample", outage, "--state", state, "--json")
    assert [alert["satellite"] for alert in json.loads(out)["alerts"]] == [259]
    assert status == 3 and "a history of their own" in err


def test_every_real_file_can_be_recorded(satqc, shared, tmp_path):
    folders = [shared / name for name in ("bufr", "gsi", "ioda", "madis", "tables")]
    status, out, err = satqc("monitor", *folders, "--state", tmp_path)
    assert status == 1 and "iasi_241" in err
    assert out.startswith("202") and "NO HISTORY" in out


def test_the_plotting_stack_is_not_imported():
    code = (
        "import sys, dashboard.cli.monitor; sys.exit(bool({'panel', 'bokeh'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_file_dated_years_ahead_does_not_hide_the_alerts(satqc, tmp_path, outage, state):
    write(outage, "2161030500")
    status, out, err = satqc("monitor", outage, "--state", state)
    assert status == 3 and "GOES-15 is absent" in out
    assert "2161030500_winds.csv: 2161-03-05 00 UTC lies in the future" in err
    satqc("report", outage, "--state", state, "--out", tmp_path / "r.html")
    assert "GOES-15 is absent" in (tmp_path / "r.html").read_text("utf-8")


def test_each_decision_says_what_came_of_it(satqc, outage, state):
    given = "monitor", outage, "--state", state
    err = satqc(*given, "--acknowledge", "GOES-15", "--acknowledge", "GOES-13").err
    assert "GOES-13: there is no such alert" in err and "add --live" in err and "GOES-15" not in err
    assert "accepted as usual: GOES-15 is absent" in satqc(*given, "--accept", "GOES-15").err
    _, out, err = satqc(*given, "--unaccept", "GOES-15", "--unaccept", "GOES-13")
    assert "GOES-15 is absent" in out
    assert "no longer accepted: GOES-15 winds since 2016-03-05 00 UTC" in err
    assert "GOES-13: no change has been accepted" in err
