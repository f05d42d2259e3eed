"""Seasonal factors: how much more or less than usual each quarter or month sells."""

import numpy as np
from scipy.special import fdtrc

from analysis.sales.curves import Floats
from analysis.sales.history import History

CYCLES = 6  # only the latest count, because seasons change
SIGNIFICANCE = 0.01
LEAST_SWING = 0.05


def seasonal_factors(history: History, season: int) -> Floats | None:
    """A factor for each period of a cycle from the launch, averaging 1. None if no season shows.

    Log sales are regressed on a smooth trend and a term for each period of the cycle, and an F-test
    decides whether those terms count. It takes two whole cycles without gaps.
    """
    uneven = np.flatnonzero((history.widths != 1) | (history.edges[1:] % 1 != 0))
    start = max(history.sales.size - CYCLES * season, uneven.max(initial=-1) + 1)
    sales, t = history.sales[start:], history.edges[start:-1].astype(int)
    if season < 2 or sales.size < max(2 * season, 8) or sales.min() < 0 or not sales.any():
        return None
    logs = np.log(np.maximum(sales, 0.01 * sales.mean()))
    # The small sales of the first periods say little about the seasons.
    level = np.convolve(sales / sales.mean(), np.ones(season) / season, "same")
    weights = np.sqrt(np.clip(level, 1e-3, 0.2))
    degree = min(t.size // season + 1, t.size // 3)
    smooth = np.polynomial.legendre.legvander(np.linspace(-1, 1, t.size), degree)
    both = np.hstack([np.eye(season)[t % season], smooth[:, 1:]])
    freedom = t.size - both.shape[1]

    def regress(terms: np.ndarray, memory: float) -> tuple[Floats, float]:
        x, y = (part[1:] - memory * part[:-1] for part in (terms, logs))
        x, y = np.vstack([terms[0], x]) * weights[:, None], np.append(logs[0], y) * weights
        best = np.linalg.lstsq(x, y)[0]
        return best, float(np.sum((x @ best - y) ** 2)) + 1e-20

    # A run of good months is no season, so take out what each period remembers of the last.
    misses = (logs - both @ regress(both, 0)[0]) * weights
    memory = float(np.clip(misses[1:] @ misses[:-1] / (misses @ misses + 1e-20), 0, 1))
    (_, without), (best, within) = regress(smooth, memory), regress(both, memory)
    ratio = max(without / within - 1, 0) * freedom / (season - 1)
    if not fdtrc(season - 1, freedom, ratio) < SIGNIFICANCE or np.ptp(best[:season]) < LEAST_SWING:
        return None
    factors = np.exp((best[:season] - best[:season].mean()) * (1 - 1 / ratio))  # less their noise
    return factors / factors.mean()


def factors_between(edges: Floats, factors: Floats | None) -> Floats:
    """The mean factor between each edge and the next."""
    if factors is None:
        return np.ones(edges.size - 1)
    sums = np.append(0, np.resize(factors, int(edges[-1]) + 1).cumsum())
    return np.diff(np.interp(edges, np.arange(sums.size), sums)) / np.diff(edges)
