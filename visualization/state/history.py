"""Everyone's state in every tick, for a run that the ticks of first adoption do not describe."""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.states import States
from visualization.state.playing import Played


@dataclass(frozen=True, eq=False)
class History:
    states: States
    shares: pd.DataFrame
    """A row for each tick, and a column for each state."""
    packed: bytes
    """A byte for each agent in each tick, deflated."""

    def at(self, tick: int) -> np.ndarray:
        """Each node's state, as its position among the states."""
        frames = np.frombuffer(zlib.decompress(self.packed), dtype=np.int8)
        return frames.reshape(len(self.shares), -1)[tick]


def history_of(played: Played) -> History | None:
    """The run's history, or None if everyone who adopted did so for good.

    Raises:
        ValueError: if the rule did something that a film cannot show.
    """
    model, states = played.model, played.model.parameters.states
    now = model.states_at(model.tick)
    if len(now) != len(model.market.network) or now.min() < 0:
        raise ValueError("This rule adds or removes people, which the app cannot draw.")
    shares = model.state_shares()
    adopters = (shares.iloc[:, 1] * len(now)).round()
    firsts = np.cumsum(model.datacollector.model_vars["new_adopters"])
    if not states.declared and np.array_equal(adopters, firsts):
        return None
    if not played.frames:
        raise ValueError(
            "This rule takes the product away from people. Add adopters_act = True to its "
            "class, so that the app keeps every tick."
        )
    return History(states, shares, zlib.compress(np.concatenate(played.frames).tobytes(), 4))
