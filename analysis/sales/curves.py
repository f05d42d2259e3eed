"""The share of a market that buys between each time and the next, by each kind of curve."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from analysis.bass import unchecked_rate

Floats = NDArray[np.float64]
# From the edges of the periods, p and q. Columns of p and q give a row of shares for each.
Shares = Callable[[Floats, Floats | float, Floats | float], Floats]


def increments(edges: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """F(t) − F(t−1), rearranged so that it stays exact where F is close to 1."""
    decay = np.exp(-(p + q) * edges)
    denominator = p + q * decay
    rise = -np.expm1(-(p + q) * np.diff(edges)) * (p + q) * p
    return rise / denominator[..., :-1] * decay[..., :-1] / denominator[..., 1:]


def density(edges: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """f(t): the rate at the end of a period stands for the whole of it."""
    return unchecked_rate(edges[1:], p, q)


def recursion(edges: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """Bass's equation taken one whole period at a time from the launch, as in his regression."""
    adopted, shares = np.zeros_like(np.atleast_1d(p)), []
    for _ in edges[1:]:
        shares.append(np.minimum(p + q * adopted, 1) * (1 - adopted))
        adopted = adopted + shares[-1]
    return np.concatenate(shares, axis=-1)


def gompertz(edges: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """The rise of exp(−a exp(−bt)), as a share of all its rise after the launch.

    With a = q/p and b = p + q it peaks when the Bass curve does, so one search serves both.
    """
    a, decay = q / p + 1e-12, np.exp(-(p + q) * edges)
    fall = -np.expm1(-(p + q) * np.diff(edges)) * decay[..., :-1]
    return np.exp(-a * decay[..., 1:]) * np.expm1(-a * fall) / np.expm1(-a)
