"""Many runs of one model on one network."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from batch.ensemble_runner import Runner, Simulator
from batch.sweeps.design import DEFAULT_SEED
from batch.sweeps.workers import local_workers, worker_count
from diffusion_io.progress import Progress, counting
from model.market.streams import SeedLike
from model.run.base import take_seed
from model.spec import Spec

RUNS = Spec(1000, "Runs", "how many runs to make", low=1, high=100_000_000)


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """The outcome of many runs. Where people can give a product up, only its users count."""

    curves: NDArray[np.float64]
    """The share of adopters, by run and tick. A run that has ended keeps its last value."""
    chances: pd.Series
    """By label, the share of the runs that each person ended as an adopter."""
    seed: int

    def __repr__(self) -> str:
        return f"Ensemble({len(self.curves):,} runs, mean final share {self.final.mean():.3f})"

    @property
    def final(self) -> NDArray[np.float64]:
        """Each run's share of adopters at its end."""
        return self.curves[:, -1]


def run_ensemble(
    *, runs: int = 1000, workers: int | None = 1, progress: Progress = False, **keywords: Any
) -> Ensemble:
    """Run a model many times on one network. Each run draws all else that is random anew.

    Args:
        runs: how many.
        workers: local processes, or None for every core. The result does not depend on it.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).
        keywords: the model's, with `seed` or `rng`. With no `graph`, the seed builds the network.

    >>> import networkx as nx
    >>> result = run_ensemble(graph=nx.path_graph(3), innovators=[0], rule="cascade", influence=0.5)
    >>> result.chances.round(1).tolist()[:2]
    [1.0, 0.5]
    """
    runs, seed = RUNS.check("runs", runs), seed_among(keywords)
    simulator = Simulator(keywords, seed)
    count = min(worker_count(workers), -(-runs // simulator.stack_size))
    with local_workers(count) as pool, counting(runs, progress) as advance:
        rng = np.random.default_rng(seed)
        curves, times = Runner(pool, advance).run(simulator, runs, rng, keep_curves=True)
    last = curves.shape[1] - 1
    while last and (curves[:, last] == curves[:, last - 1]).all():  # the wait for a run's end
        last -= 1
    labels = pd.Index(simulator.network.labels, name="node", tupleize_cols=False)
    return Ensemble(curves[:, : last + 1], pd.Series(times / runs, labels, name="chance"), seed)


def seed_among(keywords: dict[str, Any]) -> int:
    """The seed, given as `seed` or `rng`, which leave `keywords`."""
    if not keywords.keys() & {"seed", "rng"}:
        return DEFAULT_SEED
    rng: SeedLike = keywords.pop("rng", None)
    return take_seed(rng, keywords)
