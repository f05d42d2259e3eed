"""From a network and a rule to a list of names."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from batch.ensemble import seed_among
from batch.ensemble_runner import Runner, Simulator
from batch.sweeps.workers import local_workers, worker_count
from batch.targeting import judging
from batch.targeting.result import Reach, Targeting
from batch.targeting.search import search
from batch.targeting.shortcuts import Shortcuts
from batch.targeting.trials import Trials
from diffusion_io.progress import Progress, counting
from model.arrays.ensemble_short_cuts import has_short_cut
from model.arrays.thresholds import follows_paper
from model.market.networks.network import Network, Nodes
from model.spec import Spec, is_collection

COUNT = Spec(1, "Innovators", "how many people to choose", low=1)
BUDGET = Spec(20_000, "Runs", "the most runs to make", low=500, high=100_000_000)
USUAL_WORK = 8e8  # people and links, summed over the runs
WORK_OF_AN_AGENT, USUAL_TICKS = 500, 100
NOT_YOURS = ("innovators", "innovator_share", "placement", "gamma")


def choose_innovators(
    graph: Any,
    count: int,
    *,
    candidates: Iterable[Hashable] | None = None,
    runs: int | None = None,
    workers: int | None = 1,
    progress: Progress = True,
    **keywords: Any,
) -> Targeting:
    """Search for the `count` people who, by adopting at tick 0, bring the most adopters.

    Args:
        graph: a network, or None for the one that the keywords and the seed build.
        count: how many to choose.
        candidates: the labels of those who may be chosen; everyone by default.
        runs: the most runs to make, at least 500. By default 20,000, or fewer if they are slow.
        workers: local processes, or None for every core. The result does not depend on it.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).
        keywords: the model's, with `seed` or `rng`. `max_ticks` is the deadline.

    Raises:
        ValueError: for an unknown label, a count above the candidates, or a keyword that would
            itself decide who the innovators are or when they start.

    >>> import networkx as nx
    >>> stars = nx.disjoint_union(nx.star_graph(5), nx.star_graph(3))
    >>> choose_innovators(stars, 2, runs=500, progress=False).reach.mean
    10.0
    """
    count, seed = COUNT.check("count", count), seed_among(keywords)
    for name in NOT_YOURS:
        if keywords.get(name) is not None:
            raise ValueError(f"Leave out {name}: the search picks who starts, all at tick 0.")
    simulator = Simulator(keywords | {"graph": graph, "innovators": (), "gamma": 10**9}, seed)
    if "gamma" in simulator.parameters.named_values:
        raise ValueError("Leave out the change of gamma: the chosen all start at tick 0.")
    allowed = _allowed(simulator.network, candidates, count)
    runs = _usual_runs(simulator) if runs is None else BUDGET.check("runs", runs)
    with local_workers(worker_count(workers)) as pool, counting(runs, progress) as advance:
        trials = Trials(Runner(pool, advance), simulator, np.random.default_rng(seed))
        result = _choose(trials, allowed, count, runs, seed)
        advance(runs - trials.spent)
    return result


def _choose(trials: Trials, allowed: Nodes, count: int, runs: int, seed: int) -> Targeting:
    network, part = trials.simulator.network, runs // 20
    shortcuts = Shortcuts(network, trials.simulator.parameters.weighted, allowed, trials.rng)
    top = shortcuts.best(network.audience_size, count)
    chosen = search(trials, shortcuts, top, allowed, 12 * part)
    each = min(part, 50) if trials.is_certain else part
    reach, top_reach = map(Reach._of, trials.reach([chosen, top], each))
    if reach.mean < top_reach.mean or set(chosen) == set(top):
        # Judged anew, since the better of two figures is flattered by its luck.
        chosen, reach = top, Reach._of(trials.reach([top], each))
        top_reach = reach
    chosen = judging.most_useful_first(trials, chosen, part)
    random = Reach._of(trials.reach_at_random(allowed, count, part))
    by_count = judging.reach_by_count(trials, chosen, top, allowed, part)
    by_count.loc[count] = [reach.mean, top_reach.mean, random.mean]
    return Targeting(
        [network.labels[node] for node in chosen.tolist()],
        reach,
        top_reach,
        random,
        judging.random_equivalent(trials, allowed, reach.mean, part),
        judging.if_people_differ(trials, chosen, top, part),
        by_count,
        len(network),
        trials.spent,
        seed,
    )


def _allowed(network: Network, candidates: Iterable[Hashable] | None, count: int) -> Nodes:
    if candidates is not None and not is_collection(candidates):
        raise ValueError("candidates must be a list of node labels.")
    nodes = np.arange(len(network)) if candidates is None else network.nodes_of(candidates)
    nodes = np.unique(nodes)
    if count > len(nodes):
        raise ValueError(f"count is {count:,}, but only {len(nodes):,} may be chosen. Lower it.")
    return nodes


def _usual_runs(simulator: Simulator) -> int:
    """Fewer runs where they are slow. No clock is read, so that a seed repeats its answer."""
    parameters = simulator.parameters
    work = len(simulator.network) + int(simulator.network.audience_size.sum())
    if not simulator.on_arrays:
        work *= WORK_OF_AN_AGENT
    elif not (follows_paper(parameters) or has_short_cut(parameters)):
        work *= max(min(parameters.max_ticks, USUAL_TICKS) // 2, 1)  # many are asked in each tick
    return int(np.clip(round(USUAL_WORK / work, -2), BUDGET.low, BUDGET.default))
