import os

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


@pytest.fixture
def read(browser):
    """Opens a workspace's page. Any script error, dialog or request beyond the disk fails the test."""
    readers = []

    def open_report(railway, **options):
        readers.append(Reader(browser, railway.root / "reports" / "index.html", **options))
        return readers[-1]

    yield open_report
    for reader in readers:
        reader.page.context.close()
        assert reader.faults == []


@pytest.fixture(scope="session")
def odd(built_once):
    """A small railway with awkward names, after its night. Shared: copy it before changing it."""

    def build(root):
        railway = Railway(root)
        depot.fill_inbox(railway)
        railway.run(depot.AS_OF, expect=3)

    return Railway(built_once("залізниця #1", build))
