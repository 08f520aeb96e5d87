"""How long a workspace's report takes to open in Chromium.

    python -m benchmarks.report_open WORKSPACE

Each try starts from a new browser context and ends when the page is painted with its charts.
Exits 1 if the median for the first screen is over the target.
"""

import argparse
import shutil
import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

TARGET_S = 3.0
# Without these, Chromium itself calls home at every start.
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
IS_DRAWN = """() => document.querySelector("main h1") && !document.querySelector("[aria-busy]")
    && [...document.querySelectorAll(".chart")].every(
        (chart) => chart.querySelector("svg") || chart.getBoundingClientRect().top > innerHeight)"""
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def wait_until_drawn(page: Page) -> None:
    page.evaluate(NEXT_FRAME)
    page.wait_for_function(IS_DRAWN)
    page.evaluate(NEXT_FRAME)


def time_one_visit(browser: Browser, report: Path) -> dict[str, float]:
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        started = time.perf_counter()
        page.goto(report.as_uri())
        wait_until_drawn(page)
        seconds = {"first screen": time.perf_counter() - started}
        for label, link in (("all lines", "nav a[href='#wire']"), ("one section", "td a[href^='#wire/']")):
            if page.locator(link).count():
                started = time.perf_counter()
                page.locator(link).first.dispatch_event("click")
                wait_until_drawn(page)
                seconds[label] = time.perf_counter() - started
        return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description="Times the opening of a workspace's report in Chromium.")
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--tries", type=int, default=5)
    args = parser.parse_args()
    report, chromium = args.workspace.resolve() / "reports" / "index.html", find_chromium()
    if not report.exists():
        parser.error(f"{report} does not exist; `wearline run` builds it")
    if chromium is None:
        parser.error("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        visits = [time_one_visit(browser, report) for _ in range(max(args.tries, 1))]
    medians = {label: statistics.median(visit[label] for visit in visits) for label in visits[0]}
    print(f"{report}: {report.stat().st_size / 1e6:.1f} MB, median of {len(visits)} tries")
    for label, seconds in medians.items():
        print(f"  {label:<13} {seconds:.2f} s")
    met = medians["first screen"] <= TARGET_S
    print(f"Target of {TARGET_S:.0f} s for the first screen: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
