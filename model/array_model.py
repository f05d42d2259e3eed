"""The fast model: the same run as DiffusionModel's, with arrays in place of agents."""

from typing import Any

import numpy as np

from model.base import BaseDiffusionModel
from model.chance import SeedLike
from model.networks.network import Nodes, sorted_unique
from model.parameters import Parameters
from model.utility import TIE, TIE_OR_BETTER

SCAN_RATIO = 32  # once this part of the market is reached, a look at everyone is quicker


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
        # How many more adopting contacts each node needs for ΔU > 0, in the smallest and so the
        # quickest type that holds `_never`: a need that all of a node's links cannot meet.
        network = self.market.network
        most = int(network.contact_count.max()) + network.neighbours.shape[1]
        count = np.min_scalar_type(-2 * most - 3).type
        self._one, self._never = count(1), np.iinfo(count).max
        self._missing = self.market.thresholds(TIE).astype(count)
        # How many of those it can lack and still have a chance, thanks to a tie.
        self._slack: Any = 0
        if self.parameters.tie_probability:
            tied_from = self.market.thresholds(TIE_OR_BETTER)
            self._slack = self._missing - tied_from.astype(count)
        self._missing[self.market.innovators] = self._never
        self._willing: Nodes = np.flatnonzero(self._missing <= self._slack)
        self._newest = self._innovators_due()
        self._record(self._newest)

    def _advance(self) -> Nodes:
        self._spread_from(self._newest)
        adopters, self._willing = self._willing, self._willing[:0]
        if 0 < self.parameters.tie_probability < 1:
            # Tied agents toss in node order, as DiffusionModel's do.
            loses = self._missing[adopters] > 0
            loses[loses] = self._coins.random(loses.sum()) >= self.parameters.tie_probability
            adopters, self._willing = adopters[~loses], adopters[loses]
        self._missing[adopters] = self._never
        due = self._innovators_due()
        self._newest = np.concatenate([adopters, due]) if len(due) else adopters
        return self._newest

    def _innovators_due(self) -> Nodes:
        gamma = self.parameters.gamma
        return self.market.innovators[self.tick * gamma : (self.tick + 1) * gamma]

    def _spread_from(self, adopters: Nodes) -> None:
        """Tell the adopters' audience, and note who is then willing."""
        reached = self.market.network.reach(adopters)
        np.subtract.at(self._missing, reached, self._one)  # quick only if the two types match
        if len(reached) * SCAN_RATIO > len(self._missing):
            self._willing = (self._missing <= self._slack).nonzero()[0]
        else:
            slack = self._slack.take(reached) if self.parameters.tie_probability else 0
            willing = reached.compress(self._missing.take(reached) <= slack)
            self._willing = sorted_unique(np.concatenate([self._willing, willing]))

    def _is_settled(self) -> bool:
        return len(self._willing) == 0
