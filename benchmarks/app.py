"""Time the app at 200 × 200 in Chromium, for one visitor and for a class, on one core."""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, expect
from playwright.sync_api import TimeoutError as TimeLimit

from benchmarks.measure import show
from diffusion_io.command import Parser, run_command
from model import DiffusionModel
from tests.visualization.browser import (
    APP,
    PATIENCE,
    PROJECTOR,
    Server,
    Visitor,
    chromium,
    find_chromium,
    server,
)

REPEATS = 5
INTERVAL = 10  # seconds between a visitor's changes
STOCK = ["-m", "solara", "run", "benchmarks.stock_app", "--no-open", "--no-check-version"]
LONG_RUN = "/?delta_u=0.1&temperature=0.005&delta_u_sd=0.01"  # thousands of ticks
SETTINGS = {
    "gamma": (125, 1000, 0),
    "p_rewire": (0, 0.1, 4),
    "delta_u": (0.3, 1, 3),
    "rng": (1, 1e6, 0),
}  # low, high and decimals

# Times are taken inside the page.
FRAMES = """([selector, property]) => {
    const read = () => document.querySelector(selector)?.[property];
    let shown = read();
    window.drawn = [];
    (function look() {
        if (read() && read() !== shown) drawn.push(performance.now() / 1000);
        shown = read() ?? shown;
        requestAnimationFrame(look);
    })();
}"""
CHANGE = """async (changes) => {
    const seconds = [];
    for (const [moment, name, value] of changes) {
        await new Promise((wake) => setTimeout(wake, 1000 * moment - Date.now()));
        const [box, start] = [document.getElementById(name), performance.now()];
        const old = document.querySelector(".map canvas");
        box.value = value;
        for (const event of ["input", "change"]) box.dispatchEvent(new Event(event));
        // Looking in every frame would keep the class's one browser busy drawing frames.
        const watcher = await new Promise((wake) => new MutationObserver((_, watcher) => {
            if (![old, null].includes(document.querySelector(".map canvas"))) wake(watcher);
        }).observe(document.body, { childList: true, subtree: true }));
        watcher.disconnect();
        await new Promise(requestAnimationFrame);
        await new Promise((wake) => setTimeout(wake));  // until that frame has been painted
        seconds.push((performance.now() - start) / 1000);
    }
    return seconds;
}"""


@contextmanager
def one_core(arguments: Sequence[str] = APP) -> Iterator[tuple[Browser, Server]]:
    """A server that has one core, with its workers, and a browser that has the others."""
    me = psutil.Process()
    cores = me.cpu_affinity()
    with tempfile.TemporaryDirectory() as folder:
        try:
            me.cpu_affinity(cores[:1])
            with server(Path(folder) / "log", arguments) as app:
                me.cpu_affinity(cores[1:] or cores)
                with chromium() as browser:
                    yield browser, app
        finally:
            me.cpu_affinity(cores)


def arrive(browser: Browser, app: Server, path: str = "") -> Visitor:
    """A new visitor, whose browser has nothing in its cache."""
    visitor = Visitor(browser.new_page(viewport=PROJECTOR))
    visitor.page.goto(app.url + path, timeout=1000 * PATIENCE)
    expect(visitor.status).to_be_visible()
    return visitor


def play(visitor: Visitor) -> float:
    """Play the run at Fastest, and return the ticks drawn in a second."""
    visitor.page.get_by_label("Speed").select_option(label="Fastest")
    visitor.page.evaluate(FRAMES, [".scrubber", "value"])
    visitor.press("Play")
    visitor.sees(".status", "Finished")
    times = visitor.page.evaluate("drawn")
    return (len(times) - 1) / (times[-1] - times[0])


def cpu_seconds(app: Server) -> float:
    """The CPU time of the server and its workers, once they have come to rest."""
    time.sleep(0.5)
    process = psutil.Process(app.process.pid)
    return sum(sum(each.cpu_times()[:4]) for each in [process, *process.children()])


def agents_seconds() -> float:
    start = time.process_time()
    DiffusionModel(rng=0).run_model()
    return time.process_time() - start


def changes_at(moments: Sequence[float], rng: np.random.Generator) -> list[list]:
    """For each moment, a new value of one of the settings."""
    names = rng.choice(list(SETTINGS), len(moments)).tolist()
    values = [f"{rng.uniform(*SETTINGS[name][:2]):.{SETTINGS[name][2]}f}" for name in names]
    return list(map(list, zip(moments, names, values, strict=True)))


def answer_times(visitors: list[Visitor], delays: np.ndarray, seed: int) -> np.ndarray:
    """Seconds from each change to its picture. `delays` has a row for each visitor."""
    rng, start = np.random.default_rng(seed), time.time() + 0.1 * len(visitors)
    for visitor, row in zip(visitors, delays, strict=True):
        changes = changes_at((start + row).tolist(), rng)
        visitor.page.evaluate(f"changes => {{ window.answers = ({CHANGE})(changes); }}", changes)
    return np.concatenate([visitor.page.evaluate("answers") for visitor in visitors])


