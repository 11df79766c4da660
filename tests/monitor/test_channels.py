import numpy as np
import pytest

from benchmarks import alert_trials
from benchmarks.synthetic import SOURCES, Fault, cycle_at, datasets, fill
from qccore import Profile
from qccore.monitor import trends
from qccore.monitor.duty import Duty

CRIS = next(source for source in SOURCES if source.instrument == "cris")  # channels 1, 6, 11, ...


def cris_duty(folder, faults, cycles=41, profile=None):
    duty = Duty(folder, profile or Profile(), simulated=True)
    fill(duty.history(), datasets((CRIS,), cycles, 7, {(n, CRIS): f for n, f in faults.items()}))
    return duty


def test_neighbouring_channels_that_fail_together_make_one_alert(tmp_path):
    band = tuple(range(716, 1146, 5))
    duty = cris_duty(tmp_path, {40: Fault(bias=0.6, parts=band)})
    (alert,) = duty.board().alerts
    assert alert.channels == band
    assert alert.finding.message.startswith(
        "CrIS on NPP, 86 channels from 716 to 1141: mean O−B rose"
    )

    table = trends.channel_table(
        duty.history(), alert.subject, duty.board().cycles, "bias:0", Profile()
    )
    change = (table.values - table.usual)[:, -1]
    assert change == pytest.approx(0.6 * np.isin(table.channels, band), abs=0.2)


def test_dead_channels_far_apart_are_separate_alarms_that_last(tmp_path):
    dead = Fault(dead=True, parts=(11, 16, 2001))
    duty = cris_duty(tmp_path, dict.fromkeys(range(24, 124), dead), cycles=124)
    alerts = duty.board().alerts
    assert sorted(alert.channels for alert in alerts) == [(11, 16), (2001,)]
    assert {(alert.finding.level, alert.finding.lasted) for alert in alerts} == {("alarm", 100)}
    assert all("“Temperature range” rose from 0" in a.finding.message for a in alerts)


def test_channels_that_warm_and_cool_are_not_averaged(tmp_path):
    duty = cris_duty(tmp_path, {}, cycles=40)
    *_, (key, (tally,)) = datasets((CRIS,), 41, 7)
    tally.sums["departure0:total"][:2] += tally.sums["departure0:number"][:2] * [0.5, -0.5]
    fill(duty.history(), [(key, [tally])])
    assert sorted(alert.channels for alert in duty.board().alerts) == [(1,), (6,)]


def test_a_fixed_limit_needs_no_history(tmp_path):
    limit = {
        "measure": "bias",
        "instrument": "CrIS",
        "channels": [1, 100],
        "max": 3,
        "level": "warning",
    }
    profile = Profile().set({"monitor.limits": [limit]})
    (alert,) = cris_duty(tmp_path, {0: Fault(bias=5, parts=(6, 501))}, 1, profile).board().alerts
    assert (alert.channels, alert.finding.level) == ((6,), "warning")


def test_a_short_trial_finds_every_fault_and_little_else(tmp_path):
    duty = Duty(tmp_path, Profile(), simulated=True)
    planned = alert_trials.record_model(duty, 11, 72)
    results = [(kind, raised) for kind, raised, _ in alert_trials.outcomes(duty, planned, 72)]
    assert [raised for kind, raised in results if kind != alert_trials.QUIET] == [True] * 10
    assert np.mean([raised for kind, raised in results if kind == alert_trials.QUIET]) <= 0.05
    assert duty.board().cycle == cycle_at(71)
