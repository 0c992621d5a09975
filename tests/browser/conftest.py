"""Fixtures last for a module only: Playwright's event loop must be gone before other tests run."""

import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tools.browser.lab import Lab, NoChromium, chromium

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            found = stack.enter_context(chromium())
        except NoChromium as error:
            pytest.skip(str(error))
        yield found


@pytest.fixture(scope="module")
def python(request):
    return request.config.getoption("python") or sys.executable


@pytest.fixture(scope="module")
def lab(browser, python):
    with Lab(python=python) as server:
        yield server
