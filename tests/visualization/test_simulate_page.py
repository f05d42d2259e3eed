"""The Simulate page as its users meet it, in Chromium."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from analysis import fit_run
from tests.visualization.browser import PHONE, PROJECTOR
from tests.visualization.checks import (
    MARKUP,
    SCEPTIC,
    eventually,
    is_accessible,
    library_run,
    play_to_the_end,
    shows,
)


def test_the_papers_run_plays_fits_downloads_and_pins_on_one_screen(visitor):
    page, run = visitor.page, library_run(gamma=200, p_rewire=0.04)
    page.select_option("#preset", "Fig. 1c: small world, slow launch")
    shows(visitor, "innovator", run.adoption_tick == 0)
    visitor.sees(".footnote", "array model")
    page.get_by_label("Rewired links").check()
    expect(page.locator(".rewired")).to_be_visible()
    play_to_the_end(visitor)

    fit = fit_run(run.curve)
    cells = ["100%", f"{fit.p:.4f}", f"{fit.q:.3f}", f"{fit.r2:.4f}", f"{fit.takeoff:.1f}"]
    expect(page.locator(".fits tbody td")).to_have_text([*cells, "Pin"])
    curve = pd.read_csv(visitor.download("Curve"))
    np.testing.assert_allclose(curve["adoption_fraction"], run.curve)
    who = pd.read_csv(visitor.download("Who adopted"))
    assert who.to_dict("list") == run.adoption_table().to_dict("list")

    visitor.press("Pin this run")
    visitor.sees(".field .hint", "needs 2 of 8")
    visitor.enter(delta_u=0.2, p_rewire=0)
    visitor.sees(".fits .stalled", "Not comparable")
    visitor.sees(".field .hint", "needs 4 of 8")
    play_to_the_end(visitor, "Stalled")
    visitor.sees(".message", "it typically takes 4 of 8")
    expect(page.locator(".fits tbody").last).to_contain_text("Pr = 0.04, Δu = 0.6")
    visitor.click_at(100, 100)
    visitor.sees(".terms", "ΔU")

    # Even with a pin, a stall and an agent on show, nothing needs scrolling.
    for panel in page.locator(".page, .controls, .market-card, .column").all():
        box = panel.bounding_box()
        assert box["y"] + box["height"] <= PROJECTOR["height"]
        assert panel.evaluate("p => p.scrollHeight <= p.clientHeight + 1")
    is_accessible(visitor)
    visitor.press("Unpin")
    expect(page.locator(".fits tbody")).to_have_count(1)


def test_the_browser_plays_steps_and_scrubs_without_a_word_to_the_server(visitor):
    run, page = library_run(), visitor.page
    ticks, innovator = run.adoption_tick, run.is_innovator
    shows(visitor, "innovator", ticks == 0)
    page.evaluate("() => { window.sent = 0; WebSocket.prototype.send = () => { sent += 1; }; }")
    play_to_the_end(visitor)
    assert visitor.tick() == run.tick
    visitor.scrub(2)
    for name in ("Step", "Back", "Step", "Back"):
        visitor.press(name)
    visitor.sees(".status", f"Tick 2 · {run.curve[2]:.1%}")
    for colour, agents in {
        "waiting": ~innovator & (ticks > 2),
        "waiting_innovator": innovator & (ticks > 2),
        "innovator": innovator & (ticks <= 2),
        "newest": ~innovator & (ticks == 2),
        "early": ~innovator & (ticks == 1),
    }.items():
        assert agents.any()
        shows(visitor, colour, agents)
    visitor.press("Reset")
    visitor.sees(".status", "Tick 0 ")
    page.evaluate("""() => {
        const slider = document.querySelector("#delta_u-slider");
        slider.value = 0.34;
        slider.dispatchEvent(new Event("input"));
    }""")
    visitor.sees(".field .hint", "needs 3 of 8")
    assert page.evaluate("sent") == 0


def test_a_click_explains_an_agent_as_it_was_at_the_tick_on_show(arrive, app):
    visitor = arrive(app, "/?side=10&innovators=22,33")
    visitor.sees(".footnote", "real agents")
    visitor.click_at(4.5, 2.5)
    for text in ("Imitator 24", "needs 1 more contact", "1 of 8", "0.125", "−0.375", "−0.075"):
        visitor.sees(".inspector", text)
    visitor.scrub(3)
    visitor.sees(".inspector", "Adopted at tick 2")
    visitor.page.locator(".map svg").press("ArrowLeft")
    visitor.sees(".inspector", "Imitator 23")
    visitor.press("Close")
    visitor.sees(".inspector", "Click an agent")
    visitor.click_at(3.5, 2.5)  # the very same answer must come again
    visitor.sees(".inspector", "Imitator 23")


def test_zoom_closes_in_on_the_chosen_agent_and_a_drag_moves_the_map(visitor):
    page, picture = visitor.page, visitor.page.locator(".map svg")
    ticks = library_run().adoption_tick.reshape(200, 200)
    visitor.scrub(8)
    picture.press("ArrowRight")  # the first agent
    visitor.press("Zoom in")
    visitor.click_at(60.5, 40.5)
    visitor.press("Zoom in")
    expect(picture).to_have_attribute("viewBox", "50 30 22 22")
    box = picture.bounding_box()
    square, x, y = box["width"] / 22, box["x"] + 300, box["y"] + 300
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 3 * square, y + 2 * square)
    page.mouse.up()
    expect(picture).to_have_attribute("viewBox", "53 28 22 22")
    assert (ticks[28:50, 53:75] == 8).any()
    shows(visitor, "newest", ticks[28:50, 53:75] == 8)
    visitor.sees(".inspector h2", " 8060")  # the drag chose nobody else
    visitor.click_at(74.5, 28.5)
    visitor.sees(".inspector h2", " 5674")
    for _ in range(2):
        picture.press("-")
    expect(picture).to_have_attribute("viewBox", "0 0 200 200")


def test_twenty_seeds_add_a_band_that_a_pin_keeps(arrive, app):
    visitor = arrive(app, "/?side=20&gamma=2&delta_u=0.8")
    visitor.sees(".field .hint", "all 10 in 5 ticks")
    visitor.press("Run 20 seeds")
    runs = [library_run(side=20, gamma=2, delta_u=0.8, rng=seed) for seed in range(20)]
    visitor.sees(".spread", f"{np.mean([fit_run(run.curve).q for run in runs]):.3f}")
    visitor.press("Pin this run")
    visitor.enter(gamma=10)
    expect(visitor.page.locator(".plot .band.run1")).to_be_visible()
    expect(visitor.page.locator(".plot .band")).to_have_count(1)
    is_accessible(visitor)


def test_an_unknown_address_says_so_and_leads_on(arrive, app):
    visitor = arrive(app, "/lesson/3?side=10")
    visitor.sees("h2", "There is no page at /lesson/3")
    visitor.go_to("Simulate")
    expect(visitor.page.locator("#side")).to_have_value("10")


def test_clicks_choose_the_innovators(arrive, app):
    visitor = arrive(app, "/?side=10")
    visitor.page.get_by_label("Clicks choose innovators").check()
    for node, listed in [(22, [22]), (57, [22, 57]), (22, [57])]:
        visitor.click_at(node % 10 + 0.5, node // 10 + 0.5)
        shows(visitor, "innovator", np.isin(np.arange(100), listed))
    for key in ("ArrowDown", "Enter"):
        visitor.page.keyboard.press(key)
    expect(visitor.page).to_have_url(f"{app.url}/?side=10&innovators=57,32")


def test_one_button_suggests_innovators_for_the_network_on_show(visitor):
    visitor.press("Network")
    # Two hubs share the same four people, so the best pair is one of them and the smaller hub.
    links = [f"{hub},{leaf}" for hub in ("A", "B") for leaf in "cdef"] + ["G,h", "G,i", "G,j"]
    visitor.upload("hubs.csv", "\n".join(["from,to", *links]).encode())
    visitor.sees(".file-name", "10 people")
    visitor.press("People")
    visitor.enter(innovators="A,B")
    visitor.sees(".fits", "60.0%")
    visitor.press("Suggest 2 innovators")
    visitor.sees(".note", "the 2 suggested win 10 of the 10 people")
    visitor.sees(".note", "As many of the best connected win 6,")
    visitor.sees(".fits", "100%")


def test_pause_holds_and_play_goes_on_through_a_change(arrive, app):
    visitor = arrive(app, "/?side=60&gamma=1&innovator_share=0.25&delta_u=0")  # 900 ticks or more
    visitor.press("Play")
    eventually(lambda: visitor.tick() >= 3)
    visitor.press("Pause")
    paused_at = visitor.tick()
    visitor.page.wait_for_timeout(400)
    assert visitor.tick() == paused_at
    visitor.scrub(300)  # past what one byte holds
    slow = {"gamma": 1, "innovator_share": 0.25, "delta_u": 0}
    run = library_run(side=60, **slow)
    shows(visitor, "innovator", run.is_innovator & (run.adoption_tick <= 300))
    visitor.press("Play")
    visitor.enter(side=4)
    visitor.sees(".status", f"Tick {library_run(side=4, **slow).tick} ")
    visitor.sees(".play", "Play")


def test_the_address_carries_a_run_through_reload_back_and_other_pages(arrive, app):
    visitor = arrive(app, "/?side=30&gamma=5&rng=4")
    page, run = visitor.page, library_run(side=30, gamma=5, rng=4)
    shows(visitor, "innovator", run.adoption_tick == 0)
    script = {}
    exec(visitor.copied("Copy as Python"), script)
    assert script["model"].adoption_tick.tolist() == run.adoption_tick.tolist()

    visitor.press("Pin this run")
    visitor.enter(rng=7)
    link = f"{app.url}/?gamma=5&rng=7&side=30&pin=gamma=5%26rng=4%26side=30"
    expect(page).to_have_url(link)
    assert visitor.copied("Copy link") == link
    page.reload()
    expect(page.locator(".fits tbody th")).to_have_text(["This run: Seed = 7", "Seed = 4"])
    visitor.go_to("Your data")
    expect(page).to_have_url(link.replace("/?", "/your-data?"))
    for seed in (7, 4):
        page.go_back()
        expect(page.locator("#rng")).to_have_value(str(seed))
    shows(visitor, "innovator", run.adoption_tick == 0)
    page.go_forward()
    shows(visitor, "innovator", library_run(side=30, gamma=5, rng=7).adoption_tick == 0)


def test_a_bad_link_or_entry_is_marked_announced_and_can_be_mended(arrive, app):
    visitor = arrive(app, "/?side=20&topology=ring&gama=3")
    page = visitor.page
    visitor.sees("[role=alert]", "Network must be one of lattice")
    visitor.sees(".note", "Did you mean gamma?")
    page.select_option("#topology", "lattice")
    visitor.press("Paper")
    for name, entry, message, mended in [
        ("gamma", "", "Innovators per tick is empty", 2),
        ("side", 5000, "from 2 to 200", 20),
        ("rng", "<b>x</b>", "not '<b>x</b>'", 5),
    ]:
        visitor.enter(**{name: entry})
        visitor.sees("[role=alert]", message)
        expect(page.locator(f"#{name}")).to_have_attribute("aria-invalid", "true")
        expect(page.locator(".market")).to_have_count(0)
        expect(page.locator(".play")).to_be_disabled()
        visitor.enter(**{name: mended})
        expect(page.locator(".market")).to_be_visible()
    page.locator("#side-slider").fill("30")
    shows(visitor, "innovator", library_run(side=30, gamma=2, rng=5).adoption_tick == 0)


def test_an_own_rule_has_sliders_follows_its_edits_and_errs_in_one_line(arrive, app, rule_file):
    rule_file.write_text(SCEPTIC)
    visitor = arrive(app, "/?rule=my_rule.py&side=10&innovators=22")
    visitor.page.locator("#trust-slider").fill("1")
    visitor.page.locator("#needs-slider").fill("1")
    visitor.sees(".fits", "100%")
    visitor.press("Step")
    shows(visitor, "newest", np.isin(np.arange(100), [11, 12, 13, 21, 23, 31, 32, 33]))
    visitor.enter(changes="2:needs=9")
    visitor.sees(".mark.change", "Needs = 9")
    visitor.sees(".fits", "9.0%")

    rule_file.write_text(SCEPTIC.replace("self.trust", "self.trsut"))
    visitor.sees("[role=alert]", "my_rule.py, line 9: AttributeError")
    rule_file.write_text(SCEPTIC.replace("self.trust if", "0 * self.trust if"))
    visitor.sees(".fits", "1.0%")
    expect(visitor.page.locator("#needs")).to_have_value("1")


def test_on_a_phone_the_map_is_on_the_first_screen_and_nothing_is_clipped(arrive, app):
    visitor = arrive(app, "/?pin=rng=1&pin=rng=2&pin=delta_u=0.2", viewport=PHONE)
    expect(visitor.page.locator(".map")).to_be_in_viewport(ratio=1)
    lines = visitor.page.locator(".fits .line")
    dashes = lines.evaluate_all("lines => lines.map(l => getComputedStyle(l).strokeDasharray)")
    assert len(set(dashes)) == 4
    is_accessible(visitor)


def test_a_choice_reads_the_uploaded_network_again(visitor):
    page = visitor.page
    visitor.press("Network")
    visitor.upload("klasa.csv", "kto,kogo\nAla,Paweł\nPaweł,Ola\nOla,Ala\n".encode("cp1250"))
    visitor.sees(".mistake", "If it holds names, say so (First row: header)")
    page.select_option("#network_header", "header")
    visitor.sees(".file-name", "3 people and 3 two-way links")
    with visitor.server_busy():  # a choice right after a change of tab must not be lost
        visitor.press("Paper")
        visitor.press("Network")
        page.select_option("#network_directed", "second influences first")
    visitor.sees(".file-name", "reversed: 3 people and 3 one-way links")
    visitor.enter(network_encoding="cp1252")
    expect(page.locator(".map text")).to_have_text(["Ala", "Pawe³", "Ola"])
    visitor.enter(network_encoding="cp1250")
    expect(page.locator(".map text")).to_have_text(["Ala", "Paweł", "Ola"])
    assert "reverse=True, encoding='cp1250')" in visitor.copied("Copy as Python")
    visitor.press("Remove")
    visitor.upload("class.csv", b"Student,Friend\nAnn,Bo\nBo,Cy\nCy,Ann\nDi,\n")
    visitor.sees(".file-name", "4 people and 3 two-way links, in 2 components")
    is_accessible(visitor)


def test_an_uploaded_network_is_drawn_and_its_text_stays_text(visitor):
    page = visitor.page
    visitor.press("Network")
    visitor.upload("big.csv", b"a,b\n" * 2_600_000)
    visitor.sees(".mistake", "larger than the app's limit of 10 MB")
    visitor.upload("empty.csv", b"")
    visitor.sees(".mistake", "empty.csv: it is empty")
    visitor.upload(f"{MARKUP}.csv", f"from;to\n{MARKUP};=1+1\n=1+1;Zoë\nZoë;Zoë\n".encode())
    columns = "(columns 'from', 'to')"
    visitor.sees(".file-name", f"{MARKUP}.csv as an edge list {columns}: 3 people and 2 two-way")
    visitor.sees(".note", "1 self-link set aside")
    expect(page.locator(".map text")).to_have_text([MARKUP[:14], "=1+1", "Zoë"])
    expect(page.locator("#topology")).to_be_disabled()
    page.locator(".dot").first.click()
    visitor.sees(".inspector h2", MARKUP)
    assert pd.read_csv(visitor.download("Who adopted"))["node"].tolist() == [MARKUP, "'=1+1", "Zoë"]
    visitor.press("Pin this run")
    visitor.press("Remove")
    visitor.sees(".fits", MARKUP)
    expect(page.locator(".app img")).to_have_count(0)
    shows(visitor, "innovator", library_run().adoption_tick == 0)
