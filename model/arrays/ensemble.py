"""The array model on a market that holds many runs. Each of them ends when it would alone."""

from typing import Any

import numpy as np

from model.arrays.array_model import ArrayDiffusionModel
from model.arrays.ensemble_short_cuts import has_short_cut, short_cut
from model.market.market import Market
from model.market.networks.network import Nodes
from model.run.ending import NEGLIGIBLE


class StackedRuns(ArrayDiffusionModel):
    """The runs of a market from `stack_markets`. `by_columns` is from `check_arrays`."""

    def __init__(
        self, market: Market, by_columns: bool, keep_history: bool, /, **keywords: Any
    ) -> None:
        runs = market.copies
        self._stacked, self._by_columns, self._keep_history = market, by_columns, keep_history
        self._size = len(market.network) // runs
        self._edges = np.arange(runs + 1) * self._size
        self._adopters = np.zeros(runs, dtype=np.int32)
        self._history: list[np.ndarray] = []
        self._quiet, self._is_over = np.zeros(runs, dtype=int), np.zeros(runs, dtype=bool)
        self._is_lively = np.zeros(runs, dtype=bool)  # whether someone moved, or well might have
        super().__init__(rng=market.seed, **keywords)

    def outcome(self) -> tuple[np.ndarray, np.ndarray]:
        """A row for each run in both: its adopters by tick, and who is an adopter now.

        Without `keep_history`, the only tick is the latest.
        """
        records = self._records
        states = records.state.reshape(-1, self._size)
        adopted = records.is_adopted[states] if records.states.declared else states.view(bool)
        return np.array(self._history or [self._adopters]).T, adopted

    def _build_market(self) -> Market:
        return self._stacked

    def _take_conditions(self) -> None:
        if has_short_cut(self.parameters):
            self._asker = short_cut(self.parameters, self.market, self._coins)
            self._by_thresholds, self._afresh = True, False
        else:
            super()._take_conditions()

    def _toss(self, nodes: Nodes, chances: np.ndarray) -> tuple[Nodes, Nodes]:
        starts = nodes.searchsorted(self._edges)
        counts = starts[1:] - starts[:-1]
        if counts[self._is_over].any():
            goes_on = (~self._is_over).repeat(counts)
            return self._toss(nodes.compress(goes_on), chances.compress(goes_on, axis=1))
        runs = counts.nonzero()[0]
        expected = np.add.reduceat(chances, starts.take(runs), axis=1).sum(axis=0)
        self._is_lively[runs] = expected >= NEGLIGIBLE
        return super()._toss(nodes, chances)

    def _note(self, nodes: Nodes, states: Nodes) -> None:
        super()._note(nodes, states)
        records, runs = self._records, self._news // self._size
        gained = moved = np.bincount(runs, minlength=len(self._adopters))
        if records.states.declared:
            is_adopted = records.is_adopted.astype(int)
            change = is_adopted[records.state[self._news]] - is_adopted[self._left]
            gained = np.bincount(runs, change, len(moved))
        self._adopters = self._adopters + gained.astype(np.int32)
        self._is_lively |= moved > 0

    def _close_tick(self) -> None:
        if self._keep_history:
            self._history.append(self._adopters)
        if not self._adopters_decide():
            self._is_over |= self._adopters == self._size
        if self.tick in self.parameters.changes:
            self._quiet[:] = 0
        self._quiet += self.tick > 0
        self._quiet[self._is_lively | self._is_over] = 0
        self._is_lively[:] = False
        while (longest := int(self._quiet.max())) and self._ends_after(longest):
            self._is_over |= self._quiet == longest
            self._quiet[self._is_over] = 0
        if self._is_over.all() or self.tick >= self.parameters.max_ticks:
            self.running = False

    def _ends_after(self, quiet_ticks: int) -> bool:
        """Whether a single run would end now, after so many quiet ticks."""
        self._ending.quiet = quiet_ticks - 1
        reason = self._ending.after(self, True, 0.0, self._look)
        if self.advice:
            self._warn_once(self.advice)
        return reason is not None
