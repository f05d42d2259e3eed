"""Every outcome that a lesson states, at the lesson's own seed and at two others."""

from dataclasses import dataclass

import numpy as np
import pytest

from analysis import RunFit, fit_run, published_table
from model import ArrayDiffusionModel, adopters_needed, utility_gain
from model.networks.lattice import are_lattice_neighbours
from visualization.lessons.catalogue import LESSONS
from visualization.state.run import run_to_the_end


@dataclass
class Outcome:
    model: ArrayDiffusionModel
    fit: RunFit
    ticks: int


def outcome(**keywords):
    model = ArrayDiffusionModel(**keywords)
    model.run_model()
    return Outcome(model, fit_run(model.curve), len(model.curve) - 1)


def needed(delta_u):
    return int(adopters_needed(8, 0.5, delta_u))


def thresholds(before, after):
    assert before.fit.m == after.fit.m == 1
    assert after.ticks < before.ticks / 2
    assert utility_gain(2 / 8, 0.5, 0.5) == 0
    assert (needed(0.5), needed(0.51)) == (3, 2)
    for run in (before, after):
        assert run.fit.r2 > 0.99
        assert 0 < np.diff(run.model.curve).argmax() < run.ticks - 1  # an S: slow, fast, slow
    return "In under half the time"


def innovators(before, after):
    assert before.model.is_innovator.sum() == 1000
    assert (before.model.is_innovator == after.model.is_innovator).all()
    assert after.fit.p > 2 * before.fit.p
    assert after.fit.q == pytest.approx(before.fit.q, rel=0.15)
    assert after.fit.takeoff < before.fit.takeoff
    return "p"


def weak_ties(before, after):
    network = after.model.market.network
    assert network.link_count == before.model.market.network.link_count
    assert round(1 - are_lattice_neighbours(*network.links(), 200, 8).mean(), 2) == 0.08
    assert after.fit.q > 1.5 * before.fit.q
    assert after.fit.p < before.fit.p
    assert after.ticks < before.ticks
    return "It rises by more than half"


def seeding(before, after):
    assert needed(0.6) == 2
    assert after.fit.m == 1
    assert after.ticks > 3 * before.ticks
    assert after.fit.q < before.fit.q
    assert innovators_among_contacts(before.model).tolist().count(0) > 500
    assert innovators_among_contacts(after.model).tolist().count(8) > 500
    cell = published_table().query("k == 8 and delta_u == 0.6 and p_rewire == 0 and gamma == 250")
    assert set(cell["placement"]) == {"uniform", "intermediate", "compact"}
    assert (4 * abs(cell["q"] - before.fit.q) < abs(cell["q"] - after.fit.q)).all()
    return "No, it takes over three times as long"


def innovators_among_contacts(model):
    tails, heads = model.market.network.links()
    inner = model.is_innovator[tails] & model.is_innovator[heads]
    ends = np.concatenate([tails[inner], heads[inner]])
    return np.bincount(ends, minlength=40_000)[model.is_innovator]


def failure(before, after):
    assert before.fit.m == 1
    assert before.ticks > 80
    assert after.model.is_innovator.mean() == 0.025
    assert after.fit.m < 0.026
    assert (needed(0.3), needed(0.2)) == (3, 4)
    half = outcome(side=20, innovators=range(200), delta_u=0.2, rng=0)
    assert half.fit.m == 0.5  # a straight front does not move
    return "Hardly anyone but the innovators"


def bass_fit(before, after):
    assert before.fit.r2 > 0.998 > 0.98 > after.fit.r2
    assert after.fit.p < 1e-4
    assert (before.model.is_innovator == after.model.is_innovator).all()
    start = np.arange(after.ticks // 2)
    assert (after.fit.curve(start) < after.model.curve[start]).all()
    assert np.sort(np.diff(after.model.curve))[-2:].sum() > 0.5  # it tips within two ticks
    return "Worse"


def differences(before, after):
    assert after.fit.q / after.fit.p < before.fit.q / before.fit.p
    assert after.fit.p / before.fit.p > 3 * after.fit.q / before.fit.q > 3
    keen = (after.model.market.delta_u > 1) & ~after.model.is_innovator
    assert (after.model.adoption_tick[keen] == 1).all()
    unsocial = outcome(alpha=0, delta_u_sd=0.4, rng=after.model.seed).model
    assert set(unsocial.adoption_tick[~unsocial.is_innovator]) == {-1, 1}
    return "It falls, although q rises"


CHECKS = (thresholds, innovators, weak_ties, seeding, failure, bass_fit, differences)


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize(
    ("lesson", "check"), list(zip(LESSONS, CHECKS, strict=True)), ids=[c.__name__ for c in CHECKS]
)
def test_a_lesson_states_what_happens(lesson, check, seed):
    before = outcome(**lesson.settings_before.keywords() | {"rng": seed})
    after = outcome(**lesson.settings_after.keywords() | {"rng": seed})
    assert check(before, after) == lesson.answer
    assert lesson.answer in lesson.options


@pytest.mark.parametrize("lesson", LESSONS, ids=[check.__name__ for check in CHECKS])
def test_an_explanation_is_filled_in_from_the_agent_models_runs(lesson):
    before, after = lesson.run_before(), run_to_the_end(lesson.settings_after)
    assert after.fit.q == outcome(**lesson.settings_after.keywords()).fit.q
    text = " ".join(lesson.explain(before, after))
    assert "{" not in text
    assert "nan" not in text.split()
    assert lesson.explain(before, after) != lesson.explain(after, before)
