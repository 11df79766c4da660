import json
import re
import shutil
from urllib.request import urlopen

import pytest

from tests.browser.driver import Server, whole
from tests.monitor.tables import GOES_13, add_winds, both, cycle, quiet_duty, winds, write
from tests.processes import until

NOTE = '<img src=x onerror="window.ran=1"> & <b>told</b> NESDIS'
COLLAPSE = (
    "GOES-15 kept 70% fewer winds than usual: rejects by “Quality indicator” rose from 20% to 76%"
)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Four ordinary days whose files are gone, an outage of GOES-15, and then its collapse."""
    root = tmp_path_factory.mktemp("duty")
    add_winds(quiet_duty(root / "state"), 16, winds(cycle(16), GOES_13))
    write(root / "in", cycle(17), both(cycle(17), poor=0.76))
    return root / "in", root / "state"


@pytest.fixture(scope="module")
def server(folders, tmp_path_factory):
    state = shutil.copytree(folders[1], tmp_path_factory.mktemp("copy") / "state")
    with Server(folders[0], state=state) as running:
        yield running


def overview(tab):
    tab.page.get_by_role("button", name=COLLAPSE).wait_for()
    return tab


def test_the_first_view_is_the_overview_and_an_alert_leads_to_its_evidence(visit, server):
    tab = overview(visit(server))
    assert tab.query["page"] == "overview"
    assert tab.table("Status")[1][2:] == ["400", "0%", "96", "−70%"]

    tab.click(COLLAPSE).reload()
    rows = tab.export("GOES-15 winds: kept count").splitlines()
    kept = [float(row.split(",")[2]) for row in rows if row.startswith("kept count")]
    assert kept == [320] * 16 + [0, 96]
    assert "Quality indicator (the alert's cause)" in tab.text()

    tab.click("See the winds")
    wanted = {"page": "winds", "cycle": cycle(17), "satellite": "259", "reason": "quality"}
    assert wanted.items() <= tab.query.items()
    assert "304" in tab.text()  # 76% of 400


def test_an_absent_satellite_is_a_row_and_can_be_retired_and_reinstated(one_tab):
    tab = overview(one_tab(page="overview"))
    tab.page.locator('[data-status="absent"]').click()
    assert tab.settle().query["cycle"] == cycle(16)
    assert "GOES-15 is absent: no winds arrived (usually 400)" in tab.text()
    tab.click("Respond…").click("Retire")
    assert "is absent" not in tab.text() and "retired" in tab.text()
    assert "GOES-15 is absent" in tab.click("Reinstate").text()


def test_a_change_can_be_accepted_as_usual_and_that_undone(one_tab):
    tab = overview(one_tab(page="overview")).click("Respond…").click("Accept as usual")
    assert COLLAPSE not in tab.text()
    tab.page.get_by_text("1 change accepted as usual").click()
    text = tab.click("Undo").text()
    assert COLLAPSE in text and "accepted as usual" not in text


def test_an_acknowledgement_survives_a_restart_and_its_note_stays_text(visit, folders):
    with Server(folders[0], state=folders[1]) as first:
        tab, other = overview(visit(first)), overview(visit(first))
        tab.click("Respond…").page.get_by_label("Note").fill(NOTE)
        tab.click("Acknowledge")
        other.page.get_by_text(NOTE).wait_for()
        tab.page.close()
        other.page.close()
    with Server(folders[0], state=folders[1]) as second:
        tab = overview(visit(second))
        assert re.search(f"Acknowledged at .* UTC: {re.escape(NOTE)}", tab.text())
        assert tab.page.evaluate("window.ran") is None
        tab.page.close()


def test_a_click_on_a_count_opens_just_so_many_observations(visit):
    with Server("sample_data") as server:
        until(
            lambda: (
                (health := json.load(urlopen(f"{server.url}health")))["cycle"]
                and not health["unrecorded"]
            )
        )
        tab = visit(server, {"page": "winds", "level": "low", "region": "north"})
        for source in ("Himawari-8 winds", "CrIS on NPP", "GOES-13 soundings"):
            for column, figure in ((2, "received"), (4, "kept")):
                row = tab.click("Overview").page.locator(
                    '[data-table="Status"] tr', has_text=source
                )
                count = row.locator("td").nth(column).get_by_role("button")
                shown = whole(count.inner_text())
                count.click()
                assert tab.settle().query.get("reason", "received") == figure
                if "soundings" in source:  # They open as a list.
                    assert f"{shown:,} in all." in tab.text()
                else:
                    assert tab.figure(figure) == shown
        tab.page.close()
