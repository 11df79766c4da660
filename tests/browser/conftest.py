"""Fixtures for tests in a real Chromium. With no browser they skip, except in CI."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, chromium_path, launch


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
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Open tabs: `visit(server, {"page": "winds"})`. None may log an error or leave its origin."""
    contexts, tabs = [], []

    def open_tab(server, query=None, *, new_browser=False):
        if new_browser or not contexts:
            contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}))
        tabs.append(Tab(contexts[-1], server, query))
        return tabs[-1]

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="package")
def demonstration():
    """`satqc serve` with no path, on small cycles. Modules share it, so leave it as it was."""
    with Server(env={"SATQC_DEMO_SIZE": "small"}) as server:
        yield server
