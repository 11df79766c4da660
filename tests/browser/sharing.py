"""One tab for a module's tests, since loading a page costs more than most of them."""

import pytest

from tests.browser.driver import Tab


@pytest.fixture(scope="module")
def one_tab(browser, server):
    """Gives `start(**query)`: the module's tab as that URL would open it."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tab = Tab(context, server, {"page": "files"})

    def start(**query):
        tab.page.evaluate("satqc.send({action: 'reset_what_if', fields: {}})")
        go(tab, page="files", data=None, scope=None)
        return go(tab, **query)

    yield start
    context.close()
    assert tab.faults == []


def go(tab, **changes):
    """Do what a link with these changes does."""
    tab.page.evaluate("set => satqc.send({set})", changes)
    return tab.settle()
