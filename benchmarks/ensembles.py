"""The CPU time of a run in an ensemble, beside CyNetDiff's, and an ensemble's memory."""

import time
from functools import partial

import numpy as np
from cynetdiff.utils import networkx_to_ic_model, networkx_to_lt_model

from batch import run_ensemble
from benchmarks.measure import run_python, show
from model import Network
from model.market.networks.topologies import scale_free

MARKETS = [(330, 8, 20_000), (15_000, 50, 500)]  # people, innovators, runs
RULES = {"cascade": {"influence": 0.1}, "linear_threshold": {}}
REPEATS = 3
MEMORY = (
    "import batch; batch.run_ensemble("
    "side=120, topology='scale_free', rule='{}', max_ticks=8, innovator_share=0.2, runs=200)"
)


def cpu_time(action):
    start = time.process_time()
    result = action()
    return time.process_time() - start, result


def prepare_cynetdiff(network, innovators, influence=None):
    graph = network.to_networkx().to_directed()
    if influence is None:
        model, position = networkx_to_lt_model(graph, rng=0)
    else:
        model, position = networkx_to_ic_model(graph, activation_prob=influence, rng=0)
    model.set_seeds([position[label] for label in innovators])
    return model


def run_cynetdiff(model, runs):
    total = 0
    for _ in range(runs):
        model.reset_model()
        model.advance_until_completion()
        total += model.get_num_activated_nodes()
    return total / runs


def run_ours(network, innovators, runs, **rule):
    result = run_ensemble(graph=network, innovators=innovators, runs=runs, **rule)
    return result.final.mean() * len(network)


def compare(size, count, runs):
    links = scale_free(size, 6, np.random.default_rng(0))
    network = Network.from_links(range(size), *links, notify=False)
    innovators = np.argsort(-network.audience_size, kind="stable")[:count].tolist()
    for rule, values in RULES.items():
        tools = [  # our time includes setting up, and CyNetDiff's does not
            partial(run_ours, network, innovators, runs, rule=rule, **values),
            partial(run_cynetdiff, prepare_cynetdiff(network, innovators, **values), runs),
        ]
        rounds = [[cpu_time(tool) for tool in tools] for _ in range(REPEATS)]
        (ours, reach), (theirs, their_reach) = map(min, zip(*rounds, strict=True))
        what, ratio = f"{rule}, {size:,} people:", ours / theirs
        agree = abs(reach / their_reach - 1) < 0.02
        show(f"{what} reach, ours and theirs", f"{reach:,.1f}, {their_reach:,.1f}", "2%", agree)
        show(
            f"{what} a run, ours and theirs",
            f"{ours / runs * 1e6:,.0f}, {theirs / runs * 1e6:,.0f} µs",
        )
        show(f"{what} ours over theirs", f"{ratio:.2f}", "at most 3", ratio <= 3)


def main():
    for market in MARKETS:
        compare(*market)
    for rule in ("cascade", "rivals"):
        cost = run_python("-c", MEMORY.format(rule), watch_memory=True)
        peak = max(size for _, size in cost.memory)
        show(f"{rule}, 14,400 people: peak memory", f"{peak:.0f} MiB", "500 MiB", peak < 500)


if __name__ == "__main__":
    main()
