"""Quick guesses at good innovators, from the network alone. Runs of the real rule judge them."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Network, Nodes

MOST_STEPS = 20  # influence is traced back no further
MOST_WORK = 1_500_000  # people and links looked at, for one guess
MOST_TRACES_EACH = 300

Step = Callable[[Nodes], tuple[Nodes, Nodes]]


class Shortcuts:
    """Ways to pick `count` of the `candidates`."""

    def __init__(
        self, network: Network, weighted: bool, candidates: Nodes, rng: np.random.Generator
    ) -> None:
        size, (tails, heads) = len(network), network.links()
        if weighted and network.weights is not None:
            tails, heads = np.arange(size).repeat(network.sizes), network.targets
        elif not network.directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        weights = network.weights if weighted else None
        self._is_weighted = weights is not None
        weights = np.ones(len(tails)) if weights is None else weights
        whole = np.bincount(heads, weights, size)
        shares = weights / np.where(whole > 0, whole, 1)[heads]
        self._contacts = csr_array((shares, (heads, tails)), shape=(size, size))
        """A row for each person: what share of their attention each contact has."""
        self._counts = np.diff(self._contacts.indptr)
        self._summed = np.concatenate([[0], self._contacts.data.cumsum()])
        self._network, self._candidates, self._rng = network, candidates, rng
        self.sway = np.bincount(tails, shares, size)
        """Each person's shares of other people's attention, summed."""

    def best(self, scores: np.ndarray, count: int) -> Nodes:
        """The candidates with the highest scores. Of equals, the earlier in the network."""
        return self._candidates[np.argsort(-scores[self._candidates], kind="stable")[:count]]

    def guesses(self, count: int, deadline: int) -> Iterator[Nodes]:
        """A set for each of several pictures of how a product spreads."""
        yield self.best(self.sway, count)
        steps = min(deadline, MOST_STEPS)
        pictures: list[tuple[Step, int, bool]] = [
            (partial(self._one_contact, 1), steps, False),  # as under linear_threshold
            (partial(self._each_contact, None), steps, False),  # cascades
            *((partial(self._each_contact, b), steps, False) for b in (0.02, 0.1, 0.3)),
            *((partial(self._one_contact, q), min(steps, 10), True) for q in (0.15, 0.4)),  # bass
        ]
        for picture in pictures:
            yield self._cover(self._traces(*picture), count)

    def _one_contact(self, chance: float, people: Nodes) -> tuple[Nodes, Nodes]:
        """With this chance, each heeds one contact. Who does, by position, and whom."""
        coins = self._rng.random(len(people)) / chance
        who = ((coins < 1) & (self._counts[people] > 0)).nonzero()[0]
        first, counts = self._contacts.indptr[people[who]], self._counts[people[who]]
        if self._is_weighted:
            links = self._summed.searchsorted(self._summed[first] + coins[who]) - 1
        else:
            links = first + (coins[who] * counts).astype(int)
        return who, self._contacts.indices[links.clip(first, first + counts - 1)]

    def _each_contact(self, chance: float | None, people: Nodes) -> tuple[Nodes, Nodes]:
        """Each heeds each contact with this chance, or else by the contact's share."""
        counts = self._counts[people]
        who = np.arange(len(people)).repeat(counts)
        links = (self._contacts.indptr[people] + counts - counts.cumsum())[who] + np.arange(
            len(who)
        )
        self._work += len(links) // 4
        heeds = self._rng.random(len(links)) < (chance or self._contacts.data[links])
        return who[heeds], self._contacts.indices[links[heeds]]

    def _traces(self, step: Step, steps: int, keeps_asking: bool) -> csr_array:
        """Reverse-reachable sets: each row has a person, and all who would bring them along."""
        size, found, traces, batch = len(self._network), [], 0, 4
        order, self._work = self._rng.permutation(size), 0
        while batch > 0:
            rows = np.arange(traces, traces + batch)
            new: Nodes = rows * size + order[rows % size]  # a row and a person in one number
            members = new
            for _ in range(steps):
                asking = members if keeps_asking else new
                people = asking % size
                who, contacts = step(people)
                new = sorted_unique((asking - people)[who] + contacts)
                places = members.searchsorted(new)
                is_new = members.take(places, mode="clip") != new
                new = new[is_new]
                members = np.insert(members, places[is_new], new)
            found.append(members)
            traces, self._work = traces + batch, self._work + len(members)
            affordable = (MOST_WORK - self._work) * traces // self._work
            batch = min(8 * traces, affordable, MOST_TRACES_EACH * size - traces)
            batch *= batch * 10 > traces
        members = np.concatenate(found)
        return csr_array((np.ones(len(members), bool), np.divmod(members, size)), (traces, size))

    def _cover(self, traces: csr_array, count: int) -> Nodes:
        """One by one, the candidate who is in most of the traces that hold nobody chosen yet."""
        by_person, is_open = traces.tocsc(), np.ones(traces.shape[0], dtype=bool)
        gains = np.full(traces.shape[1], -np.inf)
        tie_break = self.sway / (self.sway.max() + 1)
        gains[self._candidates] = (np.diff(by_person.indptr) + tie_break)[self._candidates]
        chosen = []
        for _ in range(count):
            chosen.append(person := int(gains.argmax()))
            rows = by_person.indices[by_person.indptr[person] : by_person.indptr[person + 1]]
            np.subtract.at(gains, traces[rows[is_open[rows]]].indices, 1.0)
            is_open[rows], gains[person] = False, -np.inf
        return np.array(chosen)
