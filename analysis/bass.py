"""The Bass (1969) model: its curve, its rate, and the times that mark it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def bass_curve(t: ArrayLike, p: float, q: float) -> NDArray[np.float64]:
    """F(t): the share of the market that has adopted by time t.

    >>> float(bass_curve(0, p=0.01, q=0.4))
    0.0
    """
    _check(p, q)
    exponent = -(p + q) * np.asarray(t, dtype=float)
    return 0.0 - p * np.expm1(exponent) / (p + q * np.exp(exponent))


def bass_rate(t: ArrayLike, p: float, q: float) -> NDArray[np.float64]:
    """f(t) = F'(t): the share of the market adopting per unit of time."""
    _check(p, q)
    return unchecked_rate(np.asarray(t, dtype=float), p, q)


def unchecked_rate(t: Any, p: Any, q: Any) -> NDArray[np.float64]:
    """`bass_rate` for a search, which tries whole columns of p and q."""
    decay = np.exp(-(p + q) * t)
    denominator = p + q * decay
    # Two ratios, because squaring the denominator underflows for a tiny p.
    return (p + q) ** 2 * (p / denominator) * (decay / denominator)


def peak_time(p: float, q: float) -> float:
    """When the rate is highest. It is 0 if the rate only falls (q <= p)."""
    _check(p, q)
    return math.log(q / p) / (p + q) if q > p else 0.0


def takeoff_time(p: float, q: float) -> float:
    """When the rate grows fastest, or NaN if that is not after the launch."""
    _check(p, q)
    ratio = q / ((2 + math.sqrt(3)) * p)
    return math.log(ratio) / (p + q) if ratio > 1 else math.nan


def _check(p: float, q: float) -> None:
    if p <= 0 or q < 0:
        raise ValueError(f"A Bass curve needs p > 0 and q >= 0, not p = {p}, q = {q}.")