def one_visitor(_: argparse.Namespace) -> None:
    with one_core() as (browser, app):
        costs = []
        for _repeat in range(1 + REPEATS):
            before, visitor = cpu_seconds(app), arrive(browser, app)
            play(visitor)
            costs.append(cpu_seconds(app) - before)
            visitor.page.close()
        agents = np.median([agents_seconds() for _repeat in range(REPEATS)])
        share = np.median(costs[1:]) / agents
        show(f"CPU of one DiffusionModel run (median of {REPEATS})", f"{agents:.2f} s")
        show("Server CPU to open and play, first visitor", f"{costs[0]:.2f} s")
        figure = f"{share * agents:.2f} s, {share:.2f} of it"
        show(f"Server CPU to open and play (median of {REPEATS})", figure, "0.5", share <= 0.5)

        visitor = arrive(browser, app, "/?delta_u=0.5")
        visitor.page.evaluate("""() => {
            const send = WebSocket.prototype.send;
            window.sent = 0;
            WebSocket.prototype.send = function (data) { sent += 1; send.call(this, data); };
        }""")
        before, rate = cpu_seconds(app), play(visitor)
        cost, sent = cpu_seconds(app) - before, visitor.page.evaluate("sent")
        show(f"Play, {visitor.tick()} ticks", f"{rate:.0f} ticks/s", "30 ticks/s", rate >= 30)
        show("Server's work meanwhile", f"{sent} messages, {cost:.2f} s", "none", not sent)

        seconds = answer_times([arrive(browser, app)], 0.5 * np.arange(40)[None], seed=0)
        median = np.median(seconds)
        show("A change, to its picture (median of 40)", f"{median:.2f} s", "0.2 s", median <= 0.2)
        show("The slowest of them", f"{seconds.max():.2f} s")


def whole_class(arguments: argparse.Namespace) -> None:
    def resident() -> float:
        return psutil.Process(app.process.pid).memory_info().rss / 2**20

    def report(what: str, delays: np.ndarray, seed: int, judged: bool = True) -> None:
        psutil.cpu_percent(percpu=True)
        seconds = answer_times(visitors, delays, seed)
        busy = ", ".join(f"{percent:.0f}%" for percent in psutil.cpu_percent(percpu=True)[:2])
        share, slow = np.mean(seconds <= 1), np.quantile(seconds, 0.95)
        verdict = ("95%", share >= 0.95) if judged else ()
        show(f"{what} ({len(seconds)} changes)", f"{share:.0%} within 1 s", *verdict)
        show("  median, and 95th percentile", f"{np.median(seconds):.2f} s, {slow:.2f} s")
        show("  load on the server's core, and on the browser's", busy)

    count = arguments.pages
    with one_core() as (browser, app):
        other = arrive(browser, app)
        before = resident()
        visitors = [arrive(browser, app) for _ in range(count)]
        phases = np.random.default_rng(0).uniform(0, INTERVAL, (count, 1))
        delays = phases + INTERVAL * np.arange(arguments.rounds)
        report(f"{count} visitors, a change every {INTERVAL} s", delays, 1)
        other.page.goto(app.url + LONG_RUN)
        other.sees(".waiting", "Running the model")
        report("The same, during another visitor's long run", delays, 2)
        if not other.page.locator(".waiting").is_visible():
            show("  The long run ended before the last change", "")
        other.page.goto("about:blank")
        report("All at the same moment", 0 * phases, 3, judged=False)
        each = (resident() - before) / count
        show("Server's memory with one page", f"{before:,.0f} MiB")
        show("For each further page, after all that", f"{each:.1f} MiB", "15 MiB", each <= 15)


def stock(arguments: argparse.Namespace) -> None:
    limit = INTERVAL * arguments.rounds
    with one_core(STOCK) as (browser, app):
        visitor, start = Visitor(browser.new_page(viewport=PROJECTOR)), time.perf_counter()
        visitor.page.goto(app.url)
        try:
            visitor.page.wait_for_selector("img.widget-image", timeout=1000 * limit)
        except TimeLimit:
            if "Traceback" in app.log.read_text():  # a failure is not slowness
                raise RuntimeError(app.log.read_text()) from None
            show("Stock SolaraViz: first picture", f"none in {limit} s")
            return
        show("Stock SolaraViz: first picture", f"{time.perf_counter() - start:.1f} s")
        visitor.page.evaluate(FRAMES, ["img.widget-image", "src"])
        visitor.press("▶")
        visitor.page.wait_for_timeout(1000 * limit)
        drawn = len(visitor.page.evaluate("drawn"))
        show(f"Stock SolaraViz: Play ({drawn} drawn in {limit} s)", f"{drawn / limit:.2f} ticks/s")


PARTS = {"visitor": one_visitor, "class": whole_class, "stock": stock}


def benchmark(arguments: argparse.Namespace) -> None:
    if not (1 <= arguments.pages <= 60 and 1 <= arguments.rounds <= 60):
        raise ValueError("--pages and --rounds must be from 1 to 60.")
    if not find_chromium():
        raise ValueError("There is no browser. Install Chromium, or set CHROMIUM to its path.")
    if not hasattr(psutil.Process, "cpu_affinity"):
        raise ValueError("This system cannot keep the server to one core. Linux and Windows can.")
    expect.set_options(timeout=1000 * PATIENCE)
    for name in arguments.only or PARTS:
        PARTS[name](arguments)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("benchmarks.app", __doc__, "--only class --pages 10")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="parts to run (default: all)")
    parser.add_argument("--pages", type=int, default=30, help="size of the class (default: 30)")
    parser.add_argument(
        "--rounds", type=int, default=3, help=f"spells of {INTERVAL} s to measure for (default: 3)"
    )
    return run_command(parser, benchmark, argv)


if __name__ == "__main__":
    sys.exit(main())
