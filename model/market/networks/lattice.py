"""The paper's small world: a square lattice, some of whose links are rewired."""

import numpy as np
from numpy.random import Generator

from model.market.networks.network import Network, Nodes

# (rows, columns) to the right, down, and along both diagonals. k = 4 has the first two.
STEPS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])


def small_world(side: int, k: int, chance: float, rng: Generator) -> Network:
    """A lattice without wrap-around, where node = row × side + column.

    Each link moves with probability `chance`: one end stays, and the other goes anywhere.
    """
    steps = STEPS[: k // 2]
    neighbours, counts = _neighbours(side, np.concatenate([steps, -steps]))

    tails, directions = _choose_links(side, steps, chance, rng)
    heads = neighbours[tails, directions]
    neighbours[tails, directions], neighbours[heads, directions + len(steps)] = tails, heads
    np.subtract.at(counts, np.concatenate([tails, heads]), 1)

    head_stays = rng.random(len(tails)) < 0.5
    kept, dropped = np.where(head_stays, heads, tails), np.where(head_stays, tails, heads)
    strangers = _find_strangers(kept, dropped, side, k, rng)
    shortcuts = Network.from_links(range(side * side), kept, strangers)
    return shortcuts.on_lattice(side, neighbours, counts)


def are_lattice_neighbours(a: Nodes, b: Nodes, side: int, k: float) -> np.ndarray:
    """Whether the unrewired lattice links each node in `a` to its partner in `b`."""
    rows, columns = abs(a // side - b // side), abs(a % side - b % side)
    return (rows + columns if k == 4 else np.maximum(rows, columns)) == 1


def _neighbours(side: int, steps: np.ndarray) -> tuple[Nodes, Nodes]:
    """Each node's neighbour at each step (itself, beyond the edge), and how many it has."""
    node = np.arange(side * side, dtype=np.int32).reshape(side, side)
    first_row = (node[0, :, None] + steps @ (side, 1)).astype(np.int32)
    table = (node[:, :1] + first_row.ravel()).reshape(side, side, len(steps))
    counts = np.full((side, side), len(steps))
    for direction, (rows, columns) in enumerate(steps.tolist()):
        if rows:
            table[-(rows > 0), :, direction] = node[-(rows > 0)]
        if columns:
            table[:, -(columns > 0), direction] = node[:, -(columns > 0)]
    for edge in (np.s_[:: side - 1, :], np.s_[:, :: side - 1]):
        counts[edge] = (table[edge] != node[edge][..., None]).sum(axis=2)
    return table.reshape(side * side, -1), counts.ravel()


def _choose_links(
    side: int, steps: np.ndarray, chance: float, rng: Generator
) -> tuple[Nodes, Nodes]:
    """The links that move, each as a node and the direction in which the link leaves it."""
    heights, widths = (side - abs(steps)).T  # the block of nodes that has each direction
    ends = np.cumsum(heights * widths)
    links = rng.choice(ends[-1], rng.binomial(ends[-1], chance), replace=False, shuffle=False)
    directions = (links >= ends[:-1, None]).sum(axis=0)
    rows, columns = np.divmod(links - (ends - heights * widths)[directions], widths[directions])
    return rows * side + columns + (steps[:, 1] < 0)[directions], directions


def _find_strangers(kept: Nodes, dropped: Nodes, side: int, k: int, rng: Generator) -> Nodes:
    """A random new partner for each kept end, with no self-link and no link made twice."""
    size = side * side
    strangers, waiting = np.empty_like(kept), np.arange(len(kept))
    taken = np.array([size * size])  # the pairs made so far, sorted, and one beyond them all
    while len(waiting):
        ends, others = kept[waiting], rng.integers(size, size=len(waiting))
        pairs = np.minimum(ends, others) * size + np.maximum(ends, others)
        fine = _are_new(pairs, taken)
        near = np.flatnonzero(abs(ends - others) <= side + 1)
        a, b = ends[near], others[near]
        # A link may land where it was, so even the smallest lattice has room for it.
        fine[near] &= (a != b) & (
            ~are_lattice_neighbours(a, b, side, k) | (b == dropped[waiting[near]])
        )
        strangers[waiting] = others
        waiting = waiting[~fine]
        taken = np.sort(np.concatenate([taken, pairs[fine]]))
    return strangers


def _are_new(pairs: Nodes, taken: Nodes) -> np.ndarray:
    """Which pairs are neither taken nor a repeat of an earlier one."""
    new = taken[taken.searchsorted(pairs)] != pairs
    ordered = np.sort(pairs)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):  # rare, and slower to sort out
        repeats = np.flatnonzero(np.isin(pairs, repeated))
        new[np.delete(repeats, np.unique(pairs[repeats], return_index=True)[1])] = False
    return new
