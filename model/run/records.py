"""What has happened in a run: who is in which state, and who first adopted when."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.market.networks.network import Nodes
from model.states import States

NOT_YET = -1
GONE = -1  # the state of an agent that was removed


class Records:
    """Arrays by node, and counts. A state goes by its position among the rule's states."""

    def __init__(self, states: States, is_innovator: NDArray[np.bool_], log_moves: bool) -> None:
        size = len(is_innovator)
        self.states, self.is_innovator = states, is_innovator
        self.state = np.zeros(size, dtype=np.int8)
        self.adoption_tick = np.full(size, NOT_YET, dtype=np.int32)
        self.is_adopted = np.array([name in states.adopted for name in states.names] + [False])
        """By state. The last is for GONE."""
        self.counts = [size] + [0] * (len(states.names) - 1)
        self.innovators = self.imitators = 0
        """How many of each are in an adopted state."""
        self.first_adoptions = self.moved = 0
        """How many there were in the latest tick."""
        self.rows: list[list[int]] = []
        self.log: list[tuple[int, Nodes, NDArray[np.int8]]] | None = [] if log_moves else None

    def note_moves(self, tick: int, nodes: Nodes, states: NDArray[np.int8]) -> None:
        """At `tick`, these nodes moved to these states."""
        before, adopts = self.state.take(nodes), self.is_adopted.take(states)
        self.state[nodes] = states
        size = len(self.counts) + 1
        gained, lost = (np.bincount(s + 1, minlength=size)[1:] for s in (states, before))
        self.counts = (self.counts + gained - lost).tolist()
        change = adopts.astype(int) - self.is_adopted.take(before)
        innovators = int(change.compress(self.is_innovator.take(nodes)).sum())
        first = nodes.compress(adopts & (self.adoption_tick.take(nodes) == NOT_YET))
        self._close(tick, nodes, first, innovators, int(change.sum()) - innovators)

    def note_adoptions(self, tick: int, nodes: Nodes) -> None:
        """`note_moves`, quicker, where adopting for good is the only move."""
        self.state[nodes] = 1
        self.counts = [self.counts[0] - len(nodes), self.counts[1] + len(nodes)]
        innovators = int(np.count_nonzero(self.is_innovator.take(nodes)))
        self._close(tick, nodes, nodes, innovators, len(nodes) - innovators)

    def _close(self, tick: int, nodes: Nodes, first: Nodes, innovators: int, others: int) -> None:
        self.adoption_tick[first] = tick
        self.first_adoptions, self.moved = len(first), len(nodes)
        self.innovators += innovators
        self.imitators += others
        self.rows.append(self.counts)
        if self.log is not None:
            self.log.append((tick, nodes.astype(np.int32), self.state.take(nodes)))

    def add_people(self, is_innovator: list[bool]) -> None:
        """More people have joined, in the first state."""
        count = len(is_innovator)
        self.is_innovator = np.concatenate([self.is_innovator, np.array(is_innovator, dtype=bool)])
        self.state = np.pad(self.state, (0, count))
        self.adoption_tick = np.pad(self.adoption_tick, (0, count), constant_values=NOT_YET)
        self.counts = [self.counts[0] + count, *self.counts[1:]]

    def shares(self) -> pd.DataFrame:
        """A row for each tick from 0, and a column for each state."""
        counts = np.array(self.rows, dtype=float)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        return pd.DataFrame(shares, columns=list(self.states.names)).rename_axis("tick")

    def states_at(self, tick: int) -> NDArray[np.int8]:
        """Each node's state at the end of `tick`."""
        if tick >= len(self.rows) - 1:
            return self.state
        if self.log is None and not self.states.declared:
            return ((self.adoption_tick >= 0) & (self.adoption_tick <= tick)).astype(np.int8)
        state = np.zeros_like(self.state)
        for _, nodes, states in self.moves()[: tick + 1]:
            state[nodes] = states
        return state

    def moves(self) -> list[tuple[int, Nodes, NDArray[np.int8]]]:
        """For each tick from 0: the tick, the nodes that moved, and the states they moved to."""
        if self.log is None:
            raise ValueError("This run kept no log of its moves. Make it with log_moves=True.")
        return self.log
