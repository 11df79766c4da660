import pandas as pd
import pytest

from qccore import Profile, ProfileError, SatqcError
from qccore.monitor import trends
from qccore.monitor.duty import Duty
from tests.monitor.tables import (
    GOES_13,
    GOES_15,
    add,
    add_winds,
    both,
    cycle,
    dataset,
    messages,
    quiet_duty,
    repeat,
    statuses,
    winds,
)  # fmt: skip


def without_goes_15(duty, index):
    add_winds(duty, index, winds(cycle(index), GOES_13))


def test_an_ordinary_cycle_is_normal(duty):
    board = duty.board()
    assert (board.cycle, board.status, board.alerts) == (cycle(15), "normal", ())
    assert (board.rows[0].cells[-1].usual_received, board.rows[0].cells[-1].usual_kept) == (
        400,
        320,
    )


def test_fewer_than_three_earlier_cycles_at_the_hour_are_never_green(duty):
    assert [str(duty.board(cycle(n)).status) for n in (0, 11, 12)] == [
        "no history",
        "no history",
        "normal",
    ]


def test_a_collapse_in_quality_names_its_cause(duty):
    add_winds(duty, 16, poor=0.76)  # 96 kept in place of 320
    (alert,) = duty.board().alerts
    expected = "GOES-15 kept 70% fewer winds than usual: {} rose from 20% to 76%"
    assert alert.finding.message.startswith(expected.format("rejects by “Quality indicator”"))
    assert alert.as_json()["message"].startswith(expected.format("quality rejects"))
    assert (alert.finding.level, alert.finding.reason) == ("alarm", "quality")


@pytest.mark.parametrize(("count", "levels"), [(360, []), (280, ["warning"]), (160, ["alarm"])])
def test_a_drop_is_a_warning_and_half_is_an_alarm(duty, count, levels):
    add_winds(duty, 16, count=count)
    assert [alert.finding.level for alert in duty.board().alerts] == levels


def test_a_jump_in_bias(duty):
    add_winds(duty, 16, bias=-1.5)
    (message,) = messages(duty.board())
    assert message.startswith("GOES-15 winds: speed bias fell from +0.00 m/s to −1.50 m/s")


def displaced(index):
    table = both(cycle(index))
    lost = (table.satellite == GOES_15) & (table.lat > -20) & (table.lon > -160)
    table.loc[lost, "lat"] -= 20  # As many winds as ever, but elsewhere.
    table.loc[lost, "pressure"] = 100.0
    return table


def test_a_region_gone_empty_stays_an_alert(duty):
    repeat(duty, range(16, 116, 4), displaced(16))  # 25 days, at 00 UTC
    board = duty.board()
    assert messages(board) == [
        "GOES-15 has no winds in 20°S–0°, 160°W–130°W, where it usually does"
    ]
    assert board.alerts[0].finding.lasted == 25
    usual = trends.usual_places(duty.history(), board.alerts[0].subject, board.cycle, duty.profile)
    assert usual["coverage"].reshape(18, 36)[8, 3] == pytest.approx(16)  # 4 × 4 winds in a cell


def test_a_time_slot_gone_empty_is_the_cause_of_a_drop(duty):
    table = both(cycle(16))
    add_winds(duty, 16, table[(table.satellite == GOES_13) | (table.time.dt.hour != 23)])
    (message,) = messages(duty.board())
    assert message.endswith("fewer winds than usual: nothing arrived for 23:00–23:30 UTC")


def test_one_method_gone_is_named(tmp_path):
    duty = Duty(tmp_path, Profile())
    for index in range(0, 20, 4):
        table = winds(cycle(index), GOES_13).assign(method=[1] * 9 * 40 + [3] * 40)
        add_winds(duty, index, table[(table.method == 1) | (index < 16)])
    assert messages(duty.board())[0].startswith(
        "GOES-13 received no cloudy vapour winds (usually 40)"
    )


def test_a_new_satellite_is_a_warning_until_it_has_a_history(tmp_path):
    duty = quiet_duty(tmp_path, 13, Profile().set({"amv.satellites.999.name": "Newsat"}))
    repeat(duty, range(13, 26), pd.concat([both(cycle(13)), winds(cycle(13), 999)]))
    (alert,) = duty.board(cycle(14)).alerts
    assert alert.finding.message.startswith("Newsat is new: 400 winds received and 0 kept")
    assert (alert.finding.level, alert.finding.lasted) == ("warning", 2)
    assert duty.board().status == "normal"


