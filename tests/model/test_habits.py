"""What a Mesa user does either works, or is refused in words that say what to do."""

import copy
import math
from unittest.mock import Mock

import mesa
import networkx as nx
import pytest

from model import ArrayDiffusionModel, DiffusionModel, Imitator, Innovator
from model.explanation import explain_stall
from model.run.mesa_versions import VERSION
from model.run.records import Records
from tests.model.test_rules import finished

CHAIN = {"graph": nx.path_graph(4), "innovators": [0]}
QUIET = {"display_progress": False}


def test_the_curve_does_not_depend_on_the_data_collector(engine):
    model = engine(**CHAIN)
    model.datacollector = mesa.DataCollector({"adoption_fraction": "adoption_fraction"})
    with pytest.warns(UserWarning, match="adds a second one"):
        while model.running:
            model.step()
            model.datacollector.collect(model)
    assert model.curve.tolist() == [0.25, 0.5, 0.75, 1]
    assert model.steps == 3


def test_model_reporters_join_ours(engine):
    model = finished(engine, **CHAIN, model_reporters={"twice": lambda m: 2 * m.tick})
    table = model.datacollector.get_model_vars_dataframe()
    assert table[["twice", "new_adopters"]].to_numpy().tolist() == [[0, 1], [2, 1], [4, 1], [6, 1]]


def test_agent_reporters_record_every_tick():
    reporters = {"adopted": "adopted", "delta_u": "delta_u"}
    model = finished(DiffusionModel, **CHAIN, agent_reporters=reporters)
    table = model.datacollector.get_agent_vars_dataframe().groupby("Step")
    assert table["adopted"].sum().tolist() == [1, 2, 3, 4]
    assert table["delta_u"].count().tolist() == [3] * 4
    with pytest.raises(ValueError, match="no agent has"):
        DiffusionModel(**CHAIN, agent_reporters={"x": "adoptd"})


@pytest.mark.parametrize("period", [-1, 1])
def test_batch_run_keeps_a_seed_and_ends_on_the_final_state(engine, period):
    grid = {"side": 12, "gamma": 1, "delta_u": 0.8, "seed": [1, 2]}
    rows = mesa.batch_run(engine, grid, data_collection_period=period, **QUIET)
    for seed in (1, 2):
        curve = finished(engine, side=12, gamma=1, delta_u=0.8, rng=seed).curve.tolist()
        own = [row for row in rows if row["seed"] == seed]
        assert [row["adoption_fraction"] for row in own] == (curve if period == 1 else [1])
        assert own[-1]["Step"] == len(curve) - 1


def test_an_rng_among_batch_run_s_parameters_is_kept_or_refused(engine):
    def seeds():
        grid = {"side": 4, "rng": [7], "model_reporters": [{"used": "seed"}]}
        return [row["used"] for row in mesa.batch_run(engine, grid, **QUIET)]

    if VERSION < (3, 4):
        assert seeds() == [7]
    else:
        with pytest.raises(ValueError, match="Call it seed"):
            seeds()


@pytest.mark.parametrize("seed", [{"seed": 7}, {"seed": "7"}, {"rng": "7"}, {"rng": 7, "seed": 7}])
def test_a_seed_has_either_name_and_may_be_digits(engine, seed):
    assert engine(side=4, **seed).seed == 7


@pytest.mark.parametrize("step", [lambda m: m.agents.shuffle_do("step"), lambda m: None])
def test_a_step_that_leaves_ours_out_is_refused(step):
    own = type("Own", (DiffusionModel,), {"step": step})
    with pytest.raises(ValueError, match=r"super\(\)\.step\(\).*override activate"):
        finished(own, **CHAIN)


def test_a_subclass_may_add_to_the_step_and_have_other_agents():
    class Advertiser(mesa.Agent):
        def step(self):
            self.model.agent_at(3).adopt()

    class Own(DiffusionModel):
        def __init__(self, **keywords):
            super().__init__(**keywords)
            self.gamma, self.advertiser = 250, Advertiser(self)

        def step(self):
            self.advertiser.step()
            super().step()

    assert finished(Own, **CHAIN).adoption_tick.tolist() == [0, 1, 2, 1]


def test_an_agent_that_is_changed_by_hand_is_asked_again():
    model = DiffusionModel(graph=nx.path_graph(90), innovators=[0])
    model.step()
    model.agent_at(80).delta_u = 2
    model.step()
    assert model.adoption_tick[80] == 2


def newcomer(model):
    model.grid.G.add_node("new", agent=[])
    model.grid.G.add_edge(0, "new")
    model.grid.place_agent(Imitator(model, 0, 0.5, 0.6), "new")


