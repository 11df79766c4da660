import csv
import json

import pytest

from qccore.results import write_observations
from tests.browser import lists
from tests.browser.driver import Server
from tests.flags.make import flagged, word

# Channel 7 then channel 8: one rogue, one rogue that lacks bit 9, and one word left uncorrected.
WORDS = [[64, 64], [word(6, 9, 16), 64], [64, word(6, 16)], [0, 64]]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = tmp_path_factory.mktemp("flags") / "amsua.nc"
    write_observations(flagged(WORDS), path)
    with Server(path) as server:
        yield server


def test_a_count_leads_to_its_observations(one_tab):
    tab = one_tab(page="flags")
    stored = {row[0]: row[3] for row in tab.table("Count per bit") if row[3] != "0"}
    assert stored == {"6": "7", "9": "1", "16": "2"}
    assert tab.table("Commonest combinations")[0] == ["64", "6", "5", "62.5%"]
    tab.click("2")
    assert tab.bars("By channel") == {"7": 1, "8": 1}
    tab.type("channel", 8).reload()
    lists.assert_holds(tab, view=[3], channel=[8])
    (row,) = csv.DictReader(tab.export("Observations with bit 16").splitlines())
    assert (row["view"], row["word"]) == ("3", "65600")


def test_the_box_decodes_as_the_command_does(one_tab, satqc):
    tab = one_tab(page="flags").type("value", "0xA80")
    for flag in json.loads(satqc("flags", "0xA80", "--family", "MW", "--json").out)["bits"]:
        assert f"Bit {flag['bit']} ({flag['value']}): {flag['meaning']}" in tab.text()
    assert "'<img src=x>' is not a flag word" in tab.type("value", "<img src=x>").text()
    tab.click("Decode").choose("table", "033077").type("value", 1024)
    assert "Bit 9 (1024): night" in tab.text()


def test_the_audit_and_the_rerun_find_the_uncorrected_word(one_tab):
    tab = one_tab(page="flags", view="audit")
    assert "break 2 of 10 rules" in tab.text()
    assert "Words with bit 6 off without bit 11" in tab.text()
    lists.assert_holds(tab, view=[4], channel=[7])
    tab.click("Stored against rerun").click("kept in the file only")
    assert tab.query["kept_by"] == "file"
    assert "Observations kept in the file only" in tab.text()
    lists.assert_holds(tab, view=[4], channel=[7], reason=["Bias correction"])


def test_the_stored_totals_are_those_of_the_map_beside_them(one_tab):
    tab, title = one_tab(page="radiances", view="stored"), "CMC against the rerun"
    assert sum(tab.bars(title).values()) == 8
    assert "rerun's, channel 8" in tab.type("channel", 8).text()
    assert sum(tab.bars(title).values()) == 4
    assert tab.bars(title)["kept in the file only"] == 0
