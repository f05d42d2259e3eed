"""Rules with more states, and random order, in the app."""

import base64
import zlib

import numpy as np
import pytest
from playwright.sync_api import expect

from model import DiffusionModel
from tests.visualization.checks import is_accessible, library_run, shows
from visualization.drawing.card import agent_card
from visualization.drawing.film import film_of
from visualization.state.entries import MAX_FILM
from visualization.state.run import make_run
from visualization.state.settings import Settings


@pytest.mark.parametrize("rule", ["churn", "reversible", "rivals", "awareness"])
def test_a_film_has_the_agents_state_in_every_tick(rule):
    keywords = {"rule": rule, "side": 8, "innovator_share": 0.1, "max_ticks": 12, "rng": 1}
    run, twin = make_run(Settings.of(**keywords)), DiffusionModel(**keywords)
    seen = [[agent.state for agent in twin.agents]]
    while twin.running:
        twin.step()
        seen.append([agent.state for agent in twin.agents])
    states = film_of(run, "")["states"]
    frames = np.frombuffer(zlib.decompress(base64.b64decode(states["frames"])), np.int8)
    assert np.array(states["names"])[frames].reshape(-1, 64).tolist() == seen
    assert run.adoption_table().equals(twin.adoption_table())


def test_a_card_gives_the_chances_worked_by_hand():
    run = make_run(Settings.of(rule="rivals", side=3, innovators=[0, 1, 2], temperature=0.5))
    card = agent_card(run, {"node": 4, "tick": 0})
    assert card["tally"] == "Contacts: 1 B, 2 A, 5 waiting"
    pull = np.exp(np.array([2, 1, 5]) / 8 / 0.5)
    assert [name for name, _ in card["terms"]] == ["Move to A", "Move to B", "Stay waiting"]
    chances = [float(chance) for _, chance in card["terms"]]
    assert chances == pytest.approx(pull / pull.sum(), abs=1e-4)


def test_a_film_past_the_limit_is_refused_with_advice_that_works():
    assert Settings.of(rule="rivals").keywords()  # the defaults are within it
    with pytest.raises(ValueError, match="lower Last tick from 251 to 250 or less"):
        make_run(Settings.of(rule="rivals", max_ticks=251))
    assert Settings.of(rule="rivals", max_ticks=MAX_FILM // 40_000).keywords()


def test_in_random_order_a_card_claims_no_more_than_the_run_recorded():
    run = make_run(Settings.of(side=12, innovators=[65, 66], activation="random"))
    assert "real agents" in film_of(run, "")["engine"]
    cards = [agent_card(run, {"node": node, "tick": run.last_adoption}) for node in range(0, 60, 5)]
    assert any("when its turn came" in card["verdict"] for card in cards)
    for card in cards:
        assert "not the paper's" not in card["caveat"]
        assert not card["terms"] or card["terms"][-1][-1].startswith("+")


def test_rivals_play_both_ways_with_their_shares_and_an_agents_chances(arrive, app):
    visitor = arrive(app, "/?side=20&max_ticks=30")
    page = visitor.page
    visitor.press("Rule")
    page.select_option("#rule", "rivals")
    expect(page.locator(".legend .keys span")).to_contain_text(["waiting", "A", "B"])
    run = library_run(rule="rivals", side=20, max_ticks=30, log_moves=True)
    for tick in (30, 4, 11):
        visitor.scrub(tick)
        states = run.states_at(tick)
        for number, colour in enumerate(["waiting", "blue", "orange"]):
            shows(visitor, colour, (states == number) & ~run.is_innovator)
        visitor.sees(".status", f"Tick {tick} · {100 * (states > 0).sum() / 400:.1f}%")
    expect(page.locator(".chart .key").first).to_have_text("ABever adopted")
    visitor.sees(".fits", "Bass fit of first adoptions")
    node = int(run.is_innovator.argmin())
    visitor.click_at(node + 0.5, 0.5)
    visitor.sees(".terms", f"Stay {['waiting', 'A', 'B'][states[node]]}")
    visitor.press("Run 20 seeds")
    expect(page.locator(".plot .band")).to_have_count(2)
    is_accessible(visitor)
    page.select_option("#activation", "random")
    visitor.sees(".footnote", "real agents")