@pytest.mark.parametrize(
    ("habit", "ticks", "fraction"),
    [
        (lambda m: setattr(m.agent_at(3), "adopted", True), [0, 1, 1, 1], 1),
        (lambda m: m.agent_at(2).remove(), [0, 1, -1, -1], 2 / 3),
        (lambda m: m.grid.remove_agent(m.agent_at(2)), [0, 1, -1, -1], 0.5),
        (lambda m: m.grid.move_agent(m.agent_at(3), 1), [0, 1, 2, 1], 1),
        (newcomer, [0, 1, 2, 3, 1], 1),
        (lambda m: m.grid.G.add_edge(0, 3), [0, 1, 2, 1], 1),
        (lambda m: m.grid.G.remove_edge(1, 2), [0, 1, -1, -1], 0.5),
        (lambda m: m.grid.G.remove_node(2), [0, 1, -1, -1], 0.5),
        (lambda m: m.agents.set("delta_u", 2), [0, 1, 1, 1], 1),
    ],
)
def test_an_edit_takes_effect_and_is_recorded(habit, ticks, fraction):
    model = DiffusionModel(**CHAIN)
    habit(model)
    model.run_model()
    assert model.adoption_table()["adoption_tick"].tolist() == ticks
    assert model.datacollector.model_vars["adoption_fraction"][-1] == fraction
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents)
    assert fraction == 1 or "will never adopt" in explain_stall(model)


def test_giving_the_product_up_is_recorded_and_the_first_adoption_kept():
    model = DiffusionModel(**CHAIN)
    model.step()
    model.agent_at(1).adopted, model.agent_at(1).delta_u = False, -2
    model.run_model()
    assert model.datacollector.model_vars["adoption_fraction"] == [0.25, 0.5, 0.25, 0.25]
    assert model.adoption_tick.tolist() == [0, 1, -1, -1]


def test_edited_weights_count_and_a_graph_s_attributes_survive():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, 50, "income")
    nx.set_edge_attributes(graph, "strong", "kind")
    nx.set_edge_attributes(graph, {(0, 1): 1, (1, 2): 9}, "weight")
    model = DiffusionModel(graph=graph, innovators=[0], weighted=True)
    assert model.grid.G.nodes[1]["income"] == 50
    assert model.grid.G[1][2] == {"kind": "strong", "weight": 9}
    assert model.agent_at(1).adopter_share == 0.1
    model.grid.G[1][2]["weight"] = 1
    model.run_model()
    assert model.adoption_tick.tolist() == [0, 1, 2]
    assert graph[1][2]["weight"] == 9
    assert "agent" not in graph.nodes[1]


@pytest.mark.parametrize(
    "values", [{"gamma": 9}, {"delta_u": 0.9}, {"alpha": 0.3}, {"temperature": 0.1}]
)
def test_setting_a_value_is_a_change_at_the_next_tick(engine, values):
    market = {"side": 14, "innovator_share": 0.1, "gamma": 1, "delta_u_sd": 0.05, "rng": 1}
    model = engine(**market)
    model.run_model(2)
    for name, value in values.items():
        setattr(model, name, value)
    model.run_model()
    planned = finished(engine, **market, changes={3: values}).adoption_tick.tolist()
    assert model.adoption_tick.tolist() == planned
    assert planned != finished(engine, **market).adoption_tick.tolist()


@pytest.mark.parametrize(
    ("habit", "advice"),
    [
        (lambda m: setattr(m, "p_rewire", 0.5), "new model"),
        (lambda m: setattr(m, "alpha", 2), "from 0 to 1"),
        (lambda m: setattr(m, "tick", m.tick + 1), "counts the ticks itself"),
        (lambda m: m.agents.shuffle_do("step"), "override activate"),
    ],
)
def test_what_cannot_work_is_refused_and_harms_nothing(habit, advice):
    model = DiffusionModel(**CHAIN)
    with pytest.raises(ValueError, match=advice):
        habit(model)
    model.run_model()
    assert model.adoption_tick.tolist() == [0, 1, 2, 3]


def test_an_agent_of_another_kind_that_nobody_steps_gets_a_notice():
    model = DiffusionModel(**CHAIN)
    model.grid.place_agent(type("Shop", (mesa.Agent,), {"step": lambda _: 0})(model), 1)
    with pytest.warns(UserWarning, match="Shop never acts"):
        model.run_model()
    assert model.adoption_tick.tolist() == [0, 1, 2, 3]


def test_a_step_after_the_end_warns_once_and_its_advice_works(engine):
    model = finished(engine, **CHAIN, delta_u=-1)
    model.delta_u = 0.6
    with pytest.warns(UserWarning, match=r"set model\.running = True") as told:
        model.step(), model.step()
    assert len(told) == 1
    model.running = True
    model.run_model()
    assert (model.adoption_tick.tolist(), model.end_reason) == ([0, 2, 3, 4], "all_adopted")


@pytest.mark.parametrize(
    ("engine", "activation"),
    [
        (ArrayDiffusionModel, "synchronous"),
        (DiffusionModel, "synchronous"),
        (DiffusionModel, "random"),
    ],
)
def test_an_interrupted_run_goes_on(engine, activation, monkeypatch):
    market = {"side": 8, "rule": "bass", "activation": activation, "rng": 1}
    model = engine(**market)
    model.run_model(3)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        for name in ("note_moves", "note_adoptions"):
            patch.setattr(Records, name, Mock(side_effect=KeyboardInterrupt))
        model.run_model()
    assert model.tick == model.steps == 3
    assert all(c.adopted == (model.adoption_tick[c._node] >= 0) for c in model.agents)
    model.run_model()
    assert (model.end_reason, model.steps) == ("all_adopted", model.tick)
    if activation == "synchronous":
        assert model.curve.tolist() == finished(engine, **market).curve.tolist()


