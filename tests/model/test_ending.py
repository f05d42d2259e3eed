"""A run ends for the right reason, and says which."""

import networkx as nx
import pytest

from model import DiffusionModel, Imitator
from model.explanation import explain_stall
from model.run.mesa_versions import HAS_EVENTS
from tests.model.own_rules import NEED_AGENTS, UNSEEDED, PriceCut, Sceptic, rule
from tests.model.test_rules import finished

CHAIN = {"graph": nx.path_graph(4), "innovators": [0]}


@pytest.mark.parametrize(
    ("keywords", "tick", "reason", "words"),
    [
        ({}, 3, "all_adopted", None),
        ({"max_ticks": 3}, 3, "all_adopted", None),
        ({"max_ticks": 2}, 2, "max_ticks", "cut short"),
        ({"delta_u": -1}, 1, "stalled", "will never adopt"),
        ({"delta_u": -1, "changes": {30: {"gamma": 2}}}, 30, "stalled", "will never adopt"),
        ({"delta_u": -1, "temperature": 0.02}, 1, "negligible_chance", "less than one adoption"),
    ],
)
def test_the_reason_is_recorded(engine, keywords, tick, reason, words):
    assert engine(**CHAIN, **keywords).end_reason is None
    model = finished(engine, **CHAIN, **keywords)
    assert (model.tick, model.end_reason) == (tick, reason)
    assert words is None or words in explain_stall(model)


def test_one_agent_tied_at_the_least_chance_is_waited_for(engine):
    model = finished(engine, graph=nx.star_graph(5), innovators=[1], tie_probability=0.001)
    assert model.end_reason == "all_adopted"


def test_a_rule_that_reads_the_tick_is_given_time(engine):
    assert finished(engine, **CHAIN, imitator_class=PriceCut).curve.size == 13


def test_a_rule_that_keeps_a_memory_is_given_time():
    model = finished(DiffusionModel, **CHAIN, imitator_class=NEED_AGENTS["a memory"])
    assert model.adoption_tick.tolist() == [0, 13, 13, 13]


def test_giving_up_says_what_to_set_and_that_advice_works(engine):
    late = rule(lambda self: self.model.tick >= 300)
    with pytest.warns(UserWarning, match="reads the tick.*Set quiet_ticks"):
        assert finished(engine, **CHAIN, imitator_class=late).end_reason == "gave_up"
    late.quiet_ticks = 300
    assert finished(engine, **CHAIN, imitator_class=late).end_reason == "all_adopted"


def test_a_rule_that_only_looks_around_ends_at_the_first_quiet_tick():
    class Follower(Imitator):
        def adoption_chance(self):
            return all(contact.adopted for contact in self.contacts)

    model = finished(DiffusionModel, **CHAIN, imitator_class=Follower)
    assert (model.tick, model.end_reason) == (1, "stalled")


@pytest.mark.parametrize("name", UNSEEDED)
def test_a_rule_with_other_random_numbers_runs_on_with_one_warning(name):
    with pytest.warns(UserWarning, match="seed cannot repeat") as told:
        model = finished(DiffusionModel, **CHAIN, imitator_class=UNSEEDED[name])
    assert (model.end_reason, len(told)) == ("all_adopted", 1)


BUYER = rule(lambda self: self.model.price < 1)


def test_a_price_that_is_a_property_of_the_clock_is_waited_for():
    falling = type("Own", (DiffusionModel,), {"price": property(lambda self: 2 - self.tick / 8)})
    steady = type("Own", (DiffusionModel,), {"price": property(lambda self: 2)})
    assert finished(falling, **CHAIN, imitator_class=BUYER).adoption_tick[1] == 9
    assert finished(steady, **CHAIN, imitator_class=BUYER).tick == 1


def test_a_price_that_a_loop_lowers_is_waited_for():
    model = DiffusionModel(**CHAIN, imitator_class=BUYER)
    model.price = 2
    while model.running:
        model.price -= 0.25
        model.step()
    assert model.adoption_tick[1] == 5


@pytest.mark.skipif(not HAS_EVENTS, reason="Mesa schedules events from 3.5 on")
def test_an_event_after_full_adoption_still_happens():
    def recall():
        model.agent_at(3).adopted, model.agent_at(3).delta_u = False, -2

    model = DiffusionModel(**CHAIN)
    model.schedule_event(recall, at=20)
    model.run_model()
    assert (model.adoption_fraction, model.tick) == (0.75, 22)


def test_a_step_of_one_s_own_can_keep_a_full_market_running():
    class Fixed(DiffusionModel):
        def step(self):
            super().step()
            self.running = self.tick < 10

    assert len(finished(Fixed, **CHAIN).state_shares()) == 11


@pytest.mark.parametrize(
    ("members", "words"),
    [({"delta_u": 0.9}, "as a keyword"), ({"needs": 1}, "each have their own")],
)
def test_a_model_s_number_that_looks_like_another_gets_a_notice(members, words):
    with pytest.warns(UserWarning, match=words):
        type("Own", (DiffusionModel,), members)(**CHAIN, imitator_class=Sceptic)
