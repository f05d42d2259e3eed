"""Rules other than the paper's: arrays against agents, and against NDlib and CyNetDiff."""

import gc
from collections import defaultdict
from functools import partial
from statistics import median

import numpy as np

from benchmarks import peers
from benchmarks.measure import show, timed
from benchmarks.speed import NETWORK, QUICK_REPEATS, links_of, run_ours
from model import ArrayDiffusionModel, DiffusionModel, Imitator, Network
from model.memory import release

SEEDS = range(3)
INFLUENCE = 0.3


class Sceptic(Imitator):
    needs = 2

    def adoption_chance(self):
        return 0.3 if self.adopted_contacts >= self.needs else 0


def quick(action):
    """The median seconds of something that takes milliseconds, and its result."""
    gc.collect()
    trials = [timed(action) for _ in range(QUICK_REPEATS)]
    return median(seconds for seconds, _ in trials), trials[0][1]


def compare(what, pairs, least):
    ours, theirs = np.transpose(pairs)
    ratio = median(theirs / ours)  # paired, as the machine's pace drifts
    figure = f"{median(ours) * 1e3:.1f} vs {median(theirs) * 1e3:.1f} ms: {ratio:.1f}x"
    show(what, figure, f"{least}x", ratio >= least)


def against_agents():
    lattice = ArrayDiffusionModel(rng=0, **NETWORK).market.network
    weights = np.random.default_rng(0).uniform(0.2, 1, lattice.link_count)
    graph = Network.from_links(lattice.labels, *lattice.links(), weights=weights)
    weighted, varied = {"graph": graph, "weighted": True}, NETWORK | {"delta_u_sd": 0.1}
    # The other built-in rules do not read Δu, and a cascade does not read weights.
    for what, keywords, least in [
        ("An own stochastic rule", NETWORK | {"imitator_class": Sceptic}, 40),
        ("utility, delta_u_sd", varied, 10),
        ("utility, weights", weighted, 10),
        ("utility with a temperature, delta_u_sd", varied | {"temperature": 0.05}, 10),
        ("utility with a temperature, weights", weighted | {"temperature": 0.05}, 10),
        ("bass, weights", weighted | {"rule": "bass"}, 10),
        ("cascade", NETWORK | {"rule": "cascade"}, 10),
        ("linear_threshold, weights", weighted | {"rule": "linear_threshold"}, 10),
    ]:
        # One seed is enough here: the agents take seconds, and the ratios are far from close.
        ours, ticks = quick(partial(run_ours, ArrayDiffusionModel, 0, **keywords))
        theirs, expected = timed(partial(run_ours, DiffusionModel, 0, **keywords))
        np.testing.assert_array_equal(ticks, expected)
        compare(f"{what}: arrays against agents", [(ours, theirs)], least)


def time_peers(rule, seed):
    """Pairs of our seconds and a peer's, on one market."""
    keywords = NETWORK | {"rule": rule} | ({"influence": INFLUENCE} if rule == "cascade" else {})
    whole, ticks = quick(partial(run_ours, ArrayDiffusionModel, seed, **keywords))
    spreading = []
    for _ in range(QUICK_REPEATS):
        model = ArrayDiffusionModel(rng=seed, gamma=1000, **keywords)
        spreading.append(timed(model.run_model)[0])
        market = model.market
        release(model)
    network, innovators, size = market.network, market.innovators.tolist(), len(ticks)
    own = {"influence": INFLUENCE} if rule == "cascade" else {"thresholds": market.trait.tolist()}
    links = sorted(links_of(network))

    setup, peer = timed(
        lambda: peers.prepare_ndlib(peers.build_graph(size, links), innovators, **own)
    )
    spread, theirs = timed(partial(peers.ndlib_ticks, peer))
    if rule != "cascade":  # there each tool tosses its own coins
        np.testing.assert_array_equal(ticks, theirs)
    times, counts = {"NDlib": (setup, spread)}, [(theirs >= 0).sum()]
    del peer

    setup, peer = quick(partial(peers.prepare_cynetdiff, network, innovators, **own))
    trials = []
    for _ in range(QUICK_REPEATS):
        trials.append(timed(peer.advance_until_completion)[0])
        counts.append(peer.get_num_activated_nodes())
        peers.reset_cynetdiff(peer, size, own.get("thresholds"))
    times["CyNetDiff"] = (setup, median(trials))
    np.testing.assert_allclose(counts, (ticks >= 0).sum(), rtol=0.1)
    for name, (setup, spread) in times.items():
        yield name, "whole run", (whole, setup + spread)
        yield name, "spreading alone", (median(spreading), spread)


def against_peers():
    for rule in ("cascade", "linear_threshold"):
        pairs = defaultdict(list)
        for seed in SEEDS:
            for name, part, pair in time_peers(rule, seed):
                pairs[name, part].append(pair)
        for (name, part), times in pairs.items():
            compare(f"{rule} against {name}, {part}", times, 100 if name == "NDlib" else 1)


if __name__ == "__main__":
    against_agents()
    against_peers()
