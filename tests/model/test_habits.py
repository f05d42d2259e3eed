"""What a Mesa user does either works, or is refused in words that say what to do."""

import copy

import mesa
import networkx as nx
import pytest

from model import DiffusionModel, Imitator
from model.run.mesa_versions import VERSION
from tests.model.test_rules import finished

CHAIN = {"graph": nx.path_graph(4), "innovators": [0]}
QUIET = {"display_progress": False}


def test_the_curve_does_not_depend_on_the_data_collector(engine):
    model = engine(**CHAIN)
    model.datacollector = mesa.DataCollector({"adoption_fraction": "adoption_fraction"})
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


def test_setting_adopted_is_refused_with_the_name_of_adopt():
    class Direct(Imitator):
        def step(self):
            self.adopted = True

    with pytest.raises(ValueError, match=r"adopt\(\)"):
        finished(DiffusionModel, **CHAIN, imitator_class=Direct)
    with pytest.raises(ValueError, match="for good"):
        DiffusionModel(**CHAIN).agent_at(0).adopted = False


@pytest.mark.parametrize("step", [lambda m: m.agents.shuffle_do("step"), lambda m: None])
def test_a_step_that_leaves_ours_out_is_refused(step):
    own = type("Own", (DiffusionModel,), {"step": step})
    with pytest.raises(ValueError, match=r"adopt\(\).*super\(\)\.step\(\)"):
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


@pytest.mark.parametrize(
    ("habit", "advice"),
    [
        (lambda m: m.agent_at(2).remove(), "graph="),
        (lambda m: m.grid.remove_agent(m.agent_at(2)), "graph="),
        (lambda m: m.grid.move_agent(m.agent_at(2), 0), "graph="),
        (lambda m: Imitator(m, 0, 0.5, 2), "graph="),
        (lambda m: mesa.Agent(m), "never act"),
        (lambda m: m.grid.G.add_edge(0, 3), "graph="),
        (lambda m: m.grid.G.remove_edges_from([(0, 1)]), "graph="),
        (lambda m: setattr(m, "gamma", 5), "changes="),
        (lambda m: setattr(m, "temperature", 1), "changes="),
        (lambda m: setattr(m, "p_rewire", 0.5), "new model"),
        (lambda m: m.agents.shuffle_do("step"), r"model\.step\(\)"),
    ],
)
def test_what_would_do_nothing_is_refused_and_harms_nothing(habit, advice):
    model = DiffusionModel(**CHAIN)
    with pytest.raises(ValueError, match=advice):
        habit(model)
    model.run_model()
    assert model.adoption_tick.tolist() == [0, 1, 2, 3]


def test_all_agents_can_be_removed_and_the_graph_copied():
    model = DiffusionModel(**CHAIN)
    copy.copy(model.grid.G.copy()).add_edge(0, 3)
    model.remove_all_agents()
    assert (len(model.agents), model.running) == (0, False)
