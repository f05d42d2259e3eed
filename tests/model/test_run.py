"""The clock, the records, the end of a run, and rules of one's own."""

import gc
import weakref

import mesa
import networkx as nx
import numpy as np
import pytest
from mesa.space import NetworkGrid

from model import DiffusionModel, Imitator, Innovator


def test_a_chain_worked_by_hand(engine):
    model = engine(graph=nx.path_graph(4), innovators=[0])
    model.run_model()
    assert model.datacollector.get_model_vars_dataframe().to_dict("list") == {
        "adoption_fraction": [0.25, 0.5, 0.75, 1],
        "new_adopters": [1, 1, 1, 1],
        "adopted_innovators": [1, 1, 1, 1],
        "adopted_imitators": [0, 1, 2, 3],
    }


def test_innovators_adopt_gamma_at_a_time_and_ignore_their_contacts(engine):
    model = engine(side=10, innovator_share=0.1, gamma=4, delta_u=5, rng=1)
    assert (model.adoption_tick >= 0).sum() == 4
    model.run_model()
    assert np.bincount(model.adoption_tick[model.is_innovator]).tolist() == [4, 4, 2]
    assert set(model.adoption_tick[~model.is_innovator]) == {1}


def test_a_stalled_run_ends_and_its_curve_stops_at_the_last_adoption(engine):
    model = engine(side=10, innovator_share=0.03, gamma=1, delta_u=-2, rng=1)
    model.run_model()
    model.step()
    assert model.curve.tolist() == [0.01, 0.02, 0.03]
    assert len(model.datacollector.get_model_vars_dataframe()) == 4


def test_agents_live_on_a_network_grid():
    model = DiffusionModel(side=3, k=4, innovators=[0])
    assert isinstance(model.grid, NetworkGrid)
    assert [len(model.agents_by_type[kind]) for kind in (Innovator, Imitator)] == [1, 8]
    centre = model.agent_at(4)
    assert sorted(agent.pos for agent in centre.contacts) == [1, 3, 5, 7]
    assert set(centre.contacts) == set(model.grid.get_neighbors(4))


def test_mesa_s_own_batch_run_takes_either_model(engine):
    rows = mesa.batch_run(engine, {"side": 10, "gamma": [1, 2]}, display_progress=False)
    assert [row["gamma"] for row in rows] == [1, 2]
    assert all(row["adoption_fraction"] > 0 for row in rows)


def test_a_discarded_model_is_freed():
    model = weakref.ref(DiffusionModel(side=5))
    gc.collect()
    assert model() is None


def ticks_on_a_chain(imitator_class, length=4):
    model = DiffusionModel(
        graph=nx.path_graph(length), innovators=[0], imitator_class=imitator_class, rng=1
    )
    model.run_model()
    return model.adoption_tick.tolist()


def test_a_subclass_changes_the_rule():
    class Contrarian(Imitator):
        def adoption_chance(self):
            return self.adopted_contacts == 0

    assert ticks_on_a_chain(Contrarian) == [0, -1, 1, 1]


def test_a_rule_with_memory_can_override_step():
    class Slow(Imitator):
        quiet_ticks = 3
        exposures = 0

        def step(self):
            self.exposures += self.adopted_contacts
            if self.exposures == 3:
                self.adopt()

    assert ticks_on_a_chain(Slow) == [0, 3, 6, 9]


def test_a_run_goes_on_while_anyone_has_a_chance():
    class Hesitant(Imitator):
        def adoption_chance(self):
            return 0.02 * self.adopted_contacts

    ticks = ticks_on_a_chain(Hesitant, 41)
    assert np.diff(ticks).min() > 0
    assert np.diff(ticks).mean() == pytest.approx(50, rel=0.4)


def test_a_rule_may_draw_its_own_random_numbers():
    class Gambler(Imitator):
        def adoption_chance(self):
            return self.random.random() < 0.1 * self.adopted_contacts

    assert min(ticks_on_a_chain(Gambler, 20)) == 0


def test_giving_up_on_such_a_rule_is_never_silent():
    class Unlucky(Imitator):
        def adoption_chance(self):
            return self.rng.random() < 0

    with pytest.warns(UserWarning, match="Unlucky draws its own random numbers"):
        assert ticks_on_a_chain(Unlucky) == [0, -1, -1, -1]


@pytest.mark.parametrize("chance", [None, 1.5, -0.1, float("nan")])
def test_a_chance_outside_zero_to_one_is_an_error(chance):
    class Wrong(Imitator):
        def adoption_chance(self):
            return chance

    with pytest.raises(ValueError, match="from 0 to 1"):
        ticks_on_a_chain(Wrong)
