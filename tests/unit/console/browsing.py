"""Debian's Chromium, and what a test needs to work the page as a person does."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 60_000
HOSTILE = "<img src=x onerror=window.hit=1>"


@contextmanager
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


class Screen:
    """A page at 1440 by 900, with every error and request that it makes."""

    def __init__(self, browser, address):
        self.page = page = browser.new_page(viewport={"width": 1440, "height": 900})
        self.errors, self.requests = [], []
        self._module = "panel/report.js" if address.startswith("file:") else "./console.js"
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: message.type in ("error", "warning") and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(error.message))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)
        page.wait_for_selector("#diagram")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.page.close()

    def shows(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def ask(self, expression, argument=None):
        """Evaluates an expression of `panel` and `argument`, once what is due has been painted."""
        return self.page.evaluate(
            f"""async (argument) => {{
                await new Promise((done) => requestAnimationFrame(done));
                const {{ panel }} = await import("{self._module}");
                return {expression};
            }}""",
            argument,
        )

    def labels(self):
        return {label["text"]: label for label in self.ask("panel.diagram.labels")}

    def click(self, x, y):
        self.page.click("#diagram", position={"x": x, "y": y})

    def click_label(self, text):
        label = self.labels()[text]
        self.click((label["left"] + label["right"]) / 2, (label["top"] + label["bottom"]) / 2)

    def click_track(self, edge, offset_m):
        place = "panel.diagram.projection.at(panel.model.edges.get(argument[0]).number, argument[1])"
        self.click(*self.ask(place, [edge, offset_m])[:2])

    def find(self, name):
        self.page.fill("#search", name)
        self.page.press("#search", "Enter")

    def is_unharmed(self):
        return self.page.locator("img").count() == 0 and self.page.evaluate("window.hit") is None
