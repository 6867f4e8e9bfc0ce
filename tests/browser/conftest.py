import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import driver

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    if not driver.find_browser():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(driver.NO_BROWSER)
    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="package")
def server(browser):
    with driver.Server() as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def new_tab(browser):
    """Opens tabs, and fails the test if one had a console error or made an outside request."""
    tabs = []

    def make(**options):
        tabs.append(driver.Tab(browser, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.page.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture
def visit(server, new_tab):
    return lambda query, **options: new_tab(**options).open(server.url, query)
