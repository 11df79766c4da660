"""nginx as docs/service.md sets it up, and a mock OAuth provider. Both listen on loopback only."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from tests.browser.driver import ROOT, Server
from tests.processes import until


@contextmanager
def behind_nginx(folder, *arguments, env=None, password=None):
    """`satqc serve` at `https://127.0.0.1:PORT/satqc/`. With a password, nginx asks for it."""
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    if not (nginx and shutil.which("openssl")):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no nginx or no openssl: apt-get install nginx-light openssl")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", "key", "-out", "certificate"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (folder / "users").write_text(f"duty:{{PLAIN}}{password}\n")
    with socket.create_server(("127.0.0.1", 0)) as held:
        origin = f"127.0.0.1:{held.getsockname()[1]}"
        server = Server(*arguments, "--prefix", "satqc", "--origin", origin, env=env)
    with server:
        (site,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.S)
        for documented, ours in {
            "listen 443": f"listen {origin}",
            "/etc/ssl/certs/qc.example.org.pem": "certificate",
            "/etc/ssl/private/qc.example.org.key": "key",
            "/etc/nginx/satqc.users": "users",
            "127.0.0.1:5006": urlsplit(server.url).netloc,
        }.items():
            assert documented in site
            site = site.replace(documented, ours)
        if not password:
            site = re.sub("auth_basic.*", "", site)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        scratch = "".join(f"{kind}_temp_path {kind}; " for kind in kinds)
        (folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; events {}\n"
            f"http {{ access_log off; {scratch}\n{site}}}"
        )
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "log"]) as process:
            try:
                until(lambda: (folder / "pid").exists() or process.poll() is not None)
                assert process.poll() is None, (folder / "log").read_text()
                yield SimpleNamespace(url=f"https://{origin}/satqc/", direct=server.url)
            finally:
                process.terminate()


class Provider(ThreadingHTTPServer):
    """OAuth's code flow. Whoever `user` names is logged in to it; with None it refuses."""

    TOKEN = "the-providers-token"

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Answers)
        self.user, self.redirects, self.codes = None, [], {}
        url = f"http://127.0.0.1:{self.server_port}"
        self.env = {
            "PANEL_OAUTH_KEY": "satqc",
            "PANEL_OAUTH_SECRET": "shared",
            **{f"PANEL_OAUTH_{n}_URL": f"{url}/{n}" for n in ("AUTHORIZE", "TOKEN", "USER")},
        }
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *failure):
        self.shutdown()
        self.server_close()


class _Answers(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if url.path == "/USER":
            known = self.headers["Authorization"] == f"Bearer {provider.TOKEN}"
            return self._answer(200 if known else 401, {"email": provider.user})
        asked, code = dict(parse_qsl(url.query)), secrets.token_hex(8)
        provider.redirects.append(asked["redirect_uri"])
        provider.codes[code] = asked["redirect_uri"]
        back = {"code": code} if provider.user else {"error": "<i>access_denied</i>"}
        query = urlencode(back | {"state": asked["state"]})
        return self._answer(302, {}, Location=f"{asked['redirect_uri']}?{query}")

    def do_POST(self):
        asked = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        with suppress(KeyError):
            expected = self.server.codes.pop(asked["code"]), "shared"
            if (asked["redirect_uri"], asked["client_secret"]) == expected:
                return self._answer(200, {"access_token": self.server.TOKEN})
        return self._answer(401, {"error": "invalid_grant"})

    def _answer(self, status, body, **headers):
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *words):
        pass
