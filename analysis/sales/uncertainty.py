"""The Bass curves that could have given a series, and the futures that they lead to.

Estimate ± 2 standard errors is too narrow before the peak, where m may be far larger than it seems
but not far smaller, and whenever the noise is not what least squares assumes. So intervals come
from a posterior in which the kind of noise is unknown too:

    sales(t) = m share(t; p, q) + sigma share(t; p, q)^power e(t)

e is standard normal, with correlation `memory` from one period to the next. A power of 0 is noise
of constant size, 1/2 is that of counts, and 1 is noise in proportion to sales.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.sales.estimators import MAX_P, MAX_Q, MIN_P, Floats, Shares

WALKERS, STEPS, THINNING = 160, 240, 8
SEED = 0  # the same data always get the same intervals
LOW = np.array([np.log(MIN_P), 0, -0.5, -0.5])  # ln p, q, power, memory
HIGH = np.array([np.log(MAX_P), MAX_Q, 1.5, 0.9])


@dataclass(frozen=True)
class Posterior:
    """Draws of every unknown, each as a column."""

    sales: Floats
    shares: Shares
    m: Floats
    p: Floats
    q: Floats
    sigma: Floats
    power: Floats
    memory: Floats

    def futures(self, periods: int) -> Floats:
        """For each draw, a row of possible sales in the next periods."""
        rng, n = np.random.default_rng(SEED), self.sales.size
        shares = self.shares(n + periods, self.p, self.q)
        expected, spread = self.m * shares, self.sigma * _spread(shares, n, self.power)
        noise = [(self.sales[-1] - expected[:, [n - 1]]) / spread[:, [n - 1]]]
        for _ in range(periods):
            fresh = rng.standard_normal(self.m.shape)
            noise.append(self.memory * noise[-1] + np.sqrt(1 - self.memory**2) * fresh)
        return np.maximum(expected[:, n:] + spread[:, n:] * np.hstack(noise[1:]), 0)


def sample_posterior(
    sales: Floats, shares: Shares, p: float, q: float, m: float | None = None
) -> Posterior:
    """Sample the posterior, starting near the estimates p and q. A given m is kept."""
    rng, total = np.random.default_rng(SEED), sales.sum()
    freedom = sales.size - (m is None)

    def regress(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return _regress(sales / total, shares, points, None if m is None else m / total, freedom)

    start = rng.uniform(LOW, HIGH, (WALKERS, 4))
    start[:, 0] = np.log(p) + 0.05 * rng.standard_normal(WALKERS)
    start[:, 1] = abs(q + 0.02 * (p + q) * rng.standard_normal(WALKERS))
    with np.errstate(all="ignore"):  # a point that overflows is never accepted
        points = _walk(lambda points: regress(points)[0], np.clip(start, LOW, HIGH), rng)
        _, size, size_error, squares = regress(points)
    sigma = np.sqrt(squares / rng.chisquare(freedom, squares.shape))
    size = np.maximum(size + sigma * size_error * rng.standard_normal(size.shape), 0)
    ps, qs, power, memory = _unpack(points)
    return Posterior(sales, shares, total * size, ps, qs, total * sigma, power, memory)


def _unpack(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """p, q, power and memory. Clipping gives the textbook kinds of noise a weight of their own."""
    log_p, q, power, memory = points.T[:, :, None]
    return np.exp(log_p), q, np.clip(power, 0, 1), np.maximum(memory, 0)


def _spread(shares: Floats, n: int, power: Floats) -> Floats:
    """The relative size of the noise. It never quite vanishes, even long after the peak."""
    return (shares / shares[:, :n].mean(axis=1, keepdims=True) + 0.003) ** power


def _regress(
    sales: Floats, shares: Shares, points: Floats, m: float | None, freedom: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Given the other four, m and sigma are a linear regression and can be integrated out.

    Returns each point's log density, its best m, that m's error for sigma = 1, and its misfit.
    """
    n = sales.size
    p, q, power, memory = _unpack(points)
    curve = shares(n, p, q)
    spread, fresh = _spread(curve, n, power), np.sqrt(1 - memory**2)
    x, y = curve / spread, sales / spread
    for series in (x, y):  # take out what each period remembers of the one before
        series[:, 1:] = (series[:, 1:] - memory * series[:, :-1]) / fresh
    information = _total(x * x)
    size = _total(x * y) / information if m is None else np.full_like(q, m)
    squares = _total((y - size * x) ** 2) + 1e-20  # exact data must not give log 0
    density = -freedom / 2 * np.log(squares) - _total(np.log(spread)) - (n - 1) * np.log(fresh)
    if m is not None:
        return density[:, 0], size, np.zeros_like(size), squares
    # The prior is flat in ln p, q and the sales expected so far, times the root of the share
    # adopted so far. Without that, ever larger markets would have unbounded weight.
    adopted = _total(curve)
    density += np.log(adopted / np.sqrt(information)) + np.log(adopted) / 2
    return density[:, 0], size, information**-0.5, squares


def _total(rows: Floats) -> Floats:
    return rows.sum(axis=1, keepdims=True)


def _walk(
    log_density: Callable[[Floats], Floats], points: Floats, rng: np.random.Generator
) -> Floats:
    """Differential-evolution Metropolis: a step is the difference between two other walkers.

    So steps take on the size and slant of the posterior, and there is nothing to tune.
    """
    half, kept = len(points) // 2, []
    densities = np.nan_to_num(log_density(points), nan=-np.inf)
    halves = slice(half), slice(half, None)
    for step in range(STEPS):
        for movers, others in (halves, halves[::-1]):
            a, b = points[others][rng.integers(half, size=(2, half))]
            proposals = points[movers] + rng.random((half, 1)) * (a - b)
            proposed = log_density(proposals)
            accepted = ((proposals >= LOW) & (proposals <= HIGH)).all(axis=1)
            accepted &= np.log(rng.random(half)) < proposed - densities[movers]
            points[movers][accepted] = proposals[accepted]
            densities[movers][accepted] = proposed[accepted]
        if step >= STEPS // 2 and step % THINNING == 0:
            kept.append(points.copy())
    return np.concatenate(kept)
