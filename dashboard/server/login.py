"""Logging in and out. Panel's handlers ask who someone is; who may enter is decided here."""

import os
import secrets
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import jinja2
import panel as pn
from bokeh.server.auth_provider import AuthProvider
from cryptography.fernet import Fernet
from panel import auth
from tornado.web import RequestHandler

from dashboard.frame.tab import Tab
from dashboard.server.access import Login
from dashboard.ui import assets
from dashboard.workspace.uploads import COOKIE
from qccore.errors import SatqcError

_TEMPLATE = assets.FOLDER / "login.html"
_LOGIN_COOKIES = ("user", "id_token", "access_token", "refresh_token", "oauth_expiry")


class Gate(AuthProvider):
    """What Bokeh asks of every request for a page, a file or a socket."""

    def __init__(self, login: Login, prefix: str) -> None:
        if login.provider and login.provider not in auth.AUTH_PROVIDERS:
            known = ", ".join(sorted(auth.AUTH_PROVIDERS))
            raise SatqcError(f"--oauth {login.provider}: is not one of {known}")
        if key := os.environ.get("PANEL_OAUTH_ENCRYPTION"):
            try:
                pn.state.encryption = Fernet(key)  # Only Panel's own command would set this.
            except ValueError:
                raise SatqcError(
                    "PANEL_OAUTH_ENCRYPTION is not a key: `panel oauth-secret` makes one"
                ) from None
        config: Any = pn.config  # Its settings can be assigned, though its types say not.
        config.cookie_secret = os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_hex(32)
        if login.provider:
            config.oauth_provider = login.provider
        kind = auth.OAuthProvider if login.provider else auth.BasicAuthProvider
        self._panel: Any = kind(login_template=_TEMPLATE, error_template=_TEMPLATE)
        self._login, self._prefix = login, prefix
        self._tabs: WeakKeyDictionary[Tab, set[str | None]] = WeakKeyDictionary()
        super().__init__()

    def watch(self, tab: Tab, cookies: Mapping[str, str]) -> None:
        """Close a tab when its browser logs out."""
        self._tabs[tab] = {cookies.get("user"), tab.uploads.token} - {None}

    def log_out(self, handler: RequestHandler) -> None:
        """End a browser's login. Its tabs' sockets were admitted once, so they are ended too."""
        marks = {handler.get_cookie("user"), handler.get_cookie(COOKIE)}
        for tab in [tab for tab, own in self._tabs.items() if own & marks]:
            del self._tabs[tab]
            tab.leave("logged-out")
        for name in _LOGIN_COOKIES:
            handler.clear_cookie(name, path=pn.config.cookie_path)

    def refused(self, handler: RequestHandler) -> str | None:
        """The name of a user who has logged in but may not enter."""
        name = (handler.get_signed_cookie("user") or b"").decode()
        return name if name and not self._login.admits(name) else None

    @property
    def get_user_async(self) -> Any:
        async def admitted(handler: RequestHandler) -> str | None:
            ask = self._panel.get_user_async
            user = await ask(handler) if ask else self._panel.get_user(handler)
            return user if user and self._login.admits(user) else None

        return admitted

    @property
    def get_login_url(self) -> Any:
        def url(handler: RequestHandler) -> str:
            # Panel takes it from the page's folder, which a prefix with no last slash lies in.
            bare = handler.request.path == self._prefix
            folder = self._prefix[self._prefix.rfind("/") :] if bare else ""
            return f"{folder}/{'refused' if self.refused(handler) else 'login'}"

        return url

    @property
    def endpoints(self) -> list[Any]:
        handler, passwords = self._panel.login_handler, self._login.passwords

        def is_right(_: RequestHandler, name: str, password: str) -> bool:
            known = passwords.get(name)
            return known is not None and secrets.compare_digest(known.encode(), password.encode())

        if passwords:
            handler = type("PasswordLogin", (handler,), {"_validate": is_right})
        return [("/login", handler), ("/(logout|logged-out|refused)", _Notice, {"gate": self})]


class _Notice(RequestHandler):
    def initialize(self, gate: Gate) -> None:
        self._gate = gate
        self.set_header("Cache-Control", "no-store")

    def get(self, page: str) -> None:
        if page == "logout":
            self._gate.log_out(self)
            self.redirect("logged-out")
            return
        refused = self._gate.refused(self)
        self.set_status(403 if refused else 200)
        template = jinja2.Template(_TEMPLATE.read_text("utf-8"))
        self.write(template.render(notice=True, refused=refused))
