"""Rules, changes and weights: known answers, NDlib, and the two models against each other."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ndlib.models.epidemics import IndependentCascadesModel, ThresholdModel
from ndlib.models.ModelConfig import Configuration

from model import ArrayDiffusionModel, DiffusionModel, Imitator
from model.engines import quickest_model, why_agents
from model.explanation import explain_agent
from model.market.parameters import rule_parameters
from tests.model import own_rules, reference
from tests.model.own_rules import NEED_AGENTS, PLAIN, Procrastinator, Sceptic

pytestmark = pytest.mark.filterwarnings("ignore:.*(no effect|set aside|was ended|class or module)")


def finished(engine=ArrayDiffusionModel, **keywords):
    model = engine(**{"rng": 1} | keywords)
    model.run_model()
    return model


@st.composite
def markets(draw):
    keywords = draw(
        st.one_of(
            st.sampled_from(PLAIN).map(lambda rule: {"imitator_class": rule}),
            st.sampled_from(["bass", "cascade", "linear_threshold"]).map(lambda r: {"rule": r}),
            st.sampled_from([{}, {"tie_probability": 0.4}, {"temperature": 0.05}]),
        )
    ).copy()
    if draw(st.booleans()):
        seed = draw(st.integers(0, 99))
        graph = nx.gnp_random_graph(draw(st.integers(1, 90)), 0.08, seed, draw(st.booleans()))
        weights = np.random.default_rng(seed).choice([0, 0.125, 0.25, 0.75, 3], len(graph.edges))
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
        keywords |= {"graph": graph, "weighted": draw(st.booleans())}
    else:
        keywords |= {"side": draw(st.integers(2, 14)), "p_rewire": 0.05}
    values = {"gamma": [1, 7], "delta_u": [-0.2, 0.5, 0.9], "alpha": [0.3, 0.6]}
    own = {Sceptic: {"needs": [1, 3]}, "bass": {"influence": [0, 0.9]}}
    values |= own.get(keywords.get("imitator_class") or keywords.get("rule"), {})
    change = st.fixed_dictionaries({}, optional={n: st.sampled_from(v) for n, v in values.items()})
    return keywords | {
        "changes": draw(st.dictionaries(st.integers(0, 14), change, max_size=2)),
        "gamma": draw(st.integers(1, 5)),
        "innovator_share": draw(st.sampled_from([0.01, 0.1])),
        "delta_u_sd": draw(st.sampled_from([0, 0, 0.3])),
        "alpha_sd": draw(st.sampled_from([0, 0, 0.1])),
        "max_ticks": 60,
        "rng": draw(st.integers(0, 2**32)),
    }


@settings(max_examples=120)
@given(markets())
def test_both_models_agree_with_a_model_that_asks_everyone(keywords):
    agents, arrays = (finished(e, **keywords) for e in (DiffusionModel, ArrayDiffusionModel))
    assert (arrays.tick, arrays.end_reason) == (agents.tick, agents.end_reason)
    # It plays on past the end, to show that a run that stalled had nothing more to come.
    ticks = arrays.tick + 3 * (arrays.end_reason == "stalled")
    expected = reference.first_adoptions(reference.play(arrays, ticks), arrays.imitator_class)
    for model in (agents, arrays):
        np.testing.assert_array_equal(model.adoption_tick, expected)
    node, tick = len(agents.adoption_tick) // 2, agents.tick // 2
    assert explain_agent(arrays, node, tick) == explain_agent(agents, node, tick)
    if not agents.is_innovator[node] and agents.adoption_tick[node] > 0:
        assert explain_agent(arrays, node).decision.chance > 0


@pytest.mark.filterwarnings("ignore:.*cannot repeat")
@pytest.mark.parametrize("name", NEED_AGENTS)
def test_a_rule_that_needs_agents_is_never_run_on_arrays(name):
    keywords = {"side": 6, "imitator_class": NEED_AGENTS[name], "max_ticks": 20}
    with pytest.raises(ValueError, match=r"cannot run it exactly\. Use DiffusionModel"):
        ArrayDiffusionModel(**keywords)
    assert why_agents(keywords)
    assert isinstance(quickest_model(**keywords), DiffusionModel)


def test_a_rule_s_numbers_are_its_parameters():
    class Fussy(Procrastinator):
        haste = 1
        needs, quiet_ticks, gamma, _hidden, label, loud = 2, 5, 3, 4, "a", True

    specs = rule_parameters(Fussy)
    assert list(specs) == ["haste", "needs"]
    assert specs["haste"].allowed == "a finite number from 0 to 1"
    assert specs["needs"].allowed == "a whole number"


def test_a_parameter_is_a_keyword_and_leaves_the_class_alone(engine):
    star = {"graph": nx.star_graph(3), "innovators": [1], "imitator_class": Sceptic}
    assert finished(engine, **star, needs=1).adoption_fraction == 1
    assert finished(engine, **star).adoption_fraction == 0.25
    with pytest.raises(ValueError, match=r"needs must be a whole number, not 1\.5"):
        engine(**star, needs=1.5)


def test_a_parameter_that_the_rule_would_not_see_gets_a_notice(engine):
    class Aloof(Imitator):
        needs = 2

        def adoption_chance(self):
            return self.adopted_contacts >= Aloof.needs

    with pytest.warns(UserWarning, match=r"self\.needs"):
        engine(side=4, imitator_class=Aloof, needs=1)


def test_an_edit_of_the_paper_s_rule_reaches_the_array_model(monkeypatch):
    def stricter(self):
        gain = self.alpha * (2 * self.adopter_share - 1) + (1 - self.alpha) * self.delta_u
        return 1.0 if gain > 0.5 else self.model.parameters.tie_probability

    monkeypatch.setattr(Imitator, "adoption_chance", stricter)
    assert finished(graph=nx.path_graph(4), innovators=[0]).adoption_fraction == 0.25


def test_a_value_outside_the_rule_may_change_between_steps(engine, monkeypatch):
    model = engine(side=5, gamma=1, innovator_share=0.2, imitator_class=own_rules.Tabled, rng=1)
    model.step()
    monkeypatch.setitem(own_rules.STEPS, 0, 1.0)
    monkeypatch.setitem(own_rules.STEPS, 1, 1.0)
    model.step()
    assert model.adopted_imitators >= 18


def test_bass_in_a_fully_mixed_market_follows_its_recursion():
    market = {"topology": "fully_mixed", "side": 40, "innovator_share": 0, "max_ticks": 20}
    curves = [
        (finished(**market, rule="bass", rng=seed).adoption_tick[:, None] % 99 <= [5, 10, 20])
        for seed in range(12)
    ]
    assert np.mean(curves, axis=(0, 1)) == pytest.approx([0.2679, 0.7674, 0.9979], abs=0.015)


@pytest.mark.parametrize(("k", "largest"), [(0.8, 0), (3, 0.94), (7.5, 0)])
def test_one_seed_starts_watts_s_cascade_only_within_its_window(k, largest):
    market = {"topology": "random", "side": 150, "innovator_share": 0, "delta_u": 0.64, "k": k}
    sizes = [finished(**market, rng=seed).adoption_fraction for seed in range(8)]
    assert max(sizes) == pytest.approx(largest, abs=0.01)


@pytest.mark.parametrize("topology", ["random", "scale_free"])
@pytest.mark.parametrize("k", [1.5, 3, 5.76, 20])
def test_any_mean_degree_off_the_lattice(topology, k):
    network = ArrayDiffusionModel(topology=topology, side=60, k=k, rng=1).market.network
    assert network.contact_count.mean() == pytest.approx(k, rel=0.04)


def test_temperature_gives_the_logistic_chance():
    # With no contacts, ΔU = −0.5 + 0.3.
    model = finished(graph=nx.empty_graph(40_000), innovators=[0], temperature=0.2, max_ticks=1)
    assert model.adoption_fraction == pytest.approx(1 / (1 + np.e), abs=0.007)


def ndlib_ticks(peer, innovators, configuration):
    configuration.add_model_initial_configuration("Infected", innovators)
    peer.set_initial_status(configuration)
    ticks = np.full(len(peer.status), -1)
    while True:
        step = peer.iteration()
        if not (adopters := [node for node, status in step["status"].items() if status == 1]):
            return ticks
        ticks[adopters] = step["iteration"]


def test_linear_threshold_agrees_with_ndlib_node_by_node():
    graph = nx.gnm_random_graph(400, 1600, seed=1)
    model = finished(graph=graph, innovators=range(20), rule="linear_threshold")
    configuration = Configuration()
    for node, threshold in enumerate(model.market.trait):
        configuration.add_node_configuration("threshold", node, threshold)
    theirs = ndlib_ticks(ThresholdModel(graph), list(range(20)), configuration)
    assert model.adoption_tick.tolist() == theirs.tolist()
    assert theirs.max() > 5
    assert np.sort(model.market.trait) == pytest.approx(np.linspace(0, 1, 400), abs=0.08)


def test_cascade_agrees_with_ndlib_on_average():
    graph, ours, theirs = nx.gnm_random_graph(300, 900, seed=1), [], []
    for seed in range(60):
        configuration = Configuration()
        for edge in graph.edges:
            configuration.add_edge_configuration("threshold", edge, 0.25)
        peer = IndependentCascadesModel(graph, seed=seed)
        theirs.append(ndlib_ticks(peer, list(range(15)), configuration))
        model = finished(
            graph=graph, innovators=range(15), rule="cascade", influence=0.25, rng=seed
        )
        ours.append(model.adoption_tick)
    for tick in (1, 3, 50):
        shares = [np.mean(np.array(ticks) % 99 <= tick) for ticks in (ours, theirs)]
        assert shares[0] == pytest.approx(shares[1], abs=0.025)


def test_weights_worked_by_hand(engine):
    # ν must pass 0.2. By count b and d have 1/2 each; by weight, 1/10 and 9/10.
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 1), ("c", "b", 9), ("a", "d", 9), ("c", "d", 1)])
    market = {"graph": graph, "innovators": ["a"]}
    assert finished(engine, **market, weighted=True).adoption_tick.tolist() == [0, -1, -1, 1]
    with pytest.warns(UserWarning, match="weights are set aside"):
        assert finished(engine, **market).adoption_tick.tolist() == [0, 1, -1, 1]


def test_a_change_holds_for_the_decisions_of_its_own_tick(engine):
    changes = {10: {"delta_u": 0.6}, 12: {"delta_u": -0.5}}
    model = finished(engine, graph=nx.path_graph(5), innovators=[0], delta_u=-0.5, changes=changes)
    assert model.adoption_tick.tolist() == [0, 10, 11, -1, -1]
    assert (model.tick, model.end_reason) == (12, "stalled")


def test_gamma_changes_from_its_tick_on(engine):
    changes = {2: {"gamma": 5}, 3: {"gamma": 2}}
    model = finished(engine, side=10, innovator_share=0.12, gamma=1, changes=changes)
    assert np.bincount(model.adoption_tick[model.is_innovator]).tolist() == [1, 1, 5, 2, 2, 1]


def test_people_who_differ_keep_their_distance_from_the_mean(engine):
    # With no contacts it takes Δu > 1. The mean goes from 0.5 to 0.8.
    market = {"graph": nx.empty_graph(4), "innovators": [0], "delta_u": [0.5, 0.1, 0.6, 0.8]}
    model = finished(engine, **market, changes={3: {"delta_u": 0.8}})
    assert model.adoption_tick.tolist() == [0, -1, -1, 3]


def test_a_change_of_alpha_keeps_everyone_in_range_and_in_order():
    model = ArrayDiffusionModel(side=50, alpha_sd=0.2, changes={2: {"alpha": 0.8}}, rng=1)
    before, after = model.market.alpha, model.conditions_at(2)[0].alpha
    assert after.mean() == pytest.approx(0.8, abs=0.01)
    assert after.max() <= 1
    assert (before.argsort() == after.argsort()).all()


def test_a_value_that_the_rule_ignores_gets_a_notice():
    with pytest.warns(UserWarning, match="delta_u has no effect with this rule"):
        ArrayDiffusionModel(side=5, rule="bass", changes={3: {"delta_u": 0.9}})


def test_a_stop_in_mid_run_starts_again_on_agents():
    late = own_rules.rule(lambda self: len(self.contacts) if self.model.tick == 75 else 0)
    keywords = {"graph": nx.path_graph(2), "innovators": [0], "imitator_class": late}
    with pytest.raises(ValueError, match="Own reads contacts, so the array model cannot"):
        finished(**keywords)
    with pytest.warns(UserWarning, match="reads contacts.*started again on agents"):
        assert quickest_model(**keywords).adoption_tick.tolist() == [0, 75]


def test_any_parameter_can_differ_by_agent(engine):
    star = {"graph": nx.complete_graph("abcd"), "innovators": ["a"], "imitator_class": Sceptic}
    needs = {"a": 0, "b": 1, "c": 2, "d": 4}
    assert (finished(engine, **star, needs=needs).adoption_tick >= 0).tolist() == [1, 1, 1, 0]
    with pytest.raises(ValueError, match="needs of node 'c' must be a whole number"):
        engine(**star, needs=[0, 1, 1.5, 2])
