"""Fixtures last for a module only: Playwright's event loop must be gone before other tests run."""

from contextlib import ExitStack

import pytest

from tools.browser.lab import Lab, NoChromium, chromium


@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            found = stack.enter_context(chromium())
        except NoChromium as error:
            pytest.skip(str(error))
        yield found


@pytest.fixture(scope="module")
def lab(browser):
    with Lab() as server:
        yield server
