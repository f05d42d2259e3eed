"""Asking a rule without agents: a stand-in takes the place of all who share a situation."""

from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from model.agents import Imitator
from model.arrays.tally import Tally
from model.market.market import Market
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.run.dependence import COUNTS, PERSONAL

Floats = NDArray[np.float64]
MOST_SITUATIONS = 4_000_000


def check_chance(chance: Any) -> Any:
    """Return a rule's answer, if it is a chance."""
    try:
        if 0 <= chance <= 1:
            return chance
    except TypeError:
        pass
    raise ValueError(f"adoption_chance must return a number from 0 to 1, not {chance}.")


def stand_in(parameters: Parameters, values: dict[str, Any]) -> Imitator:
    """An imitator that belongs to no model. `values` has the rule's parameters."""
    agent = object.__new__(parameters.rule_class)
    agent.__dict__.update(values, model=SimpleNamespace(parameters=parameters, trait_of=_trait_of))
    return agent


def _trait_of(agent: Imitator) -> Any:
    return agent.__dict__["trait"]


class Answers:
    """The chances that a rule gives, while no parameter changes."""

    def __init__(
        self, parameters: Parameters, market: Market, values: dict[str, Any], tally: Tally
    ) -> None:
        self._agent = stand_in(parameters, values)
        self._tally, self._takes_columns = tally, parameters.dependence.takes_columns
        reads = parameters.dependence.reads - (set() if parameters.weighted else {"adopted_weight"})
        self._arrays = {name: getattr(tally, name) for name in COUNTS if name in reads}
        self._weighted = "adopted_weight" in reads
        for name in reads.intersection(PERSONAL[1:]):
            value = getattr(market, name)
            (self._agent.__dict__ if isinstance(value, float) else self._arrays)[name] = value
        # Where people differ only in their counts, a table holds every answer given.
        self._base = int(tally.contact_count.max()) + 1
        size = self._base ** len(self._arrays)
        countable = not self._weighted and self._arrays.keys() <= set(COUNTS)
        self._table = np.full(size, np.nan) if countable and size <= MOST_SITUATIONS else None
        self._known: list[Nodes] = []

    def chances(self, nodes: Nodes, tick: int, afresh: bool) -> Floats:
        """Each node's chance of adopting at `tick`. With `afresh`, earlier answers are void."""
        self._agent.model.__dict__.update(tick=tick, steps=tick, time=float(tick))
        situations = {name: array.take(nodes) for name, array in self._arrays.items()}
        if self._weighted:
            situations["adopted_weight"] = self._tally.adopted_weight(nodes)
        if self._table is None:
            return self._ask_together(situations, len(nodes))
        while afresh and self._known:
            self._table[self._known.pop()] = np.nan
        keys = np.zeros(len(nodes), dtype=np.intp)
        for counts in situations.values():
            keys *= self._base
            keys += counts
        chances = self._table.take(keys)
        if (unknown := np.isnan(chances)).any():
            new = keys[unknown]
            small = len(self._table) < len(new)
            new = np.bincount(new).nonzero()[0] if small else np.unique(new)
            digits = np.unravel_index(new, [self._base] * len(situations)) if situations else ()
            self._table[new] = self._ask_each(dict(zip(situations, digits, strict=True)), len(new))
            self._known.append(new)
            chances = self._table.take(keys)
        return chances

    def _ask_each(self, situations: dict[str, np.ndarray], count: int) -> Floats:
        """Ask once for each distinct situation."""
        lists = [values.tolist() for values in situations.values()]
        rows = list(zip(*lists, strict=True)) if lists else [()] * count
        answers, state = dict.fromkeys(rows, 0.0), self._agent.__dict__
        for row in answers:
            state.update(zip(situations, row, strict=True))
            answers[row] = check_chance(self._agent.adoption_chance())
        return np.array([answers[row] for row in rows], dtype=float)

    def _ask_together(self, situations: dict[str, np.ndarray], count: int) -> Floats:
        """Hand the rule whole columns. Where an `if` divides the group, ask each part again."""
        chances = np.empty(count)
        groups: list[Any] = [slice(None)] if count else []
        while groups and self._takes_columns:
            group = groups.pop()
            columns = {name: _Column(values[group]) for name, values in situations.items()}
            self._agent.__dict__.update(columns)
            try:
                with np.errstate(all="raise", under="ignore"):
                    answer = self._agent.adoption_chance()
                chances[group] = (
                    answer.values if isinstance(answer, _Column) else check_chance(answer)
                )
            except _Divided as division:
                members = np.arange(count)[group]
                groups += [members[division.args[0]], members[~division.args[0]]]
            except Exception:  # if the fault is the rule's own, asking plainly will show it
                self._takes_columns = False
        if self._takes_columns and ((chances >= 0) & (chances <= 1)).all():
            return chances
        return self._ask_each(situations, count)


class _Divided(BaseException):
    """A condition holds for some of a group. Its argument says for whom."""


class _Column(NDArrayOperatorsMixin):
    """One number for each of a group. It does arithmetic as a number does, and nothing else."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.is_truth = values.astype(float, copy=False), values.dtype == bool

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options.keys() - {"out"}:  # `x += 1` gets a new column
            return NotImplemented
        # True + True is 2 for Python and True for NumPy, and a float32 has its own rounding.
        if all(getattr(x, "is_truth", isinstance(x, bool)) for x in inputs) or not all(
            isinstance(x, _Column | int | float) for x in inputs
        ):
            return NotImplemented
        plain = [x.values if isinstance(x, _Column) else float(x) for x in inputs]
        return _Column(ufunc(*plain))

    def __bool__(self) -> bool:
        holds = self.values != 0
        if holds.all() or not holds.any():
            return bool(holds[0])
        raise _Divided(holds)

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A column stands for one number.")

    __repr__ = __array__