def test_an_outage_of_100_cycles_is_still_an_alarm_until_the_satellite_is_retired(duty):
    repeat(duty, range(16, 116), winds(cycle(16), GOES_13))
    board = duty.board()
    (alert,) = board.alerts
    assert (alert.subject.satellite, alert.finding.topic, alert.finding.level) == (
        259,
        "absent",
        "alarm",
    )
    assert (alert.finding.lasted, alert.finding.since) == (100, cycle(16))
    assert statuses(board)["GOES-15 winds"] == "absent"

    duty.retire(board, alert.subject)
    without_goes_15(duty, 116)
    assert (duty.board().status, statuses(duty.board())["GOES-15 winds"]) == ("normal", "retired")
    duty.retire(duty.board(), alert.subject, retired=False)
    assert duty.board().alerts[0].finding.lasted == 101
    add_winds(duty, 117)
    assert duty.board().status == "normal"


def test_a_lasting_drop_never_becomes_usual_and_its_end_raises_nothing(duty):
    repeat(duty, range(16, 216, 4), count=260)  # 50 days, at 00 UTC
    (alert,) = duty.board().alerts
    assert alert.finding.message.startswith("GOES-15 received 35% fewer winds than usual")
    assert alert.finding.lasted == 50
    add_winds(duty, 216)
    assert duty.board().status == "normal"


def test_an_accepted_change_becomes_the_usual(duty):
    repeat(duty, range(16, 32), count=260)
    duty.accept(duty.board(), duty.board().alerts[0])
    board = duty.board()
    assert (board.status, board.rows[1].cells[-1].usual_received) == ("normal", 260)


def test_taking_back_an_accepted_change_brings_back_its_alert(duty):
    repeat(duty, range(16, 32), count=260)
    before = duty.board()
    (alert,) = before.alerts
    duty.accept(before, alert)
    assert [row.accepted for row in duty.board().rows] == [(), (cycle(16),)]
    assert duty.board(cycle(15)).rows[1].accepted == ()
    trend = trends.trend(duty.history(), alert.subject, before.cycles, duty.profile)
    assert trend.changes == {cycle(16): "accepted as usual"}

    duty.unaccept(duty.board(), alert.subject, cycle(16))
    assert duty.board() == before


def test_the_usual_coverage_starts_anew_with_an_accepted_change(duty):
    repeat(duty, range(16, 32), count=260)
    (alert,) = duty.board().alerts
    duty.accept(duty.board(), alert)
    usual = trends.usual_places(duty.history(), alert.subject, cycle(31), duty.profile)
    assert usual["coverage"].sum() == usual["slots"].sum() == pytest.approx(260)


def test_a_satellite_missing_in_the_first_days_is_absent(tmp_path):
    duty = quiet_duty(tmp_path, 5)
    without_goes_15(duty, 5)
    assert statuses(duty.board()) == {"GOES-13 winds": "no history", "GOES-15 winds": "absent"}


def test_a_satellite_is_not_missed_at_an_hour_at_which_it_never_comes(tmp_path):
    duty = Duty(tmp_path, Profile())
    for index in range(20):
        (add_winds if index % 2 == 0 else without_goes_15)(duty, index)
    assert all(not duty.board(cycle(index)).alerts for index in range(20))


def test_an_old_case_study_is_no_baseline_for_another(duty):
    for index in range(2000, 2005):
        add_winds(duty, index, winds(cycle(index), GOES_13, 100))
    assert (duty.board().alerts, statuses(duty.board())) == ((), {"GOES-13 winds": "no history"})


def test_an_acknowledgement_lasts_with_its_alert_but_not_beyond(duty, state):
    add_winds(duty, 16, count=280)
    duty.acknowledge(duty.board(), duty.board().alerts[0], "NESDIS told;\n'); DROP TABLE tallies")
    add_winds(duty, 17, count=280)
    restarted = Duty(state, Profile()).board()
    assert restarted.alerts[0].acknowledgement.note == "NESDIS told; '); DROP TABLE tallies"
    assert (restarted.status, restarted.open_alerts) == ("warning", [])
    add_winds(duty, 18, count=100)
    assert len(duty.board().open_alerts) == 1  # It has become an alarm.
    add_winds(duty, 19)
    add_winds(duty, 20, count=280)
    assert len(duty.board().open_alerts) == 1  # It ended, and came back.
    with pytest.raises(SatqcError, match="over the limit of 500"):
        duty.acknowledge(duty.board(), duty.board().alerts[0], "x" * 501)


def test_a_note_outlasts_a_second_acknowledgement_but_not_its_taking_back(duty):
    def after(note="", seen=True):
        duty.acknowledge(duty.board(), duty.board().alerts[0], note, seen)
        return duty.board().alerts[0].acknowledgement

    add_winds(duty, 16, count=280)
    assert [after(note).note for note in ("told", "", "twice")] == ["told", "told", "twice"]
    add_winds(duty, 17, count=100)  # An alarm now, which needs acknowledging anew.
    assert after().note == "twice"
    assert after(seen=False) is None
    add_winds(duty, 18, count=100)
    assert len(duty.board().open_alerts) == 1
    assert after().note == ""


