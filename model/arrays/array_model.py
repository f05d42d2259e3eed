"""The fast model: the same run as DiffusionModel's, with arrays in place of agents."""

from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
from mesa import DataCollector

from model.agents import Imitator
from model.arrays.answers import Answers
from model.arrays.tally import NEWS, NOBODY, Tally
from model.arrays.thresholds import Thresholds, follows_paper
from model.arrays.trial import check_for_arrays, is_built_in, usual_reads
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.market.streams import SeedLike
from model.rules import Utility
from model.run.base import BaseDiffusionModel, Reporters, take_seed
from model.run.ending import Outlook
from model.states import COLLECTED


class ArrayDiffusionModel(BaseDiffusionModel):
    """A rule on NumPy arrays. A tick touches only those whose situation has changed.

    It takes the keywords of `DiffusionModel`, and every node moves at the same tick as there.

    Raises:
        ValueError: if a parameter is unknown or out of range, or the rule depends on more than
            an agent's situation. A rule may first show that in mid-run.
    """

    _by_columns: bool | None = None  # None until the rule has had its trial
    _is_unattended = False  # whether no code of the user's runs between two ticks

    def __init__(
        self, *, rng: SeedLike = None, model_reporters: Reporters = None, **kwargs: Any
    ) -> None:
        seed, log_moves = take_seed(rng, kwargs), kwargs.pop("log_moves", False)
        if kwargs.pop("agent_reporters", None):
            raise ValueError(
                "The array model has no agents. Give agent_reporters to DiffusionModel."
            )
        parameters = Parameters.from_keywords(kwargs)
        self._by_thresholds = follows_paper(parameters)
        if self._by_columns is None:
            self._by_columns = check_arrays(parameters)
        super().__init__(parameters, seed, log_moves)
        self._is_own = not (self._by_thresholds or is_built_in(parameters))
        self._asker: Any = None  # the thresholds, or the answers for each state
        self._hopeful = NOBODY
        self._news: Any = None  # who moved in the last tick, if their audience is yet to hear
        reporters = {column: column for column in COLLECTED}
        self.datacollector = DataCollector(reporters | self._more_reporters(model_reporters))
        self._take_changes()
        self._note(NOBODY, NOBODY)
        self._take_conditions()
        self._close_tick()

    def run_model(self, ticks: int | None = None) -> None:
        was, self._is_unattended = self._is_unattended, not self._has_own("step")
        self._afresh |= self._is_own
        try:
            super().run_model(ticks)
        finally:
            self._is_unattended = was

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_asker": None}  # a stand-in cannot be copied; a new one is made

    def _take_conditions(self) -> None:
        """Start asking anew, from the records and the values that now hold."""
        records, parameters = self._records, self.parameters
        values, self._afresh = self._changes.agent_values(self.tick), True
        if parameters.rule_class is Imitator and values.get("temperature"):
            object.__setattr__(self, "imitator_class", Utility)  # the paper's rule has none
            parameters, self._by_thresholds = replace(parameters, imitator_class=Utility), False
        if self._by_thresholds:
            market = self.conditions_at(self.tick)[0]
            self._asker = Thresholds(market, parameters.tie_probability)
            # It starts from nothing, so all adopters so far are news to it.
            self._news = records.state.nonzero()[0] if self.tick else self._newest
            self._asker.retire(self._news)
            return
        self._tally = Tally(self.market, parameters.weighted, records, self._newest)
        states = parameters.states.deciding
        likely = parameters.dependence.reads if self._is_own else usual_reads(parameters.rule_class)
        options = (bool(self._by_columns), self._is_own, likely if len(states) == 1 else ())
        self._asker = [Answers(parameters, values, self._tally, s, *options) for s in states]
        self._news = None

    def _play(self) -> None:
        if self._asker is None or self._changes.by_tick.get(self.tick, {}).keys() - {"gamma"}:
            self._take_conditions()
        if self._by_thresholds:
            nodes, chances = self._asker.willing(self._news, self._hopeful)
            self._expected = 0.0
            nodes = nodes if chances is None else self._toss(nodes, chances[None])[0]
            self._asker.retire(nodes)
            self._note(nodes, NOBODY)
        elif self.parameters.states.declared:
            self._note(*self._toss(*self._chances_by_state()))
        else:
            self._note(*self._toss(*self._chances_of_adopting()))

    def _is_afresh(self) -> bool:
        """Whether people may answer otherwise than last time, in the same situation."""
        afresh, self._afresh = self._afresh, False
        # Between two ticks, the user's code may have changed a table that the rule looks at.
        is_open = self._is_own and (not self._is_unattended or self._has_events())
        return afresh or is_open or any("tick" in answers.reads for answers in self._asker)

    def _chances_of_adopting(self) -> tuple[Nodes, np.ndarray]:
        tally, afresh = self._tally, self._is_afresh()
        if self._news is not None:
            tally.spread(self._news)
        nodes = tally.undecided.nonzero()[0] if afresh else tally.to_ask(self._hopeful)
        chances = self._asker[0].chances(nodes, self.tick, afresh)
        some = (chances[0] > 0).nonzero()[0]
        if len(some) == len(nodes):
            return nodes, chances
        return nodes.take(some), chances[0].take(some)[None]

    def _chances_by_state(self) -> tuple[Nodes, np.ndarray]:
        tally, afresh, states = self._tally, self._is_afresh(), self._records.state
        if self._news is not None:
            tally.spread_moves(self._news, self._left, self._newest)
        chances = np.zeros((len(self._asker), len(states)))
        for state, answers in enumerate(self._asker):
            nodes = (tally.undecided & (states == state)).nonzero()[0]
            others = [row for target, row in enumerate(chances) if target != state]
            for row, own in zip(others, answers.chances(nodes, self.tick, afresh), strict=True):
                row[nodes] = own
        nodes = chances.any(axis=0).nonzero()[0]
        return nodes, chances.take(nodes, axis=1)

    def _toss(self, nodes: Nodes, chances: np.ndarray) -> tuple[Nodes, Nodes]:
        """Who moves, and by which row of `chances`.

        Those who are not sure toss one coin each in node order, as DiffusionModel's agents do.
        """
        is_single = len(chances) == 1
        unsure = (chances[0] if is_single else chances.max(axis=0)) < 1
        count = int(np.count_nonzero(unsure))
        if is_single and not count:
            self._expected, self._hopeful = float(len(nodes)), NOBODY
            return nodes, NOBODY
        limits = list(accumulate(chances))  # quicker than cumsum along so short an axis
        if count == len(nodes):
            coins = self._coins.random(count)
        else:
            coins = np.full(len(nodes), 0.5)  # any coin decides for one who is sure
            coins[unsure] = self._coins.random(count)
        moves = coins < limits[-1]
        self._expected, self._hopeful = float(limits[-1].sum()), nodes.compress(~moves)
        rows = NOBODY if is_single else np.compress(moves, sum(coins >= limit for limit in limits))
        return nodes.compress(moves), rows

    def _note(self, nodes: Nodes, states: Nodes) -> None:
        """Record these moves, and the innovators whom advertising now reaches."""
        records, due = self._records, range(0)
        if self.tick <= self._changes.last_release:
            due = range(*self._changes.release_ticks.searchsorted([self.tick, self.tick + 1]))
            nodes = np.concatenate([nodes, self.market.innovators[due.start : due.stop]])
        self._news = self._newest = nodes
        if not records.states.declared:
            return records.note_adoptions(self.tick, nodes)
        products = [records.states.names.index(name) for name in records.states.adopted]
        turns = np.arange(due.start, due.stop) // self.market.copies
        states = np.concatenate([states, np.take(products, turns % len(products))])
        self._left = records.state.take(nodes)
        adopts = records.is_adopted.take(states) & ~records.is_adopted.take(self._left)
        self._newest = nodes.compress(adopts)
        return records.note_moves(self.tick, nodes, states.astype(np.int8))

    def _take_back(self) -> None:
        self._asker = None

    def _outlook(self) -> Outlook:
        if self._by_thresholds:
            return Outlook()
        reads = set().union(*(answers.reads for answers in self._asker))
        if self._is_own:  # as the agent model does, so that both end at the same tick
            reads |= self.parameters.dependence.reads & {NEWS}
        doubt = f"{self.imitator_class.__name__} reads the tick" * ("tick" in reads)
        return Outlook(doubt, reads_news=NEWS in reads)


class _Untried(ArrayDiffusionModel):
    """The array model as it stands trial."""

    def __init__(self, by_columns: bool, **keywords: Any) -> None:
        self._by_columns = by_columns
        super().__init__(**keywords)

    def _warn(self, note: str) -> None:
        pass


def check_arrays(parameters: Parameters) -> bool:
    """`check_for_arrays`, with this model."""
    return check_for_arrays(parameters, _Untried)
