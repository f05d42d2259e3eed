"""Who influences whom, as arrays."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any, Self

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.integer]

MAX_NODES = 4_000_000
MAX_LINKS = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An unchanging network of nodes 0, 1, 2, ...

    The nodes that a node influences are its audience, and those that influence it
    are its contacts. Without direction the two are the same. Build one with
    `from_networkx` or `batch.read_graph`; the fields below `audience_size` may change.
    """

    labels: Sequence[Hashable]
    directed: bool
    audience_size: Nodes
    """How many nodes each node influences."""
    # Node i influences targets[starts[i]:][:sizes[i]] ...
    starts: Nodes
    sizes: Nodes
    targets: Nodes
    # ... and, on a lattice, neighbours[i]. Such a table needs no sorting to build and is quick
    # to read. Where a link is missing it holds i itself.
    neighbours: Nodes
    side: int | None = None
    """The lattice's side, if the nodes lie on one."""
    weights: NDArray[np.float64] | None = None
    """The weight of the link to each of `targets`, if links have weights."""

    @classmethod
    def from_links(
        cls,
        labels: Sequence[Hashable],
        tails: Nodes,
        heads: Nodes,
        *,
        weights: NDArray[np.float64] | None = None,
        directed: bool = False,
        notify: bool = True,
        any_weights: bool = False,
    ) -> Self:
        """Build from links tails[i] → heads[i], given as positions in `labels`.

        Self-links and repeated links are set aside, with a warning if `notify`. A link's
        weight is the sum over its repeats, and a weight of 0 is no link. With `any_weights`
        every link stays, and its weight is checked only when a model uses it.
        """
        _check_size(len(labels), len(tails))
        if weights is not None and not any_weights:
            if not (np.isfinite(weights) & (weights >= 0)).all():
                raise ValueError("A link's weight must be a finite number of at least 0.")
            tails, heads, weights = tails[weights > 0], heads[weights > 0], weights[weights > 0]
        given = len(tails)
        proper = tails != heads
        if not proper.all():
            tails, heads = tails[proper], heads[proper]
        # One number for each arc, tail in the high bits, so that one sort groups them.
        bits = max(len(labels) - 1, 1).bit_length()
        width: Any = np.uint32 if bits <= 16 else np.uint64
        ends = [(tails, heads)] if directed else [(tails, heads), (heads, tails)]
        arcs = np.concatenate([a.astype(width) << bits | b.astype(width) for a, b in ends])
        if weights is None:
            arcs = sorted_unique(arcs)
        else:
            arcs, arc = np.unique(arcs, return_inverse=True)
            weights = np.bincount(arc, np.tile(weights[proper], len(ends)), len(arcs))
        if notify:
            _set_aside(given - len(tails), "self-link")
            _set_aside(len(tails) - len(arcs) // len(ends), "repeated link")
        sizes = np.bincount((arcs >> bits).astype(np.intp), minlength=len(labels))
        targets = (arcs & (1 << bits) - 1).astype(np.int32)
        no_lattice = np.empty((len(labels), 0), dtype=np.int32)
        starts = sizes.cumsum() - sizes
        return cls(labels, directed, sizes, starts, sizes, targets, no_lattice, weights=weights)

    def on_lattice(self, side: int, neighbours: Nodes, counts: Nodes) -> Self:
        """These links together with a lattice's, of which node i has `counts[i]`."""
        return replace(self, side=side, neighbours=neighbours, audience_size=self.sizes + counts)

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> Self:
        """Copy a NetworkX graph. Nodes follow `list(graph)`."""
        _check_size(len(graph), graph.number_of_edges())
        position = {label: node for node, label in enumerate(graph)}
        labels = chain.from_iterable(graph.edges())
        ends = np.fromiter(map(position.__getitem__, labels), np.int32)
        given = (weight for *_, weight in graph.edges(data="weight", default=1))
        weights = np.fromiter((w if isinstance(w, Real) else np.nan for w in given), float)
        return cls.from_links(
            tuple(graph),
            ends[::2],
            ends[1::2],
            weights=None if (weights == 1).all() else weights,
            directed=graph.is_directed(),
            any_weights=True,
        )

    def to_networkx(self) -> nx.Graph:
        """A new NetworkX graph with the same labels and links."""
        graph = nx.DiGraph() if self.directed else nx.Graph()
        # One object for each label, shared by all its links.
        labels = np.fromiter(self.labels, dtype=object, count=len(self))
        graph.add_nodes_from(labels)
        tails, heads = self.links()
        if self.weights is None:
            graph.add_edges_from(zip(labels[tails], labels[heads], strict=True))
        else:
            weights = self.weights[
                ... if self.directed else np.arange(len(self)).repeat(self.sizes) < self.targets
            ]
            graph.add_weighted_edges_from(
                zip(labels[tails], labels[heads], weights.tolist(), strict=True)
            )
        return graph

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"Network({len(self):,} nodes, {self.link_count:,} links)"

    @property
    def link_count(self) -> int:
        """The number of links, or of arcs if they have a direction."""
        return int(self.audience_size.sum()) // (1 if self.directed else 2)

    @cached_property
    def contact_count(self) -> Nodes:
        """How many nodes influence each node."""
        if self.directed:
            return np.bincount(self.targets, minlength=len(self))
        return self.audience_size

    def links(self) -> tuple[Nodes, Nodes]:
        """The two ends of every link, each link once."""
        nodes = np.arange(len(self), dtype=np.int32)
        tails = np.concatenate([nodes.repeat(self.neighbours.shape[1]), nodes.repeat(self.sizes)])
        heads = np.concatenate([self.neighbours.ravel(), self.targets])
        once = slice(None) if self.directed else tails < heads
        return tails[once], heads[once]

    def reach(self, nodes: Nodes) -> Nodes:
        """Everyone whom `nodes` influence, once for each link, and perhaps `nodes` themselves."""
        near = self.neighbours.take(nodes, axis=0).ravel()
        return np.concatenate([near, self.targets.take(self.places(nodes))], dtype=np.intp)

    def places(self, nodes: Nodes) -> Nodes:
        """Where the links that leave `nodes` stand in `targets` and `weights`."""
        nodes = nodes.compress(self.sizes.take(nodes) > 0)  # on a lattice, few have other links
        sizes = self.sizes.take(nodes)
        places = (self.starts.take(nodes) + sizes - sizes.cumsum()).repeat(sizes)
        places += np.arange(places.size)
        return places

    def nodes_of(self, labels: Iterable[Hashable]) -> Nodes:
        """The positions of labelled nodes.

        Raises:
            ValueError: if a label is not in the network.
        """
        position = {label: node for node, label in enumerate(self.labels)}
        nodes = []
        for label in labels:
            if isinstance(label, int) and label not in position and str(label) in position:
                label = str(label)  # a file's "7" stays text when other labels are words
            if not isinstance(label, Hashable) or label not in position:
                raise ValueError(
                    f"The network has no node {label!r}. Its labels look like {self.labels[0]!r}."
                )
            nodes.append(position[label])
        return np.array(nodes, dtype=np.intp)


def sorted_unique(values: Nodes) -> Nodes:
    """np.unique, several times quicker. It sorts `values` in place."""
    values.sort()
    new = np.ones(values.size, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return values if new.all() else values.compress(new)


def _check_size(nodes: int, links: int) -> None:
    if nodes == 0:
        raise ValueError("The network has no nodes.")
    if nodes > MAX_NODES or links > MAX_LINKS:
        raise ValueError(
            f"The network has {nodes:,} nodes and {links:,} links. "
            f"The limit is {MAX_NODES:,} nodes and {MAX_LINKS:,} links."
        )


def _set_aside(count: int, what: str) -> None:
    if count:
        warnings.warn(f"{count:,} {what}{'s' * (count > 1)} set aside.", stacklevel=3)
