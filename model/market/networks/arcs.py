"""Sorting links by their tails, a band at a time: a large network is most of a run's memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.integer]
Weights = NDArray[np.float64]


def sort_arcs(
    size: int, tails: Nodes, heads: Nodes, weights: Weights | None, directed: bool
) -> tuple[Nodes, Nodes, Weights | None]:
    """How many arcs leave each of `size` nodes, and their heads and weights in that order.

    A link with no direction is two arcs. Self-links are dropped, and repeats add up.
    """
    # One number for each arc, tail in the high bits, so that one sort groups them.
    bits = max(size - 1, 1).bit_length()
    width: Any = np.uint32 if bits <= 16 else np.int64
    ways = [(tails, heads)] if directed else [(tails, heads), (heads, tails)]
    room, end, is_proper = len(ways) * len(tails), 0, tails != heads
    sizes, targets = np.zeros(size, np.intp), np.empty(room, np.int32)
    sums = np.empty(0 if weights is None else room)
    band = size // min(1 + room // 200_000, 12) + 1
    for low in range(0, size, band):
        chosen = [np.flatnonzero(is_proper & (one >= low) & (one < low + band)) for one, _ in ways]
        arcs = np.concatenate(
            [
                one[links].astype(width) << bits | other[links].astype(width)
                for (one, other), links in zip(ways, chosen, strict=True)
            ]
        )
        if weights is None:
            arcs = sorted_unique(arcs)
        else:
            arcs, which = np.unique(arcs, return_inverse=True)
            sums[end : end + len(arcs)] = np.bincount(which, weights[np.concatenate(chosen)])
        targets[end : end + len(arcs)] = arcs & ((1 << bits) - 1)
        end += len(arcs)
        np.add.at(sizes, arcs >> bits, 1)
    return sizes, targets[:end], None if weights is None else sums[:end]


def sorted_unique(values: Nodes) -> Nodes:
    """np.unique, several times quicker. It sorts `values` in place."""
    values.sort()
    new = np.ones(values.size, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return values if new.all() else values.compress(new)
