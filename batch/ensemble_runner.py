"""Running one model many times: in stacks on arrays where the rule allows, or else one by one."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from batch.sweeps.workers import Workers
from model.arrays.array_model import check_arrays
from model.arrays.ensemble import StackedRuns
from model.arrays.ensemble_market import Copies, stack_markets
from model.arrays.trial import is_built_in
from model.engines import ENGINES, NeedsAgents, choose_engine, started_again
from model.market.market import build_market
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.memory import release

STACK_BYTES = 250e6
# What a tick can take at worst. Asking about states, or in plain Python, takes more.
BYTES_A_LINK, BYTES_A_PERSON, BYTES_A_PERSON_AND_STATE = 32, 100, 200
MOST_IN_A_STACK = 2000  # more would save little time, and leave other workers idle
SHAPE = ("topology", "side", "k", "rewiring", "p_rewire")


@dataclass(frozen=True)
class Part:
    """Some runs: a stack, or a single run on agents."""

    first: int
    runs: int
    seed: int
    innovators: Nodes | None
    keep_curves: bool


class Simulator:
    """A model's keywords, checked, and the one network of all its runs."""

    def __init__(self, keywords: Mapping[str, Any], seed: int) -> None:
        parameters = Parameters.from_keywords(keywords)
        self.market = build_market(parameters, seed)
        self.network = self.market.network
        self.notes = parameters.notes()
        self.keywords = {n: v for n, v in keywords.items() if n not in SHAPE}
        self.keywords["graph"] = self.network
        if parameters.innovators is not None:
            self.keywords["innovators"] = parameters.innovators  # an iterator is used up by now
        self.parameters = Parameters.from_keywords(self.keywords)
        self._copies: Copies | None = None
        try:
            self._by_columns, self.on_arrays = check_arrays(self.parameters), True
        except NeedsAgents as need:
            self.on_arrays = choose_engine(None, need.reason) == "array"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_copies": None}

    @property
    def stack_size(self) -> int:
        """How many runs are made at once."""
        states = self.parameters.states
        is_light = is_built_in(self.parameters) and not states.declared
        person = BYTES_A_PERSON if is_light else BYTES_A_PERSON_AND_STATE * len(states.names)
        link = BYTES_A_LINK * (2 if self.parameters.weighted else 1)
        size = person * len(self.network) + link * int(self.network.audience_size.sum())
        return int(np.clip(STACK_BYTES // size, 1, MOST_IN_A_STACK)) if self.on_arrays else 1

    def play(self, part: Part) -> tuple[Part, Any, list[str]]:
        """The part, its curves and each person's count of adoptions or else an error, and notes."""
        outcome: Any
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                outcome = self._on_arrays(part) if self.on_arrays else self._on_agents(part)
            except Exception as error:  # to be raised as itself, whichever process this is
                outcome = error
        return part, outcome, [str(warning.message) for warning in caught]

    def _on_arrays(self, part: Part) -> tuple[np.ndarray, np.ndarray]:
        if self._copies is None or self._copies.count != part.runs:
            self._copies = Copies(self.network, part.runs)
        how = (self._copies, part.seed, part.innovators)
        market = stack_markets(self.parameters, self.market, *how)
        model = StackedRuns(market, self._by_columns, part.keep_curves, **self.keywords)
        model.run_model()
        counts, adopted = model.outcome()
        release(model)
        return counts / len(self.network), adopted.sum(axis=0, dtype=np.int16)

    def _on_agents(self, part: Part) -> tuple[np.ndarray, np.ndarray]:
        keywords = dict(self.keywords)
        if part.innovators is not None:
            keywords["innovators"] = [self.network.labels[n] for n in part.innovators[0].tolist()]
        model = ENGINES["agents"](rng=part.seed, **keywords)
        model.run_model()
        states = model.parameters.states
        curve = model.state_shares()[list(states.adopted)].to_numpy().sum(axis=1)
        adopted = np.isin(model.states_at(model.tick), [*map(states.names.index, states.adopted)])
        release(model)
        return curve[None, 0 if part.keep_curves else -1 :], adopted[: len(self.network)]


class Runner:
    """Hands runs to workers, counts them, and gives each warning once."""

    def __init__(self, workers: Workers, advance: Callable[[int], None]) -> None:
        self._workers, self._advance, self._told = workers, advance, set[str]()

    def run(
        self,
        simulator: Simulator,
        runs: int,
        rng: np.random.Generator,
        innovators: Callable[[int, int], Nodes] | None = None,
        keep_curves: bool = False,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The share of adopters by run and tick, and in how many runs each person ended as one.

        `innovators(first, stop)` gives a row of nodes for each of those runs. Without
        `keep_curves`, the only tick is the last.
        """
        self._tell(simulator.notes)
        counted = 0
        while True:
            size, base = simulator.stack_size, int(rng.integers(2**62))
            parts = (
                Part(
                    first, n, base + first, innovators and innovators(first, first + n), keep_curves
                )
                for first in range(0, runs, size)
                for n in [min(size, runs - first)]
            )
            curves, times, done = {}, np.zeros(len(simulator.network), dtype=int), 0
            workers = self._workers if runs > size else Workers()
            for part, outcome, notes in workers.map(simulator.play, parts):
                if isinstance(outcome, NeedsAgents) and simulator.on_arrays:
                    # All start again: to keep the finished stacks would favour the quiet runs.
                    self._tell([started_again(outcome)])
                    simulator.on_arrays = False
                    break
                if isinstance(outcome, Exception):
                    raise outcome
                self._tell(notes)
                curves[part.first], times, done = outcome[0], times + outcome[1], done + part.runs
                self._advance(max(done - counted, 0))
                counted = max(done, counted)
            else:
                return _joined(curves, runs), times

    def _tell(self, notes: list[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                warnings.warn(note, stacklevel=4)


def _joined(curves: dict[int, np.ndarray], runs: int) -> np.ndarray:
    """One table, in which a run that has ended keeps its last value."""
    table = np.empty((runs, max(part.shape[1] for part in curves.values())))
    while curves:
        first, part = curves.popitem()
        rows = table[first : first + len(part)]
        rows[:, : part.shape[1]], rows[:, part.shape[1] :] = part, part[:, -1:]
    return table
