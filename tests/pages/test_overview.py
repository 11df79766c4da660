import html
import json
import re

import pytest

from benchmarks.synthetic import SOURCES, Fault, Source, cycle_at, datasets, fill
from dashboard.frame.context import DrawContext
from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.pages.overview import PAGE, sources
from qccore import Profile, run
from qccore.cycles import cycle_time
from qccore.progress import silent
from tests.monitor.tables import FIRST, cycle, winds, write
from tests.pages.drawing import draw, workspace

IASI = Source("radiance", 4, 500, tuple(range(1, 8462)), "iasi")


def recorded(*paths):
    served = workspace(*paths)
    for entry in served.inputs.entries:
        served.duty.add(entry, served.inputs)
    return served


@pytest.mark.parametrize(
    "name", ["bufr/crit_202.bufr", "gsi", "ioda", "tables", "ioda/satwind.20211211T210000Z.nc4"]
)
def test_every_view_makes_sense_of_real_files_with_no_history(shared, name):
    served = recorded(shared / name)
    texts = {view: draw(served, {"page": "overview", "view": view}) for view in PAGE.views}
    assert all(texts.values()) and "no history" in texts["status"].lower()


def test_whose_decisions_are_shown_is_said(shared):
    served = recorded(shared / "gsi")
    assert "satqc's own run of the checks" in draw(served, {"page": "overview"})
    duty = served.duty.under(Profile.load("stored"))
    duty.add(served.inputs.entries[0], served.inputs)
    assert "decisions stored by GSI" in duty.board().decisions


def test_a_cycle_that_is_not_yet_recorded_is_no_outage():
    assert "is being checked and added to the history" in draw(workspace(), {"page": "overview"})


def test_each_alert_links_to_a_view_that_shows_it(tmp_path):
    served = workspace(tmp_path)
    served.duty.simulated = True
    faults = {
        SOURCES[0]: Fault(lost=1),
        SOURCES[1]: Fault(bias=3, parts=(3,)),
        SOURCES[12]: Fault(dead=True, parts=(7,)),
        SOURCES[13]: Fault(lost=0.6),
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
        "IASI on Metop-A: mean O−B, less each channel's usual",
        "the largest change among 19 channels",
    ):
        assert title in shown
    for query in ({"parts": "9000"}, {"measure": "bit:11", "days": 730}, {"source": "<b>"}):
        assert "By satellite" in draw(served, {"page": "overview", "view": "series", **query})


def test_the_demonstration_s_incidents_are_found_and_lead_to_their_observations():
    served = workspace()
    for entry in served.entries:
        if entry.key.cycle[8:] == "12" and entry.key.cycle >= "20250927":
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


def linked_counts(served, **query):
    """Each count of the grid, and either where it leads or why it leads nowhere."""
    state = State(PAGES, served.baseline, served.baseline).changed(
        {"page": "overview", "cycle": "latest", **query}
    )[0]
    ctx = DrawContext(state, served, served.entries, silent)
    return {
        (row.subject.satellite, count): re.search(
            'data-set|title="(.*?)"|$', str(sources.count_link(ctx, row, count, ""))
        )[0]
        for row in sources.board(ctx).rows
        for count in ("received", "kept")
    }


def test_a_count_is_a_link_only_if_the_page_would_show_so_many(tmp_path, shared):
    def links(served, **query):
        return {key for key, found in linked_counts(served, **query).items() if found == "data-set"}

    folder, received = tmp_path / "in", {(257, "received"), (259, "received")}
    paths = [write(folder, FIRST, winds(FIRST, number), str(number)) for number in (257, 259)]
    served = recorded(folder)
    assert len(links(served)) == 4
    assert links(served, **{"amv.min_speed": 30}) == received
    profile = Profile().set({"amv.min_speed": 30})
    assert links(workspace(folder, profile=profile, state=served.state_folder)) == received

    paths[1].unlink()
    purged = workspace(folder, state=served.state_folder)
    purged.duty.follow(purged.inputs)
    assert links(purged) == {(257, "received")}
    assert "have changed or gone" in linked_counts(purged)[259, "received"]
    stored = recorded(shared / "gsi/diag_conv_uv_ges.2022121619.nc4.gz")
    # The history has the rerun's counts, as the pages have, and not the 1,776 that GSI kept.
    assert {count for _, count in links(stored)} == {"received", "kept"}
    assert sum(row.cells[-1].kept for row in stored.duty.board().rows) == 468


def test_a_row_dated_days_ahead_is_not_the_cycle_on_show(tmp_path):
    table = winds(FIRST, 257)
    table.loc[0, "time"] = cycle_time(cycle(12))
    table.to_csv(tmp_path / "winds.csv", index=False)
    served = recorded(tmp_path)
    assert "GOES-13 winds 399" in draw(served, {"page": "overview"})
    assert "dated days from the rest" in draw(served, {"page": "overview", "cycle": cycle(12)})


def test_a_range_of_channels_is_typed_as_people_type_it():
    state = State(PAGES, Profile(), Profile()).changed({"page": "overview"})[0]
    for text in ("714,1578", "714-1578", "714 – 1578", "714 to 1578", "1578, 714"):
        assert state.changed({"parts": text})[0]["parts"] == (714, 1578)
    assert state.changed({"parts": "-1"})[0]["parts"] == (-1,)
