"""The Bass fit of one simulated run."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import leastsq
from scipy.special import expit

from analysis.bass import bass_curve, takeoff_time

Floats = NDArray[np.float64]

MIN_POINTS = 4  # F(0) = 0 and m is the last point, so two more are needed for p and q
LOG_RATIOS = np.array([-4.0, -2, -1, 0, 1, 2, 3, 4, 5, 6.5, 8, 10, 13, 17, 22, 30])


@dataclass(frozen=True)
class RunFit:
    """A run's Bass parameters. If there is no fit they are NaN and `reason` says why."""

    m: float
    p: float = math.nan
    q: float = math.nan
    r2: float = math.nan
    r2_uncentred: float = math.nan
    takeoff: float = math.nan
    reason: str = ""

    def curve(self, t: ArrayLike) -> Floats:
        """The fitted adoption fraction, m F(t)."""
        return self.m * bass_curve(t, self.p, self.q)


def fit_run(curve: ArrayLike, *, max_q: float = math.inf) -> RunFit:
    """Fit m F(t; p, q) by least squares to the adoption fractions at ticks 0, 1, 2, ...

    m is the final fraction, and ticks after the last adoption are left out.
    `max_q` caps q, as the published table does at 1.

    Raises:
        ValueError: if `curve` is not a cumulative series of finite numbers.
    """
    observed = np.asarray(curve, dtype=float)
    if observed.ndim != 1 or observed.size == 0 or not np.isfinite(observed).all():
        raise ValueError("A curve must be one series of finite numbers, one for each tick.")
    if observed[0] < 0 or (np.diff(observed) < 0).any():
        raise ValueError("A curve must be cumulative: it cannot be negative or fall.")
    observed = observed[: observed.argmax() + 1]
    m = float(observed[-1])
    if observed.size < MIN_POINTS:
        return RunFit(m, reason=f"too short to fit: adoption ended before tick {MIN_POINTS - 1}")

    t = np.arange(observed.size, dtype=float)
    p, q = _best_p_and_q(t, observed / m)
    if q > max_q:
        p, q = _best_p(t, observed / m, max_q), max_q
    if not (0 < p < math.inf and 0 <= q < math.inf):
        return RunFit(m, reason="no fit: the curve is a single jump")
    error = float(np.sum((m * bass_curve(t, p, q) - observed) ** 2))
    return RunFit(
        m,
        p,
        q,
        r2=1 - error / float(np.sum((observed - observed.mean()) ** 2)),
        r2_uncentred=1 - error / float(np.sum(observed**2)),
        takeoff=takeoff_time(p, q),
    )


def _shape(t: Floats, speed: Floats | float, log_ratio: Floats | float) -> Floats:
    """F(t) in terms of p + q and ln(q/p), which stay well scaled however small p is."""
    return -np.expm1(-speed * t) * expit(speed * t - log_ratio)


def _half_time(t: Floats, share: Floats) -> float:
    return max(float(np.interp(0.5, share, t)), 0.5)


def _best_p_and_q(t: Floats, share: Floats) -> tuple[float, float]:
    # Start from the best of several shapes that all reach one half when the run does.
    speeds = np.log(2 + np.exp(LOG_RATIOS)) / _half_time(t, share)
    errors = ((_shape(t, speeds[:, None], LOG_RATIOS[:, None]) - share) ** 2).sum(axis=1)
    best = errors.argmin()
    log_speed, log_ratio = _minimise(
        lambda x: _shape(t, np.exp(x[0]), x[1]) - share, [np.log(speeds[best]), LOG_RATIOS[best]]
    )
    speed = float(np.exp(log_speed))
    return speed * float(expit(-log_ratio)), speed * float(expit(log_ratio))


def _best_p(t: Floats, share: Floats, q: float) -> float:
    (log_ratio,) = _minimise(
        lambda x: _shape(t, q + q * np.exp(-x[0]), x[0]) - share, [q * _half_time(t, share)]
    )
    return q * float(np.exp(-log_ratio))


def _minimise(residuals: Callable[[Floats], Floats], start: list[float]) -> Floats:
    # leastsq is several times quicker than least_squares on problems this small.
    with np.errstate(all="ignore"):
        return leastsq(residuals, start, ftol=1e-12, xtol=1e-12, full_output=True)[0]
