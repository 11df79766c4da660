"""The Radiances page, on a small simulated cycle of CrIS."""

import csv
import json

import numpy as np
import pytest

import qccore
from qccore import simulate
from qccore.results import write_observations
from tests.browser.driver import Server

BREAKDOWN = "Each channel by reason"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("radiances") / "cris.nc"
    write_observations(simulate.cris("2016030312", views=200, levels=12), path)
    return path


@pytest.fixture(scope="module")
def server(path):
    with Server(path) as server:
        yield server


@pytest.fixture
def printed(satqc, path):
    """Each channel's counts as `satqc check --set` gives them."""

    def check(*settings):
        words = [word for setting in settings for word in ("--set", setting)]
        (dataset,) = json.loads(satqc("check", path, "--json", *words).out)["datasets"]
        return {
            channel: {"received": one["input"], "kept": one["kept"], **one["rejects"]}
            for channel, one in dataset["channels"].items()
        }

    return check


def breakdown(tab):
    found = {}
    for row in csv.DictReader(tab.export(BREAKDOWN).splitlines()):
        channel, _, *counts, _, _ = row.items()
        found[channel[1]] = {name: int(n) for name, n in counts if int(n) or name == "kept"}
    return found


def drawn_share(tab, reason):
    """The summed height (%) of a reason's bars, as the browser holds them."""
    code = """
        const source = view.model.renderers.find((r) => r.glyph.type == "Quad").data_source
        const {code, value} = source.data
        return [...value].reduce((sum, v, i) => sum + (source.tags[code[i]] == a ? v : 0), 0)"""
    return tab._on_plot(BREAKDOWN, code, reason)


def test_a_threshold_and_a_switch_give_the_breakdown_of_the_command_line(one_tab, printed):
    tab = one_tab(page="radiances")
    baseline = printed()
    assert breakdown(tab) == baseline
    cloudier = printed("infrared.cloud_transmittance=0.2")
    assert breakdown(tab.slide("infrared.cloud_transmittance", 0.2)) == cloudier != baseline
    stricter = printed("infrared.cloud_transmittance=0.2", "infrared.flags.033077.1=true")
    assert breakdown(tab.switch("infrared.flags.033077.1", True)) == stricter != cloudier
    for reason, title in {
        "kept": "Kept",
        "cloud": "Cloud",
        "instrument": "Instrument flags",
    }.items():
        counts = [(one.get(reason, 0), one["received"]) for one in stricter.values()]
        assert tab.bars("By reason")[reason] == sum(count for count, _ in counts)
        shares = sum(100 * count / received for count, received in counts)
        assert drawn_share(tab, title) == pytest.approx(shares, rel=1e-5)


def test_a_channel_opens_its_map_and_a_view_is_explained(one_tab, path, printed):
    (observations,) = qccore.read(path)
    verdict = qccore.run(observations)
    column = int(np.abs(observations["wavenumber"].values - 1400).argmin())
    channel, wavenumber = (observations[name].values[column] for name in ("channel", "wavenumber"))
    tab = one_tab(page="radiances").tap(BREAKDOWN, wavenumber, 50)
    assert (tab.query["view"], tab.query["channel"]) == ("channel", str(channel))
    assert {"received": tab.figure("received"), **tab.bars("By reason")} == printed()[str(channel)]

    # The cloudy view that lies farthest from any other.
    lon, lat = observations["lon"].values, observations["lat"].values
    room = np.sort(np.hypot(lon - lon[:, None], lat - lat[:, None]))[:, 1]
    view = int((room * (verdict["cloud_level"].values >= 0) * (np.abs(lon) < 170)).argmax())
    tab.choose("projection", "global").tap(f"Channel {channel} ", lon[view], lat[view]).reload()
    assert (tab.query["view"], tab.query["picked"]) == ("view", str(view))
    assert tab.figure("cloud") == round(float(verdict["cloud_pressure"][view]))
    assert tab.figure("kept") == verdict["kept"].values[view].sum()
    *_, last = csv.DictReader(tab.export("Step by step").splitlines())
    assert float(last["weight (K⁻²)"]) == pytest.approx(verdict["inverse_variance"][view, column])


def test_the_files_of_the_histogram_and_of_the_scan_hold_counts(one_tab, path):
    (observations,) = qccore.read(path)
    channel = int(observations["channel"][40])
    tab = one_tab(page="radiances", view="channel", channel=channel)
    bins = list(csv.DictReader(tab.export("Histogram").splitlines()))
    departures = observations["departure"].sel(channel=channel)
    assert sum(int(row["Radiances"]) for row in bins) == departures.notnull().sum()
    assert sum(int(row["Radiances"]) for row in bins if row["series"] == "Kept") == tab.figure(
        "kept"
    )

    tab.click("Instrument flags")
    cells = list(csv.DictReader(tab.export("Faults by scan position").splitlines()))
    flag, *_ = csv.DictReader(tab.export("Flags by band and detector").splitlines())
    own = [cell for cell in cells if cell["fault"] == cells[0]["fault"]]
    assert sum(int(cell["words with it"]) for cell in own) == int(flag["words"]) > 0
    assert {int(cell["scan position"]) for cell in own} == set(observations["scan_position"].values)


def test_a_switch_in_the_table_of_flags_is_the_threshold_s(one_tab, printed):
    tab = one_tab(page="radiances", view="instrument")
    tab.page.get_by_label("Reject on degraded overall quality").check()
    assert tab.settle().control("infrared.flags.033077.1").is_checked()
    assert breakdown(tab.click("Channels")) == printed("infrared.flags.033077.1=true")


def test_the_thresholds_tuned_most_are_on_the_first_screen(one_tab):
    tab = one_tab(page="radiances")
    tab.page.set_viewport_size({"width": 1366, "height": 768})
    for key in ("infrared.cloud_transmittance", "infrared.gross_factor"):
        box = tab.page.locator(f'[data-key="{key}"][type=range]').bounding_box()
        assert box["y"] + box["height"] <= 768
