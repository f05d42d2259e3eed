import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.visualization.browser import (
    PATIENCE,
    PROJECTOR,
    Visitor,
    chromium,
    find_chromium,
    server,
)
from tests.visualization.checks import with_namesakes
from visualization.state import apart

WATCHED = str(Path(__file__).with_name("watched.py"))
ELSEWHERE = re.compile(r"^https?://(?!127\.0\.0\.1:).*")


@pytest.fixture(autouse=True)
def workers_not_starved_by_other_tests(monkeypatch):
    monkeypatch.setattr(apart, "NICENESS", 1)


@pytest.fixture(scope="session")
def needs_chromium():
    if not find_chromium():
        reason = "no browser: install Chromium, or set CHROMIUM to its path"
        if os.environ.get("REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)


@pytest.fixture(scope="package")
def browser(needs_chromium):
    """It closes between packages, because Playwright's event loop would upset other tests."""
    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def start_app(tmp_path_factory):
    def start(*arguments):
        folder = with_namesakes(tmp_path_factory.mktemp("server"))
        # Solara calls home only on its first start, so every start must look like the first.
        environment = {"SOLARA_HOME": str(folder), "SOLARA_KERNEL_CULL_TIMEOUT": "1s"}
        return server(folder / "log", [WATCHED, *arguments, "--no-open"], environment, folder)

    return start


@pytest.fixture(scope="session")
def rule_file(tmp_path_factory):
    """The own rule that the app offers. A test writes what it needs into it."""
    path = tmp_path_factory.mktemp("rules") / "my_rule.py"
    path.touch()
    return path


@pytest.fixture(scope="session")
def app(needs_chromium, start_app, rule_file):
    """One server for all tests, since each start repeats its imports and its sweep."""
    with start_app("visualization", "--rule", str(rule_file)) as running:
        yield running


@pytest.fixture(scope="package")
def windows(browser):
    """They are used again, since a new one costs more than most tests."""
    with browser.new_context(reduced_motion="reduce") as shared:
        shared.set_default_timeout(1000 * PATIENCE)
        yield shared


@pytest.fixture
def arrive(windows):
    """Opens pages. Afterwards, no page or server may have erred or tried to reach the internet."""
    faults, logs, spare = [], {}, list(windows.pages)
    listeners = {
        "request": lambda request: faults.extend(ELSEWHERE.findall(request.url)),
        "weberror": lambda error: faults.append(str(error.error)),
    }
    for event, listener in listeners.items():
        windows.on(event, listener)

    def open_page(app, path="", viewport=PROJECTOR):
        """`app` is a server, or a file to open."""
        if not isinstance(app, Path):
            logs.setdefault(app.log, len(app.log.read_text()))
        page = spare.pop(0) if spare else windows.new_page()
        page.set_viewport_size(viewport)
        page.goto((app.as_uri() if isinstance(app, Path) else app.url) + path)
        expect(page.locator(".page")).to_be_visible()
        return Visitor(page)

    yield open_page
    texts = [page.locator("body").inner_text() for page in windows.pages]
    for event, listener in listeners.items():
        windows.remove_listener(event, listener)
    for page in windows.pages:
        page.goto("about:blank")
    assert not faults
    for text in [*texts, *(log.read_text()[start:] for log, start in logs.items())]:
        assert "Traceback" not in text
        assert "tried to reach" not in text


@pytest.fixture
def visitor(arrive, app):
    """Someone on the Simulate page."""
    return arrive(app)
