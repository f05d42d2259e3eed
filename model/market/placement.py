"""Which agents are the innovators."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.sparse import csgraph, csr_array

from model.market.networks.network import Network, Nodes
from model.market.streams import Stream, stream

# The centre and the centres of the quadrants, in quarters of the side.
CENTRES = ((2, 2), (1, 1), (1, 3), (3, 1), (3, 3))
CLUSTERS = {"compact": 1, "intermediate": len(CENTRES)}


@lru_cache(maxsize=1)  # as with networks, a sweep asks for the same ones several times in a row
def place_innovators(network: Network, placement: str, count: int, seed: int) -> Nodes:
    """`count` nodes, in the random order in which they adopt."""
    rng = stream(seed, Stream.PLACEMENT)
    if placement == "uniform":
        nodes = rng.choice(len(network), count, replace=False)
    elif placement in CLUSTERS:
        nodes = rng.permutation(_clusters(network, CLUSTERS[placement], count, rng))
    else:
        sign = {"best_connected": -1, "least_connected": 1}[placement]
        nodes = rng.permutation(_lowest(sign * network.audience_size, count, rng))
    nodes.flags.writeable = False
    return nodes


def listed_innovators(network: Network, labels: tuple, seed: int) -> Nodes:
    """The nodes with these labels, in the random order in which they adopt."""
    nodes, times = np.unique(network.nodes_of(labels), return_counts=True)
    if times.max(initial=0) > 1:
        raise ValueError(f"innovators names {network.labels[nodes[times.argmax()]]!r} twice.")
    return stream(seed, Stream.PLACEMENT).permutation(nodes)


def _lowest(rank: np.ndarray, count: int, rng: Generator) -> Nodes:
    """The `count` nodes of lowest rank. Chance decides between equals."""
    limit = np.partition(rank, count - 1)[count - 1]
    sure, equals = np.flatnonzero(rank < limit), np.flatnonzero(rank == limit)
    return np.concatenate([sure, rng.choice(equals, count - len(sure), replace=False)])


def _clusters(network: Network, clusters: int, count: int, rng: Generator) -> Nodes:
    """Equal balls of nodes, each as near its centre as the earlier ones allow."""
    chosen = np.empty(0, dtype=np.intp)
    hops: _Hops | None = None
    for cluster in range(clusters):
        size = (count + clusters - 1 - cluster) // clusters
        if size == 0:
            break
        if network.side:
            distance = _lattice_distance(network.side, *CENTRES[cluster])
        else:
            hops = hops or _Hops(network)
            distance = hops.from_a_random_node(chosen, rng)
        distance[chosen] = np.inf
        chosen = np.concatenate([chosen, _lowest(distance, size, rng)])
    return chosen


def _lattice_distance(side: int, row: int, column: int) -> np.ndarray:
    middles = np.arange(side) + 0.5
    return np.add.outer((middles - row * side / 4) ** 2, (middles - column * side / 4) ** 2).ravel()


class _Hops:
    """Links to cross, in either direction. Nodes out of reach come last."""

    def __init__(self, network: Network) -> None:
        shape = (len(network), len(network))
        self._matrix = csr_array((np.ones(network.link_count), network.links()), shape=shape)
        _, component = csgraph.connected_components(self._matrix, directed=False)
        self._room = np.bincount(component)[component]

    def from_a_random_node(self, chosen: Nodes, rng: Generator) -> np.ndarray:
        # Start in the largest component, where a ball has room to grow.
        crowding = -self._room
        crowding[chosen] = 0
        (centre,) = _lowest(crowding, 1, rng)
        hops = csgraph.dijkstra(self._matrix, directed=False, indices=centre, unweighted=True)
        return np.minimum(hops, len(hops))
