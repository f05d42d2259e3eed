"""Short cuts for two rules, which stand where `Thresholds` does for the paper's.

The cascade's uses its coins otherwise than agents do, so it suits an ensemble and no single run.
"""

import math
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from model.arrays.ensemble_market import Copies
from model.arrays.thresholds import Thresholds
from model.arrays.trial import usual_reads
from model.market.market import Market
from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Nodes
from model.market.parameters import Parameters
from model.rules import Cascade, LinearThreshold
from model.watch.dependence import version_of
from model.watch.stand_in import StandIn

# What each rule reads, and what it answers. Students do edit the rules.
FORMULAS: dict[type, tuple[list[str], Any]] = {
    Cascade: (["newly_adopted_contacts", "influence"], lambda new, b: 1 - (1 - b) ** new),
    LinearThreshold: (
        ["adopted_contacts", "contact_count", "trait"],
        lambda adopters, contacts, trait: adopters / contacts > trait,
    ),
}
RARE = 0.3  # below this influence it is quicker to draw only the tries that succeed


def has_short_cut(parameters: Parameters) -> bool:
    """Whether one of these short cuts gives the rule's own chances."""
    rule = parameters.rule_class
    is_plain = rule in FORMULAS and not (parameters.weighted or parameters.changes)
    return is_plain and _is_unedited(version_of(rule))


def short_cut(parameters: Parameters, market: Market, coins: np.random.Generator) -> Any:
    """An object with the methods of `Thresholds`."""
    if parameters.rule_class is LinearThreshold:
        return Thresholds(_ByTrait(market.network, market.innovators, 0, 0, market.seed), 0)
    given = {**parameters.rule_values, **market.personal}
    return Tries(market, given.get("influence", Cascade.influence), coins)


class _ByTrait(Market):
    def thresholds(self, margin: float) -> Any:
        """The fewest adopters whose share of a node's contacts is above its trait."""
        return (self.trait * self.network.contact_count).astype(np.int32) + 1


class Tries:
    """The cascade, with a coin for each try in place of one for each person."""

    def __init__(self, market: Market, influence: Any, coins: np.random.Generator) -> None:
        self._copies: Copies = market.network  # type: ignore[assignment]
        self._influence, self._coins = influence, coins
        self._undecided = np.ones(len(self._copies), dtype=bool)
        self.retire(market.innovators)

    def retire(self, nodes: Nodes) -> None:
        """These nodes have no decision left to make."""
        self._undecided[nodes] = False

    def willing(self, adopters: Nodes, hopeful: Nodes) -> tuple[Nodes, None]:
        """Those with whom a try of these new adopters succeeds."""
        chance, is_shared = self._influence, np.isscalar(self._influence)
        if is_shared and 0 < chance < RARE and not self._copies.one.neighbours.size:
            won = self._rare_successes(adopters)
        else:
            reached = self._copies.reach(adopters)
            chance = chance if is_shared else chance.take(reached)
            won = reached.compress(self._coins.random(len(reached)) < chance)
        return sorted_unique(won.compress(self._undecided.take(won))), None

    def _rare_successes(self, adopters: Nodes) -> Nodes:
        """Lay all the tries in a row, and jump from one success to the next."""
        one, rate = self._copies.one, -math.log1p(-self._influence)
        first = adopters // len(one) * len(one)
        own = adopters - first
        sizes = one.sizes.take(own)
        ends = sizes.cumsum()
        tries, jumps = int(sizes.sum()), [np.array([-1.0])]
        while jumps[-1][-1] < tries:
            likely = int((tries - jumps[-1][-1]) * self._influence * 1.02) + 20
            gaps = np.floor(self._coins.standard_exponential(likely) / rate) + 1  # geometric
            jumps.append(jumps[-1][-1] + gaps.cumsum())
        places = np.concatenate(jumps)
        places = places[1 : places.searchsorted(tries)].astype(np.intp)
        who = ends.searchsorted(places, side="right")
        places += (one.starts.take(own) + sizes - ends).take(who)
        return first.take(who) + one.targets.take(places)


@lru_cache(maxsize=len(FORMULAS))
def _is_unedited(version: tuple[Any, ...]) -> bool:
    rule = version[0]
    names, formula = FORMULAS[rule]
    if not usual_reads(rule) <= {*names, "parameters.weighted", "adoption_chance"}:
        return False
    counts = [(0, 1, 2, 3, 7, 40), (40, 41, 300)][: len(names) - 1]
    rows = list(product(*counts, [0.0, 0.004, 0.06, 0.3, 0.75, 1.0]))
    answers = StandIn(Parameters(imitator_class=rule), lambda _: 0).ask_each(names, rows)
    return answers == [formula(*row) for row in rows]