@pytest.mark.skipif(VERSION < (3, 5), reason="Mesa schedules events from 3.5 on")
def test_a_scheduled_event_wakes_a_quiet_market(engine):
    def cut_the_price():
        model.delta_u = 0.6

    model = engine(**CHAIN, delta_u=-1)
    model.schedule_event(cut_the_price, at=20)
    model.run_model()
    assert model.adoption_tick.tolist() == [0, 21, 22, 23]


def test_batch_run_with_a_period_ends_on_the_final_state(engine):
    grid = {"graph": [nx.path_graph(14)], "innovators": [[0]]}
    rows = mesa.batch_run(engine, grid, data_collection_period=5, **QUIET)
    assert [(row["Step"], round(14 * row["adoption_fraction"])) for row in rows] == [
        (tick, tick + 1) for tick in (0, 5, 10, 13)
    ]


def test_batch_run_takes_a_subclass_with_a_data_collector_of_its_own():
    class Own(DiffusionModel):
        def __init__(self, **keywords):
            super().__init__(**CHAIN)
            self.datacollector = mesa.DataCollector({"share": "adoption_fraction"})

    rows = mesa.batch_run(Own, {"seed": 1}, data_collection_period=1, **QUIET)
    assert [row["share"] for row in rows] == [0.25, 0.5, 0.75, 1]


def test_random_order_lets_each_see_those_before():
    # On a chain, the news passes a link within a tick if its two ends act in that order. So a
    # tick takes it 1 + 1/2! + 1/3! + ... = e − 1 links, where acting at once takes it one.
    model = finished(DiffusionModel, graph=nx.path_graph(400), innovators=[0], activation="random")
    assert 399 / model.tick == pytest.approx(math.e - 1, rel=0.1)


def test_an_order_of_one_s_own():
    class InOrder(DiffusionModel):
        def activate(self):
            self.deciding.do("act")

    assert finished(InOrder, **CHAIN).adoption_tick.tolist() == [0, 1, 1, 1]


def test_adopters_act_only_when_the_rule_says_so():
    class Persuader(Imitator):
        def step(self):
            if self.adopted:
                for contact in self.contacts:
                    contact.adopt()
            elif self.pos == 1:
                self.adopt()

    with pytest.warns(UserWarning, match="Set adopters_act = True"):
        assert finished(DiffusionModel, **CHAIN, imitator_class=Persuader).adoption_fraction == 0.5
    Persuader.adopters_act = True
    model = finished(DiffusionModel, **CHAIN, imitator_class=Persuader)
    assert (model.adoption_tick.tolist(), model.end_reason) == ([0, 1, 2, 3], "all_adopted")


@pytest.mark.parametrize("end", [0, 9])
def test_advance_keeps_an_own_attribute_from_running_ahead(end):
    class Hears(Imitator):
        aware = False

        def adoption_chance(self):
            self.hears = any(getattr(contact, "aware", True) for contact in self.contacts)
            return self.aware

        def advance(self):
            super().advance()
            self.aware = self.hears

    chain = {"graph": nx.path_graph(10), "innovators": [end]}
    assert finished(DiffusionModel, **chain, imitator_class=Hears).tick == 10


def test_innovators_of_one_s_own_and_none_at_all(engine):
    class Late(Innovator):
        delay = 2

        def adoption_chance(self):
            return self.model.tick >= self.reached_at + self.delay

    model = finished(DiffusionModel, **CHAIN, innovator_class=Late, delay=5)
    assert model.adoption_tick.tolist() == [5, 6, 7, 8]
    nobody = {"graph": nx.path_graph(4), "innovators": []}
    assert finished(engine, **nobody).curve.tolist() == [0]
    assert finished(engine, **nobody, rule="bass").adoption_tick.min() > 0


def test_a_model_s_numbers_are_parameters_and_its_step_keeps_the_run_going():
    class Falling(DiffusionModel):
        cut = 0.1

        def step(self):
            self.delta_u += self.cut
            super().step()

    # With one of two contacts, it takes Δu > 0.
    for keywords, first in [({}, 11), ({"cut": 0.5}, 3), ({"changes": {2: {"cut": 1.0}}}, 3)]:
        assert finished(Falling, **CHAIN, delta_u=-1, **keywords).adoption_tick[1] == first
    Falling.quiet_ticks = 1
    assert finished(Falling, **CHAIN, delta_u=-1).tick == 1


def test_all_agents_can_be_removed_and_the_graph_copied():
    model = DiffusionModel(**CHAIN)
    copy.copy(model.grid.G.copy()).add_edge(0, 3)
    model.remove_all_agents()
    assert (len(model.agents), model.running) == (0, False)
