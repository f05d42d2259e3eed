import networkx as nx
import numpy as np
import pytest

from model import DiffusionModel, Imitator
from model.explanation import explain_agent, explain_stall


def finished(**keywords):
    model = DiffusionModel(**{"rng": 1} | keywords)
    model.run_model()
    return model


class NeedsThree(Imitator):
    def adoption_chance(self):
        return float(self.adopted_contacts >= 3)


class FollowsInnovators(Imitator):
    def adoption_chance(self):
        return float(any(c.adopted and not isinstance(c, Imitator) for c in self.contacts))


class ImpulsiveWithMemory(Imitator):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.seen = []

    def step(self):
        self.seen.append(self.adopted_contacts)
        if self.random.random() + self.rng.random() < 0.02 * sum(self.seen):
            self.adopt()


def test_a_waiting_agent_is_explained_with_numbers_worked_by_hand():
    model = DiffusionModel(side=3, innovators=[0], rng=1)
    explanation = explain_agent(model, 4)
    decision = explanation.decision
    assert explanation.contacts == {node: node == 0 for node in (0, 1, 2, 3, 5, 6, 7, 8)}
    assert (decision.share, decision.social_term, decision.own_term) == (1 / 8, -0.375, 0.3)
    assert decision.gain == pytest.approx(-0.075)
    assert (decision.more_needed, decision.follows_paper) == (1, True)


def test_an_adopter_is_explained_by_what_it_saw_when_it_decided():
    model = finished(graph=nx.path_graph(5), innovators=[0])
    explanation = explain_agent(model, 2)
    assert model.adoption_fraction == 1
    assert explanation.contacts == {1: True, 3: False}
    assert explanation.decision.share == 0.5
    assert explanation.verdict == "Adopted at tick 2, because ΔU was above zero."


@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize("imitator_class", [Imitator, NeedsThree, FollowsInnovators])
def test_the_explanation_foretells_every_agents_next_tick(imitator_class):
    model = DiffusionModel(
        side=10,
        gamma=3,
        innovator_share=0.15,
        p_rewire=0.1,
        delta_u_sd=0.3,
        imitator_class=imitator_class,
        rng=2,
    )
    while model.running:
        waiting = np.flatnonzero((model.adoption_tick < 0) & ~model.is_innovator).tolist()
        foretold = {node: explain_agent(model, node).decision for node in waiting}
        model.step()
        for node, decision in foretold.items():
            assert (decision.chance == 1) == model.consumers[node].adopted
    assert model.adopted_imitators > 0
    for node in np.flatnonzero((model.adoption_tick > 0) & ~model.is_innovator).tolist():
        assert explain_agent(model, node).decision.chance == 1


@pytest.mark.parametrize("delta_u", [0.0, 0.25, 0.3, 0.6, 0.8])
def test_exactly_the_stated_number_of_adopters_tips_an_agent(delta_u):
    def hub_adopts(adopters):
        leaves = list(range(1, adopters + 1))
        graph = nx.DiGraph([(leaf, 0) for leaf in range(1, 9)] + [(9, 10)])
        return finished(graph=graph, innovators=[9, *leaves], delta_u=delta_u).agent_at(0).adopted

    start = DiffusionModel(side=5, innovators=[0], delta_u=delta_u, rng=1)
    needed = explain_agent(start, 12).decision.more_needed
    assert hub_adopts(needed)
    assert not hub_adopts(needed - 1)


def test_an_edited_rule_is_asked_and_flagged():
    model = DiffusionModel(side=3, innovators=[0], imitator_class=NeedsThree, rng=1)
    decision = explain_agent(model, 4).decision
    assert (decision.more_needed, decision.follows_paper) == (2, False)
    model.run_model()
    assert "not the paper's" in explain_stall(model)


def test_asking_does_not_change_a_run_even_if_the_rule_draws_and_remembers():
    keywords = {"side": 6, "gamma": 1, "imitator_class": ImpulsiveWithMemory, "rng": 3}
    asked = DiffusionModel(**keywords)
    while asked.running:
        for node in range(36):
            explain_agent(asked, node)
        asked.step()
    assert asked.adoption_tick.tolist() == finished(**keywords).adoption_tick.tolist()


def test_a_rule_that_draws_is_not_foretold_or_credited_to_the_paper():
    model = DiffusionModel(side=6, gamma=1, imitator_class=ImpulsiveWithMemory, rng=3)
    imitators = np.flatnonzero(~model.is_innovator).tolist()
    assert all("next tick is open" in explain_agent(model, node).verdict for node in imitators)
    model.run_model()
    assert all("by its own rule" in explain_agent(model, node).verdict for node in imitators)


def test_a_tie_is_named_and_its_chance_is_given():
    star = {"graph": nx.star_graph(5), "innovators": [1], "rng": 1}  # 1 of 5 at Δu = 0.6
    strict = explain_agent(DiffusionModel(**star), 0)
    assert strict.decision.gain == 0
    assert "a tie is no adoption" in strict.verdict
    lucky = explain_agent(DiffusionModel(**star, tie_probability=0.25), 0)
    assert (lucky.decision.chance, lucky.decision.follows_paper) == (0.25, True)


def test_only_incoming_arcs_are_contacts():
    graph = nx.DiGraph([("a", "b"), ("b", "c"), ("d", "b")])
    model = DiffusionModel(graph=graph, innovators=["a"], rng=1)
    assert explain_agent(model, 1).contacts == {0: True, 3: False}
    assert "no contacts" in explain_agent(model, 3).verdict


def test_an_innovator_is_told_the_tick_at_which_it_then_adopts():
    model = DiffusionModel(side=10, innovator_share=0.1, gamma=2, rng=1)
    last = int(model.market.innovators[-1])
    verdict = explain_agent(model, last).verdict
    model.run_model()
    assert f"Will adopt at tick {model.adoption_tick[last]}," in verdict


def test_a_position_outside_the_market_is_refused():
    with pytest.raises(ValueError, match="from 0 to 8"):
        explain_agent(DiffusionModel(side=3, rng=1), -1)


def test_there_is_no_stall_while_running_or_after_full_adoption():
    assert explain_stall(DiffusionModel(side=10, delta_u=0.1, rng=1)) is None
    assert explain_stall(finished(side=10, delta_u=0.9)) is None


def test_a_stall_counts_each_cause():
    graph = nx.star_graph(5)  # the hub ties, and its four other leaves wait for it
    graph.add_edge(1, "refuser")
    graph.add_node("hermit")
    delta_u = dict.fromkeys(graph, 0.6) | {"refuser": -2.0}
    assert explain_stall(finished(graph=graph, innovators=[1], delta_u=delta_u)) == (
        "7 of 8 agents will never adopt. 5 of them saw too few contacts adopt: it typically takes "
        "1 of 1, and the closest came 1 short. 1 of them stopped at a tie, ΔU = 0, which is no "
        "adoption. 1 of them would refuse even if every contact adopted. 1 of them had no "
        "contacts to follow."
    )


def test_in_random_order_an_adopter_beside_another_of_its_tick_is_given_no_false_reason():
    model = finished(graph=nx.path_graph(30), innovators=[0], activation="random")
    node = int(np.flatnonzero(np.diff(model.adoption_tick) == 0)[0]) + 1
    assert "when its turn came" in explain_agent(model, node).verdict