def test_limits_are_settings_and_one_satellite_can_have_its_own(duty, state):
    add_winds(duty, 16, count=280)
    assert len(duty.board().alerts) == 1
    for satellite, alerts in ((259, 0), (257, 1)):
        profile = Profile().set({f"monitor.satellites.{satellite}.drop_percent": 40})
        topics = [alert.finding.topic for alert in Duty(state, profile).board().alerts]
        assert topics.count("received") == alerts


def test_a_fixed_limit_catches_a_drift_that_the_baseline_hides(tmp_path):
    limit = {"measure": "bias", "satellite": "GOES-15", "max": 0.9}
    duty = Duty(tmp_path, Profile().set({"monitor.limits": [limit]}))
    for day in range(34):
        add_winds(duty, 4 * day, bias=0.03 * day)
    assert Duty(tmp_path, Profile()).board().alerts == ()
    assert messages(duty.board()) == [
        "GOES-15 winds: speed bias is +0.99 m/s, above the fixed limit of +0.90 m/s"
    ]


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"measure": "bias"}, "give min, max or both"),
        ({"measure": "bias", "min": 1, "max": 0}, "min is above max"),
        ({"measure": "kept", "min": 1, "satellite": "GOES-99x"}, "name or WMO id"),
    ],
)
def test_a_senseless_fixed_limit_is_refused(limit, cause):
    with pytest.raises(ProfileError, match=cause):
        Profile().set({"monitor.limits": [limit]})


def test_a_change_of_profile_is_named_and_soon_becomes_the_usual(state):
    duty = Duty(state, Profile().set({"amv.min_speed": 30}))
    repeat(duty, range(16, 29))
    first = messages(duty.board(cycle(16)))
    assert len(first) == 2 and all("the profile" in message for message in first)
    assert duty.board().status == "normal"


def test_reasons_may_come_and_go_with_a_profile_s_own_steps(state):
    idle = [{"name": f"own_{n}", "kind": "amv", "quantity": "speed", "max": 99} for n in range(120)]
    # "number" is also what the history calls one of its sums.
    last = {
        "name": "number",
        "title": "Too high",
        "kind": "amv",
        "quantity": "pressure",
        "min": 250,
    }
    duty = Duty(state, Profile().set({"steps": [*idle, last]}))
    add_winds(duty, 16)
    (alert,) = duty.board().alerts
    assert (
        "kept no winds (usually 320): rejects by “Too high” rose from 0% to 80%"
        in alert.finding.message
    )

    duty = Duty(state, Profile())
    add_winds(duty, 17)
    board = duty.board()
    assert (
        board.status == "normal"
        and "rejects by “Number” rose" in messages(duty.board(cycle(16)))[0]
    )
    values = trends.trend(duty.history(), alert.subject, board.cycles, duty.profile).values
    assert (values["reason:number"][-3:].tolist(), values["reason:quality"][-2]) == ([0, 80, 0], 20)
    assert [name for name in values if name.startswith("bias")] == ["bias:0"]


def test_streams_have_separate_histories_and_are_told_apart(duty):
    for index in range(17):
        when = cycle(index)
        add(duty, dataset(when, both(when, count=200 if index < 16 else 80), stream="burp:postalt"))
    add_winds(duty, 16)
    (message,) = messages(duty.board())
    assert message.startswith("GOES-15 received 60% fewer") and message.endswith("[burp:postalt]")


def test_three_days_are_enough_even_if_two_are_exactly_alike(tmp_path):
    duty = Duty(tmp_path, Profile())
    for day, count in enumerate((400, 400, 390, 270)):
        add_winds(duty, 4 * day, count=count)
    assert messages(duty.board())[0].startswith("GOES-15 received 32% fewer winds")


@pytest.mark.parametrize(("others", "parts"), [(1.0, ()), (0.0, (1,))])
def test_a_bias_that_the_other_methods_share_is_the_whole_satellites(tmp_path, others, parts):
    """The second method scatters so from day to day that its own test sees nothing."""

    def table(index, first, second):
        rows = winds(cycle(index), 259, count=800)
        minor = rows.index % 7 == 0
        return rows.assign(method=1 + 2 * minor, speed=20 + first + (second - first) * minor)

    duty = Duty(tmp_path, Profile())
    for day in range(8):
        add_winds(duty, 4 * day, table(4 * day, 0.0, 0.4 * (-1) ** day))
    add_winds(duty, 32, table(32, 1.0, others))
    assert [(a.finding.topic, a.finding.parts) for a in duty.board().alerts] == [("bias", parts)]
