"""What is said of a chosen set, from fresh runs."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from batch.ensemble_runner import Simulator
from batch.targeting.result import Variation
from batch.targeting.search import all_but_one
from batch.targeting.trials import Trials
from model.market.networks.network import Nodes

POINTS = 7  # on the figure, before the last
POPULATIONS = 10
DELTA_U_SD = 0.1


def most_useful_first(trials: Trials, chosen: Nodes, runs: int) -> Nodes:
    """By what each reaches alone, plus what the others lose without them."""
    if not 1 < len(chosen) <= runs // 2:
        return chosen
    worth = trials.means(chosen[:, None], runs // 2) - trials.means(all_but_one(chosen), runs // 2)
    return chosen[np.argsort(-worth, kind="stable")]


def reach_by_count(
    trials: Trials, chosen: Nodes, top: Nodes, candidates: Nodes, runs: int
) -> pd.DataFrame:
    """The mean reach of the first few of each list, short of the whole."""
    counts = np.unique(np.linspace(1, len(chosen), POINTS + 1).round().astype(int))[:-1]
    each = runs // (3 * max(len(counts), 1))
    rows = [
        [
            *trials.means([chosen[:count], top[:count]], 2 * each),
            trials.reach_at_random(candidates, count, each).mean(),
        ]
        for count in counts
    ]
    columns = ["chosen", "top_degree", "random"]
    return pd.DataFrame(rows, pd.Index(counts, name="count"), columns, dtype=float)


def random_equivalent(trials: Trials, candidates: Nodes, reach: float, runs: int) -> int:
    """The fewest random candidates with this mean reach, by bisection."""
    too_few, enough = 0, len(candidates)
    each = runs // enough.bit_length()
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if trials.reach_at_random(candidates, middle, each).mean() >= reach:
            enough = middle
        else:
            too_few = middle
    return enough


def if_people_differ(trials: Trials, chosen: Nodes, top: Nodes, runs: int) -> Variation | None:
    """Spread Δu if the rule reads it, and otherwise the rule's own parameters."""
    parameters, size = trials.simulator.parameters, len(trials.simulator.network)
    if "delta_u" not in parameters.unread():
        if parameters.delta_u_sd or not isinstance(parameters.delta_u, float):
            return None
        how, markets = f"delta_u_sd {DELTA_U_SD}", [dict[str, Any](delta_u_sd=DELTA_U_SD)]
    else:
        ranges = {}
        for name, spec in parameters.own_specs.items():
            value = parameters.rule_values.get(name, spec.default)
            is_shared = isinstance(value, float) and not spec.is_whole
            if is_shared and (room := min(abs(value) / 2, value - spec.low, spec.high - value)):
                ranges[name] = (value - room, value + room)
        if not ranges:
            return None
        how = ", ".join(f"{name} from {low:g} to {high:g}" for name, (low, high) in ranges.items())
        markets = [
            {name: trials.rng.uniform(*ends, size) for name, ends in ranges.items()}
            for _ in range(POPULATIONS)
        ]
    means = []
    for values in markets:
        with warnings.catch_warnings(action="ignore"):  # they were given for the user's own market
            varied = Simulator(trials.simulator.keywords | values, 0)
        means.append(trials.reach([chosen, top], runs // (2 * len(markets)), varied).mean(axis=1))
    return Variation(how, *np.mean(means, axis=0).tolist())
