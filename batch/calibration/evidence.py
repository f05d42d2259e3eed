"""What is known of a real market's curve, and how far a simulated curve misses it.

Misses are relative errors, scaled so that their length is the typical one: 0.1 is about 10%.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator
from scipy.special import chdtri

from analysis import bass_curve, fit_run
from batch.calibration.trials import MIN_R2, P_TOLERANCE, Q_TOLERANCE, saturation_time

Floats = NDArray[np.float64]

MOST_SPANS = 15  # a longer series is added up over runs of periods
SMALL_SALES = 0.25  # of the mean: added to both sides, as noise does not vanish with the sales
LEAST_NOISE = 0.075  # no real market is exactly the model's, however smooth its sales
BASS_FREEDOM, RUN_FREEDOM = 3, 5  # how many points each kind of curve can be bent to meet
LEVEL = 0.95
TAILS = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]


def curve_at(curve: Floats, ticks: Floats) -> Floats:
    """A run's curve at any ticks, smoothly between whole ones and level after its last."""
    ticks = np.minimum(ticks, len(curve) - 1)
    if (ticks % 1 == 0).all():
        return curve[ticks.astype(int)]
    return PchipInterpolator(np.arange(len(curve)), curve)(ticks)


@dataclass(frozen=True, eq=False)
class Sales:
    """Running totals at some times, in periods since the launch, and their Bass fit."""

    times: Floats
    totals: Floats
    p: float
    q: float
    fixed_m: float | None = None

    name = "sales"

    @classmethod
    def of_fit(cls, fit: Mapping[str, Any], season: int) -> Self:
        """A fit's data. A long series is taken in whole years, which removes its seasons."""
        times, totals = (np.array(fit["observed"][key], float) for key in ("times", "totals"))
        width = math.ceil(len(times) / MOST_SPANS)
        if len(times) >= 5 * season:
            width = season * math.ceil(width / season)
        kept = np.arange(len(times) - 1, (width - 1) // 2 - 1, -width)[::-1]
        m = fit["m"] if fit.get("m_fixed") else None
        return cls(times[kept], np.maximum.accumulate(totals[kept]), fit["p"], fit["q"], m)

    @property
    def periods(self) -> float:
        """How long after the launch the evidence reaches."""
        return float(self.times[-1])

    def misses(self, curve: Floats, tick_length: int) -> Floats:
        """A run's error in the sales of each span."""
        return self._misses(curve_at(curve, self.times / tick_length) / curve[-1])

    def tolerance(self, nearest: float = math.inf) -> float:
        """The misfit that noise alone stays within, 19 times in 20.

        The noise is what the Bass curve leaves, or the `nearest` run if it leaves less.
        """
        n = len(self.times)
        noise = self._bass_misfit * math.sqrt(n / max(n - BASS_FREEDOM, 1))
        if n > RUN_FREEDOM + 1:
            noise = min(noise, nearest * math.sqrt(n / (n - RUN_FREEDOM)))
        return max(noise, LEAST_NOISE) * math.sqrt(chdtri(n - 1, 1 - LEVEL) / n)

    def size(self, curve: Floats, tick_length: int, misfit: float, luck: float) -> float:
        """The m that a run implies. `luck`, a standard normal, is the noise in the total sold."""
        if self.fixed_m:
            return self.fixed_m
        share = curve_at(curve, self.times[-1:] / tick_length)[0] / curve[-1]
        sales = np.diff(self.totals, prepend=0)
        error = misfit * np.linalg.norm(sales + SMALL_SALES * sales.mean()) / self.totals[-1]
        return float(self.totals[-1] / share * math.exp(luck * error))

    @cached_property
    def _bass_misfit(self) -> float:
        return float(np.linalg.norm(self._misses(bass_curve(self.times, self.p, self.q))))

    def _misses(self, shares: Floats) -> Floats:
        totals = shares * (self.fixed_m or self.totals[-1] / shares[-1])
        spans, small = np.diff(self.times, prepend=0), SMALL_SALES * self.totals[-1] / self.periods
        run, real = (np.diff(sums, prepend=0) / spans + small for sums in (totals, self.totals))
        return np.log(run / real) / math.sqrt(len(spans))


@dataclass(frozen=True)
class Coefficients:
    """Only p and q, each with the relative error allowed, and perhaps m with its interval."""

    p: float
    q: float
    p_error: float
    q_error: float
    m: tuple[float, float, float] | None = None

    name = "p and q"

    @classmethod
    def of_fit(cls, fit: Mapping[str, Any]) -> Self:
        """One run may miss by twice what a mean may, or by the fit's interval if that is wider."""
        intervals, errors = fit.get("intervals") or {}, []
        for name, least in [("p", 2 * P_TOLERANCE), ("q", 2 * Q_TOLERANCE)]:
            low, high = intervals.get(name, (1, 1))
            errors.append(max(least, math.log(high / max(low, high / 100)) / 2))
        m = fit.get("m")
        low, high = intervals.get("m", (m, m))
        return cls(fit["p"], fit["q"], errors[0], errors[1], (low, m, high) if m else None)

    @property
    def periods(self) -> float:
        """How long after the launch the evidence reaches."""
        return saturation_time(self.p, self.q)

    def misses(self, curve: Floats, tick_length: int) -> Floats:
        """A run's errors in p and q, on the scale of q's, and its want of the Bass shape."""
        fit = fit_run(curve)
        if fit.reason:
            return np.ones(3)
        ratios = np.array([fit.p / self.p, fit.q / self.q]) / tick_length
        p, q = np.log(ratios.clip(1e-3, 1e3))
        return np.array([p * self.q_error / self.p_error, q, min(10 * max(MIN_R2 - fit.r2, 0), 1)])

    def tolerance(self, nearest: float = math.inf) -> float:
        """The misfit allowed."""
        return self.q_error

    def size(self, curve: Floats, tick_length: int, misfit: float, luck: float) -> float | None:
        """An m from its interval. `luck` is a standard normal."""
        if self.m is None:
            return None
        low, m, high = self.m
        return m * ((high if luck > 0 else max(low, m / 100)) / m) ** (abs(luck) / 1.96)


Evidence = Sales | Coefficients
