"""`satqc serve` as a process: what it refuses, whom it lets in, and how it stops."""

import asyncio
import json
import socket
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psutil
import pytest
from bokeh.util.token import generate_jwt_token
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from dashboard.server.access import Access
from dashboard.workspace.uploads import UploadStore
from qccore import SatqcError
from qccore.loading.options import ReadOptions
from qccore.progress import silent
from tests.browser.driver import Server
from tests.processes import OWN_CHILDREN, until


def opener():
    return build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))


@pytest.mark.parametrize("address", ["0.0.0.0", "", "::", "192.0.2.1", "qc.example"])
def test_any_address_but_loopback_needs_a_login_or_a_waiver(address):
    with pytest.raises(SatqcError, match="needs a login"):
        Access(address, 0).login()
    assert Access(address, 0, waived=True).login() is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "nowhere: no such file or folder"),
        (["--watch"], "needs a folder"),
        (["--port", "70000"], "outside 0 to 65535"),
        (["--address", "0.0.0.0"], "needs a login"),
        (["--users", "nobody.json"], "nobody.json: cannot be read"),
        (["--profile", "mydas"], "not a shipped profile"),
    ],
)
def test_bad_arguments_get_one_message(satqc, words, message):
    status, _, err = satqc("serve", *words)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_a_port_in_use_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(
            RuntimeError, match=rf"^the server did not start:\nsatqc: port {port} is in use"
        ):
            Server(tmp_path, port=port)


def test_it_keeps_to_loopback_its_own_origin_and_its_own_files_and_ctrl_c_stops_it(tmp_path):
    async def connect(origin):
        request = HTTPRequest(server.url.replace("http", "ws") + "ws", headers={"Origin": origin})
        (await websocket_connect(request, subprotocols=["bokeh", generate_jwt_token("a")])).close()

    (tmp_path / "empty.bufr").touch()
    with Server(tmp_path, env=OWN_CHILDREN) as server:
        process = psutil.Process(server.process.pid)
        assert {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"} == {
            "127.0.0.1"
        }
        with pytest.raises(HTTPClientError, match="403"):
            asyncio.run(connect("http://elsewhere.example"))
        with pytest.raises(HTTPError, match=r"40[34]"):
            opener().open(f"{server.url}assets/%2e%2e/%2e%2e/pyproject.toml")
        children = until(lambda: process.children(recursive=True), 60)
        assert server.stop() == 0
        _, alive = psutil.wait_procs(children, timeout=10)
        assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


def test_a_login_guards_the_page_under_a_prefix(tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"duty": "a long phrase"}))
    (tmp_path / "data").mkdir()
    with Server(tmp_path / "data", "--users", tmp_path / "users.json", "--prefix", "qc") as server:
        browser = opener()
        assert server.url.endswith("/qc/")
        assert b'type="password"' in browser.open(server.url).read()
        browser.open(f"{server.url}login", b"username=duty&password=wrong")
        assert b"satqc.js" not in browser.open(server.url).read()
        browser.open(f"{server.url}login", b"username=duty&password=a+long+phrase")
        assert b"satqc.js" in browser.open(server.url).read()


def test_an_upload_stays_in_its_own_folder_whatever_its_name_or_cookie():
    store = UploadStore(ReadOptions())
    uploads = store.of("../elsewhere")
    uploads.add({"../../.evil\n.csv": b"", "C:\\data\\b.csv": b""}, silent)
    assert sorted(report.path.name for report in uploads.reports) == ["b.csv", "evil.csv"]
    assert (
        {report.path.parent.name for report in uploads.reports} == {uploads.token} != {"elsewhere"}
    )
    store.close()
