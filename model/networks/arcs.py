"""Sorting links by their tails, with few copies: a large network is most of a run's memory."""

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
    ends = [tails] if directed else [tails, heads]
    arcs = np.concatenate(ends, dtype=width, casting="unsafe")
    arcs <<= bits
    for half, other in zip(arcs.reshape(len(ends), -1), (heads, tails), strict=False):
        np.bitwise_or(half, other, out=half, casting="unsafe")
        half[tails == heads] = 0  # the arc from 0 to 0, which sorts first
    del half
    if weights is not None:
        weights = _take_in_place(weights, arcs.argsort(kind="stable"))
    arcs.sort()
    is_kept = _is_first(arcs)
    if weights is not None:
        np.add.at(weights, arcs.searchsorted(arcs[~is_kept]), weights[~is_kept])
    is_kept[:1] &= arcs[:1] != 0
    targets = arcs.astype(np.int32)
    targets &= (1 << bits) - 1
    arcs >>= bits
    sizes = np.bincount(arcs, minlength=size)
    if is_kept.all():
        return sizes, targets, weights
    sizes -= np.bincount(arcs[~is_kept], minlength=size)
    del arcs
    return sizes, targets[is_kept], None if weights is None else weights[is_kept]


def _take_in_place(weights: Weights, order: Nodes) -> Weights:
    """The weights in this order, which counts twice round for two arcs. It overwrites `order`."""
    order = order.astype(np.int64, copy=False)
    for piece in np.array_split(order, 16):
        piece.view(float)[:] = weights.take(piece, mode="wrap")
    return order.view(float)


def sorted_unique(values: Nodes) -> Nodes:
    """np.unique, several times quicker. It sorts `values` in place."""
    values.sort()
    new = _is_first(values)
    return values if new.all() else values.compress(new)


def _is_first(values: Nodes) -> NDArray[np.bool_]:
    new = np.ones(values.size, dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return new
