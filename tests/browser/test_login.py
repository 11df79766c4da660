"""Logging in and out behind nginx, with passwords and with OAuth."""

import json
import re
from types import SimpleNamespace

import pytest
from cryptography.fernet import Fernet
from playwright.sync_api import expect
from tornado.web import decode_signed_value

from tests.browser.driver import Tab
from tests.browser.proxy import Provider, behind_nginx
from tests.browser.test_files import TABLE, upload

USERS = {"ana": "a long phrase", "ben": "autre phrasé"}
KEY, SECRET = Fernet.generate_key().decode(), "a secret for cookies"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "winds.csv"
    path.write_text(TABLE)
    return path


@pytest.fixture(scope="module")
def passwords(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("passwords")
    (folder / "users.json").write_text(json.dumps(USERS))
    with behind_nginx(folder, data, "--users", folder / "users.json") as site:
        yield site


@pytest.fixture(scope="module")
def oauth(data, tmp_path_factory):
    words = ["--oauth", "generic", "--allow", "Ana@example.org", "--allow", "kim@example.org"]
    with Provider() as provider:
        env = provider.env | {"PANEL_OAUTH_ENCRYPTION": KEY, "PANEL_COOKIE_SECRET": SECRET}
        with behind_nginx(tmp_path_factory.mktemp("oauth"), data, *words, env=env) as site:
            yield SimpleNamespace(**vars(site), provider=provider)


@pytest.fixture
def context(browser):
    """A browser that takes the tests' certificate. Its pages may ask for nothing elsewhere."""
    context, foreign = browser.new_context(ignore_https_errors=True), []

    def keep_to_loopback(route):
        foreign.append(route.request.url)
        route.abort()

    context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), keep_to_loopback)
    yield context
    context.close()
    assert foreign == []


def log_in(page, name):
    page.get_by_label("User").fill(name)
    page.get_by_label("Password").fill(USERS[name])
    page.get_by_role("button", name="Log in").click()


def test_nginx_asks_for_its_password_and_the_page_works_through_it(browser, data, tmp_path):
    with behind_nginx(tmp_path, data, password="phrase") as site:
        with browser.new_context(ignore_https_errors=True) as stranger:
            assert stranger.request.get(site.url).status == 401
        known = {"username": "duty", "password": "phrase"}
        with browser.new_context(ignore_https_errors=True, http_credentials=known) as context:
            tab = Tab(context, site)
            assert (tab.figure("received"), tab.faults) == (2, [])
            assert "Log out" not in tab.text()


@pytest.mark.parametrize("proxied", [True, False])
def test_logging_in_from_the_login_page_leads_to_the_dashboard(context, passwords, proxied):
    url, browser = passwords.url if proxied else passwords.direct, context.request
    assert browser.get(url.rstrip("/")).url.startswith(f"{url}login")
    context.clear_cookies()
    browser.get(f"{url}login")
    for name, password in [("ana", USERS["ben"]), ("cy", "")]:
        refused = browser.post(f"{url}login", form={"username": name, "password": password})
        assert "Invalid username or password" in refused.text()
    answer = browser.post(f"{url}login", form={"username": "ben", "password": USERS["ben"]})
    assert (answer.status, answer.url) == (200, url) and "satqc.js" in answer.text()
    assert {cookie["secure"] for cookie in context.cookies()} == {proxied}


def test_logging_out_ends_every_tab_and_the_next_user_sees_no_uploads(context, passwords):
    context.request.post(
        f"{passwords.url}login", form={"username": "ana", "password": USERS["ana"]}
    )
    tab = upload(Tab(context, passwords, {"page": "files"}), "anas.csv", TABLE.encode())
    left_open = Tab(context, passwords, {"page": "tuning", "view": "scenarios"})
    # As a tab that is asleep, it does not hear that it should leave.
    left_open.page.evaluate("() => { navigation.onnavigate = (e) => e.preventDefault() }")
    awake = tab.page

    other = context.new_page()
    other.goto(f"{passwords.url}logout")
    for page in (other, awake):
        expect(page.locator("main")).to_contain_text("You have logged out.")
    left_open.page.locator('form [name="name"]').fill("too late")
    left_open.page.get_by_role("button", name="Save as a scenario").click()

    awake.get_by_role("link", name="Log in").click()
    log_in(awake, "ben")
    assert "anas.csv" not in tab.settle().click("Files").text()
    assert "too late" not in tab.click("Tuning").click("Scenarios").text()
    assert tab.faults == []
    awake.get_by_role("link", name="Log out").click()
    expect(awake.locator("main")).to_contain_text("You have logged out.")
    assert "satqc.js" not in context.request.get(passwords.url).text()


def test_oauth_comes_back_by_https_under_the_prefix_with_its_token_hidden(context, oauth):
    oauth.provider.user = "ana@example.org"
    page = context.new_page()
    page.goto(f"{oauth.url}?page=files")
    expect(page.locator('[data-table="Files"]')).to_contain_text("winds.csv", timeout=240_000)
    assert oauth.provider.redirects[-1] == oauth.url.rstrip("/")
    cookies = {c["name"]: c for c in context.cookies() if not c["name"].startswith("satqc_")}
    assert all(cookie["secure"] and cookie["httpOnly"] for cookie in cookies.values())
    stored = decode_signed_value(
        SECRET, "access_token", cookies["access_token"]["value"].strip('"')
    )
    assert Fernet(KEY).decrypt(stored).decode() == Provider.TOKEN

    page.get_by_role("link", name="Log out").click()
    expect(page.locator("main")).to_contain_text("You have logged out.")
    assert not cookies.keys() & {cookie["name"] for cookie in context.cookies()}


def test_oauth_works_under_a_prefix_with_no_proxy(context, oauth):
    oauth.provider.user = "kim@example.org"
    answer = context.request.get(oauth.direct)
    assert answer.url == oauth.direct and "satqc.js" in answer.text()


@pytest.mark.parametrize("user", ["<b>eve</b>@example.org", "\N{KELVIN SIGN}im@example.org"])
def test_a_user_who_is_not_listed_is_told_so_and_gets_nothing(context, oauth, user):
    oauth.provider.user = user
    page = context.new_page()
    assert page.goto(oauth.url).status == 403
    assert f"{user} is not among those" in page.locator("main").inner_text()
    opens = """url => new Promise((tell) => Object.assign(new WebSocket(url, ["bokeh", "token"]),
        {onopen: () => tell(true), onerror: () => tell(false)}))"""
    with page.expect_console_message(
        lambda message: "403" in message.text and "ws" in message.text
    ):
        assert not page.evaluate(opens, f"{oauth.url.replace('https', 'wss')}ws")


def test_the_providers_refusal_is_shown_as_text(context, oauth):
    oauth.provider.user = None
    page = context.new_page()
    page.goto(oauth.url)
    assert "The login failed" in page.locator("main").inner_text()
    assert page.locator("main i").count() == 0
