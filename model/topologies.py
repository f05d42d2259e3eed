"""The built-in networks. Each function returns the two ends of every link."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from model.chance import Stream, stream
from model.network import Network, Nodes

Links = tuple[Nodes, Nodes]


@lru_cache(maxsize=1)  # the runs of a sweep that share a network come one after another
def build_network(
    topology: str, side: int, k: int, rewiring: str, p_rewire: float, seed: int
) -> Network:
    """The network of side × side agents that these parameters and this seed give."""
    rng = stream(seed, Stream.NETWORK)
    size = side * side
    if topology == "lattice":
        chance = p_rewire if rewiring == "per_link" else 1 - (1 - p_rewire) ** 2
        links = rewire(lattice(side, k), side, k, chance, rng)
        return Network.from_links(range(size), *links, side=side)
    build = {"random": random, "scale_free": scale_free, "fully_mixed": fully_mixed}[topology]
    return Network.from_links(range(size), *build(size, k, rng), notify=False)


def lattice(side: int, k: int) -> Links:
    """A square lattice without wrap-around, where node = row × side + column."""
    node = np.arange(side * side, dtype=np.int32).reshape(side, side)
    pairs = [(node[:, :-1], node[:, 1:]), (node[:-1], node[1:])]
    if k == 8:
        pairs += [(node[:-1, :-1], node[1:, 1:]), (node[:-1, 1:], node[1:, :-1])]
    tails, heads = zip(*pairs, strict=True)
    return np.concatenate(tails, axis=None), np.concatenate(heads, axis=None)


def are_lattice_neighbours(a: Nodes, b: Nodes, side: int, k: int) -> np.ndarray:
    """Whether the unrewired lattice links each node in `a` to its partner in `b`."""
    rows, columns = abs(a // side - b // side), abs(a % side - b % side)
    return (rows + columns if k == 4 else np.maximum(rows, columns)) == 1


def rewire(links: Links, side: int, k: int, chance: float, rng: Generator) -> Links:
    """Move each lattice link with probability `chance`: one end stays, the other goes anywhere."""
    tails, heads = links
    size = side * side
    moving = rng.choice(len(tails), rng.binomial(len(tails), chance), replace=False, shuffle=False)
    swap = moving[rng.random(len(moving)) < 0.5]
    tails[swap], heads[swap] = heads[swap], tails[swap]

    taken = np.array([size * size])  # the pairs made so far, sorted, and one beyond them all
    while len(moving):
        kept, other = tails[moving], rng.integers(size, size=len(moving))
        pairs = np.minimum(kept, other) * np.int64(size) + np.maximum(kept, other)
        new = np.zeros(len(pairs), dtype=bool)
        unique, firsts = np.unique(pairs, return_index=True)
        new[firsts] = taken[taken.searchsorted(unique)] != unique
        # A link may land where it was, so even the smallest lattice has room for it.
        free = ~are_lattice_neighbours(kept, other, side, k) | (other == heads[moving])
        settled = new & free & (kept != other)
        heads[moving[settled]] = other[settled]
        taken = np.sort(np.concatenate([taken, pairs[settled]]))
        moving = moving[~settled]
    return tails, heads


def random(size: int, k: int, rng: Generator) -> Links:
    """Erdős and Rényi's graph: size × k / 2 links, any pair as likely as any other."""
    pairs = rng.choice(size * (size - 1) // 2, size * k // 2, replace=False, shuffle=False)
    # Pairs are numbered (1, 0), (2, 0), (2, 1), (3, 0), ...
    tails = ((1 + np.sqrt(1 + 8 * pairs)) / 2).astype(np.int64)
    return tails, pairs - tails * (tails - 1) // 2


def scale_free(size: int, k: int, rng: Generator) -> Links:
    """Barabási and Albert's graph: each newcomer makes k / 2 links, favouring the well linked.

    Copying a random end of an earlier link picks nodes in proportion to their links.
    """
    each = k // 2
    founders = np.triu_indices(each + 1, 1)
    tails = np.concatenate([founders[0], np.repeat(np.arange(each + 1, size), each)])
    heads = np.concatenate([founders[1], np.full(len(tails) - len(founders[1]), -1)])
    earlier = np.maximum(np.searchsorted(tails, tails), len(founders[0]))
    link, copies_tail = rng.integers(earlier), rng.random(len(tails)) < 0.5
    while len(unknown := np.flatnonzero(heads < 0)):
        copied = link[unknown]
        heads[unknown] = np.where(copies_tail[unknown], tails[copied], heads[copied])
    return tails, heads


def fully_mixed(size: int, k: int, rng: Generator) -> Links:
    """Everyone is everyone's contact, as the Bass model assumes."""
    tails, heads = np.triu_indices(size, 1)
    return tails, heads
