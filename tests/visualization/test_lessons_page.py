"""The lessons in Chromium: in the app, and as the exported file."""

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

from analysis import bass_curve, fit_run, takeoff_time
from model.explanation import explain_agent
from tests.visualization.browser import PHONE
from tests.visualization.checks import is_accessible, library_run, shows
from visualization.__main__ import main
from visualization.drawing.card import card_of
from visualization.lessons.catalogue import LESSONS
from visualization.lessons.kinds import Comparison
from visualization.state.playing import after_run

BY_SLUG = {lesson.slug: lesson for lesson in LESSONS}
CARDS_ALONE = """([slug, questions]) => {
    const film = new diffusion.Film(pages.find((page) => page.slug === slug).films[1]);
    return Promise.all(questions.map(([node, tick]) => diffusion.cardAlone(film, node, tick)));
}"""


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "lessons.html"
    assert main(["--export", str(path)]) == 0
    return path


@pytest.fixture(params=["app", "file"])
def open_lesson(request, arrive):
    if request.param == "app":
        return lambda slug: arrive(request.getfixturevalue("app"), f"/lessons?lesson={slug}")
    return lambda slug: arrive(request.getfixturevalue("exported"), f"#{slug}")


def test_a_lesson_asks_plays_two_maps_on_one_scrubber_and_explains(open_lesson):
    visitor = open_lesson("weak-ties")
    page, runs = visitor.page, [library_run(p_rewire=chance) for chance in (0, 0.04)]
    visitor.press("It falls")
    expect(page.get_by_role("button", pressed=True)).to_have_text("It falls")
    expect(page.locator(".answer p, .right")).to_have_count(0)
    visitor.sees(".primer", "def adoption_chance")
    visitor.press("Load and play")
    expect(page.locator(".play")).to_be_focused()
    visitor.scrub("End")
    before, after = (fit_run(run.curve).q for run in runs)
    visitor.sees(".answer", f"q rose from {before:.2f} to {after:.2f}")
    visitor.sees(".answer", "Not as you predicted")
    visitor.sees(".right", "It rises by more than half")
    visitor.sees(".status", "Finished")

    visitor.scrub(6)
    for number, run in enumerate(runs):
        shows(visitor, "newest", (run.adoption_tick == 6) & ~run.is_innovator, number)
    ticks, graph = runs[1].adoption_tick, runs[1].market.network.to_networkx()
    node = next(n for n in np.flatnonzero(ticks == 6) if graph.degree[n] > 8)  # it has a long link
    visitor.click_at(node % 200 + 0.5, node // 200 + 0.5, map_number=1)  # it may miss by a pixel
    visitor.press("Zoom in")
    visitor.click_at(node % 200 + 0.5, node // 200 + 0.5, map_number=1)
    earlier = sum(ticks[contact] < 6 for contact in nx.neighbors(graph, node))
    visitor.sees(".inspector", f"Imitator {node}")
    visitor.sees(".inspector", f"{earlier} of {graph.degree[node]} contacts had adopted before it")
    visitor.sees(".terms", "ΔU")
    is_accessible(visitor)

    visitor.press("Next lesson")
    visitor.sees(".question", "whole market won sooner")
    assert page.url.endswith("seeding")
    page.go_back()
    visitor.sees(".answer", "Not as you predicted")


def test_the_puzzle_is_lost_with_the_best_connected_and_can_be_won(open_lesson):
    visitor = open_lesson("puzzle")
    dots = visitor.page.locator(".dot")
    for team, outcome in {"GHM": "G, H, M win 10 of 18", "FOC": "F, O, C win everyone"}.items():
        expect(visitor.page.locator(".answer p")).to_have_count(0)
        for name in team:
            dots.nth(ord(name) - ord("A")).click()
        visitor.scrub("End")
        visitor.sees(".outcome", outcome)
    visitor.sees(".answer", "8 of the 816")
    visitor.sees(".status", "Finished")


def test_the_puzzle_reveals_its_best_answer(arrive, exported):
    visitor = arrive(exported, "#puzzle")
    visitor.press("Show the best answer")
    visitor.scrub("End")
    visitor.sees(".outcome", "win everyone")


def test_a_lesson_opens_in_simulate_and_a_link_to_none_says_so(arrive, app):
    visitor = arrive(app, "/lessons?lesson=nope&gama=3")
    visitor.sees("[role=alert]", "Did you mean gamma?")
    visitor.sees(".note", "There is no lesson 'nope'")
    visitor.page.select_option("#lesson", "price-cut")
    visitor.press("Load and play")
    expect(visitor.page.locator(".note")).to_have_count(0)
    visitor.scrub("End")
    visitor.press("Open in Simulate")
    expect(visitor.page.locator("#gamma")).to_have_value("50")
    expect(visitor.page.locator(".mark.change title")).to_have_text(
        ["Tick 20: Δu = 0.6", "Tick 25: Δu = 0.3"]
    )
    assert "/?changes=20:delta_u=0.6%2025:delta_u=0.3&delta_u=0.3&gamma=50" in visitor.page.url


def test_the_bass_curve_follows_p_and_q_as_the_library_does(arrive, exported):
    visitor, observed = arrive(exported), library_run().curve
    for p, q in [(0.03, 0.38), (0.002, 0.9)]:
        visitor.page.fill("#p", str(p))
        visitor.page.fill("#q", str(q))
        errors = bass_curve(np.arange(len(observed)), p, q) - observed
        r2 = 1 - (errors**2).mean() / observed.var()
        visitor.sees(".readout", f"R² = {r2:.4f} · takeoff at tick {takeoff_time(p, q):.1f}")
    visitor.page.fill("#q", "0")
    visitor.sees(".readout", "takeoff none")
    visitor.press("Show the best fit")
    visitor.sees(".readout", "R² = 0.999")
    is_accessible(visitor)


def test_the_file_is_small_and_gives_every_lesson_on_a_phone_with_no_request(arrive, exported):
    assert exported.stat().st_size < 5e6
    visitor = arrive(exported, viewport=PHONE)
    for lesson in LESSONS:
        visitor.page.select_option("#lesson", lesson.slug)
        visitor.sees(".question", lesson.question)
        if isinstance(lesson, Comparison):
            visitor.press("Load and play")
            expect(visitor.page.locator(".map").last).to_be_in_viewport(ratio=1)
            visitor.scrub("End")
            visitor.press("Read why")
            reasons = visitor.page.locator(".answer p").first
            expect(reasons).to_have_text(lesson.page["explanation"][0])
            expect(reasons).to_be_in_viewport(ratio=1)
        if lesson.slug == "failure":
            visitor.sees(".status", "Stalled")
            visitor.sees(".fits .stalled", "Not comparable: p and q describe only the 2.5%")
            is_accessible(visitor)
    assert visitor.page.evaluate("performance.getEntriesByType('resource')") == []


@pytest.mark.parametrize(
    "slug", ["thresholds", "differences", "noise", "price-cut", "activation", "leaving", "rivals"]
)
def test_the_files_cards_are_the_servers(arrive, exported, slug):
    page, run = arrive(exported).page, BY_SLUG[slug].runs[1]
    rng = np.random.default_rng(0)
    nodes = [*rng.choice(len(run.adoption_tick), 150), *np.flatnonzero(run.is_innovator)[:5]]
    # Around its adoption an agent has the most to say.
    ticks = np.clip(
        run.adoption_tick[nodes] + rng.integers(-3, 3, len(nodes)), 0, len(run.curve) - 1
    )
    questions = np.column_stack([nodes, ticks]).tolist()
    cards = page.evaluate(CARDS_ALONE, [slug, questions])

    def explain_all(model):
        return [card_of(run, explain_agent(model, node, tick), tick) for node, tick in questions]

    for card, expected in zip(cards, after_run(run.settings, explain_all), strict=True):
        assert {"terms": [], "caveat": ""} | card == expected


def test_an_export_replaces_only_an_earlier_export(exported, tmp_path, capsys):
    (tmp_path / "index.html").write_text("My course")
    for name, message in {
        "index.html": "is not an export",
        "notes.txt": "name it like lessons.html",
        "none/lessons.html": "There is no folder",
    }.items():
        assert main(["--export", str(tmp_path / name)]) == 2
        assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["My course"]
    assert main(["--export", str(exported)]) == 0
