"""From a centre's own files to a changed convinfo."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server
from tests.browser.test_files import upload

CYCLE, GROSS = "2022121619", "gsi.types.245.gross"


@pytest.fixture(scope="module")
def server(shared):
    with Server(shared / "gsi", shared / "gsi-info/convinfo") as server:
        yield server


def test_from_gsis_own_winds_to_the_diff(visit, server, shared, satqc):
    convinfo = shared / "gsi-info/convinfo"

    def checked(*words):
        found = json.loads(satqc("check", shared / "gsi", "--json", *words).out)["datasets"]
        (own,) = (dataset for dataset in found if dataset["cycle"] == CYCLE)
        return {"kept": own["kept"], **own["rejects"]}

    tab = visit(server)
    assert tab.query["profile"] == "stored"
    tab.go(page="winds", cycle=CYCLE)
    assert tab.figure("kept") == 1776 and "Rejected on reading" in tab.text()
    assert tab.bars("By reason") == checked("--profile", "stored")

    assert tab.choose("profile", "gsi with convinfo").bars("By reason")["unexplained"] == 1181
    tab.slide(GROSS, 3).reload()
    assert tab.figure("kept") == 1892 and "gains at most 116 winds" in tab.text()
    assert tab.bars("By reason") == checked("--profile", convinfo, "--set", f"{GROSS}=3")
    assert tab.click("Tuning").figure("gained") == 116 and "Gained, at most" in tab.text()

    diff = tab.click("Export").download("text=Download changes.diff").decode()
    added = [line.split() for line in diff.splitlines()[2:] if line.startswith("+")]
    assert {(words[1], words[2], words[9]) for words in added} == {("uv", "245", "3.0")}
    written = tab.download("text=Download convinfo")
    assert len(written) == convinfo.stat().st_size and written != convinfo.read_bytes()
    assert tab.click("Reset").download("text=Download convinfo") == convinfo.read_bytes()

    status = tab.click("Overview").page.locator('[data-table="Status"]')
    expect(status).to_contain_text("Kept", timeout=240_000)


def test_a_link_means_the_servers_profile_and_an_upload_can_be_chosen(visit, server, shared):
    tab = visit(server, {"page": "winds", "cycle": CYCLE})
    assert "profile" not in tab.query and tab.figure("kept") == 468
    upload(tab.click("Files"), "other", (shared / "gsi-info/global_convinfo.txt").read_bytes())
    assert tab.figure("problems") == 0
    tab.click("Winds").choose("profile", "gsi with other (upload)")
    expect(tab.page.locator(".note.error")).to_contain_text("Contradiction: GSI used")
