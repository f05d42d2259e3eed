"""What the two models share: the market, the clock, the records and the end of a run."""

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.chance import SeedLike, Stream, resolve_seed, stream
from model.market import build_market
from model.networks.network import Nodes
from model.parameters import Parameters

COLUMNS = ("adoption_fraction", "new_adopters", "adopted_innovators", "adopted_imitators")
NOT_YET = -1


class BaseDiffusionModel(mesa.Model):
    """A run, apart from how the next adopters are found.

    Attributes:
        parameters: the checked settings.
        seed: the whole number that gives this run again as `rng=`.
        market: the network, the innovators and the preferences.
        tick: the current tick. The first innovators have adopted at tick 0.
        adoption_tick: for each node, when it adopted, or -1.
        is_innovator: for each node, whether it is one.
    """

    def __init__(self, parameters: Parameters, rng: SeedLike) -> None:
        self.parameters = parameters
        self.seed = resolve_seed(rng)
        super().__init__(rng=self.seed)
        self.market = build_market(self.parameters, self.seed)
        self._coins = stream(self.seed, Stream.COINS)

        size = len(self.market.network)
        self.is_innovator = np.zeros(size, dtype=bool)
        self.is_innovator[self.market.innovators] = True
        self.adoption_tick = np.full(size, NOT_YET, dtype=np.int32)
        self.tick = self.new_adopters = self.adopted_innovators = self.adopted_imitators = 0
        self.datacollector = mesa.DataCollector({column: column for column in COLUMNS})

    @property
    def adoption_fraction(self) -> float:
        """The share of all agents who have adopted."""
        return (self.adopted_innovators + self.adopted_imitators) / self.adoption_tick.size

    @property
    def curve(self) -> NDArray[np.float64]:
        """The adoption fraction at ticks 0, 1, 2, ... up to the last adoption."""
        fractions = np.array(self.datacollector.model_vars["adoption_fraction"])
        return fractions[: fractions.argmax() + 1]

    def adoption_table(self) -> pd.DataFrame:
        """Who adopted when: `node`, `kind` and `adoption_tick`, which is -1 for not yet."""
        return pd.DataFrame(
            {
                "node": list(self.market.network.labels),
                "kind": np.where(self.is_innovator, "innovator", "imitator"),
                "adoption_tick": self.adoption_tick,
            }
        )

    def step(self) -> None:
        """One tick: everyone decides on the last tick's state, then all adoptions take effect."""
        if self.running:
            self.tick += 1
            self._record(self._advance())

    def _advance(self) -> Nodes:
        """Play the current tick, and return the nodes that adopted in it."""
        raise NotImplementedError

    def _is_settled(self) -> bool:
        """After a tick in which nobody adopted: will every later tick be the same?"""
        raise NotImplementedError

    def _record(self, adopters: Nodes) -> None:
        self.adoption_tick[adopters] = self.tick
        self.new_adopters = len(adopters)
        innovators = int(np.count_nonzero(self.is_innovator.take(adopters)))
        self.adopted_innovators += innovators
        self.adopted_imitators += self.new_adopters - innovators
        self.datacollector.collect(self)
        if self.adoption_fraction == 1 or (self.new_adopters == 0 and self._is_settled()):
            self.running = False
