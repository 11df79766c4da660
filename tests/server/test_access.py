"""Which logins are refused at the start."""

import pytest

from dashboard.server.access import Access, Login
from qccore import SatqcError
from tests.browser.driver import Server

KEYS = {"PANEL_OAUTH_KEY": "key", "PANEL_OAUTH_SECRET": "secret"}


def login(monkeypatch, provider, allowed=(), **env):
    for name, value in (KEYS | env).items():
        monkeypatch.setenv(name, value)
    return Access("127.0.0.1", 0, oauth=provider, allowed=allowed).login()


@pytest.mark.parametrize(
    ("provider", "extra"),
    [
        *((name, {}) for name in ("GitHub", "google", "bitbucket", "auth0", "gitlab", "azurev2")),
        ("azure", {"tenant": "organizations"}),
        ("generic", {"TOKEN_URL": "https://github.com/login/oauth/access_token"}),
    ],
)
def test_a_public_provider_needs_a_list(monkeypatch, provider, extra):
    with pytest.raises(SatqcError, match=r"anyone with an account there.*--allow"):
        login(monkeypatch, provider, PANEL_OAUTH_EXTRA_PARAMS=repr(extra))
    listed = login(monkeypatch, provider, ("Ana",))
    assert [listed.admits(name) for name in ("ana", "anab", "guest")] == [True, False, False]


@pytest.mark.parametrize(
    ("provider", "extra"),
    [
        ("gitlab", {"url": "git.example.org"}),
        ("azure", {"tenant": "example.org"}),
        ("okta", {"url": "example.okta.com"}),
        ("generic", {"TOKEN_URL": "https://login.example.org/token"}),
    ],
)
def test_a_centres_own_provider_needs_none(monkeypatch, provider, extra):
    assert login(monkeypatch, provider, PANEL_OAUTH_EXTRA_PARAMS=repr(extra)).admits("anyone")


@pytest.mark.parametrize(
    ("provider", "env", "message"),
    [
        (None, {}, "--allow names the users of an --oauth provider"),
        ("okta", {"PANEL_OAUTH_PROVIDER": "github"}, "PANEL_OAUTH_PROVIDER names another"),
        ("okta", {"PANEL_OAUTH_EXTRA_PARAMS": "url=x"}, "PANEL_OAUTH_EXTRA_PARAMS must read"),
    ],
)
def test_settings_that_disagree_are_named(monkeypatch, provider, env, message):
    with pytest.raises(SatqcError, match=message):
        login(monkeypatch, provider, ("ana",), **env)


def test_a_user_taken_out_of_the_file_is_no_longer_admitted():
    assert [Login({"ana": "phrase"}).admits(name) for name in ("ana", "ben")] == [True, False]


@pytest.mark.parametrize(
    ("provider", "key", "message"),
    [("githab", "", "--oauth githab: is not one of"), ("generic", "short", "is not a key")],
)
def test_an_unknown_provider_or_a_bad_key_stops_the_start(tmp_path, provider, key, message):
    with pytest.raises(RuntimeError, match=f"did not start:\nsatqc: .*{message}"):
        Server(tmp_path, "--oauth", provider, env=KEYS | {"PANEL_OAUTH_ENCRYPTION": key})
