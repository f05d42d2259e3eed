"""The fast model: the same run as DiffusionModel's, with arrays in place of agents."""

from typing import Any

import numpy as np

from model.base import BaseDiffusionModel
from model.chance import SeedLike
from model.network import Nodes, sorted_unique
from model.parameters import Parameters
from model.rule import TIE

NEVER = np.iinfo(np.int32).max  # more adopting contacts than anyone has
SCAN_RATIO = 16  # once a sixteenth of the market is reached, a look at everyone is quicker
ONE = np.int32(1)  # ufunc.at is quick only when the types match


class ArrayDiffusionModel(BaseDiffusionModel):
    """The paper's rule on NumPy arrays. A tick touches only the audience of the last adopters.

    It takes the keywords of `Parameters` and the seed `rng`. Every node adopts
    at the same tick as in `DiffusionModel`.

    Raises:
        ValueError: if a parameter is unknown or out of range.
    """

    def __init__(self, *, rng: SeedLike = None, **kwargs: Any) -> None:
        if "imitator_class" in kwargs:
            raise ValueError(
                "The array model has no agents. Give imitator_class to DiffusionModel."
            )
        super().__init__(Parameters.from_keywords(kwargs), rng)
        # How many more adopting contacts each node needs for ΔU > 0 ...
        self._missing = self.market.thresholds(TIE)
        # ... and how many of those it can lack and still have a chance, thanks to a tie.
        self._slack: Any = 0
        if self.parameters.tie_probability:
            self._slack = self._missing - self.market.thresholds(float(np.nextafter(-TIE, 0)))
        self._missing[self.market.innovators] = NEVER
        self._willing: Nodes = np.flatnonzero(self._missing <= self._slack)
        self._record(self._spread_from(self._innovators_due()))

    def _advance(self) -> Nodes:
        adopters, self._willing = self._willing, self._willing[:0]
        if 0 < self.parameters.tie_probability < 1:
            # Tied agents toss in node order, as DiffusionModel's do.
            loses = self._missing[adopters] > 0
            loses[loses] = self._coins.random(loses.sum()) >= self.parameters.tie_probability
            adopters, self._willing = adopters[~loses], adopters[loses]
        return self._spread_from(np.concatenate([adopters, self._innovators_due()]))

    def _innovators_due(self) -> Nodes:
        gamma = self.parameters.gamma
        return self.market.innovators[self.tick * gamma : (self.tick + 1) * gamma]

    def _spread_from(self, adopters: Nodes) -> Nodes:
        """Tell the adopters' audience, and note who is then willing."""
        self._missing[adopters] = NEVER
        reached = self.market.network.reach(adopters)
        np.subtract.at(self._missing, reached, ONE)
        if len(reached) * SCAN_RATIO > len(self._missing):
            self._willing = (self._missing <= self._slack).nonzero()[0]
        else:
            slack = self._slack.take(reached) if self.parameters.tie_probability else 0
            willing = reached.compress(self._missing.take(reached) <= slack)
            self._willing = sorted_unique(np.concatenate([self._willing, willing]))
        return adopters

    def _is_settled(self) -> bool:
        return len(self._willing) == 0
