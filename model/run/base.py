"""What the two models share: the market, the clock, the records and the end of a run."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.market.market import Market, build_market, release_ticks
from model.market.networks.network import Nodes
from model.market.parameters import CHANGEABLE, Parameters
from model.market.streams import SeedLike, Stream, resolve_seed, stream
from model.run.ending import ALL_ADOPTED, Ending
from model.run.habits import FixedMarket
from model.run.mesa_versions import count_closing_step, refuse_lost_seed
from model.run.notices import idle_settings

NOT_YET = -1

Reporters = Mapping[str, Any] | None


class BaseDiffusionModel(FixedMarket):
    """A run, apart from how the next adopters are found.

    Attributes:
        parameters: the checked settings, as they were before any of their `changes`.
        seed: the whole number that gives this run again as `rng=`.
        market: the network, the innovators and the preferences.
        tick: the current tick. The first innovators have adopted at tick 0.
        adoption_tick: for each node, when it adopted, or -1.
        is_innovator: for each node, whether it is one.
        end_reason: why the run ended, or None while it goes on.
    """

    _columns: Sequence[str] = (
        "adoption_fraction",
        "new_adopters",
        "adopted_innovators",
        "adopted_imitators",
    )

    def __init__(
        self,
        parameters: Parameters,
        seed: int,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
    ) -> None:
        self.parameters, self.seed, self.imitator_class = parameters, seed, parameters.rule_class
        self.tick = self.new_adopters = self.adopted_innovators = self.adopted_imitators = 0
        super().__init__(seed)
        for name in parameters.dependence.off_class & parameters.named_values:
            raise ValueError(f"To give {name} a value, the rule must read it as self.{name}.")
        self.market = build_market(parameters, seed)
        for note in idle_settings(parameters, self.market):
            self._warn(note)
        self._coins = stream(seed, Stream.COINS)
        self._release_ticks = release_ticks(parameters, len(self.market.innovators))
        self._ending = Ending(parameters, self._has_timed_step())
        self._expected, self._rule_drew = 0.0, False
        self.end_reason: str | None = None

        size = len(self.market.network)
        self.is_innovator = np.zeros(size, dtype=bool)
        self.is_innovator[self.market.innovators] = True
        self.adoption_tick = np.full(size, NOT_YET, dtype=np.int32)
        reporters = check_reporters("model_reporters", model_reporters)
        self.datacollector = mesa.DataCollector(
            {column: column for column in self._columns} | reporters, agent_reporters
        )

    @property
    def adoption_fraction(self) -> float:
        """The share of all agents who have adopted."""
        return (self.adopted_innovators + self.adopted_imitators) / self.adoption_tick.size

    @property
    def advice(self) -> str:
        """What to set, if the run gave up waiting for its rule."""
        return self._ending.advice

    @property
    def curve(self) -> NDArray[np.float64]:
        """The adoption fraction at ticks 0, 1, 2, ... up to the last adoption."""
        return np.bincount(self.adoption_tick + 1)[1:].cumsum() / self.adoption_tick.size

    def adoption_table(self) -> pd.DataFrame:
        """Who adopted when: `node`, `kind` and `adoption_tick`, which is -1 for not yet."""
        return pd.DataFrame(
            {
                "node": list(self.market.network.labels),
                "kind": np.where(self.is_innovator, "innovator", "imitator"),
                "adoption_tick": self.adoption_tick,
            }
        )

    def conditions_at(self, tick: int) -> tuple[Market, dict[str, Any]]:
        """The market and the rule's given parameters, as `changes` have left them by `tick`."""
        values = dict(self.parameters.rule_values)
        for start, new in self.parameters.changes.items():
            values |= new if start <= tick else {}
        market = self.market.after(values, self.parameters)
        return market, {name: value for name, value in values.items() if name not in CHANGEABLE}

    def reached_at(self, innovator: int) -> int:
        """The tick at which advertising reaches the innovator at this position."""
        return int(self._release_ticks[self.market.innovators == innovator].item())

    def step(self) -> None:
        """One tick: everyone decides on the last tick's state, then all adoptions take effect."""
        if self.running:
            self.tick += 1
            self._record(self._advance())

    def _advance(self) -> Nodes:
        """Play the current tick, and return the nodes that adopted in it.

        It sets `_expected` to the sum of the chances that were tossed for.
        """
        raise NotImplementedError

    def _innovators_due(self) -> Nodes:
        if self.tick > self._release_ticks[-1]:
            return self.market.innovators[:0]
        start, stop = self._release_ticks.searchsorted([self.tick, self.tick + 1])
        return self.market.innovators[start:stop]

    def _record(self, adopters: Nodes) -> None:
        self.adoption_tick[adopters] = self.tick
        state, count = self.__dict__, len(adopters)  # these need none of __setattr__'s checks
        innovators = int(np.count_nonzero(self.is_innovator.take(adopters)))
        state["new_adopters"] = count
        state["adopted_innovators"] += innovators
        state["adopted_imitators"] += count - innovators
        state["end_reason"] = (
            ALL_ADOPTED
            if self.adoption_fraction == 1
            else self._ending.after(self.tick, count, self._expected, self._rule_drew)
        )
        if self.end_reason and self.advice:
            self._warn(self.advice)
        self.datacollector.collect(self)
        if self.end_reason:
            self._finish()

    def _finish(self) -> None:
        self.running = False
        count_closing_step(self)

    def _warn(self, note: str) -> None:
        warnings.warn(note, stacklevel=4)


def take_seed(rng: SeedLike, keywords: dict[str, Any]) -> int:
    """The seed, given as `rng` or as `seed`, which leaves `keywords`.

    `seed` is in no signature because Mesa's `batch_run` would then overwrite it.
    """
    seed = keywords.pop("seed", None)
    if rng is None and seed is None:
        refuse_lost_seed()
    elif rng is not None and seed is not None and resolve_seed(rng) != resolve_seed(seed):
        raise ValueError("rng and seed are two names for one thing. Give only one.")
    return resolve_seed(rng if seed is None else seed)


def check_reporters(name: str, reporters: Any) -> dict[str, Any]:
    """A DataCollector's reporters, by column."""
    if reporters is not None and not isinstance(reporters, Mapping):
        raise ValueError(f"{name} must be a dictionary. For mesa.batch_run, put it in a list.")
    return dict(reporters or {})
