"""A person reading the page in Chromium."""

import re
from urllib.parse import quote

from benchmarks.report_open import wait_until_drawn

# What a script prints when it meets a value that it did not expect.
LEAKS = re.compile(r"\b(undefined|NaN|null|Infinity|false)\b|\[object|cannot be shown|{\w+}")
# Every tab, and of the links to things of one sort, the first with each status.
ONWARD = """() => [...document.querySelectorAll("a[href^='#']")].map((link) => {
    const [page, id] = link.hash.split("/"), status = link.closest("tr")?.querySelector(".badge");
    return [id ? `${page} ${status?.className}` : page, link.hash];
})"""
# Points at the first datum of each of its series.
TOOLTIPS = """() => {
    return [...document.querySelectorAll(".chart")].flatMap((node) => {
        const chart = echarts.getInstanceByDom(node);
        return chart.getOption().series.map((series, seriesIndex) => {
            if (!series.silent && series.data?.length)
                chart.dispatchAction({ type: "showTip", seriesIndex, dataIndex: 0 });
            return [...node.querySelectorAll(".tip > *")].map((line) => line.textContent).join("\\n");
        });
    });
}"""


class Reader:
    """A window, which is slow to open: it is used for one report after another."""

    def __init__(self, browser, **context_options):
        self.page, self.faults = browser.new_context(**context_options).new_page(), []
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("dialog", self._note_dialog)
        self.page.on("request", self._note_request)

    def open(self, path, width):
        self.page.set_viewport_size({"width": width, "height": 900})
        self.page.emulate_media(media="null")
        self.page.mouse.move(0, 0)
        # With no fragment in the address, the page loads afresh even if it is the one on show.
        self.page.goto(path.as_uri())
        return self.settle()

    def _note_dialog(self, dialog):
        self.faults.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    def _note_request(self, request):
        if not request.url.startswith(("file:", "data:")):
            self.faults.append(f"request: {request.url}")

    def go(self, page, asset_id=""):
        self.page.evaluate("(hash) => { location.hash = hash }", f"{page}/{quote(asset_id, safe='')}")
        return self.settle()

    def walk(self):
        """Follows links to a page of every sort, and gives each one's address while it is open."""
        seen, waiting = {"#today"}, ["#today"]
        while waiting:
            address = waiting.pop(0)
            self.page.evaluate("(hash) => { location.hash = hash }", address)
            self.settle().page.evaluate("dispatchEvent(new Event('beforeprint'))")
            yield address
            for sort, onward in self.page.evaluate(ONWARD):
                if sort not in seen:
                    seen.add(sort)
                    waiting.append(onward)

    def fits(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def tooltips(self):
        return self.page.evaluate(TOOLTIPS)

    def settle(self):
        wait_until_drawn(self.page)
        return self

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.page.locator(selector).all_inner_texts()]

    def text(self, selector="main"):
        (text,) = self.texts(selector)
        return text

    def column(self, label):
        return self.texts(f"td[data-label='{label}']")

    def labels(self):
        return self.page.locator("th").all_text_contents()

    def _on_chart(self, label, script, argument=None):
        chart = self.page.locator(f".chart[aria-label^='{label}']").first
        chart.scroll_into_view_if_needed()
        self.settle()
        return chart.evaluate(f"(node, given) => ({script})(echarts.getInstanceByDom(node), given)", argument)

    def series(self, label):
        return self._on_chart(label, "(chart) => JSON.parse(JSON.stringify(chart.getOption().series))")

    def point_at(self, label, x, y, down_px=0):
        """Moves the mouse to a place given in the chart's own units, and gives that place."""
        script = """(chart, point) => {
            const [x, y] = chart.convertToPixel("grid", point), box = chart.getDom().getBoundingClientRect();
            return [box.left + x, box.top + y];
        }"""
        left, top = self._on_chart(label, script, [x, y])
        self.page.mouse.move(left, top + down_px)
        return left, top + down_px

    def tooltip(self):
        self.page.locator(".tip:visible").wait_for()
        return self.text(".tip:visible")
