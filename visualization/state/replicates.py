"""The same settings on many seeds, to see how much of a run is chance."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis import RunFit, fit_run
from analysis.study.census import STALLED_BELOW
from model.run.base import BaseDiffusionModel
from visualization.state.apart import Report, long_turns, run_apart, turn_at, unheard
from visualization.state.playing import MAX_SECONDS, after_run
from visualization.state.settings import Settings

SEEDS = 20


@dataclass(frozen=True, eq=False)
class Replicates:
    """Runs that differ only in their seed."""

    seeds: range
    fits: list[RunFit]
    low: np.ndarray
    """By tick, the lowest share of any run in each state after the first."""
    high: np.ndarray

    def values(self, name: str) -> np.ndarray:
        """Every run's m, or the p or q of each run that won enough of the market to compare."""
        fitted = [fit for fit in self.fits if fit.m >= STALLED_BELOW and not fit.reason]
        return np.array([getattr(fit, name) for fit in (self.fits if name == "m" else fitted)])


def make_replicates(settings: Settings, report: Report = unheard) -> Replicates:
    """Run the settings' own seed and the ones after it, in another process.

    Raises:
        ValueError: if a run fails, or they take too long.
    """
    with turn_at(long_turns, report):
        return run_apart(partial(_replicates, settings), report, seconds=MAX_SECONDS)


def _replicates(settings: Settings, report: Report) -> Replicates:
    seeds = range(settings.value("rng"), settings.value("rng") + SEEDS)
    outcomes = []
    for done, seed in enumerate(seeds):
        report(done, SEEDS)
        outcomes.append(after_run(settings.with_entry("rng", str(seed)), _outcome))
    fits, curves = zip(*outcomes, strict=True)
    # A run that has ended stays where it is.
    ticks = np.arange(max(map(len, curves)))
    table = np.array([curve.take(ticks, axis=0, mode="clip") for curve in curves])
    return Replicates(seeds, list(fits), table.min(axis=0), table.max(axis=0))


def _outcome(model: BaseDiffusionModel) -> tuple[RunFit, np.ndarray]:
    return fit_run(model.curve), model.state_shares().to_numpy()[:, 1:]
