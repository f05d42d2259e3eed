"""The Bass curves that could have given a series, and the futures that they lead to.

Estimate ± 2 standard errors is too narrow before the peak, where m may be far larger than it seems
but not far smaller, and whenever the noise is not what least squares assumes. So intervals come
from a posterior in which the kind of noise is unknown too:

    sales(t) = m share(t; p, q) + sigma share(t; p, q)^power e(t)

e is standard normal, with correlation `memory` from one period to the next. A power of 0 is noise
of constant size, 1/2 is that of counts, and 1 is noise in proportion to sales.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.sales.curves import Floats, Shares, gompertz, increments
from analysis.sales.estimators import MAX_P, MAX_Q, MIN_P, estimate
from analysis.sales.history import History

WALKERS, STEPS, THINNING = 160, 240, 8
LATEST = 30  # for speed, a long series is merged into about as many intervals before these
SEED = 0  # the same data always get the same intervals
LOW = np.array([np.log(MIN_P), 0, -0.5, -0.5])  # ln p, q, power, memory
HIGH = np.array([np.log(MAX_P), MAX_Q, 1.5, 0.9])


@dataclass(frozen=True, eq=False)
class Posterior:
    """The method's own estimates of m, p and q, and draws of every unknown, each as a column."""

    history: History
    shares: Shares
    best: tuple[float, float, float]
    m: Floats
    p: Floats
    q: Floats
    sigma: Floats
    power: Floats
    memory: Floats

    def fitted(self, edges: Floats) -> Floats:
        """The sales between these edges by the method's own estimates."""
        m, p, q = self.best
        return m * _between(self.shares, edges, p, q)

    def median(self, edges: Floats) -> Floats:
        """The median of the curves' sales between these edges."""
        return np.median(self.m * _between(self._drawn, edges, self.p, self.q), axis=0)

    def futures(self, edges: Floats) -> Floats:
        """For each draw, a row of possible sales between edges that start where the data end."""
        rng, history = np.random.default_rng(SEED), self.history
        n, edges = history.sales.size, np.append(history.edges, edges[1:])
        shares = self._drawn(edges, self.p, self.q)
        expected, spread = self.m * shares, self.sigma * _spread(shares, edges, n, self.power)
        noise = [(history.sales[-1] - expected[:, [n - 1]]) / spread[:, [n - 1]]]
        for _ in edges[n + 1 :]:
            fresh = rng.standard_normal(self.m.shape)
            noise.append(self.memory * noise[-1] + np.sqrt(1 - self.memory**2) * fresh)
        return np.maximum(expected[:, n:] + spread[:, n:] * np.hstack(noise[1:]), 0)

    @property
    def _drawn(self) -> Shares:
        return _sampled_curve(self.shares, self.history)


def interval(draws: Floats, best: Floats | float, level: float) -> tuple[Floats, Floats]:
    """The middle of the draws, widened if need be to hold the estimate."""
    if not 0.5 <= level <= 0.99:  # the draws say too little about rarer events
        raise ValueError(f"The level must be from 0.5 to 0.99, such as 0.95, not {level:g}.")
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return np.minimum(low, best), np.maximum(high, best)


def check_valid(p: float, q: float) -> None:
    if not (p > 0 and q >= 0):
        raise ValueError(
            f"p = {p:.3g} and q = {q:.3g} make no Bass curve, so there is no forecast. "
            "Use the default method."
        )


def sample_posterior(history: History, method: str, shares: Shares, m: float | None) -> Posterior:
    """Sample the posterior, starting near the method's estimates. A given m is kept."""
    best_m, p, q = estimate(history, method, m, shares)[0].tolist()
    check_valid(p, q)
    if (count := history.sales.size) > 2 * LATEST:
        history = history.merged(math.ceil(count / LATEST) - 1, spare=LATEST)
    rng, total = np.random.default_rng(SEED), history.sales.sum()
    scaled, curve = History(history.edges, history.sales / total), _sampled_curve(shares, history)
    freedom = history.sales.size - (m is None)

    def regress(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return _regress(scaled, curve, points, None if m is None else m / total, freedom)

    start = rng.uniform(LOW, HIGH, (WALKERS, 4))
    misfit = abs(best_m * curve(history.edges, p, q) - history.sales).sum() / total
    reach = np.clip(1000 * misfit, 1e-9, 1)  # walkers would take long to close in on exact data
    start[:, 0] = np.log(p) + 0.05 * reach * rng.standard_normal(WALKERS)
    start[:, 1] = abs(q + 0.02 * reach * (p + q) * rng.standard_normal(WALKERS))
    with np.errstate(all="ignore"):  # a point that overflows is never accepted
        points = _walk(lambda points: regress(points)[0], np.clip(start, LOW, HIGH), rng)
        _, size, size_error, squares = regress(points)
    sigma = np.sqrt(squares / rng.chisquare(freedom, squares.shape))
    size = np.maximum(size + sigma * size_error * rng.standard_normal(size.shape), 0)
    ps, qs, power, memory = _unpack(points)
    return Posterior(
        history, shares, (best_m, p, q), total * size, ps, qs, total * sigma, power, memory
    )


def _unpack(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """p, q, power and memory. Clipping gives the textbook kinds of noise a weight of their own."""
    log_p, q, power, memory = points.T[:, :, None]
    return np.exp(log_p), q, np.clip(power, 0, 1), np.maximum(memory, 0)


def _spread(shares: Floats, edges: Floats, n: int, power: Floats) -> Floats:
    """The relative size of the noise. It never quite vanishes, even long after the peak."""
    widths, usual = np.diff(edges), _total(shares[:, :n]) / (edges[n] - edges[0])
    return np.sqrt(widths) * (shares / widths / usual + 0.003) ** power


def _sampled_curve(shares: Shares, history: History) -> Shares:
    """Merged periods need a continuous curve. With so many, the methods' curves barely differ."""
    return shares if history.is_even or shares is gompertz else increments


def _between(shares: Shares, edges: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """The shares between any edges, even by a curve that steps through whole periods."""
    if shares in (increments, gompertz):
        return shares(edges, p, q)
    every = shares(np.arange(edges[-1] + 1), p, q)
    return np.add.reduceat(every, edges[:-1].astype(int), axis=-1)


def _regress(
    history: History, shares: Shares, points: Floats, m: float | None, freedom: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Given the other four, m and sigma are a linear regression and can be integrated out.

    Returns each point's log density, its best m, that m's error for sigma = 1, and its misfit.
    """
    sales, n = history.sales, history.sales.size
    p, q, power, memory = _unpack(points)
    curve = shares(history.edges, p, q)
    spread, fresh = _spread(curve, history.edges, n, power), np.sqrt(1 - memory**2)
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
