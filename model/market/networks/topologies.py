"""The built-in networks. Those off the lattice are made as the two ends of every link."""

import math
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from model.market.networks.lattice import small_world
from model.market.networks.network import Network, Nodes
from model.market.streams import Stream, stream

Links = tuple[Nodes, Nodes]


@lru_cache(maxsize=1)  # the runs of a sweep that share a network come one after another
def build_network(
    topology: str, side: int, k: float, rewiring: str, p_rewire: float, seed: int
) -> Network:
    """The network of side × side agents that these parameters and this seed give."""
    rng = stream(seed, Stream.NETWORK)
    size = side * side
    if topology == "lattice":
        chance = p_rewire if rewiring == "per_link" else 1 - (1 - p_rewire) ** 2
        return small_world(side, int(k), chance, rng)
    build = {"random": random, "scale_free": scale_free, "fully_mixed": fully_mixed}[topology]
    return Network.from_links(range(size), *build(size, k, rng), notify=False)


def random(size: int, k: float, rng: Generator) -> Links:
    """Erdős and Rényi's graph: size × k / 2 links, any pair as likely as any other."""
    pairs = rng.choice(size * (size - 1) // 2, round(size * k / 2), replace=False, shuffle=False)
    # Pairs are numbered (1, 0), (2, 0), (2, 1), (3, 0), ...
    tails = ((1 + np.sqrt(1 + 8 * pairs)) / 2).astype(np.int64)
    return tails, pairs - tails * (tails - 1) // 2


def scale_free(size: int, k: float, rng: Generator) -> Links:
    """Barabási and Albert's graph: each newcomer makes k / 2 links, favouring the well linked.

    Copying a random end of an earlier link picks nodes in proportion to their links.
    """
    each = max(math.ceil(k / 2), 1)
    founders = np.triu_indices(each + 1, 1)
    # Where k / 2 is no whole number, newcomers take turns to make one link more.
    made = np.diff(np.floor(np.arange(size - each) * float(k) / 2)).astype(np.intp)
    tails = np.concatenate([founders[0], np.repeat(np.arange(each + 1, size), made)])
    heads = np.concatenate([founders[1], np.full(len(tails) - len(founders[1]), -1)])
    earlier = np.maximum(np.searchsorted(tails, tails), len(founders[0]))
    link, copies_tail = rng.integers(earlier), rng.random(len(tails)) < 0.5
    while len(unknown := np.flatnonzero(heads < 0)):
        copied = link[unknown]
        heads[unknown] = np.where(copies_tail[unknown], tails[copied], heads[copied])
    return tails, heads


def fully_mixed(size: int, k: float, rng: Generator) -> Links:
    """Everyone is everyone's contact, as the Bass model assumes."""
    tails, heads = np.triu_indices(size, 1)
    return tails, heads
