"""Slips that people make in a rule: each works, is refused, or gets a warning."""

import copy
import pickle
import random
import warnings

import numpy as np
import pytest

from model import ArrayDiffusionModel, DiffusionModel, Imitator, parameter
from model.engines import why_agents
from tests.model.own_rules import Sceptic, remember_outside, rule
from tests.model.test_ending import CHAIN
from tests.model.test_rules import finished


def test_a_parameter_that_is_never_read(engine):
    class Own(Imitator):
        needs = 2

        def adoption_chance(self):
            return self.adopted_contacts >= 2

    with pytest.warns(UserWarning, match="needs has no effect"):
        engine(**CHAIN, imitator_class=Own, needs=1)


def test_a_parameter_that_init_overwrites():
    class Own(Sceptic):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.needs = 2

    with pytest.warns(UserWarning, match="needs has no effect.*__init__"):
        DiffusionModel(**CHAIN, imitator_class=Own, needs=1)


def test_a_misnamed_method(engine):
    class Own(Imitator):
        def adoption_probability(self):
            return 0

    with pytest.warns(UserWarning, match="adoption_probability has no effect"):
        engine(**CHAIN, imitator_class=Own)


def test_a_parameter_with_a_name_of_the_model(engine):
    class Own(Imitator):
        k = parameter(2, "contacts needed")

    with pytest.raises(ValueError, match="Rename it"):
        engine(**CHAIN, imitator_class=Own)


def test_a_parameter_with_a_name_of_mesa_s(engine):
    class Own(Imitator):
        steps = 2

        def adoption_chance(self):
            return self.adopted_contacts >= self.steps

    assert finished(engine, **CHAIN, imitator_class=Own, steps=1).end_reason == "all_adopted"


def test_a_change_that_the_rule_would_not_see(engine):
    own = rule(lambda self: self.model.parameters.delta_u > 0.7)
    with pytest.raises(ValueError, match=r"read it as self\.delta_u"):
        engine(**CHAIN, imitator_class=own, changes={3: {"delta_u": 0.8}})


def test_a_memory_that_outlives_the_run():
    with pytest.warns(UserWarning, match="keep the value on self.model"):
        finished(DiffusionModel, **CHAIN, imitator_class=rule(remember_outside))


def test_a_tick_read_by_a_helper_class_is_given_time():
    class Prices:
        @staticmethod
        def are_cut(model):
            return model.tick >= 10

    own = rule(lambda self: Prices.are_cut(self.model))
    assert finished(DiffusionModel, **CHAIN, imitator_class=own).tick == 10


def test_a_tick_read_by_the_model_s_own_step_is_given_time():
    class Subsidised(DiffusionModel):
        def step(self):
            if self.tick == 9:
                for agent in self.consumers:
                    agent.delta_u = 2
            super().step()

    assert finished(Subsidised, **CHAIN, delta_u=-1).adoption_tick.tolist() == [0, 10, 10, 10]


def test_quiet_ticks_follows_a_parameter(engine):
    class Late(Imitator):
        wait = quiet_ticks = 5

        def adoption_chance(self):
            return self.model.tick >= self.wait

    class Later(Late):
        quiet_ticks = property(lambda self: self.wait)

    assert finished(engine, **CHAIN, imitator_class=Late, wait=50).end_reason == "all_adopted"
    with pytest.warns(UserWarning, match="Make quiet_ticks a property"):
        finished(engine, **CHAIN, imitator_class=Late, wait=300)
    assert finished(engine, **CHAIN, imitator_class=Later, wait=300).end_reason == "all_adopted"


def test_truths_add_up_as_they_do_for_one_agent():
    own = rule(lambda self: (np.greater(self.trait, 0.2) + np.greater(self.trait, 0.6)) / 4)
    ticks = [
        finished(engine, side=9, imitator_class=own, max_ticks=3).adoption_tick.tolist()
        for engine in (DiffusionModel, ArrayDiffusionModel)
    ]
    assert ticks[0] == ticks[1]


def test_a_hidden_random_draw_is_found():
    toss = np.vectorize(lambda chance: random.random() < chance)
    with pytest.raises(ValueError, match="array model cannot"):
        ArrayDiffusionModel(**CHAIN, imitator_class=rule(lambda self: toss(self.adopter_share)))


def test_trying_a_rule_out_uses_up_none_of_its_random_numbers():
    own = rule(lambda self: random.random() < 0.5)
    random.seed(1)
    before = random.getstate()
    assert why_agents({"imitator_class": own})
    assert random.getstate() == before


def test_a_change_keeps_the_spread_that_init_gave():
    class Varied(Imitator):
        bar = 1.0

        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.bar += self.contact_count

    model = DiffusionModel(**CHAIN, imitator_class=Varied, changes={1: {"bar": 3.0}})
    model.step()
    assert [agent.bar for agent in model.consumers[1:]] == [5, 5, 4]


@pytest.mark.parametrize(
    ("members", "advice"),
    [
        ({"__init__": lambda self, model: None}, r"def __init__\(self, \*args\)"),
        ({"delta_u": property(lambda self: 1)}, "another name"),
        ({"no": False, "adoption_chance": lambda self: self.contacts[0].no}, r"getattr\(contact"),
        (
            {"__init__": lambda self, *a: Imitator.__init__(self, *a) or self.contacts},
            "being built",
        ),
    ],
)
def test_an_error_says_what_to_write(members, advice):
    with pytest.raises((ValueError, AttributeError), match=advice):
        finished(DiffusionModel, **CHAIN, imitator_class=type("Own", (Imitator,), members))


def test_a_rule_may_have_its_own_use_for_the_names_of_states():
    class Warming(Imitator):
        states = ("cold", "warm", "adopted")
        state = "cold"

        def chances(self):
            return {"cold": 0, "warm": 0, "adopted": 1}

        def advance(self):
            self.state = self.states[self.states.index(self.state) + 1]

        def adoption_chance(self):
            if self.adopted_contacts:
                self.advance()
            return self.chances()[self.state]

    class Counting(Imitator):
        chances = (0, 0, 1)

        def __init__(self, *arguments):
            self.state = 0
            super().__init__(*arguments)

        def adoption_chance(self):
            self.state += self.adopted_contacts
            return self.chances[self.state]

    for own in (Warming, Counting):
        with warnings.catch_warnings(action="error"):
            model = finished(DiffusionModel, **CHAIN, imitator_class=own)
        assert model.adoption_tick.tolist() == [0, 2, 4, 6]


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@pytest.mark.parametrize(
    "keywords", [{}, {"imitator_class": Sceptic, "needs": 1}, {"rule": "linear_threshold"}]
)
def test_a_copy_of_a_model_runs_on_like_the_model(engine, twin, keywords):
    model = engine(side=12, gamma=1, rng=1, **keywords)
    model.step()
    other = twin(model)
    other.run_model()
    assert model.tick == 1
    model.run_model()
    assert other.adoption_tick.tolist() == model.adoption_tick.tolist()
