"""Rules with more states: known answers, NDlib, and the two models against a plain one."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ndlib.models.epidemics import SIRModel, SISModel
from ndlib.models.ModelConfig import Configuration

from model import ArrayDiffusionModel, DiffusionModel, Imitator, Network
from model.explanation import explain_agent
from tests.model import reference
from tests.model.test_rules import finished

pytestmark = pytest.mark.filterwarnings("ignore:.*(no effect|set aside|was ended)")
CHAIN = {"graph": nx.path_graph(4), "innovators": [0]}


class Relay(Imitator):
    states = ("unaware", "aware", "adopted")

    def chances(self):
        if self.state == "unaware":
            return {"aware": self.contacts_in("aware", "adopted") > 0}
        return {"adopted": 1} if self.state == "aware" else {}


class Fickle(Imitator):
    states = ("none", "old", "new", "never again")
    adopted_states = ("old", "new")
    loyalty = 0.5

    def chances(self):
        if self.state == "never again":
            return {"none": 0.2 * (self.model.tick % 5 == 0)}
        if self.adopted and self.trait < 0.3:
            return {"never again": 0.1 * (1 - self.loyalty), "none": 0.1}
        return {"new": self.share_in("new") / 2, "old": 0.4 * (self.newly_adopted_contacts > 0)}


class SIS(Imitator):
    def chances(self):
        return {"waiting": 0.2} if self.adopted else {"adopted": 1 - 0.9**self.adopted_contacts}


class SIR(Imitator):
    states = ("waiting", "adopted", "removed")

    def chances(self):
        if self.state == "waiting":
            return {"adopted": 1 - 0.9**self.adopted_contacts}
        return {"removed": 0.2} if self.adopted else {}


@st.composite
def markets(draw):
    if draw(st.booleans()):
        size, seed = draw(st.integers(1, 60)), draw(st.integers(0, 99))
        keywords = {"graph": nx.gnp_random_graph(size, 0.1, seed, draw(st.booleans()))}
    else:
        size = (side := draw(st.integers(2, 8))) ** 2
        keywords = {"side": side, "p_rewire": 0.05}
    rule, name = draw(
        st.sampled_from(
            [
                ("churn", "leaving"),
                ("reversible", "temperature"),
                ("rivals", "value_a"),
                ("awareness", "hear_from_contact"),
                (Fickle, "loyalty"),
            ]
        )
    )
    values = [0.25, np.linspace(0.05, 1, size)]
    change = st.fixed_dictionaries({}, optional={name: st.just(0.7), "gamma": st.just(3)})
    return keywords | {
        "rule": rule,
        name: draw(st.sampled_from(values)),
        "changes": draw(st.dictionaries(st.integers(0, 9), change, max_size=2)),
        "delta_u_sd": draw(st.sampled_from([0, 0.3])),
        "innovator_share": 0.15,
        "gamma": 1,
        "max_ticks": 12,
        "log_moves": True,
        "rng": draw(st.integers(0, 2**32)),
    }


@settings(max_examples=40)
@given(markets())
def test_both_models_make_the_moves_of_a_model_that_asks_everyone(keywords):
    agents, arrays = (finished(e, **keywords) for e in (DiffusionModel, ArrayDiffusionModel))
    assert (arrays.tick, arrays.end_reason) == (agents.tick, agents.end_reason)
    history, rule = reference.play(arrays, arrays.tick), arrays.imitator_class
    shares = [[states.count(name) / len(states) for name in rule.states] for states in history]
    for model in (agents, arrays):
        states = [model.states_at(tick) for tick in range(model.tick + 1)]
        assert np.take(rule.states, states).tolist() == history
        assert model.state_shares().to_numpy().tolist() == shares
        assert model.adoption_tick.tolist() == reference.first_adoptions(history, rule).tolist()
    assert arrays.datacollector.model_vars == agents.datacollector.model_vars
    node, tick = len(history[0]) // 2, arrays.tick // 2
    one, other = (explain_agent(model, node, tick) for model in (agents, arrays))
    assert (one.state, one.chances) == (history[tick][node], pytest.approx(other.chances))


def test_a_chain_worked_by_hand(engine):
    model = finished(engine, **CHAIN, imitator_class=Relay, log_moves=True)
    assert (model.adoption_tick.tolist(), model.end_reason) == ([0, 2, 3, 4], "all_adopted")
    assert model.state_shares().loc[2].to_dict() == {"unaware": 0.25, "aware": 0.25, "adopted": 0.5}
    assert model.datacollector.model_vars["aware"][:3] == [0, 0.25, 0.25]
    moves = model.move_table().query("node == 2")
    assert moves[["tick", "state"]].to_numpy().tolist() == [[2, "aware"], [3, "adopted"]]
    assert explain_agent(model, 2, 1).chances == {"aware": 1}
    with pytest.raises(ValueError, match="log_moves=True"):
        finished(engine, **CHAIN, imitator_class=Relay).move_table()


def test_users_can_fall_while_the_curve_counts_first_adoptions(engine):
    model = finished(engine, **CHAIN, rule="churn", spontaneous=1, leaving=1)
    assert model.datacollector.model_vars["adoption_fraction"][:4] == [0.25, 1, 0.25, 1]
    assert (model.curve.tolist(), model.tick, model.end_reason) == ([0.25, 1], 200, "max_ticks")


def test_innovators_take_the_products_in_turn_and_keep_them(engine):
    model = finished(engine, side=6, innovator_share=0.14, rule="rivals", max_ticks=9)
    assert model.adoption_table()["state"][model.market.innovators].tolist() == list("ABABA")


def test_a_state_that_is_set_by_hand_counts():
    model = DiffusionModel(**CHAIN, imitator_class=Relay)
    model.agent_at(3).state = "aware"
    model.agent_at(1).adopted = True
    model.step()
    assert model.adoption_table()["state"].tolist() == ["adopted", "adopted", "aware", "adopted"]


def test_weights_count_on_agents():
    graph = nx.Graph([(0, 1, {"weight": 3}), (1, 2, {"weight": 1})])
    market = {"graph": graph, "innovators": [0], "rule": "rivals", "weighted": True}
    assert DiffusionModel(**market).agent_at(1).share_in("A") == 0.75
    with pytest.raises(ValueError, match="weighted links"):
        ArrayDiffusionModel(**market)


MIXED = {"topology": "fully_mixed", "side": 24, "max_ticks": 120}


def test_churn_settles_where_joining_and_leaving_balance():
    model = finished(**MIXED, rule="churn", innovators=[])
    assert model.state_shares()["adopted"][40:].mean() == pytest.approx(0.7551, abs=0.008)


def test_the_leader_of_rivals_holds_the_mean_field_share():
    model = finished(**MIXED, rule="rivals", temperature=1 / 3, innovators=[])
    assert model.state_shares()[40:].max(axis=1).mean() == pytest.approx(0.8109, abs=0.015)


@pytest.mark.parametrize(("ratio", "expected"), [(0.8, 0.954), (0.9, 0.896)])
def test_reversible_has_onsager_s_magnetisation(ratio, expected):
    torus = Network.from_networkx(nx.grid_2d_graph(40, 40, periodic=True))
    keywords = {"graph": torus, "rule": "reversible", "innovators": [], "delta_u": 0}
    model = finished(**keywords, temperature=ratio * 0.28365 * 0.5, max_ticks=600)
    assert 1 - 2 * model.state_shares()["adopted"][100:].mean() == pytest.approx(
        expected, abs=0.012
    )


@pytest.mark.parametrize(
    ("rule", "peer", "recovery"), [(SIS, SISModel, "lambda"), (SIR, SIRModel, "gamma")]
)
def test_epidemics_agree_with_ndlib_on_average(rule, peer, recovery):
    # Innovators never leave, so the first cases come from a first tick in which anyone may adopt.
    def chances(self):
        return {"adopted": self.trait < 0.1} if self.model.tick == 1 else rule.chances(self)

    seeded = type("Seeded", (rule,), {"chances": chances})
    graph, ours, theirs = nx.gnm_random_graph(2000, 6000, seed=1), [], []
    for seed in range(8):
        model = finished(graph=graph, innovators=[], imitator_class=seeded, max_ticks=16, rng=seed)
        ours.append(model.state_shares()["adopted"][1:])
        configuration = Configuration()
        configuration.add_model_parameter("beta", 0.1)
        configuration.add_model_parameter(recovery, 0.2)
        first = np.flatnonzero(model.adoption_tick == 1).tolist()
        configuration.add_model_initial_configuration("Infected", first)
        other = peer(graph, seed=seed)
        other.set_initial_status(configuration)
        theirs.append([step["node_count"][1] / 2000 for step in other.iteration_bunch(16)])
    assert np.mean(ours, axis=0) == pytest.approx(np.mean(theirs, axis=0), abs=0.025)
    assert np.max(ours) > 0.3


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"chances": lambda self: {"awre": 0.1}}, "no state 'awre'.*unaware, aware, adopted"),
        ({"chances": lambda self: {"aware": self.contacts_in("told") / 9}}, "no state 'told'"),
        ({"chances": lambda self: {"aware": 0.6, "adopted": 0.6}}, r"add up to 1\.2"),
        ({"chances": lambda self: {"aware": self.trait - 1}}, "'aware' a number from 0 to 1"),
        ({"chances": lambda self: None}, "must return a dictionary"),
        ({"states": ("unaware", "tick", "adopted")}, "'tick' clashes with a column"),
        ({"states": ("unaware", "fraction", "adopted")}, "'fraction' clashes with a column"),
        ({"states": ("unaware", "aware", "bought")}, "Set it to those of the states"),
        ({"adopted_states": "adopted"}, "with its comma"),
    ],
)
def test_a_mistake_in_the_states_gets_a_clear_error(engine, members, words):
    with pytest.raises(ValueError, match=words):
        finished(engine, **CHAIN, imitator_class=type("Own", (Relay,), members))
