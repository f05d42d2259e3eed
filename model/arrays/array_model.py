"""The fast model: the same run as DiffusionModel's, with arrays in place of agents."""

from typing import Any

import numpy as np

from model.arrays.stand_in import Answers
from model.arrays.tally import NOBODY, Tally
from model.arrays.thresholds import Thresholds, follows_paper
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.market.streams import SeedLike
from model.run.base import BaseDiffusionModel, Reporters, take_seed


class ArrayDiffusionModel(BaseDiffusionModel):
    """A rule on NumPy arrays. A tick touches only those whose situation has changed.

    It takes the keywords of `DiffusionModel`, and every node adopts at the same tick as there.

    Raises:
        ValueError: if a parameter is unknown or out of range, or the rule depends on more than
            an agent's situation.
    """

    def __init__(
        self, *, rng: SeedLike = None, model_reporters: Reporters = None, **kwargs: Any
    ) -> None:
        seed = take_seed(rng, kwargs)
        if kwargs.pop("agent_reporters", None):
            raise ValueError(
                "The array model has no agents. Give agent_reporters to DiffusionModel."
            )
        parameters = Parameters.from_keywords(kwargs)
        if obstacle := parameters.dependence.obstacle:
            raise ValueError(
                f"{parameters.rule_class.__name__} {obstacle}, so the array model cannot run it "
                'exactly. Use DiffusionModel, which is the engine "agents".'
            )
        super().__init__(parameters, seed, model_reporters)
        self._by_thresholds = follows_paper(parameters)
        self._hopeful = NOBODY
        if not self._by_thresholds:
            self._tally = Tally(self.market, parameters.weighted, parameters.dependence)
        self._take_conditions()
        self._fix()
        self._newest = self._innovators_due()
        self._record(self._newest)

    def _take_conditions(self) -> None:
        market, values = self.conditions_at(self.tick)
        if self._by_thresholds:
            self._thresholds = Thresholds(market, self.parameters.tie_probability)
            if self.tick:  # it starts from nothing, so all adopters so far are news to it
                self._newest = np.flatnonzero(self.adoption_tick >= 0)
                self._thresholds.retire(self._newest)
        else:
            self._answers = Answers(self.parameters, market, values, self._tally)
            self._tally.change_all()

    def _advance(self) -> Nodes:
        if self.parameters.changes.get(self.tick, {}).keys() - {"gamma"}:
            self._take_conditions()
        if self._by_thresholds:
            nodes, chances = self._thresholds.willing(self._newest, self._hopeful)
        else:
            self._tally.spread(self._newest)
            nodes, afresh = self._tally.to_ask(self._hopeful)
            chances = self._answers.chances(nodes, self.tick, afresh)
            some = (chances > 0).nonzero()[0]
            nodes, chances = nodes.take(some), chances.take(some)
        adopters = nodes if chances is None else self._toss(nodes, chances)
        if self._by_thresholds:
            self._thresholds.retire(adopters)
        due = self._innovators_due()
        self._newest = np.concatenate([adopters, due]) if len(due) else adopters
        return self._newest

    def _toss(self, nodes: Nodes, chances: np.ndarray) -> Nodes:
        """Who adopts. Those who are not sure toss in node order, as DiffusionModel's agents do."""
        loses = chances < 1
        unsure = int(np.count_nonzero(loses))
        if not unsure:
            self._expected, self._hopeful = float(len(nodes)), NOBODY
            return nodes
        self._expected = float(chances.sum())
        if unsure == len(nodes):
            loses = self._coins.random(unsure) >= chances
        else:
            loses[loses] = self._coins.random(unsure) >= chances[loses]
        self._hopeful = nodes.compress(loses)
        return nodes.compress(~loses)
