"""Trying sets of innovators in runs of the model."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from batch.ensemble_runner import Runner, Simulator
from model.market.networks.network import Nodes


class Trials:
    """Every call makes fresh runs. A set's reach is how many people end a run as adopters."""

    def __init__(self, runner: Runner, simulator: Simulator, rng: np.random.Generator) -> None:
        self._runner, self.simulator, self.rng = runner, simulator, rng
        self.spent = 0
        self.is_certain = False
        """Whether one run is enough to rank a set, as no chance has been seen at work."""

    def reach(
        self, sets: Sequence[Nodes] | Nodes, each: int, simulator: Simulator | None = None
    ) -> np.ndarray:
        """A row for each of these sets of one size, and a column for each of its runs."""
        table = np.asarray(sets)

        def innovators(first: int, stop: int) -> Nodes:
            return table[np.arange(first, stop) // each]

        return self._run(len(table) * each, innovators, simulator).reshape(len(table), each)

    def reach_at_random(self, candidates: Nodes, count: int, runs: int) -> np.ndarray:
        """The reach of runs that each draw their own innovators."""
        rng = self.rng.spawn(1)[0]

        def innovators(first: int, stop: int) -> Nodes:
            draws = [rng.choice(candidates, count, replace=False) for _ in range(first, stop)]
            return np.array(draws)

        return self._run(runs, innovators, None)

    def means(self, sets: Sequence[Nodes] | Nodes, runs: int) -> np.ndarray:
        """Each set's mean reach, from equal parts of so many runs."""
        return self.reach(sets, 1 if self.is_certain else max(runs // len(sets), 1)).mean(axis=1)

    def race(self, sets: Sequence[Nodes] | Nodes, runs: int) -> Nodes:
        """The sets' positions, best first, by successive halving.

        Each round has an equal part of the runs, and only the better half goes on to the next.
        If the runs are too few, the last sets are left out.
        """
        table = np.asarray(sets)[: max(runs if self.is_certain else runs // 2, 1)]
        order, totals, left = np.arange(len(table)), np.zeros(len(table)), len(table)
        while 1 < left <= runs:
            each = 1 if self.is_certain else max(runs // math.ceil(math.log2(left)) // left, 1)
            racing = order[:left]
            totals[racing] += self.reach(table[racing], each).sum(axis=1)
            order[:left] = racing[np.argsort(-totals[racing], kind="stable")]
            runs, left = runs - each * left, 1 if self.is_certain else (left + 1) // 2
        return order

    def _run(
        self, runs: int, innovators: Callable[[int, int], Nodes], simulator: Simulator | None
    ) -> np.ndarray:
        self.spent += runs
        simulator = simulator or self.simulator
        shares = self._runner.run(simulator, runs, self.rng, innovators)[0]
        return (shares[:, 0] * len(simulator.network)).round(6)
