"""The array model's short cut for the paper's rule: count down the contacts that each one needs."""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

import model.agents as agents
from model.agents import Imitator
from model.arrays.tally import SCAN_RATIO
from model.market.market import Market
from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.utility import TIE, TIE_OR_BETTER, adopters_needed
from model.watch.dependence import version_of
from model.watch.stand_in import StandIn

EQ_5_SITUATION = ["adopted_contacts", "contact_count", "alpha", "delta_u"]
EQ_5_READS = {*EQ_5_SITUATION, "parameters.weighted", "parameters.tie_probability"}


class Thresholds:
    """How many more adopting contacts each imitator needs."""

    def __init__(self, market: Market, tie_probability: float) -> None:
        network = self._network = market.network
        self._on_tie, self._is_new = tie_probability, True
        # The smallest and so the quickest type that holds `_never`: a need that all of a node's
        # links cannot meet.
        most = int(network.contact_count.max()) + network.neighbours.shape[1]
        count = np.min_scalar_type(-2 * most - 3).type
        self._one, self._never = count(1), np.iinfo(count).max
        self._missing = market.thresholds(TIE).astype(count)
        # How many of those it can lack and still have a chance, thanks to a tie.
        self._slack: Any = 0
        if tie_probability:
            self._slack = self._missing - market.thresholds(TIE_OR_BETTER).astype(count)
        self.retire(market.innovators)

    def retire(self, nodes: Nodes) -> None:
        """These nodes have no decision left to make."""
        self._missing[nodes] = self._never

    def willing(self, adopters: Nodes, hopeful: Nodes) -> tuple[Nodes, np.ndarray | None]:
        """Tell the adopters' audience. Who then has a chance, and what chance (None for 1)?"""
        reached = self._network.reach(adopters)
        np.subtract.at(self._missing, reached, self._one)  # quick only if the two types match
        if self._is_new or len(reached) * SCAN_RATIO > len(self._missing):
            nodes, self._is_new = (self._missing <= self._slack).nonzero()[0], False
        else:
            slack = self._slack.take(reached) if self._on_tie else 0
            nodes = reached.compress(self._missing.take(reached) <= slack)
            nodes = sorted_unique(np.concatenate([hopeful, nodes]) if len(hopeful) else nodes)
        if 0 < self._on_tie < 1:
            return nodes, np.where(self._missing.take(nodes) > 0, self._on_tie, 1.0)
        return nodes, None


def follows_paper(parameters: Parameters, weights_too: bool = False) -> bool:
    """Whether the short cut gives the rule's own answers. Students do edit `Imitator`."""
    is_plain = parameters.rule_class is Imitator and (weights_too or not parameters.weighted)
    return is_plain and _answers_as_eq_5(version_of(Imitator), agents.utility_gain, agents.TIE)


@lru_cache(maxsize=1)
def _answers_as_eq_5(*_version: Any) -> bool:
    parameters = Parameters(tie_probability=0.3)
    if parameters.dependence.obstacle or not parameters.dependence.reads <= EQ_5_READS:
        return False
    stand_in = StandIn(parameters, lambda _: 0)
    for count, alpha, delta_u in product([0, 5, 8, 40], [0.5, 0.9], [-0.5, 0.6, 1.2]):
        tied, sure = (
            adopters_needed(count, alpha, delta_u, margin=m) for m in (TIE_OR_BETTER, TIE)
        )
        rows = [(adopters, count, alpha, delta_u) for adopters in range(count + 1)]
        if stand_in.ask_each(EQ_5_SITUATION, rows) != [
            1 if adopters >= sure else 0.3 * (adopters >= tied) for adopters, *_ in rows
        ]:
            return False
    return stand_in.watch.reads <= EQ_5_READS
