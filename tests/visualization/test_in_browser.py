"""The app as its users meet it, in Chromium."""

import re
import time

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

from analysis import bass_curve, fit_run
from model import ArrayDiffusionModel
from tests.visualization.browser import PATIENCE, PROJECTOR
from visualization.picture import COLOURS

MARKUP = "<img src=x onerror=alert(1)>{{ 6*7 }} **bold**"
READ_PICTURE = """async (colour) => {
    const image = new Image();
    image.src = document.querySelector(".market image").getAttribute("href");
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const { data } = canvas.getImageData(0, 0, image.width, image.height);
    const hex = (at) => [0, 1, 2].map((i) => data[at + i].toString(16).padStart(2, "0")).join("");
    const pixels = Array.from({ length: image.width * image.height }, (_, node) => node);
    return pixels.filter((node) => `#${hex(4 * node)}` === colour.toLowerCase());
}"""


def library_run(**keywords):
    model = ArrayDiffusionModel(**{"rng": 0} | keywords)
    model.run_model()
    return model


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def shows(visitor, colour, agents):
    """Wait until exactly these agents have this colour in the picture."""
    expect(visitor.page.locator(".market image")).to_be_visible()
    nodes = np.flatnonzero(agents).tolist()
    eventually(lambda: visitor.page.evaluate(READ_PICTURE, COLOURS[colour]) == nodes)


def play_to_the_end(visitor, ending="Finished"):
    visitor.page.get_by_label("Speed").select_option(label="Fastest")
    visitor.press("Play")
    visitor.sees(".status", ending)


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
    expect(page.locator(".dot")).to_have_count(3)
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


def test_two_visitors_share_nothing(arrive, app):
    first, second = arrive(app), arrive(app)  # one browser, so even the cookies are the same
    first.enter(side=20, delta_u=0.8)
    shows(first, "innovator", library_run(side=20).is_innovator)
    play_to_the_end(first)
    first.press("Pin this run")
    expect(first.page.locator(".fits tbody tr")).to_have_count(2)

    second.press("Step")
    second.sees(".status", "Tick 1 ")
    run = library_run()
    shows(second, "innovator", run.is_innovator & (run.adoption_tick <= 1))
    expect(second.page.locator("#delta_u")).to_have_value("0.6")
    expect(second.page.locator(".fits tbody tr")).to_have_count(1)
    first.sees(".status", "Finished")


def test_a_lesson_asks_plays_explains_and_leaves_its_setting(arrive, app):
    visitor = arrive(app, "/lessons")
    page = visitor.page
    page.select_option("#lesson", label="3. Weak ties and q")
    visitor.press("It falls")
    expect(page.locator(".answer, .right")).to_have_count(0)
    visitor.press("Load and play")
    before, after = (fit_run(library_run(p_rewire=p).curve).q for p in (0, 0.04))
    visitor.sees(".answer", f"q rose from {before:.2f} to {after:.2f}")
    visitor.sees(".answer", "Not as you predicted")
    visitor.sees(".right", "It rises by more than half")
    visitor.go_to("Simulate")
    expect(page.locator("#p_rewire")).to_have_value("0.04")
    visitor.go_to("Lessons")
    visitor.press("Next lesson")
    visitor.sees(".question", "whole market won sooner")


def test_gamma_and_rewiring_move_the_point_on_the_map(arrive, app):
    visitor = arrive(app, "/micro-to-macro")
    picture, seen = visitor.page.locator(".picture:not(.stale)"), set()
    for settings in ({}, {"gamma": 1000}, {"gamma": 1000, "p_rewire": 0.04}):
        visitor.enter(**settings)
        fit = fit_run(library_run(**settings).curve)
        visitor.sees(".fits tr:not(.provisional)", f"{fit.q:.3f}")
        eventually(lambda: picture.get_attribute("src") not in seen)
        seen.add(picture.get_attribute("src"))
    visitor.sees(".products", "Refrigerators")
    visitor.enter(gamma=0)
    visitor.sees(".mistake", "at least 1, not 0")
    expect(visitor.page.locator(".picture")).to_have_count(0)


def test_a_sales_file_leads_to_a_decision_and_into_simulate(arrive, app):
    visitor = arrive(app, "/your-data")
    page = visitor.page
    sales = np.diff(50_000 * bass_curve(np.arange(15), p=0.01, q=0.45))
    rows = [f"{2001 + t};{sold:.0f};{t % 3 + 1}" for t, sold in enumerate(sales)]
    visitor.upload("sales.csv", "\n".join([f"Year;{MARKUP};Shops", *rows]).encode())
    visitor.sees(".mistake", "choose which column")
    page.select_option("#column", MARKUP)
    visitor.sees("h2", f"sales.csv: {MARKUP}, 14 periods")
    expect(page.locator(".table td:nth-child(2)")).to_have_text(
        [re.compile("^(50,0|49,9)"), re.compile("^0.0(1|099)"), re.compile("^0.4(5|49)")]
    )
    expect(page.locator(".app img")).to_have_count(1)
    assert pd.read_csv(visitor.download("Forecast"))["period"][0] == 2015

    visitor.press("Next: explain it")
    page.select_option("#search", "wide")
    visitor.press("Calibrate")
    visitor.press("Cancel")  # the page answers while the search runs
    visitor.sees(".note", "Cancelled")
    page.select_option("#search", "paper")
    visitor.press("Calibrate")
    visitor.go_to("Lessons")  # and the search goes on behind another page
    visitor.sees(".primer", "def adoption_chance")
    visitor.go_to("Your data")
    visitor.sees(".results", "Reached.")
    expect(page.get_by_alt_text("Your fit on the p–q map")).to_be_visible()
    cells = (page.locator(f".table {part}").all_inner_texts() for part in ("th", ".marked td"))
    setting = dict(zip(*cells, strict=True))

    visitor.press("Next: decide")
    visitor.enter(profit="")
    visitor.press("Price the options")
    visitor.sees(".mistake", "Profit per adopter is empty")
    visitor.enter(profit=10, replicates=5, investment0=100, investment1=1e9)
    visitor.press("Price the options")
    visitor.sees("h2", "Best option: invest 100 for")
    options = pd.read_csv(visitor.download("Options"))
    assert options["gain"][0] > 0 > options["gain"][1]

    visitor.press("Explain")
    visitor.press("Open in Simulate")
    expect(page.locator("#gamma")).to_have_value(setting["γ"])
    expect(page.locator("#p_rewire")).to_have_value(setting["Pr"])
    visitor.sees(".status", "Tick 0")


def test_closing_a_page_frees_its_model_even_during_play(arrive, app):
    polite, vanishing = arrive(app), arrive(app)
    for visitor in (polite, vanishing):
        visitor.press("Play")
        expect(visitor.status).to_contain_text(re.compile("Tick [1-9]"))

    def populations():
        log = app.log.read_text()
        return log.count("population built") - log.count("population freed")

    assert populations() >= 2
    polite.page.goto("about:blank")
    vanishing.page.close()
    eventually(lambda: populations() == 0)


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
        visitor.sees(".chart text", "New adopters per tick")
        assert listening_addresses(app) <= {"127.0.0.1", "::1"}
