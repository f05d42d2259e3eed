"""What a user can ask a model about its run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.market.market import Market
from model.market.parameters import Parameters
from model.run.records import Records
from model.states import check_state_name

Reporters = Mapping[str, Any] | None


class Results:
    """The part of a model that reads its records."""

    parameters: Parameters
    market: Market
    adoption_tick: NDArray[np.int32]
    is_innovator: NDArray[np.bool_]
    _records: Records

    @property
    def adoption_fraction(self) -> float:
        """The share of all agents who were in an adopted state at the end of the latest tick."""
        records = self._records
        return (records.innovators + records.imitators) / (sum(records.counts) or 1)

    @property
    def curve(self) -> NDArray[np.float64]:
        """The share who have ever adopted at ticks 0, 1, 2, ... up to the last first adoption."""
        firsts = np.bincount(self.adoption_tick + 1, minlength=2)[1:]
        return firsts.cumsum() / self.adoption_tick.size

    def state_shares(self) -> pd.DataFrame:
        """The share in each state: a row for each tick from 0, and a column for each state."""
        return self._records.shares()

    def states_at(self, tick: int) -> NDArray[np.int8]:
        """Each node's state at the end of `tick`, as its position among the rule's states.

        Under a rule with more states, an earlier tick needs `log_moves=True`.
        """
        return self._records.states_at(tick).copy()

    def move_table(self) -> pd.DataFrame:
        """Every move of a run made with `log_moves=True`: `tick`, `node` and the new `state`."""
        ticks, nodes, states = zip(*self._records.moves(), strict=True)
        labels = np.fromiter(self._labels(), dtype=object)
        names = list(self.parameters.states.names)
        table = {
            "tick": np.repeat(ticks, list(map(len, nodes))),
            "node": labels.take(np.concatenate(nodes)),
            "state": pd.Categorical.from_codes(np.concatenate(states), names),
        }
        return pd.DataFrame(table).infer_objects()

    def adoption_table(self) -> pd.DataFrame:
        """Who first adopted when: `node`, `kind` and `adoption_tick`, which is -1 for not yet.

        Under a rule with more states, `state` says where each is now.
        """
        table = {
            "node": self._labels(),
            "kind": np.where(self.is_innovator, "innovator", "imitator"),
            "adoption_tick": self.adoption_tick,
        }
        if self.parameters.states.declared:
            table["state"] = np.array([*self.parameters.states.names, None])[self._records.state]
        return pd.DataFrame(table)

    def _labels(self) -> list[Any]:
        return list(self.market.network.labels)

    def _more_reporters(self, given: Reporters) -> dict[str, Any]:
        """The share in each state, if the rule has its own, and the user's model reporters."""
        reporters, states = check_reporters("model_reporters", given), self.parameters.states
        shares = {}
        for number, name in enumerate(states.names if states.declared else ()):
            check_state_name(name, name in reporters)
            shares[name] = [self._share_in, [number]]
        return shares | reporters

    def _share_in(self, state: int) -> float:
        return self._records.counts[state] / (sum(self._records.counts) or 1)


def check_reporters(name: str, reporters: Any) -> dict[str, Any]:
    """A DataCollector's reporters, by column."""
    if reporters is not None and not isinstance(reporters, Mapping):
        raise ValueError(f"{name} must be a dictionary. For mesa.batch_run, put it in a list.")
    return dict(reporters or {})
