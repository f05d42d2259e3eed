"""Time the app at 200 × 200 in Chromium, beside stock SolaraViz, and weigh thirty open pages."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, BrowserContext, expect
from playwright.sync_api import TimeoutError as TimeLimit

from benchmarks.measure import show
from diffusion_io.command import Parser, run_command
from tests.visualization.browser import (
    PATIENCE,
    PROJECTOR,
    Server,
    Visitor,
    chromium,
    find_chromium,
    server,
)

REPEATS = 3
STOCK = ["-m", "solara", "run", "benchmarks.stock_app", "--no-open", "--no-check-version"]

# Times are taken inside the page, from a click to the frames in which the picture is new.
WATCH = """([selector, attribute]) => {
    const read = () => document.querySelector(selector)?.getAttribute(attribute);
    let shown = read();
    window.pictures = [];
    addEventListener("click", () => { window.clicked = performance.now(); pictures = []; }, true);
    (function look() {
        if (read() && read() !== shown) {
            shown = read();
            pictures.push(performance.now() - window.clicked);
        }
        requestAnimationFrame(look);
    })();
}"""


def arrive(context: BrowserContext, app: Server) -> Visitor:
    visitor = Visitor(context.new_page())
    visitor.page.goto(app.url)
    visitor.sees(".chart text", "New adopters")
    return visitor


def picture_times(visitor: Visitor) -> list[float]:
    """Seconds from the last click to each new picture."""
    visitor.page.wait_for_timeout(500)
    return [milliseconds / 1000 for milliseconds in visitor.page.evaluate("pictures")]


def play(visitor: Visitor, speed: str) -> float:
    """Ticks drawn per second over a whole run."""
    visitor.page.get_by_label("Speed").select_option(label=speed)
    visitor.press("Play")
    visitor.sees(".status", "Finished")
    times = picture_times(visitor)
    return len(times) / times[-1]


def reset(visitor: Visitor) -> float:
    visitor.press("Reset")
    visitor.sees(".status", "Tick 0 ")
    return picture_times(visitor)[-1]


def pause(visitor: Visitor) -> float:
    """Seconds for which the picture still moves after Pause."""
    visitor.press("Play")
    visitor.page.wait_for_function("pictures.length >= 3")
    visitor.press("Pause")
    return max(picture_times(visitor), default=0.0)


def one_page(context: BrowserContext, app: Server) -> None:
    visitor = arrive(context, app)
    visitor.page.evaluate(WATCH, [".market image", "href"])
    resets = []
    for speed in ("Normal", "Fastest"):
        rates = []
        for _ in range(REPEATS):
            rates.append(play(visitor, speed))
            resets.append(reset(visitor))
        rate = statistics.median(rates)
        show(f"Play, {speed} (median of {REPEATS})", f"{rate:.1f} ticks/s", "5 ticks/s", rate >= 5)
    show(f"Reset (slowest of {len(resets)})", f"{max(resets):.2f} s", "2 s", max(resets) <= 2)
    slowest = max(pause(visitor) for _ in range(REPEATS))
    show(f"Pause, to the last new picture (slowest of {REPEATS})", f"{1000 * slowest:.0f} ms")
    visitor.page.goto("about:blank")


def many_pages(context: BrowserContext, app: Server, count: int) -> None:
    def resident() -> float:
        time.sleep(3)  # for the pages just closed to be freed
        return psutil.Process(app.process.pid).memory_info().rss / 2**20

    before = resident()
    visitors = [arrive(context, app) for _ in range(count)]
    for visitor in visitors:
        visitor.press("Step")
    for visitor in visitors:
        visitor.sees(".status", "Tick 1 ")
    during = resident()
    show("Server's memory with no page", f"{before:,.0f} MiB")
    show(f"With {count} pages, each of which has stepped", f"{during:,.0f} MiB")
    show("Per page", f"{(during - before) / count:,.0f} MiB")
    visitors[-1].page.evaluate(WATCH, [".market image", "href"])
    rate, seconds = play(visitors[-1], "Fastest"), reset(visitors[-1])
    show("One of them: Play, Fastest", f"{rate:.1f} ticks/s", "5 ticks/s", rate >= 5)
    show("One of them: Reset", f"{seconds:.2f} s", "2 s", seconds <= 2)
    for visitor in visitors:
        visitor.page.goto("about:blank")
    show("Server's memory after they close", f"{resident():,.0f} MiB")


def stock(browser: Browser, log: Path, limit: float) -> None:
    with server(log, STOCK) as app, browser.new_context(viewport=PROJECTOR) as context:
        visitor, start = Visitor(context.new_page()), time.perf_counter()
        visitor.page.goto(app.url)
        try:
            visitor.page.wait_for_selector("img.widget-image", timeout=1000 * limit)
        except TimeLimit:
            if "Traceback" in log.read_text():  # a failure is not slowness
                raise RuntimeError(log.read_text()) from None
            show("Stock SolaraViz: first picture", f"none in {limit:g} s")
            return
        show("Stock SolaraViz: first picture", f"{time.perf_counter() - start:.1f} s")
        visitor.page.evaluate(WATCH, ["img.widget-image", "src"])
        visitor.press("▶")
        visitor.page.wait_for_timeout(1000 * limit)
        times = picture_times(visitor)
        rate = f"{len(times) / limit:.2f} ticks/s"
        show(f"Stock SolaraViz: Play ({len(times)} drawn in {limit:g} s)", rate)


def benchmark(arguments: argparse.Namespace) -> None:
    if not (1 <= arguments.pages <= 60 and 1 <= arguments.limit <= 600):
        raise ValueError("--pages must be from 1 to 60, and --limit from 1 to 600.")
    if not find_chromium():
        raise ValueError("There is no browser. Install Chromium, or set CHROMIUM to its path.")
    expect.set_options(timeout=1000 * PATIENCE)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        log = Path(folder) / "log"
        with server(log) as app, browser.new_context(viewport=PROJECTOR) as context:
            one_page(context, app)
            many_pages(context, app, arguments.pages)
        stock(browser, log, arguments.limit)


if __name__ == "__main__":
    parser = Parser("benchmarks.app", __doc__, "--pages 10")
    parser.add_argument("--pages", type=int, default=30, help="pages to open at once (default: 30)")
    parser.add_argument(
        "--limit", type=float, default=30, help="seconds to give SolaraViz (default: 30)"
    )
    sys.exit(run_command(parser, benchmark))
