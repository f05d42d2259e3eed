"""What everyone sees of their contacts, as arrays, and so whose situation has changed."""

import numpy as np

from model.market.market import Market
from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Nodes
from model.run.records import Records
from model.watch.stand_in import CONTACTS_IN

SCAN_RATIO = 32  # once this part of the market is reached, a look at everyone is quicker
NOBODY: Nodes = np.empty(0, dtype=np.intp)
NEWS = "newly_adopted_contacts"


class Tally:
    """The situation of `Consumer`, under the same names. A count is kept once it has been read."""

    def __init__(self, market: Market, weighted: bool, records: Records, newest: Nodes) -> None:
        """Start from the `records`. The `newest` adopted in the last tick."""
        network = self._network = market.network
        self._market, self._records, self._newest = market, records, newest
        self.most_contacts = int(network.contact_count.max())
        count = np.min_scalar_type(-self.most_contacts - network.neighbours.shape[1] - 1)
        self._one = count.type(1)  # np.add.at is quick only if the two types match
        self._counts: dict[str, np.ndarray] = {}
        self._weights = network.weights if weighted else None
        if self._weights is not None:
            self._seen_weight = np.zeros(len(network))
            self._whole_weight = np.bincount(network.targets, self._weights, len(network))
            adopters = records.state.nonzero()[0]
            self._add_weights(adopters[records.adoption_tick[adopters].argsort(kind="stable")])
        self.undecided = ~records.is_innovator
        """The imitators who still have a decision to make."""
        if not records.states.declared:
            self.undecided &= records.state == 0
        # The audience of the last tick's adopters, with repeats, and that of the tick before.
        self._reached, self._reached_before = network.reach(newest), NOBODY

    def column(self, name: str, nodes: Nodes) -> np.ndarray:
        """A part of these nodes' situation."""
        if name == "trait":
            return self._market.trait.take(nodes)
        if name == "contact_count":
            return self._network.contact_count.take(nodes)
        if name == "adopted_weight":
            return self._adopted_weight(nodes)
        if name not in self._counts:
            self._counts[name] = np.zeros(len(self._network), dtype=self._one.dtype)
            counted = self._newest if name == NEWS else self._members(name, self._records.state)
            self._count(name, counted, self._one)
        return self._counts[name].take(nodes)

    def spread(self, adopters: Nodes) -> None:
        """Tell the audience of those who have just adopted for good."""
        self.undecided[adopters] = False
        self._reached_before, self._reached = self._reached, self._network.reach(adopters)
        self._newest = adopters
        for name, counts in self._counts.items():
            if name == NEWS:
                many = len(self._reached_before) * SCAN_RATIO > len(counts)
                counts[... if many else self._reached_before] = 0
            if name in (NEWS, "adopted_contacts"):
                np.add.at(counts, self._reached, self._one)
            else:
                self._move(name, adopters, np.zeros(len(adopters), dtype=np.int8))
        if self._weights is not None:
            self._add_weights(np.sort(adopters))

    def spread_moves(self, nodes: Nodes, before: np.ndarray, adopters: Nodes) -> None:
        """Tell the audience of those who have just left the states `before`."""
        self._newest = adopters
        self._counts.pop(NEWS, None)  # it is counted anew when it is read
        for name in self._counts:
            self._move(name, nodes, before)

    def to_ask(self, hopeful: Nodes) -> Nodes:
        """The imitators whose situation is new, and the `hopeful`, who had a chance last time."""
        groups = [hopeful, self._reached] + [self._reached_before] * (NEWS in self._counts)
        if sum(map(len, groups)) * SCAN_RATIO < len(self.undecided):
            nodes = np.concatenate(groups)
            return sorted_unique(nodes.compress(self.undecided.take(nodes)))
        marked = np.zeros(len(self.undecided), dtype=bool)
        for group in groups:
            marked[group] = True
        return (marked & self.undecided).nonzero()[0]

    def _counted_states(self, name: str) -> np.ndarray:
        if name == "adopted_contacts":
            return self._records.is_adopted
        counted = np.zeros_like(self._records.is_adopted)
        counted[[int(state) for state in name.removeprefix(CONTACTS_IN).split()]] = True
        return counted

    def _members(self, name: str, states: np.ndarray) -> Nodes:
        return self._counted_states(name).take(states).nonzero()[0]

    def _move(self, name: str, nodes: Nodes, before: np.ndarray) -> None:
        counted = self._counted_states(name)
        was, is_now = counted.take(before), counted.take(self._records.state.take(nodes))
        self._count(name, nodes.compress(is_now & ~was), self._one)
        self._count(name, nodes.compress(was & ~is_now), -self._one)

    def _count(self, name: str, nodes: Nodes, change: np.integer) -> None:
        network, counts = self._network, self._counts[name]
        np.add.at(counts, network.reach(nodes), change)
        if width := network.neighbours.shape[1]:
            # At a lattice's edge, `reach` has the node itself in place of each missing link.
            missing = width - network.audience_size.take(nodes) + network.sizes.take(nodes)
            counts[nodes] -= change * missing.astype(counts.dtype)

    def _add_weights(self, adopters: Nodes) -> None:
        places = self._network.places(adopters)  # their order decides the last digit
        weights = self._weights[places]  # type: ignore[index]
        np.add.at(self._seen_weight, self._network.targets.take(places), weights)

    def _adopted_weight(self, nodes: Nodes) -> np.ndarray:
        seen, whole = self.column("adopted_contacts", nodes), self.column("contact_count", nodes)
        if self._weights is None:
            return seen / np.maximum(whole, 1)
        weight = self._whole_weight.take(nodes)
        share = self._seen_weight.take(nodes) / np.where(weight > 0, weight, 1)
        return np.where((seen == whole) & (weight > 0), 1.0, np.minimum(share, 1))
