"""Where agents go in the picture: a pixel each, or dots and lines for a small network."""

import math
from functools import lru_cache
from typing import NotRequired, TypedDict

import networkx as nx
import numpy as np

from model import Network
from model.market.networks.lattice import are_lattice_neighbours

MAX_DOTS, MAX_LINES = 400, 4000  # beyond these, dots and lines are a hairball
MAX_REWIRED_LINES = 250
MAX_LABELS, MAX_LABEL_LENGTH = 50, 14


class Drawing(TypedDict):
    """What stays the same in a run's picture. It is `columns` units wide and as many high."""

    columns: int
    links: list[list[int]]
    """The pairs of nodes to join: all links between dots, or some of a lattice's rewired ones."""
    labels: list[str]
    """The dots' names, if there is room for them."""
    dots: NotRequired[list[list[float]]]
    """Each node's x and y. Without them the nodes are pixels, in reading order."""
    rewired: NotRequired[int]
    directed: NotRequired[bool]
    note: NotRequired[str]


def drawing_of(network: Network, k: int) -> Drawing:
    """The picture of a network. On a lattice, each agent began with `k` contacts."""
    columns = math.isqrt(len(network) - 1) + 1
    if network.side:
        links = np.column_stack(network.links())
        rewired = links[~are_lattice_neighbours(links[:, 0], links[:, 1], columns, k)]
        shown = np.random.default_rng(0).permutation(rewired)[:MAX_REWIRED_LINES]
        return Drawing(columns=columns, links=shown.tolist(), labels=[], rewired=len(rewired))
    if len(network) > MAX_DOTS or network.link_count > MAX_LINES:
        note = "Too large for dots and lines: a square's place means nothing."
        return Drawing(columns=columns, links=[], labels=[], note=note)
    pairs = np.column_stack(network.links()).tolist()
    columns = max(columns, 10)  # a dot's size is set in these units
    dots = columns * (0.5 + 0.44 * _places(len(network), tuple(map(tuple, pairs))))
    named = network.labels if len(network) <= MAX_LABELS else ()
    return Drawing(
        columns=columns,
        links=pairs,
        labels=[str(label)[:MAX_LABEL_LENGTH] for label in named],
        dots=dots.round(2).tolist(),
        directed=network.directed,
        note="An arrow points at the agent who is influenced." * network.directed,
    )


@lru_cache(maxsize=32)  # it takes far longer than a run, and most settings leave the links alone
def _places(size: int, links: tuple[tuple[int, int], ...]) -> np.ndarray:
    """Positions from −1 to 1 that keep linked nodes close."""
    graph = nx.empty_graph(size)
    graph.add_edges_from(links)
    # A weak pull to an unseen hub keeps loose pieces from flying off and squeezing the rest.
    graph.add_edges_from(((size, node) for node in range(size)), weight=0.15)
    places = nx.spring_layout(graph, k=2 / math.sqrt(size), seed=0)
    return nx.rescale_layout(np.array([places[node] for node in range(size)]))
