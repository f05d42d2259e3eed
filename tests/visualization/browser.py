"""A server and a browser to drive the app with. The benchmark uses them too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

PROJECTOR = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 780}
PATIENCE = 90  # seconds; a loaded machine is slow, and a pass never waits this long
APP = ("-m", "visualization", "--no-open")
QUIET_CHROMIUM = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen
    log: Path


class Visitor:
    """A page of the app, with the things that people do on it."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.status = page.locator(".status")

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def go_to(self, name: str) -> None:
        self.page.get_by_role("link", name=name).click()

    def enter(self, **entries: object) -> None:
        for name, entry in entries.items():
            self.page.fill(f"#{name}", str(entry))
            self.page.press(f"#{name}", "Enter")

    def upload(self, name: str, data: bytes) -> None:
        file = {"name": name, "mimeType": "text/plain", "buffer": data}
        self.page.set_input_files("input[type=file]", file)

    def download(self, name: str) -> Path:
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path()

    def sees(self, selector: str, text: str) -> None:
        expect(self.page.locator(selector).filter(has_text=text).first).to_be_visible()

    def scrub(self, tick: int | str) -> None:
        """Drag the scrubber to a tick, or to the "End"."""
        scrubber = self.page.get_by_label("Tick", exact=True)
        scrubber.press("End") if tick == "End" else scrubber.fill(str(tick))

    def click_at(self, x: float, y: float, map_number: int = 0) -> None:
        """Click a map, at a place in its own units: a square of the lattice is 1 by 1."""
        picture = self.page.locator(".map svg").nth(map_number)
        picture.scroll_into_view_if_needed()
        place = "(svg, [x, y]) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()).toJSON()"
        point = picture.evaluate(place, [x, y])
        self.page.mouse.click(point["x"], point["y"])

    def copied(self, name: str) -> str:
        """What a button puts on the clipboard."""
        self.page.context.grant_permissions(["clipboard-read"])
        self.press(name)
        return self.page.evaluate("navigator.clipboard.readText()")

    @contextmanager
    def server_busy(self) -> Iterator[None]:
        """Meanwhile, the server hears nothing from this page. Then it hears all of it, in order."""
        self.page.evaluate("""() => {
            const [send, held] = [WebSocket.prototype.send, []];
            WebSocket.prototype.send = function (data) { held.push(() => send.call(this, data)); };
            window.release = () => ((WebSocket.prototype.send = send), held.forEach((go) => go()));
        }""")
        yield
        self.page.evaluate("release()")

    def tick(self) -> int:
        return int(self.status.inner_text().split()[1])


def find_chromium() -> str | None:
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else ["chromium", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def server(
    log: Path,
    arguments: Sequence[str] = APP,
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> Iterator[Server]:
    """Python with these arguments and a free `--port`, from when it answers until the end."""
    port = 0
    if "solara" in arguments:  # its own command would not tell which port it took
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    # Solara behaves differently when it sees that it is under pytest.
    inherited = {k: v for k, v in os.environ.items() if k not in ("PYTEST_CURRENT_TEST", "HOST")}
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, *arguments, "--port", str(port)],
            stdout=output,
            stderr=subprocess.STDOUT,
            env=inherited | dict(environment or {}),
            cwd=folder,
        )
    try:
        yield _answering(process, log, port)
    finally:
        process.kill()
        process.wait()


def _answering(process: subprocess.Popen, log: Path, port: int) -> Server:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        if told := [port] if port else re.findall(r"127\.0\.0\.1:(\d+)", log.read_text()):
            url = f"http://127.0.0.1:{told[0]}"
            with suppress(OSError):
                direct.open(f"{url}/readyz", timeout=PATIENCE).close()
                return Server(url, process, log)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
