"""Fixtures for tests in a real Chromium. With no browser they skip, except in CI."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, chromium_path, launch

WINDOW = {"width": 1366, "height": 768}
# Tabs share a process that keeps their compiled scripts, and it spares itself all that it can. This
# list of features takes the place of Playwright's, whose few that matter here are at its end.
THRIFTY = (
    "--process-per-site",
    "--js-flags=--no-flush-bytecode --max-opt=1 --single-threaded --min-semi-space-size=32",
    "--disable-features=PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,"
    "WebUIOmniboxFullPopup,WebUIReloadButton,SpareRendererForSitePerProcess,RenderDocument,"
    "PaintHolding,Translate,OptimizationHints,MediaRouter,LensOverlay,HttpsUpgrades,"
    "AutofillServerCommunication",
)
# The drop zone's library would ask for every frame on every page. Given this, it leaves that to us.
FEW_FRAMES = """{
  const painter = window.__framePainter = {readers: [], writers: []}
  setInterval(() => [...painter.readers, ...painter.writers].map((f) => f(performance.now())), 100)
}"""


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
    context.add_init_script(FEW_FRAMES)
    page = context.new_page()
    page.route("**", lambda route: route.fulfill(body=""))
    page.goto("http://127.0.0.1/")  # Answered above: nothing is sent.
    return context


@pytest.fixture
def visit(browser, usual_context):
    """Open tabs: `visit(server, {"page": "winds"})`. None may log an error or leave its origin.

    Loading a page costs as much as ten clicks: where that is not the point, use `one_tab`.
    """
    contexts, tabs, others = [usual_context], [], usual_context.pages

    def open_tab(server, query=None, *, new_browser=False):
        if new_browser:
            contexts.append(browser.new_context(viewport=WINDOW))
        tabs.append(Tab(contexts[-1], server, query))
        return tabs[-1]

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for opened in [*set(usual_context.pages) - set(others), *contexts[1:]]:
        opened.close()
    usual_context.clear_cookies()
    assert faults == []


@pytest.fixture(scope="module")
def one_tab(usual_context, server):
    """`one_tab(**query)`: one tab on the module's `server`, as that URL would open it."""
    tab = Tab(usual_context, server, {"page": "files"})

    def start(**query):
        if tab.page.viewport_size != WINDOW:
            tab.page.set_viewport_size(WINDOW)
        if tab.page.locator(".badge.what-if").count():
            tab.page.evaluate("satqc.send({action: 'reset_what_if', fields: {}})")
            tab.settle()
        lasting = ("profile", "cycle", "data", "scope", "find", "projection")
        return tab.go(**{"fresh": 1, **dict.fromkeys(lasting), **query})

    yield start
    tab.page.close()
    usual_context.clear_cookies()
    assert tab.faults == []
