from urllib.parse import parse_qsl

import pytest

from dashboard.frame import choice
from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from qccore import Profile
from qccore.observations import DatasetKey, Entry


def state(query, baseline=None):
    baseline = baseline or Profile()
    return State(PAGES, baseline, baseline).changed(dict(parse_qsl(query, keep_blank_values=True)))


def entry(cycle, kind, count):
    return Entry(DatasetKey(cycle, kind, "bufr"), count, dict)


def test_a_url_gives_back_itself():
    query = "page=winds&view=list&cycle=2016030306&zoom=-10,10.5,0,5&satellite=257&amv.min_speed=5"
    found, problems = state(query)
    assert (found.query(), problems) == (query, [])


def test_a_what_if_that_undoes_the_baseline_survives_the_url():
    baseline = Profile.load("midas").set({"amv.satellites.257.max_zenith": 40})
    undone = State(PAGES, baseline, Profile(), "winds")
    assert state(undone.query(), baseline)[0].profile == Profile()


@pytest.mark.parametrize(
    "bad",
    [
        "cycle=tomorrow",
        "view=nothing",
        "zoom=1,2",
        "level=top",
        "colur=reason",
        "amv.max_zenith=-1",
    ],
)
def test_a_bad_parameter_is_refused_and_the_rest_hold(bad):
    found, problems = state(f"page=winds&{bad}&satellite=257")
    assert found.query() == "page=winds&satellite=257"
    assert len(problems) == 1
    assert bad.partition("=")[0] in problems[0]


def test_a_new_cycle_forgets_the_clicked_wind_and_keeps_the_zoom():
    found, _ = state("page=winds&cycle=2016030306&picked=4&zoom=0,1,0,1")
    assert (
        found.changed({"cycle": "2016030312"})[0].query()
        == "page=winds&cycle=2016030312&zoom=0,1,0,1"
    )


def test_another_page_keeps_the_cycle_and_the_what_if():
    found, _ = state("page=winds&view=list&cycle=2016030306&reason=speed&amv.min_speed=5")
    assert (
        found.changed({"page": "files"})[0].query() == "page=files&cycle=2016030306&amv.min_speed=5"
    )


def test_a_satellite_moved_back_to_the_others_value_is_no_change():
    found, _ = state("page=winds&amv.satellites.257.max_zenith=40")
    assert found.changed({"amv.satellites.257.max_zenith": 55})[0].profile == Profile()


def test_a_satellites_exception_survives_the_url_whatever_the_others_value():
    tuned, _ = state("page=winds&amv.window_minutes=90")
    tuned, _ = tuned.changed({"amv.satellites.257.window_minutes": 180})
    reloaded = state(tuned.query())[0].profile
    assert [reloaded[f"amv.satellites.{id_}.window_minutes"] for id_ in (257, 259)] == [180, 90]


@pytest.mark.parametrize(
    ("moves", "cycle"),
    [
        ([{"page": "winds", "cycle": "2016030306"}], "latest"),
        ([{"cycle": "2016030300"}, {"page": "winds", "cycle": "2016030300"}], "2016030300"),
        (
            [
                {"cycle": "2016030300"},
                {"cycle": "latest"},
                {"page": "winds", "cycle": "2016030306"},
            ],
            "latest",
        ),
    ],
)
def test_the_overview_follows_again_unless_a_cycle_was_picked(moves, cycle):
    found, _ = state("page=overview&cycle=latest")
    for changes in (*moves, {"page": "overview"}):
        found, _ = found.changed(changes)
    assert found["cycle"] == cycle


def test_a_link_keeps_what_it_sets_though_its_other_changes_would_clear_it():
    found, _ = state("page=flags&words=qcr&bit=1&word=3")
    assert found.changed({"bit": 1, "words": "qca"})[0].query() == "page=flags&bit=1&words=qca"


ENTRIES = [
    entry("2016030300", "amv", 900),
    entry("2016030306", "amv", 10),
    entry("2016030312", "radiance", 5000),
]


@pytest.mark.parametrize(
    ("entries", "history", "expected"),
    [
        (ENTRIES, False, "page=winds&cycle=2016030300"),
        (ENTRIES, True, "page=overview&cycle=latest"),
        (ENTRIES[2:], False, "page=radiances&cycle=2016030312"),
        ([], False, "page=files"),
    ],
)
def test_the_first_view(entries, history, expected):
    assert choice.settled(state("")[0], entries, history, False).query() == expected


def test_opening_a_page_goes_to_a_cycle_with_its_data_unless_one_was_asked_for():
    asked, _ = state("page=winds&cycle=2016030312")
    assert choice.settled(asked, ENTRIES, False, arriving=True)["cycle"] == "2016030300"
    assert choice.settled(asked, ENTRIES, False, arriving=False)["cycle"] == "2016030312"
