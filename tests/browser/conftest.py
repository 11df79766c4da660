"""Fixtures for tests in a real Chromium. With no browser they skip, except in CI."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, chromium_path, launch

WINDOW = {"width": 1366, "height": 768}
# Tabs share a process that keeps their compiled scripts, which takes 40% off a page's load.
THRIFTY = ("--process-per-site", "--js-flags=--no-flush-bytecode --max-opt=1")


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if chromium_path(playwright) is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("no Chromium: install one, or name it in SATQC_CHROMIUM")
        browser = launch(playwright, *THRIFTY)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def usual_context(browser):
    """Its first page stays open, to keep the process that the tabs share."""
    context = browser.new_context(viewport=WINDOW)
    page = context.new_page()
    page.route("**", lambda route: route.fulfill(body=""))
    page.goto("http://127.0.0.1/")  # Answered above: nothing is sent.
    return context


@pytest.fixture
def visit(browser, usual_context):
    """Open tabs: `visit(server, {"page": "winds"})`. None may log an error or leave its origin."""
    contexts, tabs = [usual_context], []

    def open_tab(server, query=None, *, new_browser=False):
        if new_browser and tabs:
            contexts.append(browser.new_context(viewport=WINDOW))
        tabs.append(Tab(contexts[-1], server, query))
        return tabs[-1]

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for opened in [*usual_context.pages[1:], *contexts[1:]]:
        opened.close()
    usual_context.clear_cookies()
    assert faults == []


@pytest.fixture(scope="package")
def demonstration():
    """`satqc serve` with no path, on small cycles. Modules share it, so leave it as it was."""
    with Server(env={"SATQC_DEMO_SIZE": "small"}) as server:
        yield server


@pytest.fixture(scope="module")
def one_tab(browser, server):
    """`one_tab(**query)`: one tab on the module's `server`, as that URL would open it."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tab = Tab(context, server, {"page": "files"})

    def start(**query):
        tab.page.evaluate("satqc.send({action: 'reset_what_if', fields: {}})")
        tab.go(page="files", data=None, scope=None)
        return tab.go(**query)

    yield start
    context.close()
    assert tab.faults == []
