"""The Simulate page as its users meet it, in Chromium."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from analysis import fit_run
from tests.visualization.browser import PROJECTOR
from tests.visualization.checks import MARKUP, eventually, library_run, play_to_the_end, shows


def test_the_papers_run_plays_fits_downloads_and_pins_on_one_screen(visitor):
    page, run = visitor.page, library_run(gamma=200, p_rewire=0.04)
    page.select_option("#preset", "Fig. 1c: small world, slow launch")
    shows(visitor, "innovator", run.adoption_tick == 0)
    visitor.press("Step")
    visitor.press("Step")
    shows(visitor, "newest", (run.adoption_tick == 2) & ~run.is_innovator)
    page.get_by_label("Rewired links").check()
    expect(page.locator(".rewired")).to_be_visible()
    play_to_the_end(visitor)

    fit = fit_run(run.curve)
    cells = [f"{fit.p:.4f}", f"{fit.q:.3f}", f"{fit.r2:.4f}", f"{fit.takeoff:.1f}"]
    expect(page.locator(".fits td")).to_have_text(["This run", *cells, ""])
    visitor.sees(".chart text", "Bass fit")
    curve = pd.read_csv(visitor.download("Curve"))
    np.testing.assert_allclose(curve["adoption_fraction"], run.curve)
    who = pd.read_csv(visitor.download("Who adopted"))
    assert who["adoption_tick"].tolist() == run.adoption_tick.tolist()

    visitor.press("Pin this run")
    visitor.enter(delta_u=0.2, p_rewire=0)
    shows(visitor, "innovator", run.adoption_tick == 0)
    play_to_the_end(visitor, "Stalled")
    visitor.sees(".message", "it typically takes 4 of 8")
    expect(page.locator(".fits tbody tr").last).to_contain_text(cells[1])
    page.locator(".market svg").click()
    visitor.sees(".terms", "ΔU")

    # Even with a pin, a stall and an agent on show, nothing needs scrolling.
    for panel in page.locator(".page, .controls, .market-card, .column").all():
        box = panel.bounding_box()
        assert box["y"] + box["height"] <= PROJECTOR["height"]
        assert box["x"] + box["width"] <= PROJECTOR["width"]
        assert panel.evaluate("p => p.scrollHeight <= p.clientHeight + 1")
    visitor.press("Unpin")
    expect(page.locator(".fits tbody tr")).to_have_count(1)


def test_a_click_explains_the_agent_under_it(visitor):
    visitor.enter(side=10)
    visitor.press("People")
    visitor.enter(innovators="22")
    shows(visitor, "innovator", np.arange(100) == 22)
    box = visitor.page.locator(".market image").bounding_box()
    visitor.page.mouse.click(box["x"] + 0.35 * box["width"], box["y"] + 0.25 * box["height"])
    for text in ("Imitator 23", "needs 1 more contact", "1 of 8", "0.125", "−0.375", "−0.075"):
        visitor.sees(".inspector", text)
    visitor.page.keyboard.press("ArrowLeft")
    visitor.sees(".inspector", "Innovator 22")


def test_pause_holds_and_a_change_or_two_resets_never_show_the_old_model(visitor):
    slow = {"side": 60, "gamma": 1, "innovator_share": 0.25, "delta_u": 0.0}  # 900 ticks at least
    visitor.enter(side=60, gamma=1, delta_u=0)
    visitor.press("People")
    visitor.enter(innovator_share=0.25)
    visitor.press("Paper")
    shows(visitor, "innovator", library_run(**slow).adoption_tick == 0)
    visitor.press("Play")
    eventually(lambda: visitor.tick() >= 3)
    visitor.press("Pause")
    # The server answers in order, so a download shows that the last tick asked for has come.
    paused_at = len(pd.read_csv(visitor.download("Curve"))) - 1
    visitor.page.wait_for_timeout(600)
    assert visitor.tick() == paused_at

    visitor.press("Play")
    visitor.enter(rng=77)
    new = library_run(**slow, rng=77)
    eventually(lambda: visitor.tick() >= 2)
    visitor.page.get_by_role("button", name="Reset").dblclick()
    visitor.sees(".status", "Tick 0")
    visitor.sees(".play", "Play")
    shows(visitor, "innovator", new.adoption_tick == 0)
    shows(visitor, "waiting_innovator", new.is_innovator & (new.adoption_tick > 0))


def test_a_change_during_play_goes_on_with_the_new_market(visitor):
    visitor.page.get_by_label("Speed").select_option(label="Slow")
    visitor.page.select_option("#placement", "compact")
    visitor.press("Play")
    eventually(lambda: visitor.tick() >= 1)
    visitor.enter(side=12)
    visitor.page.get_by_label("Speed").select_option(label="Fastest")
    run = library_run(side=12, placement="compact")
    visitor.sees(".status", f"Tick {run.tick} ")
    shows(visitor, "innovator", run.is_innovator)


def test_a_bad_entry_is_marked_and_explained_and_can_be_mended(visitor):
    page = visitor.page
    visitor.enter(side=20)
    visitor.press("Play")
    for name, entry, message, mended in [
        ("gamma", "", "Innovators per tick is empty", 2),
        ("alpha", 7, "from 0 to 1, not 7", 0.5),
        ("side", 5000, "from 2 to 200", 20),
        ("rng", "<b>x</b>", "not '<b>x</b>'", 5),
    ]:
        visitor.enter(**{name: entry})
        visitor.sees(".no-market", message)
        expect(page.locator(f"#{name}")).to_have_attribute("aria-invalid", "true")
        expect(page.locator(".market")).to_have_count(0)
        expect(page.locator(".play")).to_be_disabled()
        visitor.enter(**{name: mended})
        expect(page.locator(".market")).to_be_visible()
    page.locator("#side-slider").fill("30")
    expect(page.locator("#side")).to_have_value("30")
    visitor.press("Reset")
    shows(visitor, "innovator", library_run(side=30, gamma=2, rng=5).adoption_tick == 0)


def test_an_uploaded_network_is_drawn_and_its_text_stays_text(visitor):
    page = visitor.page
    visitor.press("Network")
    visitor.upload("big.csv", b"a,b\n" * 2_600_000)
    visitor.sees(".mistake", "larger than the app's limit of 10 MB")
    visitor.upload("empty.csv", b"")
    visitor.sees(".mistake", "empty.csv: it is empty")
    visitor.upload(f"{MARKUP}.csv", f"from;to\n{MARKUP};=1+1\n=1+1;Zoë\nZoë;Zoë\n".encode())
    visitor.sees(".file-name", f"{MARKUP}.csv: 3 nodes, 2 links")
    visitor.sees(".note", "1 self-link set aside")
    expect(page.locator(".market text")).to_have_text([MARKUP[:14], "=1+1", "Zoë"])
    expect(page.locator("#topology")).to_be_disabled()
    page.locator(".dot").first.click()
    visitor.sees(".inspector h3", MARKUP)
    play_to_the_end(visitor)
    visitor.press("Pin this run")
    visitor.sees(".fits", MARKUP)
    expect(page.locator(".app img")).to_have_count(0)
    assert pd.read_csv(visitor.download("Who adopted"))["node"].tolist() == [MARKUP, "'=1+1", "Zoë"]
    visitor.press("Remove")
    shows(visitor, "innovator", library_run().adoption_tick == 0)
