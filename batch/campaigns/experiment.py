"""Paired runs of every scenario, with and without an option, and the profit in each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from batch.calibration.evidence import Floats
from batch.calibration.trials import LEAST_TICKS
from batch.campaigns.baselines import Baselines
from batch.campaigns.options import Option
from batch.campaigns.outcomes import Outcome, Pairing
from batch.campaigns.window import Window
from batch.sweeps.design import replicate_seed
from model import Parameters


@dataclass(frozen=True)
class Experiment:
    """The runs that all options share, and the terms on which their sales are counted."""

    pairings: tuple[Pairing, ...]
    window: Window
    profit: float
    discount_rate: float
    ticks: int
    """Where a run is cut off, if it has not ended."""

    @classmethod
    def of(cls, base: Baselines, window: Window, terms: dict[str, float], seed: int) -> Self:
        """Each scenario gets a seed of its own, and several if there are few scenarios."""
        rng, is_sample = np.random.default_rng(seed), base.covers == "markets"
        markets = base.markets * math.ceil(terms["replicates"] / len(base.markets))
        pairings = tuple(
            Pairing(
                market,
                # A campaign from now carries on the very run that matched the sales so far.
                market.seed if is_sample and window.start else replicate_seed(seed, number),
                rng.random() if is_sample else 0.5,
                window.start,
            )
            for number, market in enumerate(markets)
        )
        usual = LEAST_TICKS if is_sample else Parameters.from_keywords(base.example).max_ticks
        ticks = max(usual, window.end)
        return cls(pairings, window, terms["profit"], terms["discount_rate"], ticks)

    def run(self, options: Sequence[Option], advance: Callable[[int], None]) -> list[list[Outcome]]:
        """For each pairing, the outcome without a campaign and then with each option."""
        runs = []
        for pairing in self.pairings:
            runs.append([pairing.run(option, self.ticks) for option in [None, *options]])
            advance(len(options) + 1)
        return runs

    def earned(self, outcome: Outcome, profit_cut: float = 0) -> float:
        """The profit up to the window's end, discounted to its start."""
        counted = self.profit * outcome.adopters - profit_cut * outcome.discounted
        profits = np.diff(counted[: self.window.end + 1], prepend=0)
        delays = np.maximum(np.arange(profits.size, dtype=float) - self.window.start, 0)
        return float(profits @ (1 + self.discount_rate) ** -delays)

    def earned_with(
        self, option: Option, strength: float, advance: Callable[[int], None]
    ) -> Floats:
        """The profit in each pairing if the option had that multiple of its effect."""
        earned = []
        for pairing in self.pairings:
            # One tick past the end, because the curve between ticks leans on the next one.
            ticks = math.ceil(self.window.end / pairing.market.tick_length) + 1
            earned.append(self.earned(pairing.run(option, ticks, strength), option.profit_cut))
            advance(1)
        return np.array(earned)
