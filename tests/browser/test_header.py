"""The header at its fullest, and what an upload must leave alone."""

import json

import pytest
from playwright.sync_api import expect

from qccore.cycles import cycle_label
from tests.browser.driver import ROOT, Server
from tests.browser.test_files import TABLE, upload

CYCLE = "2016030312"
MORE = """header => {
  const page = header.querySelector("nav a:last-child")
  page.after(Object.assign(page.cloneNode(), {textContent: "Systems"}))
  header.querySelector(".profile").style.width = "120px"
}"""
HIDDEN = """header => {
  const room = header.getBoundingClientRect(), nav = header.querySelector("nav")
  return [...header.querySelectorAll("a, .badge, .profile, .cycle")].filter((part) => {
    const box = part.getBoundingClientRect()
    const right = nav.contains(part) ? nav.getBoundingClientRect().right : room.right
    return !box.width || box.right > Math.min(right, innerWidth) + 0.5
      || box.top < room.top - 0.5 || box.bottom > room.bottom + 0.5
  }).map((part) => part.textContent)
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    users = tmp_path_factory.mktemp("header") / "users.json"
    users.write_text(json.dumps({"duty": "phrase"}))
    with Server(ROOT / f"sample_data/{CYCLE}_winds_simulated.nc", "--users", users) as server:
        yield server


@pytest.fixture
def tab(visit, server, usual_context):
    usual_context.request.post(
        f"{server.url}login", form={"username": "duty", "password": "phrase"}
    )
    return visit(server, {"page": "files", "amv.min_speed": 5, "amv.max_zenith": 60})


def test_all_of_it_shows_from_1024_px_with_room_for_a_profile_picker_and_a_page(tab):
    header = tab.page.locator(".header:has(nav)").last
    for words in ("simulated data", "what-if: 2 changes", cycle_label(CYCLE), "Log out"):
        assert words in header.inner_text()
    header.evaluate(MORE)
    for width in (1024, 1199, 1200, 1279, 1280, 1366, 1599, 1600, 1920):
        tab.page.set_viewport_size({"width": width, "height": 768})
        assert header.evaluate(HIDDEN) == [], width


def test_an_upload_for_the_cycle_on_show_leaves_the_overview_and_its_badge(tab):
    status = tab.click("Overview").page.locator('[data-table="Status"]')
    expect(status).to_contain_text("GOES-13", timeout=240_000)
    before = status.inner_text()
    upload(tab.click("Files"), "mine.csv", TABLE.replace("2020-01-01T00", "2016-03-03T12").encode())
    assert tab.click("Overview").page.locator(".badge.simulated").is_visible()
    assert status.inner_text() == before
    tab.click("Files").click(f"Winds, {cycle_label(CYCLE)}: 2")
    assert tab.figure("received") == 2 and "simulated data" not in tab.text()
