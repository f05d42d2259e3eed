"""Visitors are kept apart and cleaned up after, and the server keeps to this machine."""

import psutil
from playwright.sync_api import expect

from tests.visualization.checks import eventually, library_run, play_to_the_end, shows


def test_two_visitors_share_nothing(arrive, app):
    first, second = arrive(app), arrive(app)  # one browser, so even the cookies are the same
    first.enter(side=20, delta_u=0.8)
    shows(first, "innovator", library_run(side=20).is_innovator)
    play_to_the_end(first)
    first.press("Pin this run")
    expect(first.page.locator(".fits tbody")).to_have_count(2)

    second.press("Step")
    second.sees(".status", "Tick 1 ")
    run = library_run()
    shows(second, "innovator", run.is_innovator & (run.adoption_tick <= 1))
    expect(second.page.locator("#delta_u")).to_have_value("0.6")
    expect(second.page.locator(".fits tbody")).to_have_count(1)
    first.sees(".status", "Finished")


def test_closing_a_page_frees_its_run(arrive, app):
    polite, vanishing = arrive(app, "/?side=11"), arrive(app, "/?side=12")
    assert "run made for side=12" in app.log.read_text()
    assert "run freed for side=1" not in app.log.read_text()
    polite.page.goto("about:blank")
    vanishing.page.close()
    eventually(lambda: all(f"run freed for side={n}" in app.log.read_text() for n in (11, 12)))


def listening_addresses(app):
    sockets = psutil.Process(app.process.pid).net_connections()
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def test_the_app_listens_on_loopback_only(app):
    assert listening_addresses(app) == {"127.0.0.1"}


def test_solara_run_is_as_private(arrive, start_app):
    # Solara's command looks for a newer version of itself before it loads any app.
    with start_app("solara", "run", "visualization.app", "--no-check-version") as app:
        visitor = arrive(app)
        visitor.press("Step")
        visitor.sees(".status", "Tick 1 ")
        visitor.sees(".chart", "New adopters per tick")
        assert listening_addresses(app) <= {"127.0.0.1", "::1"}
