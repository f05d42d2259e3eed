"""Estimates against hand-worked cases, a separate program's values, and planted rules."""

import math
from dataclasses import astuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit

from batch import estimate_rule
from batch.estimation import contagion
from model import ArrayDiffusionModel, DiffusionModel, Imitator, parameter
from model.rules import Bass

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LINE = nx.path_graph("abcd")
GRAPH = nx.watts_strogatz_graph(600, 6, 0.2, seed=1)


@pytest.fixture(autouse=True)
def few_shuffles(monkeypatch):
    monkeypatch.setattr(contagion, "SHUFFLES", 199)


def planted(engine=ArrayDiffusionModel, graph=GRAPH, **keywords):
    model = engine(graph=graph, innovators=range(0, 600, 30), max_ticks=8, rng=3, **keywords)
    model.run_model()
    return model.adoption_table()


def covers(result, **truth):
    return all(result.parameters[n].low < v < result.parameters[n].high for n, v in truth.items())


@pytest.mark.parametrize(
    ("example", "values", "interval", "height", "by_period"),
    [
        ("medical", (0.1046, 0.0189), (0, 0.0722), -341.956, (0, -334.494)),
        ("kfamily", (0.0714, 0.0927), (0.0669, 0.1188), -2200.386, (0.1025, -2189.829)),
    ],
)
def test_the_surveys_give_a_separate_program_s_values(example, values, interval, height, by_period):
    result = estimate_rule(example=example)
    spontaneous, influence = result.parameters.values()
    assert (spontaneous.estimate, influence.estimate) == pytest.approx(values, abs=2e-4)
    assert (influence.low, influence.high) == pytest.approx(interval, abs=2e-4)
    assert result.log_likelihood == pytest.approx(height, abs=0.002)
    assert result.contagion.found == (example == "kfamily")
    assert "weak" in result.skill.verdict

    result = estimate_rule(example=example, background="period")
    assert result.parameters["influence"].estimate == pytest.approx(by_period[0], abs=2e-4)
    assert result.log_likelihood == pytest.approx(by_period[1], abs=0.002)
    assert result.aic == pytest.approx(2 * (len(result.backgrounds) + 1 - by_period[1]), abs=0.01)
    assert any("boundary" in note for note in result.notes) == (example == "medical")


def test_a_likelihood_and_the_next_chances_worked_by_hand():
    people = {"a": "before", "b": 1, "c": 2, "d": None}
    result = estimate_rule(LINE, people, spontaneous=0.1, influence=0.4)
    half, alone = 1 - 0.9 * 0.8, 0.1
    assert result.log_likelihood == pytest.approx(math.log(half**2 * (1 - alone) ** 3))
    assert result.next_chances().to_numpy().tolist() == [["d", pytest.approx(1 - 0.9 * 0.6), 1, 1]]


def test_direction_and_weight_decide_who_is_exposed():
    graph = nx.DiGraph([("a", "c", {"weight": 3}), ("b", "c"), ("c", "d")])
    people = {"a": "before", "b": None, "c": 1, "d": None}
    result = estimate_rule(graph, people, weighted=True, spontaneous=0, influence=0.4)
    assert result.log_likelihood == pytest.approx(math.log(0.4 * 0.75))


def test_a_trait_is_one_draw_for_a_whole_history():
    # c waits at a share of 0 and of ½ in turn, so their threshold is above ½, and they adopt at 1.
    graph, people = nx.path_graph("acb"), {"a": 1, "b": 3, "c": 4}
    result = estimate_rule(graph, people, "linear_threshold", innovators=["a", "b"])
    assert result.log_likelihood == pytest.approx(math.log(0.5))
    people["c"] = None
    waiting = estimate_rule(graph, people, "linear_threshold", innovators=["a"], background=True)
    assert waiting.next_chances()["chance"].tolist() == pytest.approx([1])


def test_an_interval_is_the_binomial_s_where_nobody_has_contacts():
    result = estimate_rule(
        nx.empty_graph(50), dict.fromkeys(range(50)) | dict.fromkeys(range(10), 1)
    )
    found = result.parameters["spontaneous"]
    heights = stats.binom.logpmf(10, 50, [found.low, found.estimate, found.high])
    assert found.estimate == pytest.approx(0.2, abs=1e-4)
    assert heights[1] - heights[::2] == pytest.approx([1.92, 1.92], abs=0.02)
    assert any("say nothing of influence" in note for note in result.notes)
    assert "cannot be tested" in result.contagion.verdict


def test_the_true_rule_is_ranked_first_and_an_impossible_one_last():
    people = planted(rule="utility", delta_u=0.1, temperature=0.12)
    result = estimate_rule(GRAPH, people, ["cascade", "bass", "utility"])
    assert result.ranking["rule"].tolist() == ["utility", "bass", "cascade"]
    assert covers(result, delta_u=0.1, temperature=0.12) and result.held == {"alpha": 0.5}
    assert "impossible" in result.ranking["note"][2]


class Wealthy(Imitator):
    income = 0.0
    base = -3.0
    pull = 1.0

    def adoption_chance(self):
        return expit(self.base + self.income + self.pull * self.adopter_share)


class Complex(Imitator):
    needs = parameter(1, low=1, high=5)

    def adoption_chance(self):
        return 0.5 if self.adopted_contacts >= self.needs else 0.02


