import os
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.report_open import CHROMIUM_FLAGS, find_chromium
from tests.railway import Railway
from tests.report import depot
from tests.report.reader import Reader


# Not for the whole session: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="package")
def browser():
    chromium = find_chromium()
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="package")
def window(browser):
    """By whether the test sets its clock, which cannot be undone. That one is also far from Greenwich."""
    return cache(lambda stopped: Reader(browser, timezone_id="America/Los_Angeles" if stopped else None))


@pytest.fixture
def read(window):
    """Opens a workspace's page. Any script error, dialog or request beyond the disk fails the test."""
    faults = []

    def open_report(railway, width=1400, now=None):
        reader = window(now is not None)
        reader.faults = faults
        if now:
            reader.page.clock.set_fixed_time(now)
        return reader.open(railway.root / "reports" / "index.html", width)

    yield open_report
    assert faults == []


@pytest.fixture(scope="session")
def odd(built_once):
    """A small railway with awkward names, after its night. Shared: copy it before changing it."""

    def build(root):
        railway = Railway(root)
        depot.fill_inbox(railway)
        railway.run(depot.AS_OF, expect=3)

    return Railway(built_once("залізниця #1", build))
