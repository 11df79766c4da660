"""The pages under a JEDI configuration."""

from pathlib import Path

import pytest

from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from qccore import Profile
from tests.pages.drawing import draw, workspace

SAMPLES = Path(__file__).parents[2] / "sample_data"
SPACE = """
---
obs space: {name: amsua, simulated variables: [brightnessTemperature], channels: 4-9}
obs filters:
# <b onmouseover="alert(1)">Bold</b>
- filter: Perform Action
  action: {name: assign error, error parameter vector: [0.5, 0.3, 0.3, 0.3, 0.3, 0.4]}
- {filter: Background Check, threshold: 2}
- {filter: Gaussian Thinning, horizontal_mesh: 145}
- {filter: Temporal Thinning}
"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    text = (SAMPLES / "example-jedi.yaml").read_text("utf-8") + SPACE
    (path := tmp_path_factory.mktemp("jedi") / "own.yaml").write_text(text, "utf-8")
    return workspace(SAMPLES, profile=Profile.load(path))


def named(served, word):
    return next(entry.key.series for entry in served.entries if word in entry.key.series)


@pytest.mark.parametrize(
    ("page", "word"),
    [("winds", "amv"), ("radiances", "amsua"), ("radiances", "cris"), ("tuning", "amv")],
)
def test_every_view_draws_under_a_what_if(served, page, word):
    moved = {"ufo.winds.2.minvalue": 90, "ufo.amsua.1.error_parameter_vector.5": 0.1}
    for view in PAGES[page].views:
        text = draw(served, {"page": page, "view": view, "data": named(served, word), **moved})
        assert len(text) > 40
        if page == "winds" and view != "stored":
            assert "2. QI below 90%" in text and "QI below 80%" not in text.partition("Filters")[0]


def test_a_filter_shows_its_comment_as_text_with_its_lines_and_entries(served):
    query = {"page": "radiances", "view": "filters", "data": named(served, "amsua")}
    text = draw(served, query | {"filter": "amsua_1"})
    assert '<b onmouseover="alert(1)">Bold</b>' in text and "error parameter vector: [0.5" in text
    assert "Error (K) by channel" in text and "not evaluated: 1" in text


def test_data_that_match_no_space_say_so(served):
    text = draw(served, {"page": "radiances", "data": named(served, "cris")})
    assert "No observation space matches 38,790 radiances" in text


def test_the_demonstration_offers_the_example():
    text = draw(workspace(), {"page": "winds", "profile": "ufo with example-jedi.yaml"})
    assert "11. Thinning to 150 km × 100 hPa" in text


def test_a_change_that_the_next_profile_has_no_filter_for_is_named(served):
    start = State(PAGES, served.baseline, served.baseline, offered=served.profiles)
    moved, _ = start.changed({"ufo.winds.2.minvalue": 90, "screen.min_speed": 4})
    state, (said,) = moved.changed({"profile": "gsi"})
    assert "ufo.winds.2.minvalue: 80 → 90" in said and state.profile["screen.min_speed"] == 4


def test_a_served_configuration_that_does_not_read_says_why(tmp_path):
    (tmp_path / "bad.yaml").write_text("obs space:\n  name: a\n name: b\n")
    (report,) = workspace(tmp_path).reports
    assert "line 3: is not valid YAML" in report.notes[0]