class Wary(Imitator):
    reach = parameter(1.0, low=0, high=3)

    def adoption_chance(self):
        return 0.6 if self.reach * self.adopter_share > self.trait else 0.02


class Late(Imitator):
    """It reads the tick only once it has seen three adopters."""

    fading = parameter(0.5, low=0, high=1)

    def adoption_chance(self):
        return self.fading**self.model.tick if self.adopted_contacts == 3 else 0.1


@pytest.mark.parametrize(
    ("rule", "truth"), [(Complex, {"needs": 2}), (Wary, {"reach": 0.7}), (Late, {"fading": 0.85})]
)
def test_a_rule_of_one_s_own_is_recovered_from_a_run_of_agents(rule, truth):
    result = estimate_rule(GRAPH, planted(DiffusionModel, imitator_class=rule, **truth), rule)
    ((name, value),) = truth.items()
    found = result.parameters[name]
    assert 0.75 * value < found.low <= value <= found.high < 1.25 * value


def test_values_that_differ_by_person_come_from_their_column():
    income = np.random.default_rng(0).choice([-1, 0, 1.5], 600)
    people = planted(imitator_class=Wealthy, income=income, base=-2.5, pull=3).assign(income=income)
    result = estimate_rule(GRAPH, people.sample(frac=1, random_state=0), Wealthy)
    assert list(result.parameters) == ["base", "pull"] and covers(result, base=-2.5, pull=3)
    assert result.keywords["income"].tolist() == income.tolist()


class Logit(Imitator):
    born = income = base = per_year = per_income = 0.0

    def adoption_chance(self):
        return expit(self.base + self.per_year * self.born + self.per_income * self.income)


def test_columns_in_their_raw_units_give_what_a_logistic_regression_does():
    rng = np.random.default_rng(0)
    born, income = rng.integers(1940, 1990, 600), rng.normal(50_000, 10_000, 600)
    columns = np.c_[np.ones(600), born, income]
    adopts, weights = rng.random(600) < expit(columns @ [-41, 0.02, 2e-5]), np.zeros(3)
    for _ in range(10):  # Newton's method
        chances = expit(columns @ weights)
        covariance = np.linalg.inv((columns.T * chances * (1 - chances)) @ columns)
        weights += covariance @ columns.T @ (adopts - chances)
    people = pd.DataFrame({"adopted": np.where(adopts, 1, np.nan), "born": born, "income": income})
    result = estimate_rule(GRAPH, people, Logit)
    found = np.array([astuple(one) for one in result.parameters.values()])
    errors = (found - weights[:, None]) / np.sqrt(covariance.diagonal())[:, None]
    assert errors == pytest.approx(np.tile([0, -1.96, 1.96], (3, 1)), abs=0.05)
    assert result.notes == ()


def test_parameters_that_stand_in_for_each_other_are_named():
    result = estimate_rule(GRAPH, planted(imitator_class=Wealthy), Wealthy, pull=1)
    assert any("cannot separate income and base" in note for note in result.notes)
    assert result.parameters["base"].high == math.inf


def test_impossible_adoptions_are_counted_and_the_advice_works():
    people = {"a": 1, "b": 2, "c": None, "d": 2}
    with pytest.raises(ValueError, match=r"2 of the 3 adoptions impossible.*--background constant"):
        estimate_rule(LINE, people, "cascade")
    assert math.isfinite(estimate_rule(LINE, people, "cascade", background="constant").aic)
    with pytest.raises(ValueError, match="certain that 1 people adopt"):
        estimate_rule(LINE, {"a": "before", "b": 2, "c": 3, "d": 4}, "cascade", influence=1)


def test_a_difference_between_groups_fools_the_fit_but_not_the_test():
    graph = nx.random_partition_graph([100] * 6, 0.06, 0, seed=0)
    group = np.arange(600) // 100
    tick = np.random.default_rng(0).geometric(0.02 + 0.05 * group)
    people = pd.DataFrame({"adopted": np.where(tick > 8, np.nan, tick), "group": group})
    result = estimate_rule(graph, people)
    assert result.parameters["influence"].low > 0
    assert str(result).startswith("No sign of contagion")
    assert estimate_rule(graph, people[["adopted"]]).contagion.found


def test_skill_is_measured_on_periods_that_the_fit_has_not_seen():
    # Exposure helps for the first 31 pairs, and then only the unexposed adopt.
    graph = nx.DiGraph([("source", person) for person in range(60)])
    graph.add_nodes_from(range(60, 120))
    people = dict.fromkeys(graph) | {"source": "before"}
    people |= dict.fromkeys(range(31), 1) | dict.fromkeys(range(60, 80), 2)
    skill = estimate_rule(graph, people).skill
    assert (skill.periods, skill.adoptions) == (1, 20)
    assert skill.auc == pytest.approx(0.5 * 40 / (40 + 29))


class Nosy(Bass):
    def adoption_chance(self):
        return 0.1 * any(contact.adopted for contact in self.contacts)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"rule": Nosy}, "reads contacts, so it needs agents"),
        ({"rule": "churn"}, "between states"),
        ({"influense": 0.1}, "Did you mean 'influence'"),
        ({"influence": 2}, "from 0 to 1"),
        ({"background": "yearly"}, "period, constant"),
        ({"end": 20_000_000}, "limit is 10,000,000"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_the_reason(keywords, message):
    with pytest.raises(ValueError, match=message):
        estimate_rule(LINE, {"a": 1, "b": 2, "c": None, "d": 2}, **keywords)
