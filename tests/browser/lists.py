"""Reading and using a page's list, which Tabulator draws a moment after the rest."""

import re

from playwright.sync_api import expect

from tests.browser.driver import whole

_ROWS = ".tabulator-table > .tabulator-row"


def size(tab):
    """How many the list says that it holds."""
    return whole(re.search(r"([\d,]+) in all", tab.text())[1])


def column(tab, heading):
    """A column's cells, for `expect`."""
    return tab.page.locator(f'{_ROWS} > [tabulator-field="{heading}"]')


def assert_holds(tab, **columns):
    """Wait for some columns to have these cells."""
    for heading, cells in columns.items():
        expect(column(tab, heading)).to_have_text([str(cell) for cell in cells])


def click(tab, heading, row=0):
    column(tab, heading).nth(row).click()
    return tab.settle()


def sort_by(tab, heading):
    tab.page.locator(f'.tabulator-col[tabulator-field="{heading}"]').click()
    return tab.settle()
