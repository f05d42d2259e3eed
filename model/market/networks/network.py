"""Who influences whom, as arrays."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from model.market.networks.arcs import Nodes, sort_arcs
from model.market.networks.attributes import Attributes

if TYPE_CHECKING:
    import networkx as nx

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
    aliases: Sequence[Hashable] | None = None
    """A second name for each node, if its file gave both an id and a label."""
    origin: str = ""
    """Its file and format, in words."""
    columns: Mapping[str, NDArray[np.float64] | str] = field(default_factory=dict)
    """A people file's other columns: a number for each node, or else why it is not that."""
    attributes: Attributes | None = None
    """What its NetworkX graph said of its nodes and links, if anything."""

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
            if not (is_link := weights > 0).all():
                tails, heads, weights = tails[is_link], heads[is_link], weights[is_link]
        sizes, targets, weights = sort_arcs(len(labels), tails, heads, weights, directed)
        if notify:
            proper = int(np.count_nonzero(tails != heads))
            _set_aside(len(tails) - proper, "self-link")
            _set_aside(proper - len(targets) // (1 if directed else 2), "repeated link")
        no_lattice = np.empty((len(labels), 0), dtype=np.int32)
        starts = sizes.cumsum() - sizes
        return cls(labels, directed, sizes, starts, sizes, targets, no_lattice, weights=weights)

    def on_lattice(self, side: int, neighbours: Nodes, counts: Nodes) -> Self:
        """These links together with a lattice's, of which node i has `counts[i]`."""
        return replace(self, side=side, neighbours=neighbours, audience_size=self.sizes + counts)

    def with_labels(self, labels: Sequence[Hashable]) -> Self:
        """These links under new labels. Any further labels are nodes with no links."""
        _check_size(len(labels), self.link_count)
        sizes = np.pad(self.sizes, (0, len(labels) - len(self)))
        no_lattice = np.empty((len(labels), 0), dtype=np.int32)
        grown = replace(self, labels=labels, neighbours=no_lattice, starts=sizes.cumsum() - sizes)
        return replace(grown, audience_size=sizes, sizes=sizes)

    @classmethod
    def from_networkx(cls, graph: "nx.Graph") -> Self:
        """Copy a NetworkX graph. Nodes follow `list(graph)`."""
        _check_size(len(graph), graph.number_of_edges())
        position = {label: node for node, label in enumerate(graph)}
        labels = chain.from_iterable(graph.edges())
        ends = np.fromiter(map(position.__getitem__, labels), np.int32)
        given = (weight for *_, weight in graph.edges(data="weight", default=1))
        weights = np.fromiter((w if isinstance(w, Real) else np.nan for w in given), float)
        network = cls.from_links(
            tuple(graph),
            ends[::2],
            ends[1::2],
            weights=None if (weights == 1).all() else weights,
            directed=graph.is_directed(),
            any_weights=True,
        )
        return replace(network, attributes=Attributes.of(graph, network.weights is not None))

    def to_networkx(self) -> "nx.Graph":
        """A new NetworkX graph with the same labels, links and attributes."""
        import networkx as nx  # reading a file can do without it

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
        if self.attributes:
            self.attributes.put_on(graph)
        return graph

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"Network({len(self):,} nodes, {self.link_count:,} links)"

    def describe(self) -> str:
        """Where it came from, its size and direction, and how well it hangs together."""
        from scipy.sparse import coo_array, csgraph  # reading a file can do without it

        tails, heads = self.links()
        matrix = coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(len(self),) * 2)
        parts = csgraph.connected_components(matrix, directed=False, return_labels=False)
        alone = np.count_nonzero(self.audience_size + self.contact_count == 0)
        kind = f"{'weighted ' * (self.weights is not None)}{'one' if self.directed else 'two'}-way"
        weights = () if self.weights is None else self.weights
        span = f" Weights: {np.min(weights):g} to {np.max(weights):g}." if len(weights) else ""
        return (
            f"Read {self.origin}: " * bool(self.origin)
            + f"{len(self):,} {'person' if len(self) == 1 else 'people'} and "
            + f"{_count(self.link_count, f'{kind} link')}, in {_count(parts, 'component')}. "
            + f"People with no links: {alone:,}.{span}"
        )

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

    @cached_property
    def _has_targets(self) -> NDArray[np.bool_]:
        return self.sizes > 0  # an eighth of the size, so it stays in the CPU's cache

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        position = {alias: node for node, alias in enumerate(self.aliases or ())}
        return position | {label: node for node, label in enumerate(self.labels)}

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
        nodes = nodes.compress(self._has_targets.take(nodes))  # on a lattice, few have
        sizes = self.sizes.take(nodes)
        places = (self.starts.take(nodes) + sizes - sizes.cumsum()).repeat(sizes)
        places += np.arange(places.size)
        return places

    def values_for(self, names: Iterable[str]) -> dict[str, NDArray[np.float64]]:
        """The people's own values of those parameters that their file has a column for."""
        found: dict[str, Any] = {
            n: self.columns[n.lower()] for n in names if n.lower() in self.columns
        }
        for fault in (column for column in found.values() if isinstance(column, str)):
            raise ValueError(fault)
        return found

    def nodes_of(self, labels: Iterable[Hashable]) -> Nodes:
        """The positions of nodes, given by label or by alias.

        Raises:
            ValueError: if a label is not in the network.
        """
        position, nodes = self._position, []
        for label in labels:
            if isinstance(label, int) and label not in position and str(label) in position:
                label = str(label)  # a file's "7" stays text when other labels are words
            elif isinstance(label, str) and label.isdecimal() and label not in position:
                label = int(label) if self.aliases else label  # an id, in a list of names
            elif isinstance(label, str) and label not in position and label[1:] in position:
                label = label.removeprefix("'")  # our CSV files write '@ann, lest it be a formula
            if not isinstance(label, Hashable) or label not in position:
                raise ValueError(
                    f"The network has no node {label!r}. Its labels look like {self.labels[0]!r}."
                )
            nodes.append(position[label])
        return np.array(nodes, dtype=np.intp)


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
        warnings.warn(f"{_count(count, what)} set aside.", stacklevel=3)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
