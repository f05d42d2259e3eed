"""A rule's chances for many people at once: one stand-in answers for all who share a situation."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.arrays.columns import Column
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.states import ROUNDING, check_chance
from model.watch.read_only import Stopped
from model.watch.stand_in import CONTACTS_IN, COUNTS, SITUATION, NeedsAgents, StandIn
from model.watch.surroundings import Surroundings

Floats = NDArray[np.float64]
MOST_SITUATIONS = 4_000_000


class Answers:
    """The chances that a rule gives to people in one `state`, while no parameter changes.

    Args:
        values: each parameter's value: a number, or an array by node.
        tally: has `column(name, nodes)` for each part of the situation, and `most_contacts`.
        by_columns: whether the rule may be handed whole columns in place of numbers.
        guarded: whether to look for a change to the rule's surroundings.
        likely: what the rule is expected to read. That saves finding it out one name at a time.
    """

    def __init__(
        self,
        parameters: Parameters,
        values: Mapping[str, Any],
        tally: Any,
        state: str = "",
        by_columns: bool = True,
        guarded: bool = False,
        likely: Collection[str] = (),
    ) -> None:
        self._parameters, self._tally, self._states = parameters, tally, parameters.states
        self._values = dict(values)
        if not parameters.weighted:
            self._values["adopted_weight"] = 0.0
        self._by_columns, self._guarded, self._asked = by_columns, guarded, 0
        self._stand_in = StandIn(parameters, self._look_up, state)
        self.reads = self._stand_in.watch.reads
        """What the rule has read. "tick" is there if it was read since the last fresh start."""
        self.targets = [name for name in self._states.names if name != self._stand_in.state]
        """The states that people can move to."""
        # Of what it reads, the parts in which people differ.
        self._names = [name for name in sorted(likely) if self._differs(name)]
        self.reads.update(self._names)
        self._new_table()

    def chances(self, nodes: Nodes, tick: int, afresh: bool) -> Floats:
        """A row for each of `targets`, and a column for each node.

        With `afresh`, earlier answers are void.

        Raises:
            NeedsAgents: if the rule turns out to depend on more than the situation.
        """
        self._stand_in.tick = tick
        if afresh:
            self.reads.discard("tick")
            while self._filled:
                self._table[:, self._filled.pop()] = np.nan
        while True:
            try:
                return self._look_in_table(nodes) if self._table.size else self._ask_about(nodes)
            except _Unforeseen:
                self._new_table()

    def change(self, values: Mapping[str, Any]) -> None:
        """Give new values to parameters that are the same for everyone. Then ask `afresh`."""
        self._values.update(values)
        self._stand_in.forget(values)

    def _differs(self, name: str) -> bool:
        if name in self._values:
            return isinstance(self._values[name], np.ndarray)
        return name in SITUATION or name.startswith(CONTACTS_IN)

    def _look_up(self, name: str) -> Any:
        if name in self._values and not self._differs(name):
            return self._values[name]
        self._names.append(name)  # so people must be told apart by this too
        raise Stopped

    def _new_table(self) -> None:
        """Where people differ only in their counts, a table holds every answer given."""
        self._names = list(dict.fromkeys(self._names))
        self._base = self._tally.most_contacts + 1
        size = self._base ** len(self._names)
        countable = all(name in COUNTS or name.startswith(CONTACTS_IN) for name in self._names)
        fits = countable and size * len(self.targets) <= MOST_SITUATIONS
        self._table = np.full((len(self.targets), size * fits), np.nan)
        self._filled: list[Nodes] = []

    def _look_in_table(self, nodes: Nodes) -> Floats:
        counts = [self._tally.column(name, nodes) for name in self._names]
        keys = counts[0].astype(np.intp) if counts else np.zeros(len(nodes), dtype=np.intp)
        for count in counts[1:]:
            keys *= self._base
            keys += count
        chances = self._table.take(keys, axis=1)
        if (unknown := np.isnan(chances[0])).any():
            new = keys[unknown]
            new = np.bincount(new).nonzero()[0] if self._table.size < len(new) else np.unique(new)
            digits = np.unravel_index(new, [self._base] * len(self._names)) if self._names else ()
            self._table[:, new] = self._ask(list(digits), len(new), by_columns=False)
            self._filled.append(new)
            chances = self._table.take(keys, axis=1)
        return chances

    def _ask_about(self, nodes: Nodes) -> Floats:
        columns = [
            self._values[n].take(nodes) if n in self._values else self._tally.column(n, nodes)
            for n in self._names
        ]
        return self._ask(columns, len(nodes), self._by_columns)

    def _ask(self, columns: list[np.ndarray], count: int, by_columns: bool) -> Floats:
        rule, self._asked = self._parameters.rule_class, self._asked + 1
        # Asking by columns costs less than this look, so there it is taken ever more seldom.
        is_guarded = self._guarded and not (by_columns and self._asked.bit_count() > 1)
        for _ in range(3):  # another thread may draw a random number, but hardly every time
            surroundings = Surroundings(rule) if is_guarded else None
            chances = self._ask_together(columns, count) if by_columns else None
            chances = self._ask_each(columns, count) if chances is None else chances
            self._stand_in.check_unchanged()
            if not (change := surroundings and surroundings.change()):
                return chances
            surroundings.rewind()  # type: ignore[union-attr]
        raise NeedsAgents(f"{rule.__name__} {change}")

    def _answers(self, rows: list[tuple[Any, ...]]) -> list[Any]:
        known = len(self._names)
        try:
            return self._stand_in.ask_each(self._names[:], rows)
        finally:  # whatever came of it, even if a bare `except:` hid the stop
            if len(self._names) > known and not self._stand_in.watch.obstacle:
                raise _Unforeseen

    def _ask_each(self, columns: list[np.ndarray], count: int) -> Floats:
        """Ask once for each distinct situation."""
        lists = [values.tolist() for values in columns]
        rows = list(zip(*lists, strict=True)) if lists else [()] * count
        distinct = list(dict.fromkeys(rows))
        answers = self._answers(distinct)
        if self._states.declared:
            moves = [dict(self._states.moves(a, self._stand_in.state)) for a in answers]
            answers = [[move.get(target, 0) for target in self.targets] for move in moves]
        else:
            answers = list(map(check_chance, answers))
        if len(distinct) < count:
            answers = list(map(dict(zip(distinct, answers, strict=True)).__getitem__, rows))
        return np.array(answers, dtype=float).reshape(count, len(self.targets)).T

    def _ask_together(self, columns: list[np.ndarray], count: int) -> Floats | None:
        """Hand the rule whole columns. Where an `if` divides the group, ask each part again."""
        names = [*self.targets, self._stand_in.state] if self._states.declared else self.targets
        chances = (np.zeros if self._states.declared else np.empty)((len(names), count))
        groups: list[Any] = [slice(None)] if count else []
        try:
            while groups:
                group, stops = groups.pop(), list[Any]()
                with np.errstate(all="raise", under="ignore"):
                    answers = self._answers([tuple(Column(c[group], stops) for c in columns)])
                if stops:
                    parts = [np.flatnonzero(~stops[0]), np.flatnonzero(stops[0])]  # None fails
                    groups += parts if isinstance(group, slice) else map(group.take, parts)
                    continue
                answer = answers[0] if self._states.declared else {names[0]: answers[0]}
                for state, chance in answer.items():
                    values = chance.given if isinstance(chance, Column) else chance + 0
                    chances[names.index(state)][group] = values
            totals = chances.sum(axis=0) - ROUNDING if len(names) > 1 else chances
            if chances.min(initial=0) >= 0 and totals.max(initial=0) <= 1:
                return chances[: len(self.targets)]
        except NeedsAgents:
            raise
        except Exception:  # if the fault is the rule's own, asking plainly will show it
            pass
        self._by_columns = False
        return None


class _Unforeseen(BaseException):
    """The rule has read a part of the situation for the first time."""
