"""Five ways to estimate m, p and q from a history of sales."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, xlog1py

from analysis.sales.curves import Floats, Shares, density, increments, recursion
from analysis.sales.history import History

MAX_GROWTH = 1000.0  # m is sought up to this many times the sales so far
MIN_P, MAX_P, MAX_Q = 1e-30, 10.0, 20.0


@dataclass(frozen=True)
class Method:
    """An estimator's description, and the sales that it expects."""

    description: str
    shares: Shares


METHODS = {
    "nls": Method("least squares on m (F(t) − F(t−1)), after Srinivasan and Mason", increments),
    "ols": Method("Bass's 1969 regression on earlier total sales", recursion),
    "mle": Method("maximum likelihood, after Schmittlein and Mahajan", increments),
    "cumulative": Method("least squares on the cumulative curve m F(t)", increments),
    "density": Method("least squares on the density m f(t)", density),
}
DEFAULT_METHOD = "nls"


def points_needed(m: float | None) -> int:
    """One more period with sales than there are unknowns, or no error could be measured."""
    return 4 if m is None else 3


def estimate(
    history: History, method: str, m: float | None = None, shares: Shares | None = None
) -> tuple[Floats, Floats]:
    """The estimates of (m, p, q) and their standard errors. A given m is kept, with error 0.

    `shares` is a curve to fit in place of the method's own.
    """
    total = history.sales.sum()  # in units of total sales, the scale of the data cannot matter
    history, m = History(history.edges, history.sales / total), None if m is None else m / total
    shares = shares or METHODS[method].shares
    with np.errstate(all="ignore"):  # trial parameters may overflow, and are then passed over
        if method == "ols":
            best, errors = _regression(history.sales, m)
        else:
            best = _search(history, method, shares, m)
            errors = _standard_errors(history, method, shares, best, is_m_fixed=m is not None)
    units = np.array([total, 1, 1])
    return best * units, errors * units


def _residuals(history: History, method: str, expected: Floats, fixed_m: float | None) -> Floats:
    """What each method squares and minimises."""
    sales = history.sales
    if method == "cumulative":
        return np.cumsum(expected - sales, axis=-1)
    if method != "mle":
        return (expected - sales) / np.sqrt(history.widths)  # a gap gathers several errors
    # The multinomial likelihood is highest where the Poisson deviance is least. If m is known,
    # those who have yet to adopt are one more class.
    if fixed_m is not None:
        sales = np.append(sales, max(fixed_m - 1, 0))
        expected = np.append(expected, fixed_m - expected.sum(-1, keepdims=True), axis=-1)
    expected = np.maximum(expected, 1e-100)
    excess = sales / expected - 1
    deviance = 2 * expected * (xlog1py(1 + excess, excess) - excess)
    return np.sign(excess) * np.sqrt(np.abs(deviance))


def _search(history: History, method: str, shares: Shares, m: float | None) -> Floats:
    """Try a grid of curves, then refine the best few. So no starting values are needed."""
    edges, n = history.edges, history.edges[-1]
    speed, peak = np.meshgrid(np.geomspace(0.3, 200, 24) / n, np.linspace(-0.5, 2, 26) * n)
    speed, log_ratio = speed.reshape(-1, 1), (speed * peak).reshape(-1, 1)
    ps, qs = speed * expit(-log_ratio), speed * expit(log_ratio)
    curves = shares(edges, ps, qs)
    ms = 1 / curves.sum(axis=1, keepdims=True) if m is None else np.full_like(ps, m)
    misfits = (_residuals(history, method, ms * curves, m) ** 2).sum(axis=1)
    starts = np.hstack([np.log(ms), np.log(ps), qs])[np.argsort(misfits)[:3]]

    free = slice(0 if m is None else 1, 3)
    low = np.array([math.log(0.01), math.log(MIN_P), 0])[free]
    high = np.array([math.log(MAX_GROWTH), math.log(MAX_P), MAX_Q])[free]

    def parameters(x: Floats) -> Floats:
        return np.array([m or math.exp(x[0]), math.exp(x[-2]), x[-1]])

    def residuals(x: Floats) -> Floats:
        size, p, q = parameters(x)
        return _residuals(history, method, size * shares(edges, p, q), m)

    fits = [
        least_squares(
            residuals,
            np.clip(start[free], low, high),
            bounds=(low, high),
            x_scale=np.array([1, 1, 1 / n])[free],
            ftol=1e-13,
            xtol=1e-12,
            gtol=1e-15,
        )
        for start in starts
    ]
    return parameters(min(fits, key=lambda fit: fit.cost).x)


def _standard_errors(
    history: History, method: str, shares: Shares, best: Floats, *, is_m_fixed: bool
) -> Floats:
    """Carry the scatter of the sales about the curve through to the estimates, to first order."""

    def expected(parameters: Floats) -> Floats:
        return parameters[0] * shares(history.edges, parameters[1], parameters[2])

    scale = np.array([best[0], best[1], best[1] + best[2]])  # q alone may be 0
    steps = np.diag(1e-6 * scale)[int(is_m_fixed) :]
    slopes = np.column_stack([(expected(best + h) - expected(best - h)) / 2e-6 for h in steps])
    scatter, spread = history.sales - expected(best), np.sqrt(history.widths)
    if method == "mle":
        # The variance grows with the mean. Its size is measured rather than taken from sampling
        # theory, which would make the errors depend on whether sales are in units or thousands.
        spread = np.sqrt(np.maximum(expected(best), 1e-12))
    if method == "cumulative":
        # A period's error stays in every later total. The textbook formula ignores that.
        influence = np.linalg.pinv(slopes.cumsum(axis=0))[:, ::-1].cumsum(axis=1) * spread[::-1]
    else:
        influence = np.linalg.pinv(slopes / spread[:, None])
    errors = _deviation(scatter / spread, len(steps)) * np.linalg.norm(influence, axis=1)
    return scale * (np.append(0, errors) if is_m_fixed else errors)


def _regression(sales: Floats, m: float | None) -> tuple[Floats, Floats]:
    """sales = pm + (q − p) Y − (q/m) Y², where Y is the total before the period."""
    earlier = sales.cumsum() - sales
    if m is None:
        terms = np.column_stack([np.ones_like(earlier), earlier, earlier**2])
    else:
        terms = np.column_stack([m - earlier, earlier * (1 - earlier / m)])
    influence = np.linalg.pinv(terms)
    coefficients = influence @ sales
    deviation = _deviation(sales - terms @ coefficients, len(coefficients))
    if m is not None:
        errors = deviation * np.linalg.norm(influence, axis=1)
        return np.append(m, coefficients), np.append(0, errors)

    a, b, c = coefficients
    root = np.sqrt(b * b - 4 * a * c)
    size = 2 * a / (root - b) if b < 0 else -(b + root) / (2 * c)  # one root, without cancellation
    if not 0 < size < 1e9:
        raise ValueError(
            "Bass's regression finds no market size, because sales show no sign of levelling off. "
            "Fix the market size (--m), or use the default method."
        )
    p, q = a / size, -c * size
    # The delta method, through the derivatives of (a, b, c) by (m, p, q).
    derivatives = np.array([[p, size, 0], [0, -1, 1], [q / size**2, 0, -1 / size]])
    errors = deviation * np.linalg.norm(np.linalg.pinv(derivatives) @ influence, axis=1)
    return np.array([size, p, q]), errors


def _deviation(scatter: Floats, parameters: int) -> float:
    return math.sqrt(scatter @ scatter / (scatter.size - parameters))
