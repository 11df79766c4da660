"""A new check is one declaration: all else follows from it."""

import json
from dataclasses import replace

import pytest

import qccore
from qccore.engine.conditions import AtMost
from qccore.engine.steps import Step
from qccore.manual import settings_page
from qccore.monitor import trends
from qccore.monitor.duty import Duty
from qccore.profile import Number, registry
from qccore.results import write_observations
from qccore.systems.cmc.winds import chain
from qccore.winds.quantities import speed
from qccore.winds.satellites import Limit
from tests.monitor.tables import add
from tests.pages.drawing import draw, workspace
from tests.winds.cases import CYCLE, names, winds

FAST = Step(
    "fast",
    "Maximum speed",
    "First thinning",
    "it is too fast",
    AtMost(
        speed, Limit("amv.top_speed", "Speed at most", "Faster fails", Number(0, 250), 80, "m/s")
    ),
    flag_bits=(11,),
)
WINDS = winds({"speed": 80}, {"speed": 81}, {"speed": 90}, {"speed": 99}, {"speed": 1})


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    """As if FAST stood at the end of first thinning."""
    steps = chain.CHAIN.steps
    monkeypatch.setattr(
        chain, "CHAIN", replace(chain.CHAIN, steps=(*steps[:10], FAST, *steps[10:]))
    )
    registry._patterns.cache_clear()
    yield
    registry._patterns.cache_clear()
    registry.resolve.cache_clear()


@pytest.fixture
def file(tmp_path):
    write_observations(WINDS, tmp_path / "winds.nc")
    return tmp_path / "winds.nc"


def test_it_is_the_seventeenth_check_and_takes_a_setting(satqc, file):
    verdict = qccore.run(WINDS)
    assert names(verdict) == ["kept", "fast", "fast", "fast", "speed"]
    assert verdict["failed"].values.tolist() == [0, *[1 << 10] * 3, 1 << 6]
    assert verdict["flags"].values.tolist() == [0, *[1 << 11] * 4]
    out = satqc("check", file, "--set", "amv.satellites.GOES-13.top_speed=90", "--json").out
    assert json.loads(out)["datasets"][0]["rejects"] == {"speed": 1, "fast": 1}


def test_it_has_a_slider_a_count_a_histogram_and_an_explanation(file):
    served = workspace(file)
    text = draw(served, {"page": "winds", "view": "checks", "check": "fast", "amv.top_speed": 85})
    assert "Maximum speed −1 2 1 setting (1 changed) Speed at most" in text
    assert "Limits: Speed at most 85" in text
    assert "Maximum speed 90 m/s (at most 80 m/s)" in draw(served, {"page": "winds", "picked": 2})


def test_it_has_a_history(tmp_path):
    duty = Duty(tmp_path, qccore.Profile())
    add(duty, WINDS)
    history = duty.history()
    [subject] = history.subjects(duty.profile)
    values = trends.trend(history, subject, [CYCLE], duty.profile).values
    assert values["reason:fast"].tolist() == [60]  # Per cent: three winds of five.
    assert subject.titles["fast"] == "Maximum speed"


def test_it_has_its_lines_in_the_manual():
    assert (
        "- **Maximum speed**, `fast`, rejects where it is too fast (bit 11).\n"
        "  - `amv.top_speed` = **80** m/s† (0 to 250). Faster fails.\n"
    ) in settings_page()
