"""A run ends for the right reason, and says which."""

import networkx as nx
import pytest

from model import DiffusionModel, Imitator
from model.explanation import explain_stall
from tests.model.own_rules import NEED_AGENTS, UNSEEDED, PriceCut, rule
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
