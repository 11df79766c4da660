"""Ten days of the demonstration: its slow jets, its drifting band and its better experiment."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.browser.driver import PATIENCE_SECONDS, Server

CANCEL = "[data-action=cancel_task]"


@pytest.fixture(scope="module")
def hold(tmp_path_factory):
    return tmp_path_factory.mktemp("statistics") / "hold"


@pytest.fixture(scope="module")
def server(hold):
    command = "-m", "tests.browser.daily_demonstration"
    with Server(command=command, env={"SATQC_DEMO_SIZE": "small", "HOLD": str(hold)}) as server:
        yield server


def added_up(tab):
    tab.page.locator(CANCEL).wait_for(state="detached", timeout=PATIENCE_SECONDS * 1000)
    return tab.settle()


def exported(tab, name):
    return pd.read_csv(io.StringIO(tab.export(name)))


def test_the_jets_are_slow_and_the_experiment_is_better_aloft(one_tab, hold, tmp_path):
    hold.touch()
    try:
        tab = one_tab(page="statistics", view="bias").choose("days", 10).click("Cancel")
        tab.page.get_by_role("button", name="Go on").wait_for()
    finally:
        hold.unlink()
    assert "of 10 cycles are added up" in tab.text()
    added_up(tab.click("Go on"))
    assert "10 cycles" in tab.text() and "added up" not in tab.text() and tab.query["days"] == "10"
    bias = exported(tab, "Speed bias by background speed").set_index("background speed (m/s)")
    bias = bias["O−B: speed bias (m/s)"]
    assert bias.loc[41:51].mean() < -1 and abs(bias.loc[11:21].mean()) < 0.3

    added_up(tab.click("Two runs"))
    assert "The experiment fits better" in tab.text()
    change = exported(tab, "Change in fit to the background").query("common > 1000")
    assert (change["significant"] == (change["level"] < 400)).mean() > 0.85
    with tab.page.expect_download(timeout=PATIENCE_SECONDS * 1000) as waiting:
        tab.click("Download the report")
    waiting.value.save_as(report := tmp_path / "report.html")
    page = tab.page.context.new_page()
    page.goto(report.as_uri())
    page.locator("[data-plot] canvas").last.wait_for()
    assert "The experiment fits better" in page.inner_text("body")
    assert (
        page.locator("[data-plot]:has(canvas)").count() == page.locator("[data-plot]").count() > 25
    )
    page.close()

    tab.click("Levels and channels").tap("Speed bias of O−B, latitude", -42, 270)
    opened = {"page": "winds", "level": "high", "reason": "kept", "box": "-45,-40,-180,180"}
    assert opened.items() <= tab.query.items()
    assert "10 cycles" in tab.click("Statistics").text()


def test_the_drifting_band_is_found_and_its_errors_tried(one_tab):
    tab = added_up(one_tab(page="statistics", data="radiance_cris_full_225_simulated", days=4))
    cells = exported(tab, "Time × channel")
    mean = cells.pivot(index="channel", columns="cycle", values="mean O−B (K)")
    drift = mean.iloc[:, -1] - mean.iloc[:, :2].mean(axis=1)
    assert drift.loc[714:1578].median() > 0.4 and abs(drift.loc[:713].median()) < 0.1
    row = np.searchsorted(mean.index, 1000)
    tab.tap("Time × channel", np.datetime64("2025-10-02T12", "ms").astype(float), row + 0.5)
    assert (tab.query["page"], tab.query["cycle"]) == ("radiances", "2025100212")
    assert 714 <= int(tab.query["channel"]) <= 1578

    added_up(tab.click("Statistics").go(days=2, view="errors"))
    (before,) = tab.table("Errors")[:1]
    added_up(tab.go(channel=before[0]).click("Try the diagnosed errors"))
    (after,) = tab.table("Errors")[:1]
    assert float(after[-2]) == pytest.approx(float(before[-1]), rel=0.3) != float(before[-2])
    assert "profile.toml" in tab.click("Export the what-if").text()
