"""Whom to reach first."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

from batch import choose_innovators
from model import ArrayDiffusionModel, Imitator, Network


def choose(graph, count, **keywords):
    return choose_innovators(graph, count, **{"runs": 2000, "progress": False} | keywords)


def hubs():
    """A and B share an audience of 12, and C has 8 of its own."""
    links = [(hub, f"x{n}") for hub in "AB" for n in range(12)] + [("C", f"y{n}") for n in range(8)]
    return nx.DiGraph(links)


def test_audiences_that_overlap_are_not_paid_for_twice():
    result = choose(hubs(), 2, rule="cascade", influence=0.8, runs=4000)
    assert result.innovators in (["A", "C"], ["B", "C"])
    assert result.reach.mean == pytest.approx(2 + 20 * 0.8, abs=0.5)
    assert result.top_degree.mean == pytest.approx(2 + 12 * (1 - 0.2**2), abs=0.3)
    margin = 1.96 * (20 * 0.8 * 0.2 / result.reach.runs) ** 0.5
    assert result.reach.high - result.reach.mean == pytest.approx(margin, rel=0.2)
    assert result.by_count.loc[1, "chosen"] == pytest.approx(1 + 12 * 0.8, abs=0.7)
    assert result.if_people_differ.how == "influence from 0.6 to 1"


def test_swaps_find_the_best_set_that_trying_every_set_finds():
    network = Network.from_networkx(nx.gnm_random_graph(16, 36, seed=3))

    def reach(innovators):
        model = ArrayDiffusionModel(graph=network, innovators=innovators, delta_u=0.1, rng=0)
        model.run_model()
        return round(16 * model.adoption_fraction)

    result = choose(network, 3, delta_u=0.1, runs=900)  # too few for all 560
    assert result.reach.mean == reach(result.innovators)
    assert result.reach.mean == max(map(reach, combinations(range(16), 3)))


def test_a_deadline_prefers_a_wide_audience_to_a_long_chain():
    graph = nx.DiGraph([("hub", n) for n in range(5)])
    nx.add_path(graph, ["head", *range(10, 30)])
    assert choose(graph, 1).innovators == ["head"]
    assert choose(graph, 1, max_ticks=3).innovators == ["hub"]


def test_the_answer_says_when_the_choice_is_fragile_or_does_not_matter():
    assert "give a deadline" in str(choose(nx.path_graph(5), 1, runs=500))
    graph = nx.Graph(nx.les_miserables_graph().edges)
    result = choose(graph, 3, delta_u=0.2, runs=8000)
    assert result.if_people_differ.chosen < 0.8 * result.reach.mean
    varied = result.if_people_differ
    assert "fragile" in str(replace(result, if_people_differ=replace(varied, chosen=1)))
    assert "fragile" not in str(replace(result, if_people_differ=replace(varied, top_degree=1)))


def test_only_candidates_are_chosen_or_compared_with():
    result = choose(hubs(), 1, candidates=["C", "x0", "x1"])
    assert (result.innovators, result.reach.mean, result.top_degree.mean) == (["C"], 9, 9)
    assert result.random.mean == pytest.approx((9 + 1 + 1) / 3, abs=1.2)
    assert result.random_equivalent == 3


@pytest.mark.parametrize(
    ("count", "rule"), [(1, "churn"), (40, "bass"), (299, "utility"), (300, "cascade")]
)
def test_the_budget_holds_and_top_degree_is_never_ahead(count, rule):
    calls, graph = [], nx.barabasi_albert_graph(300, 1, seed=1)
    result = choose(
        graph, count, rule=rule, max_ticks=3, runs=500, progress=lambda *call: calls.append(call)
    )
    assert len(set(result.innovators)) == count
    assert result.reach.mean >= result.top_degree.mean
    assert result.runs <= 500
    assert calls == sorted(calls)
    assert calls[-1] == (500, 500)


def test_a_rule_that_needs_agents_is_searched_too():
    class Nosy(Imitator):
        def adoption_chance(self):
            return any(contact.adopted for contact in self.contacts)

    with pytest.warns(UserWarning, match="on agents"):
        result = choose(nx.DiGraph([(0, 1), (1, 2), (2, 3), (2, 4)]), 1, rule=Nosy, runs=500)
    assert (result.innovators, result.reach.mean, result.top_degree.mean) == ([0], 5, 3)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"candidates": ["A", "Z"]}, "no node 'Z'"),
        ({"candidates": ["A", "A"]}, "count is 2, but only 1 may be chosen"),
        ({"candidates": "AB"}, "list of node labels"),
        ({"gamma": 1}, "Leave out gamma"),
        ({"changes": {0: {"gamma": 1}}}, "change of gamma"),
        ({"runs": 10}, "500"),
    ],
)
def test_bad_input_is_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        choose(hubs(), 2, **keywords)


def test_where_everyone_leaves_again_the_answer_says_who_counts():
    class Passing(Imitator):
        states = ("waiting", "adopted", "done")

        def chances(self):
            if self.state == "waiting":
                return {"adopted": self.adopted_contacts > 0}
            return {"done": 1}

    def choose():
        keywords = {"imitator_class": Passing, "max_ticks": 8, "runs": 500, "progress": False}
        return choose_innovators(nx.star_graph(5), 1, **keywords)

    assert "list the state that they go to in adopted_states" in str(choose())
    Passing.adopted_states = ("adopted", "done")
    assert choose().reach.mean == 6
