"""Pages know no step's name: a profile's own get all that the shipped ones do, however many."""

from urllib.parse import parse_qsl

import pytest

from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from qccore import Profile
from tests.pages.drawing import draw, workspace

FAST = '[{name = "fast", title = "Too <fast>", kind = "amv", quantity = "speed", max = 30}]'


@pytest.fixture(scope="module")
def three_winds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("winds")
    rows = [
        f"2016-03-03T06:00Z,0,{-150 + 9 * n},300,{v},0,259,10" for n, v in enumerate((9, 35, 45))
    ]
    header = "time,lat,lon,pressure,speed,direction,satellite,zenith"
    (folder / "2016030306.csv").write_text("\n".join([header, *rows]))
    return folder


def test_a_step_that_only_the_what_if_has(three_winds):
    served, query = workspace(three_winds), {"page": "winds", "steps": FAST}
    said = draw(served, query)
    assert "Kept: 33.3% 1 −2" in said
    assert "Too <fast> 2 +2" in said
    assert "Too <fast> +1 1" in draw(served, {**query, "steps.fast.max": 40})
    assert "✕ Too <fast> 35 m/s (at most 30 m/s)" in draw(served, {**query, "picked": 1})
    assert "Limits: " in draw(served, {**query, "view": "checks", "check": "fast"})
    assert "2 in all" in draw(served, {**query, "view": "list", "reason": "fast"})


def test_a_step_that_only_the_baseline_has(three_winds):
    served = workspace(three_winds, profile=Profile().set({"steps": FAST}))
    assert "Kept: 100.0% 3 +2" in draw(served, {"page": "winds", "view": "checks", "steps": "[]"})


def test_a_moved_step_survives_the_url():
    start = State(PAGES, Profile(), Profile(), "winds")
    moved = start.changed({"steps": FAST})[0].changed({"steps.fast.max": 40})[0]
    assert start.changed(dict(parse_qsl(moved.query())))[0].profile["steps.fast.max"] == 40


def hundred(kind, quantity, first):
    """Step n bounds a quantity by `first` less n tenths."""
    step = '{{name = "s{0}", title = "Own {0}", kind = "{1}", quantity = "{2}", max = {3:.1f}}}'
    return f"[{', '.join(step.format(n, kind, quantity, first - n / 10) for n in range(100))}]"


def test_a_hundred_steps_on_winds(three_winds):
    served = workspace(three_winds, profile=Profile().set({"steps": hundred("amv", "speed", 44.9)}))
    # The limits run from 44.9 to 35: the wind of 45 m/s fails them all, and no other any.
    checks = draw(served, {"page": "winds", "view": "checks", "tally": "failed"})
    assert all(f"Own {n} 1 " in checks for n in (0, 50, 99))
    assert "1 in all" in draw(served, {"page": "winds", "view": "list", "failed": "s3,s70"})
    assert "0 in all" in draw(served, {"page": "winds", "view": "list", "only": "s70"})
    found = draw(served, {"page": "winds", "view": "report", "find": "own 77"})
    assert "Own 77" in found and "Own 76" not in found


def test_a_hundred_steps_on_radiances():
    served, steps = workspace(), hundred("radiance", "brightness_temperature", 290)
    said = {
        view: draw(served, {"page": "radiances", "view": view, "steps": steps})
        for view in ("channels", "channel", "view", "checks", "list")
    }
    assert all("Own 99" in said[view].partition("Thresholds for")[0] for view in ("view", "checks"))
    assert all("Own 99" in text.partition("Thresholds for")[2] for text in said.values())
