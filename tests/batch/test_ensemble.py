"""An ensemble is distributed as single runs are."""

import networkx as nx
import numpy as np
import pytest

from batch import ensemble_runner, run_ensemble
from model import ArrayDiffusionModel, Imitator, Network
from model.rules import RULES

GRAPH = nx.barabasi_albert_graph(40, 2, seed=1)
NETWORK = Network.from_networkx(GRAPH)
WEIGHTED = Network.from_links(
    range(40), *NETWORK.links(), weights=np.arange(NETWORK.link_count) % 5 + 1.0, directed=True
)
CASES = {rule: {"rule": rule} for rule in RULES} | {
    "utility": {"delta_u": 0.3, "delta_u_sd": 0.3, "alpha_sd": 0.1},
    "rare": {"rule": "cascade", "influence": 0.15, "gamma": 2},
    "ties": {"delta_u": 0.0, "tie_probability": 0.3, "placement": "best_connected"},
    "changes": {"delta_u": 0.1, "changes": {2: {"gamma": 3}, 4: {"temperature": 0.3}}},
    "personal": {"rule": "cascade", "influence": np.linspace(0.9, 0, 40), "innovators": [0, 30]},
    "weighted": {"rule": "linear_threshold", "graph": WEIGHTED, "weighted": True},
    "lattice": {"rule": "bass", "graph": None, "side": 6, "k": 4, "placement": "compact"},
    "rivals": {"rule": "rivals", "value_a": -0.5, "value_b": -1, "temperature": 0.2},
}


@pytest.mark.parametrize("case", CASES)
def test_means_and_spreads_are_those_of_single_runs(case):
    keywords = {"graph": NETWORK, "gamma": 1, "max_ticks": 6} | CASES[case]
    keywords |= {} if "innovators" in keywords else {"innovator_share": 0.1}
    singles = []
    for seed in range(100):
        model = ArrayDiffusionModel(rng=seed, **keywords)
        model.run_model()
        singles.append(model.datacollector.model_vars["adoption_fraction"])
    singles = np.array([curve + curve[-1:] * (7 - len(curve)) for curve in singles])
    result = run_ensemble(runs=2000, **keywords)
    curves = np.pad(result.curves, [(0, 0), (0, 7 - result.curves.shape[1])], mode="edge")
    for power in (1, 2):
        ours, theirs = ((c - curves.mean(axis=0)) ** power for c in (curves, singles))
        assert (
            abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 0.45 * ours.std(axis=0) + 1e-9
        ).all()
    assert result.chances.mean() == pytest.approx(result.final.mean())


@pytest.mark.parametrize("b", [0, 1e-300, 0.2, 0.5, 1])
def test_chances_along_a_chain_are_powers_of_the_influence(b):
    chain = nx.path_graph("abcd")
    result = run_ensemble(graph=chain, innovators=["a"], rule="cascade", influence=b, runs=20_000)
    expected = {"a": 1, "b": b, "c": b**2, "d": b**3}
    assert result.chances.to_dict() == pytest.approx(expected, abs=0.012)
    assert result.curves.shape == (20_000, 4 if b > 0.1 else 1)


@pytest.mark.parametrize(("rule", "share"), [("cascade", 0.3), ("linear_threshold", 0.5)])
def test_a_short_cut_serves_a_rule_only_until_it_is_edited(rule, share, monkeypatch):
    keywords = {"graph": nx.path_graph(3), "innovators": [0], "rule": rule}
    with monkeypatch.context() as patch:
        patch.setattr("model.arrays.array_model.Answers", None)
        assert run_ensemble(**keywords).chances[1] == pytest.approx(share, abs=0.05)
    monkeypatch.setattr(RULES[rule], "adoption_chance", lambda self: 1)
    assert run_ensemble(**keywords).chances[1] == 1


def test_each_run_gives_its_innovators_the_rival_products_in_turn():
    class OnlyALasts(Imitator):
        states, adopted_states = ("waiting", "A", "B"), ("A", "B")

        def chances(self):
            return {"A": 1} if self.state == "waiting" and self.contacts_in("A") else {}

    pairs = nx.Graph([(0, 1), (2, 3)])
    result = run_ensemble(graph=pairs, innovators=[0, 2], rule=OnlyALasts, runs=10)
    assert result.final.tolist() == [0.75] * 10


def test_a_run_with_a_negligible_chance_ends_though_the_stack_s_is_not():
    keywords = {"rule": "bass", "spontaneous": 2e-5, "influence": 0, "max_ticks": 2000}
    result = run_ensemble(graph=nx.path_graph(4), innovators=[0], runs=2000, **keywords)
    assert (result.final > 0.25).sum() <= 3  # 230 would, if all went on to the last tick


def test_a_run_that_has_ended_is_not_woken_while_others_go_on():
    class Late(Imitator):
        quiet_ticks = 1

        def adoption_chance(self):
            return self.model.tick >= 4 or (self.adopted_contacts > 0 and self.trait < 0.5)

    result = run_ensemble(graph=nx.path_graph(8), innovators=[0], rule=Late, runs=2000)
    assert (result.final == 1).mean() == pytest.approx(0.5**3, abs=0.03)


def test_the_result_depends_on_the_seed_and_not_on_the_workers(monkeypatch):
    monkeypatch.setattr(ensemble_runner, "MOST_IN_A_STACK", 30)
    keywords, calls = {"graph": GRAPH, "rule": "cascade", "runs": 100}, []
    one = run_ensemble(seed=1, progress=lambda *call: calls.append(call), **keywords)
    assert np.array_equal(one.curves, run_ensemble(rng=1, workers=2, **keywords).curves)
    assert not np.array_equal(one.final, run_ensemble(seed=2, **keywords).final)
    assert not np.array_equal(one.final[:30], one.final[30:60])
    assert calls == [(30, 100), (60, 100), (90, 100), (100, 100)]


class Nosy(Imitator):
    def adoption_chance(self):
        return 0.5 * any(contact.adopted for contact in self.contacts)


class NosyAtLast(Imitator):
    def adoption_chance(self):
        if self.model.tick == 77 and self.contact_count == 1:
            return 0.5 * any(contact.adopted for contact in self.contacts)
        return 0


@pytest.mark.parametrize(("rule", "ticks"), [(Nosy, 1), (NosyAtLast, 77)])
def test_a_rule_that_needs_agents_runs_on_them(rule, ticks):
    with pytest.warns(UserWarning, match="on agents") as caught:
        result = run_ensemble(
            graph=nx.star_graph(10), innovators=[0], rule=rule, max_ticks=ticks, runs=12
        )
    assert len(caught) == 1
    assert ("started again" in str(caught[0].message)) == (rule is NosyAtLast)
    assert result.chances[1:].mean() == pytest.approx(0.5, abs=0.17)
    assert result.curves.shape == (12, ticks + 1)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [({"runs": 0}, "runs"), ({"innovators": [99]}, "no node 99"), ({"gama": 1}, "gamma")],
)
def test_bad_input_is_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        run_ensemble(graph=GRAPH, **keywords)
