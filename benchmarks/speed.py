"""One run against the peers, side by side, and the paper's sweep as a whole process."""

import gc
from collections import defaultdict
from functools import partial
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import peers
from benchmarks.measure import run_python, show, timed
from model import ArrayDiffusionModel, DiffusionModel
from model.market.networks.topologies import build_network
from model.market.placement import place_innovators
from model.memory import release

# All innovators adopt at tick 0, because the peers cannot release them gradually.
PEOPLE = {"delta_u": 0.6, "gamma": 1000}
NETWORK = {"k": 8, "p_rewire": 0.02}
SEEDS = range(9)
QUICK_REPEATS = 15  # one timing of a few milliseconds says little


def run_ours(engine, seed, **settings):
    build_network.cache_clear()  # a sweep would reuse these, but here each run builds its own
    place_innovators.cache_clear()
    model = engine(rng=seed, **PEOPLE, **settings)
    model.run_model()
    ticks = model.adoption_tick
    release(model)
    return ticks


def links_of(network):
    return set(map(tuple, np.column_stack(network.links()).tolist()))


def time_everyone(seed):
    """Seconds for each contender on one market. Their results must be equal."""
    market = ArrayDiffusionModel(rng=seed, **PEOPLE, **NETWORK).market
    network, innovators, size = market.network, market.innovators.tolist(), len(market.network)
    now, before = links_of(network), links_of(ArrayDiffusionModel(k=NETWORK["k"]).market.network)
    links, moves = sorted(now), (network.side, before - now, now - before)
    contenders = {
        "array": partial(run_ours, ArrayDiffusionModel, seed, **NETWORK),
        "ndlib, links given": lambda: peers.run_ndlib(peers.build_graph(size, links), innovators),
        "ndlib": lambda: peers.run_ndlib(peers.build_small_world(*moves), innovators),
        "agents": partial(run_ours, DiffusionModel, seed, **NETWORK),
        "textbook": partial(peers.run_textbook, size, links, innovators),
    }
    seconds, expected = {}, peers.cynetdiff_ticks(network, innovators)
    for name, run in contenders.items():
        gc.collect()  # nobody pays for another's garbage
        trials = [timed(run) for _ in range(QUICK_REPEATS if name == "array" else 1)]
        seconds[name] = median(time for time, _ in trials)
        np.testing.assert_array_equal(trials[0][1], expected, err_msg=name)

    # Spreading alone: both models are built, with their thresholds, before the clock starts.
    # CyNetDiff is quicker the second time that one model spreads, so that is timed as well.
    ours, first, again = [], [], []
    for _ in range(QUICK_REPEATS):
        model = ArrayDiffusionModel(rng=seed, **PEOPLE, graph=network)
        ours.append(timed(model.run_model)[0])
        np.testing.assert_array_equal(model.adoption_tick, expected)
        release(model)
    for _ in range(QUICK_REPEATS):  # a loop each, so that neither empties the other's CPU cache
        rival = peers.prepare_cynetdiff(network, innovators)
        for trials in (first, again):
            trials.append(timed(rival.advance_until_completion)[0])
            assert rival.get_num_activated_nodes() == (expected >= 0).sum()
            peers.reset_cynetdiff(rival, size)
    spreading = {"spreading": ours, "cynetdiff": first, "cynetdiff, reused": again}
    return seconds | {name: median(trials) for name, trials in spreading.items()}


def time_sweep(*flags):
    with TemporaryDirectory() as folder:
        return run_python("-m", "batch.sweep", "--out", folder, *flags).seconds


def main():
    times = defaultdict(list)
    for seed in SEEDS:
        for name, seconds in time_everyone(seed).items():
            times[name].append(seconds)
    t = {name: median(values) for name, values in times.items()}
    for what, ours, theirs, least in [
        ("Array run against NDlib, network included", "array", "ndlib", 200),
        ("  NDlib handed the finished links", "array", "ndlib, links given", None),
        ("Spreading alone against CyNetDiff", "spreading", "cynetdiff", 8),
        ("  CyNetDiff reusing its model", "spreading", "cynetdiff, reused", 8),
        ("Agent run against textbook Mesa, network included", "agents", "textbook", 1.5),
    ]:
        ratio = median(
            np.divide(times[theirs], times[ours])
        )  # paired, as the machine's pace drifts
        figure = f"{t[ours] * 1e3:.1f} vs {t[theirs] * 1e3:.0f} ms: {ratio:.1f}x"
        show(what, figure, f"{least}x", least and ratio >= least)

    pairs = [(time_sweep("--no-report"), time_sweep()) for _ in range(5)]
    bare, full = map(median, zip(*pairs, strict=True))
    cost = bare / t["ndlib, links given"]
    show(
        "360 runs and fits, whole process",
        f"{bare:.1f} s = {cost:.1f} NDlib runs",
        "10",
        cost <= 10,
    )
    show("The same with the report", f"{full:.1f} s: {full / bare:.2f}x", "2x", full <= 2 * bare)


if __name__ == "__main__":
    main()
