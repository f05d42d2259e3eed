"""One run against the peers, side by side, and the paper's sweep as a whole process."""

from collections import defaultdict
from functools import partial
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import peers
from benchmarks.measure import run_python, show, timed
from model import ArrayDiffusionModel, DiffusionModel
from model.memory import release

# All innovators adopt at tick 0, because the peers cannot release them gradually.
PEOPLE = {"delta_u": 0.6, "gamma": 1000}
NETWORK = {"k": 8, "p_rewire": 0.02}
SEEDS = range(7)


def run_ours(engine, seed, **settings):
    model = engine(rng=seed, **PEOPLE, **settings)
    model.run_model()
    ticks = model.adoption_tick
    release(model)
    return ticks


def time_everyone(seed):
    """Seconds for each contender on one market. Their results must be equal."""
    market = ArrayDiffusionModel(rng=seed, **PEOPLE, **NETWORK).market
    network, innovators = market.network, market.innovators.tolist()
    given = len(network), np.column_stack(network.links()).tolist(), innovators
    contenders = {
        "array": partial(run_ours, ArrayDiffusionModel, seed, **NETWORK),
        "spreading": partial(run_ours, ArrayDiffusionModel, seed, graph=network),
        "agents": partial(run_ours, DiffusionModel, seed, **NETWORK),
        "ndlib": partial(peers.run_ndlib, *given),
        "textbook": partial(peers.run_textbook, *given),
    }
    seconds, expected = {}, peers.cynetdiff_ticks(network, innovators)
    for name, run in contenders.items():
        run_ours(ArrayDiffusionModel, seed + 1000, **NETWORK)  # pushes this market out of the cache
        seconds[name], ticks = timed(run)
        np.testing.assert_array_equal(ticks, expected, err_msg=name)
    seconds["cynetdiff"], _ = timed(
        peers.prepare_cynetdiff(network, innovators).advance_until_completion
    )
    return seconds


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
        ("Spreading alone against CyNetDiff", "spreading", "cynetdiff", 8),
        ("Agent run against textbook Mesa, network included", "agents", "textbook", 3),
    ]:
        ratio = t[theirs] / t[ours]
        figure = f"{t[ours] * 1e3:.1f} vs {t[theirs] * 1e3:.0f} ms: {ratio:.1f}x"
        show(what, figure, f"{least}x", ratio >= least)

    pairs = [(time_sweep("--no-report"), time_sweep()) for _ in range(5)]
    bare, full = map(median, zip(*pairs, strict=True))
    cost = bare / t["ndlib"]
    show(
        "360 runs and fits, whole process",
        f"{bare:.1f} s = {cost:.1f} NDlib runs",
        "10",
        cost <= 10,
    )
    show("The same with the report", f"{full:.1f} s: {full / bare:.2f}x", "2x", full <= 2 * bare)


if __name__ == "__main__":
    main()
