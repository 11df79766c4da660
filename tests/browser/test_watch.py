from urllib.request import urlopen

import pandas as pd
import pytest
from playwright.sync_api import expect

from qccore.cycles import cycle_label, cycle_name, shift_cycle
from qccore.monitor.schedule import utc_now
from tests.browser.driver import Server
from tests.monitor.tables import GOES_13, GOES_15, cycle, quiet_duty, winds, write

NOW = cycle_name(utc_now())
PATIENCE = 60_000  # ms


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("watched")
    write(folder, shift_cycle(NOW, -1))
    with Server(folder, "--watch") as server:
        yield folder, server


def test_new_late_replaced_and_half_written_files_appear_with_no_reload(visit, watched):
    folder, server = watched
    duty = visit(server, {"page": "overview"})
    tuner = visit(server, {"page": "winds", "cycle": "latest", "amv.min_speed": 21})
    for tab in (duty, tuner):
        tab.page.evaluate("window.loadedOnce = true")

    def received(name):
        return duty.page.locator('[data-table="Status"] tr', has_text=name).locator("td").nth(2)

    write(folder, NOW, winds(NOW, GOES_13, 300), "east")
    expect(received("GOES-13")).to_have_text("300", timeout=PATIENCE)
    assert duty.page.locator('[data-figure="cycle"]').inner_text() == cycle_label(NOW)

    text = winds(NOW, GOES_15, 200, bias=2).to_csv(index=False)
    lines, late = text.splitlines(keepends=True), folder / f"{NOW}_west.csv"
    late.write_text("".join(lines[:101]) + lines[101][:25])
    expect(received("GOES-15")).not_to_have_text("0", timeout=PATIENCE)
    late.write_text(text)
    expect(received("GOES-15")).to_have_text("200", timeout=PATIENCE)

    write(folder, NOW, winds(NOW, GOES_13, 100), "east")
    expect(received("GOES-13")).to_have_text("100", timeout=PATIENCE)

    # Only GOES-15's winds, at 22 m/s, pass the tab's what-if; a fifth of them fail on quality.
    expect(tuner.page.locator('[data-figure="kept"]').first).to_have_text("160", timeout=PATIENCE)
    assert tuner.query["amv.min_speed"] == "21"
    assert all(tab.page.evaluate("window.loadedOnce") for tab in (duty, tuner))
    metrics = urlopen(f"{server.url}metrics").read().decode()
    assert 'satqc_kept{name="GOES-13",satellite="257",series="amv_table"} 80.0' in metrics


def test_a_replay_is_followed_and_a_note_being_typed_outlasts_its_news(visit, tmp_path):
    def arrive(index, east, west):
        when = cycle(index)
        write(
            tmp_path / "in",
            when,
            pd.concat([winds(when, GOES_13, east), winds(when, GOES_15, west)]),
        )

    quiet_duty(tmp_path / "state")
    arrive(16, 400, 280)
    with Server(tmp_path / "in", "--watch", state=tmp_path / "state") as server:
        tab = visit(server, {"page": "overview"})
        alerts, note = tab.page.locator("[data-alert]"), tab.page.get_by_label("Note")
        expect(alerts).to_contain_text(["GOES-15 received 30% fewer"], timeout=PATIENCE)
        assert "Replay: these data are not live" in tab.text()
        tab.click("Respond…")
        note.press_sequentially("NESDIS ")

        arrive(17, 100, 280)  # A graver alert comes in above.
        expect(alerts).to_contain_text(["GOES-13", "GOES-15"], timeout=PATIENCE)
        assert note.bounding_box()["y"] > alerts.last.bounding_box()["y"]
        tab.page.keyboard.type("told")
        expect(note).to_have_value("NESDIS told")
        assert "UTC: NESDIS told" in tab.click("Acknowledge").text()

        alerts.last.get_by_role("button", name="Respond…").click()
        expect(note).to_have_value("NESDIS told")
        assert "NESDIS" not in tab.click("Unacknowledge").text()

        tab.click("Respond…")
        note.fill("Half a thought")
        arrive(18, 400, 400)
        expect(alerts).to_have_count(0, timeout=PATIENCE)
        expect(note).to_have_value("Half a thought")
        assert "This alert has ended" in tab.text()
        tab.click("Close")
        expect(note).to_have_count(0)
        tab.page.close()
