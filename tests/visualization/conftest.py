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

WATCHED = str(Path(__file__).with_name("watched.py"))
ELSEWHERE = re.compile(r"^https?://(?!127\.0\.0\.1:)")


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        reason = "no browser: install Chromium, or set CHROMIUM to its path"
        if os.environ.get("REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def start_app(tmp_path_factory):
    def start(*arguments):
        folder = tmp_path_factory.mktemp("server")
        # Solara calls home only on its first start, so every start must look like the first.
        environment = {"SOLARA_HOME": str(folder), "SOLARA_KERNEL_CULL_TIMEOUT": "5s"}
        return server(folder / "log", [WATCHED, *arguments, "--no-open"], environment)

    return start


@pytest.fixture(scope="package")
def app(browser, start_app):
    with start_app("visualization") as running:
        yield running


@pytest.fixture
def arrive(browser):
    """Opens pages. Afterwards, no page or server may have erred or tried to reach the internet."""
    faults, logs = [], {}
    context = browser.new_context(viewport=PROJECTOR)
    context.set_default_timeout(1000 * PATIENCE)
    context.route(ELSEWHERE, lambda route: (faults.append(route.request.url), route.abort()))
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def open_page(app, path=""):
        logs.setdefault(app.log, len(app.log.read_text()))
        page = context.new_page()
        page.goto(app.url + path)
        expect(page.locator(".page")).to_be_visible()
        return Visitor(page)

    yield open_page
    texts = [page.locator("body").inner_text() for page in context.pages if not page.is_closed()]
    context.close()
    assert not faults
    for text in [*texts, *(log.read_text()[start:] for log, start in logs.items())]:
        assert "Traceback" not in text
        assert "tried to reach" not in text


@pytest.fixture
def visitor(arrive, app):
    """Someone on the Simulate page."""
    return arrive(app)
