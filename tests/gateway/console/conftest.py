from contextlib import ExitStack

import pytest

from support.browser import Tab
from support.needs import need_module, need_program


# Not for the whole session: while Playwright runs, its event loop keeps pytest-asyncio from starting one.
@pytest.fixture(scope="module")
def browser():
    chromium = need_program("chromium", "chromium-browser", "google-chrome")
    need_module("playwright", "playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def shared_tab(browser):
    return Tab(browser)


@pytest.fixture
def tab(shared_tab, venue):
    """The console, freshly loaded, on the test venue."""
    with shared_tab:
        yield shared_tab.open(venue.api.url)


@pytest.fixture
def new_tab(browser):
    """For a test that needs a browser profile of its own."""
    with ExitStack() as stack:

        def new_tab(**options):
            tab = Tab(browser, **options)
            stack.callback(tab.page.context.close)
            return stack.enter_context(tab)

        yield new_tab
