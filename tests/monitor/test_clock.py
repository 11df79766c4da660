import shutil
from datetime import UTC, timedelta

import pandas as pd
import pytest

from qccore import Profile
from qccore.cycles import cycle_time
from qccore.monitor.duty import Duty
from qccore.monitor.schedule import run_after
from tests.monitor.tables import GOES_13, GOES_15, add_winds, cycle, messages, statuses, winds


class Clock:
    def set(self, index, hours):
        self.time = cycle_time(cycle(index)) + timedelta(hours=hours)

    def __call__(self):
        return self.time.replace(tzinfo=UTC)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """Four days with GOES-13 in after 1 h, and GOES-15 half after 1.5 h and all after 2.5 h."""
    folder, clock = tmp_path_factory.mktemp("live"), Clock()
    duty = Duty(folder, Profile(), live=True, clock=clock)
    for index in range(16):
        for hours, count in ((1, 0), (1.5, 200), (2.5, 400)):
            arrive(duty, clock, index, hours, count)
    return folder


@pytest.fixture
def live(followed, tmp_path, clock):
    clock.set(15, 2.5)
    return Duty(shutil.copytree(followed, tmp_path / "live"), Profile(), live=True, clock=clock)


def arrive(duty, clock, index, hours, count):
    clock.set(index, hours)
    when = cycle(index)
    add_winds(duty, index, pd.concat([winds(when, GOES_13), winds(when, GOES_15, count)]))


@pytest.mark.parametrize(("index", "cutoff"), [(16, 9), (17, 6)])
def test_a_cycle_is_incomplete_until_its_cutoff(state, clock, index, cutoff):
    duty = Duty(state, Profile(), clock=clock)
    clock.set(index, 0)
    add_winds(duty, 16)
    arrive(duty, clock, index, cutoff - 0.01, 0)
    revision = duty.revision
    assert (duty.board().status, duty.board().alerts) == ("incomplete", ())
    clock.set(index, cutoff)
    assert duty.revision != revision
    assert (duty.board().status, statuses(duty.board())["GOES-15 winds"]) == ("alarm", "absent")


def test_data_on_their_usual_time_raise_nothing(live, clock):
    for hours, count in ((1.1, 0), (1.6, 200), (2.4, 200), (2.6, 400)):
        arrive(live, clock, 16, hours, count)
        assert live.board().alerts == ()
    assert live.board().status == "normal"


def test_a_satellite_far_behind_is_raised_before_the_forecast_run(live, clock):
    arrive(live, clock, 16, 1, 0)
    clock.set(16, 1.75)
    assert live.board().alerts == ()  # 15 minutes late is within the grace.
    clock.set(16, 2)
    assert messages(live.board()) == [
        "GOES-15 is late: no winds 2 h 00 min after the cycle, when 200 have usually arrived"
    ]
    arrive(live, clock, 16, 2.1, 190)
    assert live.board().alerts == ()
    clock.set(16, 2.9)
    assert messages(live.board())[0].startswith("GOES-15 is late: 190 winds 2 h 54 min after")


def test_a_cycle_with_no_files_by_its_cutoff_is_an_alarm(live, clock):
    clock.set(16, 0.5)
    assert (live.board().cycle, live.board().status) == (cycle(16), "incomplete")
    clock.set(16, 9)
    alert = live.board().alerts[0]
    assert (alert.finding.topic, alert.finding.level, alert.cycle) == (
        "no_files",
        "alarm",
        cycle(16),
    )
    clock.set(416, 9)  # A hundred days of silence.
    (alert,) = live.board().alerts
    assert (alert.finding.topic, alert.finding.lasted) == ("no_files", 401)


def test_an_outage_stays_on_the_board_while_the_next_cycle_arrives(live, clock):
    arrive(live, clock, 16, 1, 0)
    arrive(live, clock, 17, 4, 0)  # The cut-off of cycle 16 has passed, but not that of 17.
    (alert,) = live.board().alerts
    assert (live.board().cycle, alert.cycle, alert.finding.topic) == (
        cycle(17),
        cycle(16),
        "absent",
    )
    arrive(live, clock, 17, 4.5, 400)
    assert live.board().alerts == ()


def test_an_archive_read_at_start_says_nothing_of_arrival(tmp_path, clock):
    duty = Duty(tmp_path, Profile(), live=True, clock=clock)
    clock.set(16, 4)
    for index in range(16):
        add_winds(duty, index)
    assert (duty.board().status, duty.board().alerts) == ("incomplete", ())


def test_a_misdated_file_does_not_hide_the_cycle_on_duty(live, clock):
    add_winds(live, 4000)
    assert live.board().cycle == cycle(15)


def test_a_feed_first_met_days_after_it_stopped_is_no_replay(tmp_path, clock):
    duty = Duty(tmp_path, Profile(), live=True, clock=clock)
    clock.set(40, 0)
    add_winds(duty, 0)
    for index in (40, 4000):
        clock.set(index, 0)
        assert (duty.board().replay, duty.board().alerts[0].finding.topic) == (False, "no_files")


def test_a_replay_ends_when_live_data_come(tmp_path, clock):
    duty = Duty(tmp_path, Profile(), live=True, clock=clock)
    clock.set(4000, 1)
    add_winds(duty, 0)
    assert (duty.board().replay, duty.board().cycle) == (True, cycle(0))
    add_winds(duty, 4000)
    clock.set(4001, 7)
    assert (duty.board().replay, duty.board().alerts[0].finding.topic) == (False, "no_files")


def test_runs_count_the_cycles_that_were_due():
    assert run_after("2016030118", "2016030306", {0, 6, 12, 18}) == ("2016030200", 6)
    assert run_after("2016022823", "2016030101", set(range(24))) == ("2016022900", 26)
