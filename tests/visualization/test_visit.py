"""What a visitor can do, without a browser."""

import threading
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from analysis import fit_run
from model import PARAMETERS, DiffusionModel, Network
from tests.visualization.checks import library_run
from visualization.components.controls import TABS_OF
from visualization.drawing.film import film_of, names_of, needs
from visualization.drawing.spread import spread_of
from visualization.state import run as running
from visualization.state import visit as visiting
from visualization.state.entries import PRESETS, OwnNetwork
from visualization.state.notices import collect_notices
from visualization.state.run import make_run
from visualization.state.settings import Settings
from visualization.state.visit import MAX_PINS, Visit

SMALL = Settings.of(side=20, gamma=3, delta_u=0.8)


@pytest.fixture
def visit(monkeypatch):
    monkeypatch.setattr(visiting, "PATIENCE", 90)
    return Visit("side=20&gamma=3&delta_u=0.8")


def own(graph):
    return OwnNetwork("friends.csv", Network.from_networkx(graph))


def test_every_parameter_has_a_control():
    assert set(TABS_OF) == {*PARAMETERS, "rng", "changes"}


@pytest.mark.parametrize(("side", "engine"), [(20, "real agents"), (21, "array model")])
def test_a_run_is_the_agents_run_on_either_engine(side, engine):
    keywords = {"side": side, "gamma": 3, "temperature": 0.05, "rng": 12345678901234567890}
    run, twin = make_run(Settings.of(**keywords)), DiffusionModel(**keywords)
    twin.run_model()
    assert run.adoption_table().equals(twin.adoption_table())
    assert engine in film_of(run, "")["engine"]


def test_a_run_that_takes_too_long_moves_to_another_process(monkeypatch):
    monkeypatch.setattr(running, "QUICK_SECONDS", 0)
    run = make_run(SMALL)
    assert run.apart
    twin = library_run(side=20, gamma=3, delta_u=0.8)
    assert run.adoption_tick.tolist() == twin.adoption_tick.tolist()
    assert run.explain(0, run.last_adoption).adopted_at == twin.adoption_tick[0]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_wins_its_market_without_a_notice(visit, preset):
    visit.load(Settings.of(**PRESETS[preset]))
    assert (visit.notices.error, visit.notices.notes) == ("", [])
    assert visit.run.fit.m > 0.99


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("gamma", "", "Innovators per tick is empty"),
        ("gamma", "2.5", "whole number"),
        ("alpha", "1.5", "from 0 to 1, not 1.5"),
        ("delta_u", "0,6", "not '0,6'"),
        ("delta_u", "nan", "finite"),
        ("side", "201", "from 2 to 200"),
        ("rng", "-1", "Seed must be"),
        ("rng", "9" * 400, "at most 30 characters"),
        ("changes", "ten:delta_u=1", "tick must be a whole number"),
        ("changes", "3:side=5", "side cannot change"),
        ("changes", "3:gamma=1 " * 21, "at most 20 changes"),
        ("rule", "rumour", "one of utility, bass"),
    ],
)
def test_a_bad_entry_leaves_no_model_and_names_the_cause(visit, name, text, message):
    visit.load(SMALL.with_entry(name, text))
    assert visit.run is None
    assert message in visit.notices.error
    assert list(visit.settings.mistakes) == [name]


def test_a_market_too_large_for_the_app_is_refused(visit):
    visit.load(Settings.of(topology="fully_mixed", side=31))
    assert "at most 30, not 31" in visit.notices.error
    visit.load(Settings.of(topology="random", k=26))
    assert "at most 500,000 links" in visit.notices.error
    with pytest.raises(ValueError, match="40,001 nodes"):
        own(nx.empty_graph(40_001))


def test_choosing_a_network_keeps_the_market_and_says_what_moved(visit):
    visit.load(Settings())
    visit.enter("topology", "fully_mixed")
    linked = Visit("topology=fully_mixed")
    for page in (visit, linked):
        assert len(page.run.adoption_tick) == 900
        assert "now 30 × 30" in page.notices.notes[0]
    visit.load(Settings.of(topology="random", side=10, k=3.5))
    visit.enter("topology", "lattice")
    assert (visit.run.contacts, visit.notices.notes[0][:10]) == (8, "k is now 8")


def test_a_gamma_above_the_number_of_innovators_is_remarked_on(visit):
    for gamma, is_remarked in {21: False, 22: False, 25: True, 1000: True}.items():
        visit.load(Settings.of(side=30, gamma=gamma))
        remark = "There are only 22 innovators, so every γ from 22 up gives this run."
        assert visit.notices.notes == [remark] * is_remarked


def test_twenty_seeds_give_the_band_and_spread_of_twenty_single_runs(visit):
    # Some of these markets flop, and their p and q must not be mixed with the others'.
    visit.load(Settings.of(side=30, gamma=5, delta_u=0.4, rng=7))
    visit.replicate()
    spread = spread_of(visit.replicates[visit.run])
    curves = [library_run(side=30, gamma=5, delta_u=0.4, rng=seed).curve for seed in range(7, 27)]
    for tick, low, high in spread["bands"][0]:
        shares = [100 * curve[min(int(tick), len(curve) - 1)] for curve in curves]
        assert (low, high) == pytest.approx((min(shares), max(shares)), abs=0.001)
    won = [fit_run(curve).q for curve in curves if curve[-1] >= 0.95]
    assert 0 < len(won) < 20 and f"the {len(won)} that reached 95%" in spread["note"]
    assert [row[3] for row in spread["rows"]] == [f"{f(won):.3f}" for f in (np.mean, min, max)]
    visit.pin()
    visit.enter("gamma", "6")
    assert visit.pinned[0] in visit.replicates and visit.run not in visit.replicates


