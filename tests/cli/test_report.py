import json
from html.parser import HTMLParser

from dashboard.report import figures
from tests.monitor.tables import add_winds, both, cycle, quiet_duty, write

NOTE = '<script>alert("x")</script> <img src=//example.org/x>'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.plots, self.text = [], [], [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.plots += [json.loads(value) for name, value in attrs if name == "data-plot"]
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += "" if self.cdata_elem == "script" else data


def test_the_report_holds_alerts_notes_and_evidence_and_needs_nothing_else(satqc, tmp_path):
    duty = quiet_duty(tmp_path / "state")
    add_winds(duty, 16, poor=0.78)
    duty.acknowledge(duty.board(), duty.board().alerts[0], NOTE)
    write(tmp_path / "in", cycle(17), both(cycle(17), poor=0.78))
    out = tmp_path / "shift.html"
    assert satqc("report", tmp_path / "in", "--state", tmp_path / "state", "--out", out) == (
        0,
        "",
        "",
    )
    page = Page(out)
    for words in (
        "2016-03-05 06 UTC",
        "rose from 20% to 78%",
        "2 cycles",
        "Quality indicator 78.0%",
        NOTE,
    ):
        assert words in page.text
    assert page.plots and "img" not in page.tags
    assert page.tags.count("script") == len(figures.scripts())
    assert all(address.startswith("data:") for address in page.addresses)
    assert "url(" not in page.text and "simulated data" not in page.text


def test_an_alert_that_has_cleared_is_still_handed_over(satqc, tmp_path):
    duty = quiet_duty(tmp_path)
    add_winds(duty, 16, count=100)
    add_winds(duty, 17)
    assert satqc("report", "--state", tmp_path, "--out", tmp_path / "r.html").status == 0
    assert "GOES-15 received 75% fewer" in Page(tmp_path / "r.html").text.partition("Cleared")[2]


def test_simulated_data_and_skipped_files_are_said(satqc, tmp_path):
    satqc("sample", tmp_path / "in", "--size", "small", "--cycles", 1)
    (tmp_path / "in/<b>.bufr").write_bytes(b"BUFR\0\0")
    out = tmp_path / "r.html"
    assert satqc("report", tmp_path / "in", "--state", tmp_path / "s", "--out", out).status == 1
    page = Page(out)
    assert all(words in page.text for words in ("simulated data", "No history", "<b>.bufr"))


def test_a_report_never_replaces_an_input_and_says_why_it_cannot_be_written(satqc, tmp_path):
    path = write(tmp_path, cycle(0))
    content, state = path.read_bytes(), ("--state", tmp_path / "s")
    assert satqc("report", path, *state, "--out", path).status == 2
    assert path.read_bytes() == content
    status, _, err = satqc("report", path, *state, "--out", tmp_path / "no/r.html")
    assert status == 2 and "there is no folder" in err
