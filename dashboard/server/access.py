"""Who may reach the server: loopback is open, and any other address needs a login or a waiver."""

import ast
import ipaddress
import json
import os
import socket
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from qccore.errors import SatqcError
from qccore.text import decode

_PUBLIC_HOSTS = (".bitbucket.org", ".github.com", ".gitlab.com", ".google.com", ".googleapis.com")


@dataclass(frozen=True)
class Login:
    """Users with passwords, or else an OAuth provider and whom of its users to let in."""

    passwords: dict[str, str]
    provider: str | None = None
    allowed: tuple[str, ...] = ()

    def admits(self, user: str) -> bool:
        """Whether someone who has proved this name may enter."""
        if not self.provider:
            return user in self.passwords
        # Only ASCII's case is folded: Unicode's would take a look-alike for the listed name.
        names = {name.encode().lower() for name in self.allowed}
        return not names or user.encode().lower() in names


@dataclass(frozen=True)
class Access:
    """Where the server listens, and how it asks who is there."""

    address: str
    port: int
    prefix: str = ""
    origins: tuple[str, ...] = ()
    users: Path | None = None
    oauth: str | None = None
    waived: bool = False
    allowed: tuple[str, ...] = ()

    @property
    def is_loopback(self) -> bool:
        """Whether only this machine can connect."""
        try:
            return ipaddress.ip_address(self.address).is_loopback
        except ValueError:
            return self.address == "localhost"

    def login(self) -> Login | None:
        """How users log in, if they do. Raises where that would let in more than is meant."""
        if self.allowed and not self.oauth:
            raise SatqcError("--allow names the users of an --oauth provider, and there is none")
        if self.users:
            return Login(_read_users(self.users))
        if self.oauth:
            needed = ("PANEL_OAUTH_KEY", "PANEL_OAUTH_SECRET")
            if missing := [name for name in needed if not os.environ.get(name)]:
                raise SatqcError(f"--oauth needs the environment to give {' and '.join(missing)}")
            provider = self.oauth.lower()
            if os.environ.get("PANEL_OAUTH_PROVIDER", provider).lower() != provider:
                raise SatqcError(f"--oauth {provider}: PANEL_OAUTH_PROVIDER names another")
            if _is_public(provider) and not self.allowed:
                raise SatqcError(
                    f"--oauth {provider} would let in anyone with an account there: "
                    "give --allow NAME for each user"
                )
            return Login({}, provider, self.allowed)
        if not self.is_loopback and not self.waived:
            raise SatqcError(
                f"--address {self.address} lets other machines in, so it needs a login: give "
                "--users FILE or --oauth PROVIDER, or --no-login to do without one"
            )
        return None

    def allowed_origins(self, port: int) -> list[str]:
        """The names by which a browser may know the server. No other site's page can connect."""
        hosts = {"localhost", "127.0.0.1"}
        if not self.is_loopback:
            hosts.add(socket.gethostname().lower())
        if ":" not in self.address and self.address != "0.0.0.0":
            hosts.add(self.address)
        return [*(f"{host}:{port}" for host in sorted(hosts)), *self.origins]

    def url(self, port: int) -> str:
        """Where to point a browser on this machine."""
        host = (
            "localhost" if self.address in ("0.0.0.0", "") or ":" in self.address else self.address
        )
        return f"http://{host}:{port}{self.prefix}/"


def _is_public(provider: str) -> bool:
    """Whether anyone can get an account, at the address that Panel would send them to."""
    try:
        extra = dict(ast.literal_eval(os.environ.get("PANEL_OAUTH_EXTRA_PARAMS", "{}")))
    except (SyntaxError, TypeError, ValueError):
        raise SatqcError("PANEL_OAUTH_EXTRA_PARAMS must read as {'name': 'value'}") from None
    if provider in ("azure", "azurev2"):
        tenant = os.environ.get("AAD_TENANT_ID", extra.get("tenant", "common"))
        return str(tenant).lower() in ("common", "organizations", "consumers")
    if provider == "gitlab":
        return "gitlab.com" in str(extra.get("url", "gitlab.com")).lower()
    if provider in ("generic", "auth_code", "password"):
        url = extra.get("TOKEN_URL", os.environ.get("PANEL_OAUTH_TOKEN_URL"))
        return f".{urlsplit(str(url)).hostname}".endswith(_PUBLIC_HOSTS)
    return provider in ("auth0", "bitbucket", "github", "google")


def _read_users(path: Path) -> dict[str, str]:
    try:
        users = json.loads(decode(path.read_bytes()))
    except OSError as error:
        raise SatqcError(f"{path}: cannot be read: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise SatqcError(f"{path}: line {error.lineno}: is not JSON: {error.msg}") from None
    if not (
        isinstance(users, dict) and users and all(p and isinstance(p, str) for p in users.values())
    ):
        raise SatqcError(
            f'{path}: must give each user a password, as in {{"duty": "a long phrase"}}'
        )
    return users
