"""The fast model: the same run as DiffusionModel's, with arrays in place of agents."""

from typing import Any

import numpy as np

from model.base import BaseDiffusionModel
from model.chance import SeedLike
from model.network import Nodes, sorted_unique
from model.parameters import Parameters
from model.rule import TIE

NEVER = np.iinfo(np.int32).max  # more adopting contacts than anyone has
ONE = np.int32(1)  # ufunc.at is quick only when the types match


class ArrayDiffusionModel(BaseDiffusionModel):
    """The paper's rule on NumPy arrays. A tick touches only the audience of the last adopters.

    It takes the keywords of `Parameters` and the seed `rng`. Every node adopts
    at the same tick as in `DiffusionModel`.

    Raises:
        ValueError: if a parameter is unknown or out of range.
    """

    def __init__(self, *, rng: SeedLike = None, **parameters: Any) -> None:
        if "imitator_class" in parameters:
            raise ValueError(
                "The array model has no agents. Give imitator_class to DiffusionModel."
            )
        super().__init__(Parameters.from_keywords(parameters), rng)
        # How many more adopting contacts each node needs for ΔU > 0 ...
        self._missing = self.market.thresholds(TIE)
        # ... and how many of those it can lack and still have a chance, thanks to a tie.
        self._slack = None
        if self.parameters.tie_probability:
            self._slack = self._missing - self.market.thresholds(float(np.nextafter(-TIE, 0)))
        self._missing[self.market.innovators] = NEVER
        self._willing = self._willing_among(np.arange(len(self._missing)))
        self._record(self._spread_from(self._innovators_due()))

    def _advance(self) -> Nodes:
        adopters, self._willing = self._willing, self._willing[:0]
        if self._slack is not None and self.parameters.tie_probability < 1:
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
        audience = self.market.network.audience_of(adopters)
        np.subtract.at(self._missing, audience, ONE)
        willing = np.concatenate([self._willing, self._willing_among(audience)], dtype=np.int32)
        self._willing = sorted_unique(willing).astype(np.intp)
        return adopters

    def _willing_among(self, nodes: Nodes) -> Nodes:
        slack = 0 if self._slack is None else self._slack.take(nodes)
        return nodes.compress(self._missing.take(nodes) <= slack)

    def _is_settled(self) -> bool:
        return len(self._willing) == 0
