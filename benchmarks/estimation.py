"""Estimating rules from planted adoptions: coverage, false alarms, power, ranking and speed."""

import sys
import time
import warnings
from functools import cache

import networkx as nx
import numpy as np

from batch import estimate_rule
from batch.estimation.background import with_background
from batch.estimation.contagion import shuffle_test
from batch.estimation.estimator import rank
from batch.estimation.fitting import Fit
from batch.estimation.survey import Survey
from benchmarks.measure import show
from model import ArrayDiffusionModel, Network
from model.rules import RULES

PEOPLE, GROUPS, PERIODS = 700, 10, 10
SHUFFLES = 199  # a tenth of the command's, which costs a little power and much less time
TRUTHS = {
    "bass": {"spontaneous": 0.03, "influence": 0.38},
    "cascade": {"influence": 0.15, "background": 0.03},
    "utility": {"delta_u": -0.1, "temperature": 0.16},
    "linear_threshold": {"background": 0.03},
}


@cache
def villages(seed, isolates=0.0):
    """Ten groups with six contacts each on average, and no links between groups."""
    size = PEOPLE // GROUPS
    graph = nx.random_partition_graph([size] * GROUPS, 6 / size, 0, seed=seed)
    alone = np.flatnonzero(np.random.default_rng(seed).random(PEOPLE) < isolates)
    graph.remove_edges_from(list(graph.edges(alone.tolist())))
    return Network.from_networkx(nx.Graph({node: list(graph[node]) for node in range(PEOPLE)}))


def survey_of(network, tick):
    tick = np.where((tick < 0) | (tick > PERIODS), PERIODS + 1, tick)
    group = np.array(network.labels) * GROUPS // len(network)
    return Survey(network, tick, PERIODS, np.zeros(len(network), bool), group)


def simulate(network, name, values, seed):
    rule = with_background(RULES[name]) if "background" in values else RULES[name]
    model = ArrayDiffusionModel(
        graph=network, imitator_class=rule, innovators=[], max_ticks=PERIODS, rng=seed, **values
    )
    model.run_model()
    return model.adoption_tick


def fit(survey, name):
    return Fit(survey, name, RULES[name], {}, "constant" if "background" in TRUTHS[name] else None)


def coverage_and_ranking(markets):
    firsts = []
    for name, truth in TRUTHS.items():
        covered = []
        for seed in range(markets):
            network = villages(seed)
            survey = survey_of(network, simulate(network, name, truth, seed))
            fits = {other: fit(survey, other) for other in TRUTHS}
            firsts.append(rank(list(fits.values()))["rule"][0] == name)
            found = fits[name].estimates()[0]
            covered.append([found[n].low <= value <= found[n].high for n, value in truth.items()])
        for parameter, share in zip(truth, np.mean(covered, axis=0), strict=True):
            show(f"95% intervals cover: {name}, {parameter}", f"{share:.1%}", "90%", share >= 0.9)
    share = np.mean(firsts)
    show("The true rule of four is ranked first", f"{share:.1%}", "95%", share >= 0.95)


def without_contagion(kind, seed):
    """Everyone adopts by themselves, but not everyone alike."""
    rng, network = np.random.default_rng(seed), villages(seed, 0.2 * ("isolates" in kind))
    group = np.array(network.labels) * GROUPS // PEOPLE
    chance, start = np.full(PEOPLE, 0.1), 0
    if "level" in kind:
        chance = rng.uniform(0.02, 0.25, GROUPS)[group]
    elif "start" in kind:
        chance, start = 2 * chance, rng.integers(0, 6, GROUPS)[group]
    else:
        chance[network.contact_count == 0] = 0.02
    return survey_of(network, start + rng.geometric(chance))


def alarms_and_power(markets):
    for kind in ("groups differ in level", "groups differ in start", "isolates adopt late"):
        surveys = [without_contagion(kind, seed) for seed in range(markets)]
        share = np.mean([shuffle_test(s, seed, SHUFFLES).found for seed, s in enumerate(surveys)])
        show(f"False alarms: {kind}", f"{share:.1%}", "at most 10%", share <= 0.1)
        fooled = [fit(s, "bass").estimates()[0]["influence"].low > 0 for s in surveys[:20]]
        show("  the plain fit finds influence", f"{np.mean(fooled):.0%}")
    for spontaneous in (0.01, 0.03, 0.07):
        found = []
        for seed in range(markets):
            network, values = villages(seed), {"spontaneous": spontaneous, "influence": 0.05}
            survey = survey_of(network, simulate(network, "bass", values, seed))
            found.append(shuffle_test(survey, seed, SHUFFLES).found)
        share = np.mean(found)
        show(
            f"Power at influence 0.05, spontaneous {spontaneous}",
            f"{share:.1%}",
            "80%",
            share >= 0.8,
        )


def speed():
    def seconds(*files, **keywords):
        start = time.process_time()
        result = estimate_rule(*files, **keywords)
        return time.process_time() - start, result.to_dict()["person_periods"]

    estimate_rule(example="medical")  # for the imports
    took, _ = seconds(example="kfamily")
    show("kfamily, from its files", f"{took:.2f} s of CPU", "1 s", took <= 1)
    size = 125_000
    ends = np.random.default_rng(0).integers(size, size=(2, 3 * size))
    network = Network.from_links(range(size), *ends, notify=False)
    tick = simulate(network, "bass", {"spontaneous": 0.02, "influence": 0.25}, 0)
    took, rows = seconds(
        network, {node: t if t > 0 else None for node, t in enumerate(tick.tolist())}
    )
    show(f"{rows:,} person-periods", f"{took:.2f} s of CPU", "5 s", took <= 5)


def main(markets=200):
    warnings.simplefilter("ignore")
    speed()
    alarms_and_power(markets)
    coverage_and_ranking(markets // 4)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
