"""Every outcome that a lesson states, at the lesson's own seed and at two others."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from analysis import RunFit, bass_curve, fit_run, published_table
from model import ArrayDiffusionModel, adopters_needed, utility_gain
from model.engines import quickest_model
from model.market.networks.lattice import are_lattice_neighbours
from visualization.lessons import puzzle
from visualization.lessons.catalogue import LESSONS
from visualization.lessons.kinds import Comparison


@dataclass
class Outcome:
    model: ArrayDiffusionModel
    fit: RunFit
    ticks: int


def outcome(**keywords):
    model = quickest_model(**keywords)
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
    assert after.fit.p > before.fit.p and after.fit.q > before.fit.q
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


def noise(before, after):
    def chance(adopters):
        return 1 / (1 + np.exp(-utility_gain(adopters / 8, 0.5, 0.2) / 0.03))

    assert (round(1 / chance(0), -5), round(chance(3), 2)) == (600_000, 0.3)
    assert before.fit.m < 0.026
    assert after.fit.m == 1
    return "Everyone"


def price_cut(before, after):
    assert before.fit.m == after.fit.m == 1
    assert after.ticks < 0.75 * before.ticks
    assert (needed(0.3), needed(0.6)) == (3, 2)
    assert after.model.adoption_tick[after.model.is_innovator].max() == 19
    return "The one in tick 20"


def activation(before, after):
    assert 1.7 < after.fit.q / before.fit.q < 2.6
    assert before.fit.m == after.fit.m == 1
    assert (before.model.is_innovator == after.model.is_innovator).all()
    return "It about doubles"


def leaving(before, after):
    few, many = (run.model.state_shares()["adopted"] for run in (before, after))
    assert few[30:].between(0.93, 0.97).all() and many[30:].between(0.48, 0.58).all()
    assert after.fit.m > 0.995 and after.fit.r2 > 0.99
    return "It settles at about half"


def rivals(before, after):
    plain, offer = (run.model.state_shares() for run in (before, after))
    assert plain["B"][40] > 0.85
    assert offer["B"][5] < offer["A"][5] < 0.7 and offer["A"][25:].min() > 0.85
    return "A, for good"


CHECKS = (thresholds, innovators, weak_ties, seeding, failure, bass_fit, differences)
CHECKS += (noise, price_cut, activation, leaving, rivals)
COMPARISONS = [lesson for lesson in LESSONS if type(lesson) is Comparison]
BY_SLUG = {lesson.slug: lesson for lesson in LESSONS}


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize(
    ("lesson", "check"),
    list(zip(COMPARISONS, CHECKS, strict=True)),
    ids=[c.__name__ for c in CHECKS],
)
def test_a_lesson_states_what_happens(lesson, check, seed):
    before, after = (outcome(**{**lesson.before, **new}, rng=seed) for new in ({}, lesson.change))
    assert check(before, after) == lesson.answer


@pytest.mark.parametrize("lesson", COMPARISONS, ids=lambda lesson: lesson.slug)
def test_a_lesson_plays_and_quotes_the_librarys_runs(lesson):
    facts = lesson.facts()
    for name, new in {"before": {}, "after": lesson.change}.items():
        run = outcome(**{**lesson.before, **new}, rng=0)
        assert (facts[name]["q"], facts[name]["ticks"]) == (run.fit.q, run.ticks)
    assert "nan" not in " ".join(lesson.page["explanation"]).split()
    assert len({film["name"] for film in lesson.page["films"]} - {""}) == 2


def test_the_pair_of_the_replicates_lesson_misleads_and_twenty_seeds_do_not():
    lesson = BY_SLUG["replicates"]
    facts = lesson.facts()
    assert facts["after"]["q"] < facts["before"]["q"] - 0.1
    plain, rewired = (
        np.array([outcome(side=30, gamma=5, p_rewire=pr, rng=seed).fit.q for seed in range(20)])
        for pr in (0, 0.01)
    )
    assert (facts["before"]["mean_q"], facts["after"]["mean_q"]) == (plain.mean(), rewired.mean())
    assert np.ptp(plain) > rewired.mean() - plain.mean() > 0.1
    assert facts["higher"] == (rewired > plain).sum() >= 19
    assert lesson.answer == "Rewiring raises q after all"


def test_no_place_among_the_options_gives_the_answer_away():
    asked = [lesson for lesson in LESSONS if lesson.options]
    places = Counter(lesson.options.index(lesson.answer) for lesson in asked)
    assert set(places) == {0, 1, 2}
    assert max(places.values()) <= 0.4 * len(asked)
    assert len(BY_SLUG) == len(LESSONS)


def test_the_bass_lesson_states_what_happens():
    lesson, t = BY_SLUG["bass"], np.arange(30)
    assert np.diff(bass_curve(t, p=0.05, q=0)).argmax() == 0
    assert lesson.answer == "At the very start"
    assert lesson.facts()["run"]["r2"] > 0.99


def test_the_puzzle_agrees_with_counting_by_hand():
    graph = nx.Graph(map(tuple, puzzle.LINKS.split()))

    def ticks_from(adopters):
        ticks = dict.fromkeys(adopters, 0)
        for tick in range(1, len(graph)):
            share = {n: sum(c in ticks for c in graph[n]) / graph.degree[n] for n in graph}
            ticks = {name: tick for name in graph if share[name] > 0.4} | ticks
        return [ticks.get(name, -1) for name in sorted(graph)]

    choices = combinations(sorted(graph), 3)
    assert list(puzzle.outcomes().values()) == [ticks_from(choice) for choice in choices]
    text = BY_SLUG["puzzle"].page["explanation"][0]
    assert "8 of the 816" in text and "G, H, M, win 10" in text
    assert sorted(degree for _, degree in graph.degree)[-4:] == [4, 5, 5, 5]
    for group in ("ABEF", "CDHI", "JKNO"):
        ticks = dict(zip(sorted(graph), ticks_from(set(graph) - set(group)), strict=True))
        assert {ticks[name] for name in group} == {-1}