def test_a_suggestion_is_for_the_very_network_and_people_on_show(visit):
    market = {"topology": "scale_free", "side": 10, "k": 4, "delta_u": 0.1, "rng": 5}
    visit.load(Settings.of(**market, gamma=1, innovator_share=0.04))
    before = visit.run.fit.m
    visit.suggest()
    assert (visit.run.adoption_tick == 0).sum() == visit.run.is_innovator.sum() == 4
    assert visit.run.fit.m > before
    assert f"win {100 * visit.run.fit.m:.0f} of the 100" in visit.notices.notes[0]


def test_controls_without_effect_are_not_passed_on(visit):
    visit.load(Settings.of(topology="random", side=10, p_rewire=0.5).with_entry("rewiring", ""))
    assert (visit.notices.error, visit.notices.notes) == ("", [])
    assert visit.settings.keywords() == {"topology": "random", "side": 10, "rng": 0}


def test_innovators_can_be_named_by_their_labels(visit):
    graph = nx.Graph([("Lee, A.", 7), (7, "Zoë")])
    visit.load(replace(SMALL, own=own(graph), innovators='"Lee, A.", 7'))
    assert visit.run.is_innovator.tolist() == [True, True, False]
    visit.load(replace(visit.settings, innovators="Zoe"))
    assert "no node 'Zoe'" in visit.notices.error


def test_changes_may_be_typed_with_spaces_and_commas():
    settings = SMALL.with_entry("changes", "10: delta_u = 0.8, 3:gamma=100;4:alpha=0.4")
    assert settings.value("changes") == {10: {"delta_u": 0.8}, 3: {"gamma": 100}, 4: {"alpha": 0.4}}


def test_another_rule_starts_from_its_own_defaults():
    settings = Settings.of(rule="bass", influence=0.9, side=9).with_entry("rule", "cascade")
    assert settings.keywords() == {"rule": "cascade", "side": 9, "rng": 0}


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"delta_u": 0.34}, ["needs 3 of 8"]),
        ({"delta_u": 0.5}, ["needs 3 of 8, as 2 is a tie"]),
        ({"delta_u": 0.4, "k": 4}, ["needs 2 of 4"]),
        ({"delta_u": -2}, ["needs more than all 8"]),
        ({"delta_u_sd": 0.1}, ["typically needs 2 of 8"]),
        ({"p_rewire": 0.01}, ["typically needs 2 of 8"]),
        ({"temperature": 0.1}, []),
        ({"rule": "bass"}, []),
    ],
)
def test_the_contacts_needed_are_given_only_where_such_a_number_decides(keywords, said):
    assert needs(make_run(Settings.of(side=12, **keywords))) == said


def test_a_run_that_was_cut_short_is_not_called_stalled():
    film = film_of(make_run(SMALL.with_entry("max_ticks", "4")), "")
    assert film["ending"] == "Cut short"
    assert film["fit"]["caution"].startswith("Not comparable")


def test_only_a_flop_is_called_stalled():
    almost = make_run(Settings.of(topology="random", side=20, k=5, delta_u=0.9))
    isolated = (almost.adoption_tick == -1).sum()
    assert film_of(almost, "")["ending"] == f"Won all but {isolated}"
    assert film_of(make_run(SMALL.with_entry("delta_u", "0.1")), "")["ending"] == "Stalled"


def test_the_rewired_links_shown_are_those_missing_from_the_lattice(visit):
    visit.load(Settings.of(side=20, k=4, p_rewire=0.05))
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    links = DiffusionModel(**visit.settings.keywords()).grid.G.edges
    moved = {link for link in links if not lattice.has_edge(*link)}
    assert moved
    assert set(map(tuple, visit.run.drawing["links"])) == moved


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(7), nx.karate_club_graph()])
@pytest.mark.filterwarnings("ignore:Link weights")
def test_a_small_network_has_a_dot_for_each_node_inside_the_picture(visit, graph):
    visit.load(replace(SMALL, own=own(graph)))
    dots = np.array(visit.run.drawing["dots"])
    assert len(np.unique(dots, axis=0)) == len(graph)
    assert ((dots > 0) & (dots < visit.run.drawing["columns"])).all()


def test_pins_are_named_by_what_differs_and_stop_at_the_limit(visit):
    for seed in [0, *range(MAX_PINS + 1)]:
        visit.load(SMALL.with_entry("rng", str(seed)))
        visit.pin()
    names = ["Seed = 0", "Seed = 1", "Seed = 2"]
    assert names_of(visit.run, visit.pinned) == ("This run: Seed = 3", names)


def test_a_links_pins_are_run_unless_they_cannot_be(visit):
    visit.follow("side=9&pin=side=8&pin=side=1&pin=graph=friends.csv&pin=side=7")
    assert [len(run.adoption_tick) for run in visit.pinned] == [64]
    for note, text in zip(visit.notices.notes, ["first 3", "not 1", "cannot carry"], strict=True):
        assert text in note


@pytest.mark.filterwarnings("always")
def test_a_notice_reaches_only_the_visitor_who_caused_it():
    def other_visitor():
        with collect_notices():
            warnings.warn("theirs", stacklevel=1)

    with collect_notices() as mine:
        thread = threading.Thread(target=other_visitor)
        thread.start()
        thread.join()
        warnings.warn("mine", stacklevel=1)
    assert mine.notes == ["mine"]
