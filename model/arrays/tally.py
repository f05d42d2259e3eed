"""Who has seen how many adopters, and so whose situation has changed. Both models keep one."""

import numpy as np

from model.market.market import Market
from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Nodes
from model.run.dependence import Dependence

SCAN_RATIO = 32  # once this part of the market is reached, a look at everyone is quicker
NOBODY: Nodes = np.empty(0, dtype=np.intp)


class Tally:
    """The counts of `Consumer`, under the same names, as arrays by node."""

    def __init__(self, market: Market, weighted: bool, dependence: Dependence) -> None:
        network = self._network = market.network
        size = len(network)
        self.contact_count = network.contact_count
        count = np.min_scalar_type(-int(self.contact_count.max()) - network.neighbours.shape[1] - 1)
        self.adopted_contacts = np.zeros(size, dtype=count)
        self.newly_adopted_contacts = np.zeros(size, dtype=count)
        self._one = count.type(1)  # np.add.at is quick only if the two types match
        self._weights = network.weights if weighted else None
        if self._weights is not None:
            self._seen_weight = np.zeros(size)
            self._whole_weight = np.bincount(network.targets, self._weights, size)
        self.undecided = np.ones(size, dtype=bool)
        """The imitators who have not adopted."""
        self.undecided[market.innovators] = False
        self.reached = self.reached_before = NOBODY
        """The audience of the last tick's adopters, with repeats, and that of the tick before."""
        self._dependence, self._outside = dependence, dependence.outside()
        self._all_changed = True

    def spread(self, adopters: Nodes, exact: bool = False) -> None:
        """Tell the adopters' audience. Unless `exact`, only what the rule reads is kept right."""
        self.undecided[adopters] = False
        reached = self._network.reach(adopters)
        if exact:  # at a lattice's edge, `reach` has the adopter in place of each missing link
            near = self._network.neighbours.take(adopters, axis=0)
            proper = near[near != adopters[:, None]]
            reached = np.concatenate([proper, reached[near.size :]])
        self.reached_before, self.reached = self.reached, reached
        reads = self._dependence.reads
        if exact or not reads.isdisjoint(["adopted_contacts", "adopted_weight"]):
            np.add.at(self.adopted_contacts, reached, self._one)
        if exact or "newly_adopted_contacts" in reads:
            many = len(self.reached_before) * SCAN_RATIO > len(self.undecided)
            self.newly_adopted_contacts[... if many else self.reached_before] = 0
            np.add.at(self.newly_adopted_contacts, reached, self._one)
        if self._weights is not None:
            places = self._network.places(np.sort(adopters))  # the order decides the last digit
            np.add.at(self._seen_weight, self._network.targets.take(places), self._weights[places])

    def adopted_weight(self, nodes: Nodes) -> np.ndarray:
        """The adopters' share of the weight of these nodes' links."""
        seen, whole = self.adopted_contacts.take(nodes), self.contact_count.take(nodes)
        if self._weights is None:
            return seen / np.maximum(whole, 1)
        weight = self._whole_weight.take(nodes)
        share = self._seen_weight.take(nodes) / np.where(weight > 0, weight, 1)
        return np.where((seen == whole) & (weight > 0), 1.0, np.minimum(share, 1))

    def change_all(self) -> None:
        """Everyone's situation has changed."""
        self._all_changed = True

    def to_ask(self, hopeful: Nodes) -> tuple[Nodes, bool]:
        """The imitators who might adopt now, in order, and whether earlier answers are void.

        They are the `hopeful`, who had a chance last time, and those whose situation is new.
        """
        dependence, outside = self._dependence, self._dependence.outside()
        void = self._all_changed or outside != self._outside
        void = void or bool(dependence.obstacle) or "tick" in dependence.reads
        self._all_changed, self._outside = False, outside
        if void:
            return self.undecided.nonzero()[0], True
        groups = [hopeful, self.reached]
        groups += [self.reached_before] * ("newly_adopted_contacts" in dependence.reads)
        if sum(map(len, groups)) * SCAN_RATIO < len(self.undecided):
            nodes = np.concatenate(groups)
            return sorted_unique(nodes.compress(self.undecided.take(nodes))), False
        marked = np.zeros(len(self.undecided), dtype=bool)
        for group in groups:
            marked[group] = True
        return (marked & self.undecided).nonzero()[0], False
