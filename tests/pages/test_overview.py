import html
import json
import re

import pytest

from benchmarks.synthetic import FLEET, Fault, Source, cycle_at, datasets, fill
from dashboard.frame.context import DrawContext
from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.pages.overview import PAGE, sources
from qccore import Profile, run
from qccore.progress import silent
from tests.pages.drawing import draw, workspace

IASI = Source("radiance", 4, 500, tuple(range(1, 8462)), "iasi")


def recorded(*paths):
    served = workspace(*paths)
    for entry in served.entries:
        observations = entry.load()
        served.duty.record(entry, observations, run(observations))
    return served


@pytest.mark.parametrize(
    "name", ["bufr/crit_202.bufr", "gsi", "ioda", "tables", "ioda/satwind.20211211T210000Z.nc4"]
)
def test_every_view_makes_sense_of_real_files_with_no_history(shared, name):
    served = recorded(shared / name)
    texts = {view: draw(served, {"page": "overview", "view": view}) for view in PAGE.views}
    assert all(texts.values()) and "no history" in texts["status"].lower()


def test_whose_decisions_are_shown_is_said(shared):
    assert "decisions stored by GSI" in draw(recorded(shared / "gsi"), {"page": "overview"})


def test_a_cycle_that_is_not_yet_recorded_is_no_outage():
    assert "is being checked and added to the history" in draw(workspace(), {"page": "overview"})


def test_each_alert_links_to_a_view_that_shows_it(tmp_path):
    served = workspace(tmp_path)
    served.duty.simulated = True
    faults = {
        FLEET[0]: Fault(lost=1),
        FLEET[1]: Fault(bias=3, parts=(3,)),
        FLEET[12]: Fault(dead=True, parts=(7,)),
        FLEET[13]: Fault(lost=0.6),
        IASI: Fault(bias=2, parts=tuple(range(3000, 3400))),
    }
    run = datasets(tuple(faults), 21, 0, {(20, source): fault for source, fault in faults.items()})
    fill(served.duty.history(), (dataset for dataset in run if dataset[0].cycle[8:] == "00"))
    alerts = served.duty.board(cycle_at(20)).alerts
    shown = " ".join(draw(served, {"page": "overview", **sources.evidence(a)}) for a in alerts)
    for title in (
        "GOES-13 winds: received count",
        "GOES-15, cloudy vapour winds: speed bias",
        "AMSU-A on Metop-B, channel 7: kept count",
        "GOES-13 soundings: received count",
        "IASI on Metop-A: mean O-P, less each channel's usual",
        "the largest change among 19 channels",
    ):
        assert title in shown
    for query in ({"parts": "9000"}, {"measure": "bit:11", "days": 730}, {"source": "<b>"}):
        assert "By satellite" in draw(served, {"page": "overview", "view": "series", **query})


def test_the_demonstration_s_incidents_are_found_and_lead_to_their_observations():
    served = workspace()
    for entry in served.entries:
        if entry.key.cycle[8:] == "12" and entry.key.cycle >= "20250926":
            observations = entry.load()
            served.duty.record(entry, observations, run(observations))
    alerts = served.duty.board().alerts
    found = {(alert.subject.satellite, alert.finding.topic) for alert in alerts}
    assert found == {(784, "absent"), (272, "kept"), (225, "bias"), (474, "new")}

    state = State(PAGES, Profile(), Profile()).changed({"page": "overview", "cycle": "latest"})[0]
    ctx = DrawContext(state, served, served.entries, silent)
    for alert in alerts[1:]:
        link = str(sources.observations_link(ctx, alert))
        changes = json.loads(html.unescape(re.search('data-set="(.*?)"', link)[1]))
        assert draw(served, changes)
        assert changes["page"] == ("radiances" if alert.channels else "winds")
    assert sources.observations_link(ctx, alerts[0]) is None


def test_a_range_of_channels_is_typed_as_people_type_it():
    state = State(PAGES, Profile(), Profile()).changed({"page": "overview"})[0]
    for text in ("714,1578", "714-1578", "714 – 1578", "714 to 1578", "1578, 714"):
        assert state.changed({"parts": text})[0]["parts"] == (714, 1578)
    assert state.changed({"parts": "-1"})[0]["parts"] == (-1,)
