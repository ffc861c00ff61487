"""Takes a picture of the console at 1440 by 900, on a live system that it starts and steps to a time.

It also prints how long the page takes to paint, and how much it is sent for a tick.
"""

import argparse
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright

PANEL = "(await import('./console.js')).panel"
STEP = "async (ticks) => (await import('./server.js')).post('clock/Step', { ticks })"
REPAINT = f"async () => ({PANEL}.refresh(), new Promise((done) => requestAnimationFrame(() => setTimeout(done))))"
SIZES = f"""async () => {{
    const source = new EventSource("api/changes");
    const sizes = [];
    const life = () => new Promise((done) => source.addEventListener("message", done, {{ once: true }}));
    source.onmessage = (event) => sizes.push(event.data.length);
    await life();
    await ({STEP})(1);
    await life();
    await life();
    source.close();
    const [whole, ...changes] = sizes;
    return [{PANEL}.model.table("places").size, whole, changes.reduce((sum, size) => sum + size)];
}}"""
PAINTINGS = 40


@contextmanager
def live_console(arguments: list[str]) -> Iterator[str]:
    command = [sys.executable, "-u", "-m", "rca_cli", "up", "--console", "127.0.0.1:0", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as rca:
        assert rca.stdout
        try:
            found = next(filter(None, (re.search(r"http://\S+#token=\S+", line) for line in rca.stdout)), None)
            yield found[0] if found else sys.exit("rca up did not start")
        finally:
            rca.terminate()
            rca.communicate()


def step_to(page: Page, time_s: float) -> None:
    now_s = None
    while now_s is None or now_s < time_s:
        answer = page.evaluate(STEP, 1 if now_s is None or time_s - now_s < 5 else 5)
        if answer["outcome"] == "refused":
            sys.exit(answer["reason"])
        now_s = answer.get("time")  # Steps that took too long for an answer still count.


def painting_ms(page: Page) -> float:
    """Processor time of the page's main thread, which other work on the machine does not lengthen."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    for _ in range(PAINTINGS):
        page.evaluate(REPAINT)
    metrics = {metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]}
    return float(metrics["TaskDuration"]) * 1000 / PAINTINGS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other arguments are those of rca up.")
    parser.add_argument("--output", required=True, metavar="FILE.png")
    parser.add_argument("--at", type=float, default=60, metavar="SECONDS", help="the time on the railway's clock")
    parser.add_argument("--select", metavar="TRAIN")
    options, others = parser.parse_known_args()
    browser_path = shutil.which("chromium") or sys.exit("there is no chromium on the PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser_path) as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        with live_console(others) as address:
            page.goto(address)
            page.click("#pause")
            step_to(page, options.at)
            page.check("#truth")
            if options.select:
                page.evaluate(f"async (train) => {PANEL}.select(['train', train])", options.select)
                page.wait_for_selector("text=In the cab")
            page.wait_for_selector("#health li >> nth=6")
            page.screenshot(path=options.output)
            paint_ms = painting_ms(page)
            trains, whole_bytes, change_bytes = page.evaluate(SIZES)
    print(f"{options.output}: {trains} trains, painted in {paint_ms:.1f} ms")
    print(f"{whole_bytes / 1000:.1f} kB at the start, and {change_bytes / 1000:.1f} kB for a tick")


if __name__ == "__main__":
    main()
