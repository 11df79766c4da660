"""Every click and link shows what was asked for: on the demonstration, and on arriving files."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import lists
from tests.browser.driver import Server, whole
from tests.monitor.tables import write
from tests.pages.wandering import wander


@pytest.fixture(scope="module")
def server():
    command = "-m", "tests.browser.short_demonstration"
    with Server(command=command, env={"SATQC_DEMO_SIZE": "small"}) as server:
        yield server


class Visitor:
    def __init__(self, tab):
        self.tab = tab

    def html(self):
        pieces = self.tab.page.locator(".satqc:visible")
        return pieces.evaluate_all("all => all.map((piece) => piece.innerHTML).join('')")

    def query(self):
        return self.tab.query

    def send(self, changes):
        self.tab.go(**changes)

    def reloaded(self):
        self.tab.reload()
        return self.html()

    def listed(self, changes):
        self.send(changes)
        return self.html()


def test_a_short_walk(one_tab):
    assert len(wander(Visitor(one_tab(page="winds")), "short", 10, reload_every=5)) >= 1


@pytest.mark.parametrize(
    ("view", "title"),
    [
        ("Flag bits", "Bits of the CMC flag word"),
        ("Instrument flags", "Flags by band and detector"),
    ],
)
def test_a_count_of_cris_opens_cris_in_its_band(one_tab, view, title):
    tab = one_tab(page="radiances").click(view)
    links = tab.page.locator(f'[data-table="{title}"] td .link', has_text=re.compile(r"^[\d,]+$"))
    in_every_band = sum(map(whole, links.all_inner_texts()))
    tab.choose("channels", "[714, 1578]")
    counts = [whole(text) for text in links.all_inner_texts()]
    assert sum(counts) < in_every_band
    links.first.click()
    assert lists.size(tab.settle()) == counts[0]
    assert (tab.query["page"], tab.query["channels"]) == ("flags", "714,1578")
    assert "cris" in tab.query["data"]


def test_a_bit_does_not_outlive_its_table(one_tab):
    tab = one_tab(page="radiances")
    tab.go(page="flags", view="observations", words="033077", bit=9)
    assert "Observations with bit 9" in tab.text()
    assert "All observations" in tab.choose("words", "rerun").text()
    assert "bit" not in tab.query


def test_a_count_in_the_side_bar_opens_that_many_of_its_satellite(one_tab):
    tab = one_tab(page="winds", region="south").choose("scope", 273)
    count = tab.page.locator('[data-check="quality"] [data-rejected]').first
    expected = whole(count.inner_text())
    count.click()
    assert lists.size(tab.settle().click("List")) == expected
    assert tab.query["satellite"] == "273"


@pytest.mark.parametrize(
    ("page", "showing", "ignoring"),
    [
        ("winds", ["Map", "List"], ["Checks", "Report"]),
        ("radiances", ["Channels", "Map"], ["O−B", "Flag bits", "Instrument flags"]),
        ("soundings", ["Profiles"], ["Descriptors", "Accept and reject lists"]),
    ],
)
def test_a_chip_stands_only_on_views_that_heed_it(one_tab, page, showing, ignoring):
    tab = one_tab(page=page, reason="rejected")
    views = [*ignoring, *showing]
    assert [view for view in views if "rejected ✕" in tab.click(view).text()] == showing


def test_an_older_cycle_tells_of_a_newer_and_the_overview_follows_again(visit, tmp_path):
    write(tmp_path, "2016030100")
    with Server(tmp_path, "--watch") as server:
        tab = visit(server, {"page": "overview"})
        tab.page.locator('[data-table="Status"] td .link[data-set*=winds]').first.click()
        assert tab.settle().query["cycle"] == "2016030100"
        assert "newer cycle" not in tab.text()
        write(tmp_path, "2016030106")
        notice = "A newer cycle has come, 2016-03-01 06 UTC: no history."
        expect(tab.page.locator(".newer")).to_contain_text(notice, timeout=60_000)
        assert tab.click("Overview").query["cycle"] == "latest"
        write(tmp_path, "2016030112")
        shown = tab.page.locator('[data-figure="cycle"]')
        expect(shown).to_have_text("2016-03-01 12 UTC", timeout=60_000)
        assert "A newer cycle has come" in tab.click("Previous cycle").text()
        assert "newer cycle" not in tab.click("Follow the newest").text()
