"""The Files page, uploads, and the first view of real files."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server

TABLE = (
    "time,lat,lon,pressure,speed,direction,satellite\n"
    "2020-01-01T00:00Z,-10,-60,300,20,270,GOES-16\n"
    "2020-01-01T00:00Z,-15,-30,300,1,270,GOES-16\n"
)
BAD = {
    "empty.bufr": (b"", "empty"),
    "picture.png": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "picture"),
    "short.bufr": (b"BUFR\x00\x10\x00\x04" + bytes(40), "cut short"),
    "no-pressure.csv": (TABLE.replace("pressure", "other").encode(), "pressure"),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "<b>good.csv").write_text(TABLE)
    for name, (content, _) in BAD.items():
        (folder / name).write_bytes(content)
    with Server(folder) as server:
        yield server


def upload(tab, name, content):
    files = [{"name": name, "mimeType": "application/octet-stream", "buffer": content}]
    tab.page.locator("input[type=file]").set_input_files(files)
    tab.page.locator('[data-table="Files"]', has_text=f"{name} (upload)").wait_for()
    return tab.settle()


def test_each_bad_file_gets_one_message_and_the_good_one_beside_them_loads(visit, server):
    tab = visit(server)
    assert (tab.query["page"], tab.figure("received"), tab.figure("kept")) == ("winds", 2, 1)
    skipped = tab.click("Files").table("Skipped")
    assert sorted(row[0] for row in skipped) == sorted(BAD)
    for name, _, cause in skipped:
        assert BAD[name][1] in cause
    assert ["<b>good.csv", "read"] in [row[:2] for row in tab.table("Files")]


def test_a_check_that_lacks_its_input_is_disabled_and_says_why(one_tab):
    tab = one_tab(page="winds")
    assert tab.control("amv.max_zenith", "[type=range]").is_disabled()
    assert "The data have no zenith." in tab.text()


def test_an_upload_opens_and_only_its_own_browser_sees_it(one_tab, visit, server):
    tab = one_tab(page="files")
    upload(tab, "mine.csv", TABLE.replace("2020", "2021").encode())
    upload(tab, "junk.bin", bytes(range(256)))
    assert "junk.bin" in [row[0] for row in tab.table("Skipped")]
    assert tab.reload().click("Winds, 2021-01-01 00 UTC: 2").figure("received") == 2
    stranger = visit(server, tab.query, new_browser=True)
    assert "There are no winds for 2021-01-01 00 UTC" in stranger.text()
    assert "mine.csv" not in stranger.click("Files").text()
    assert "mine.csv" not in tab.click("Files").click("Remove my uploads").text()


def test_an_upload_can_be_larger_than_one_websocket_message(visit, server, tmp_path):
    header, row, _ = TABLE.splitlines(keepends=True)
    tab = visit(server, {"page": "files"}, new_browser=True)
    (tmp_path / "large.csv").write_text(header + row * 500_000)
    # The note of progress shows only after a delay, within which a quick machine has finished.
    tab.page.evaluate("""() => {
        const later = setTimeout, note = document.getElementById("satqc-progress")
        window.setTimeout = (call, delay) => later(call, delay == 600 ? 0 : delay)
        new MutationObserver(() => window.noted ||= note.checkVisibility()).observe(
            note, {attributes: true})
    }""")
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
    tab.page.wait_for_function("window.noted")
    assert "500,000" in tab.settle().text()
    expect(tab.page.locator(".filepond--item")).to_have_count(0)


def test_the_drop_zone_shows_its_refusal_of_a_large_file(one_tab, tmp_path):
    with (tmp_path / "huge.bufr").open("wb") as sparse:
        sparse.truncate(501 * 10**6)
    tab = one_tab(page="files")
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "huge.bufr")
    item = tab.page.locator(".filepond--item", has_text="huge.bufr")
    expect(item).to_contain_text("Maximum file size is 500 MB")
    # Its words are white, so they show only on the item's own panel.
    expect(item.locator(".filepond--panel-center")).to_be_visible()
    expect(item.get_by_text("File is too large")).to_be_in_viewport(ratio=1)


def test_a_browser_cannot_name_a_file(visit, server):
    tab = visit(server, {"page": "files", "sounding.reject_list": "list.txt"})
    assert "only the server's profile" in tab.toasts()[0]


def test_real_bufr_opens_on_its_fullest_winds(visit, shared):
    with Server(shared / "bufr") as server:
        tab = visit(server)
        assert tab.query["page"] == "winds"
        assert tab.figure("received") >= 6900
        left, right, *_ = tab.ranges("Winds")
        assert left < 105 < right
        tab.page.close()
        tab = visit(server, {"page": "files"})
        tab.page.locator('[data-table="Files"] tr', has_text="iasi_241").locator(
            ".link"
        ).first.click()
        assert "Part was skipped" in tab.settle().text()
        tab.page.close()
