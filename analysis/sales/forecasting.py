"""Forecasts from a history, by each curve, and how they would have done on its last periods."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.sales.blend import Blend
from analysis.sales.curves import Floats, gompertz, increments
from analysis.sales.estimators import DEFAULT_METHOD, METHODS, points_needed
from analysis.sales.history import History
from analysis.sales.seasons import factors_between, seasonal_factors
from analysis.sales.uncertainty import SEED, Posterior, interval, sample_posterior
from diffusion_io.series.periods import Calendar

CURVES = {
    "blend": "the Bass curve blended with recent sales",
    "bass": "the fitted Bass curve alone",
    "gompertz": "a Gompertz curve alone",
}
DEFAULT_CURVE = "blend"
DEFAULT_LEVEL = 0.95
MAX_HORIZON = 1_000
HELD_BACK = 5


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A history with all that is worked out from it. Sampling is slow, so each part is kept."""

    history: History
    calendar: Calendar
    method: str = DEFAULT_METHOD
    m: float | None = None  # if it is fixed
    is_percentage: bool = False

    @cached_property
    def bass(self) -> Posterior:
        return sample_posterior(self.history, self.method, METHODS[self.method].shares, self.m)

    @cached_property
    def gompertz(self) -> Posterior:
        return sample_posterior(self.history, DEFAULT_METHOD, gompertz, self.m)

    @cached_property
    def factors(self) -> Floats | None:
        return seasonal_factors(self.history.without_dips(), self.calendar.season)

    @cached_property
    def blend(self) -> Blend:
        rising = self.history.without_dips()
        if rising is self.history and self.factors is None:
            return Blend.of(rising, self.bass)
        level = History(rising.edges, rising.sales / factors_between(rising.edges, self.factors))
        return Blend.of(level, sample_posterior(level, DEFAULT_METHOD, increments, self.m))

    def table(self, horizon: int, level: float, curve: str, sold: float) -> pd.DataFrame:
        """The forecast for the next `horizon` periods, after a total of `sold`."""
        edges = self.history.ahead(check_horizon(horizon))
        sales, futures = self._outlook(edges, curve, sold)
        frame = forecast_table(self.calendar, edges[1:], sales, sold)
        frame["low"], frame["high"] = interval(futures, sales, level)
        frame["cumulative_low"], frame["cumulative_high"] = interval(
            sold + self._running(futures), sold + sales.cumsum(), level
        )
        totals = ["cumulative", "cumulative_low", "cumulative_high"]
        frame[totals] = frame[totals].clip(upper=self._ceiling(sold))
        return frame

    def backtest(self, level: float, curve: str) -> dict[str, Any] | None:
        """Forecast the last periods from the earlier ones. None if those are too few."""
        history = self.history
        count = history.sales.size - min(HELD_BACK, max(history.sales.size // 4, 1))
        past = history.head(count)
        if np.count_nonzero(past.sales > 0) < points_needed(self.m):
            return None
        start, end = history.edges[[count, -1]]
        edges = np.append(past.ahead(math.ceil(end) - math.floor(start))[:-1], end)
        earlier = replace(self, history=past)
        try:
            sales, futures = earlier._outlook(edges, curve, past.sales.sum())
        except ValueError:  # the regression may find no curve in fewer periods
            return None
        low, high = interval(earlier._running(futures)[:, -1], sales.sum(), level)
        return {
            "first_period": self.calendar.label(math.floor(start) + 1),
            "last_period": self.calendar.label(math.ceil(end)),
            "actual": float(history.sales[count:].sum()),
            "forecast": float(sales.sum()),
            "low": float(low),
            "high": float(high),
            "last_value_repeated": float(max(past.rates[-1], 0) * (end - start)),
        }

    def details(self, curve: str) -> dict[str, Any]:
        """What the forecast by `curve` rests on, beside m, p and q."""
        if curve == "gompertz":
            m, p, q = self.gompertz.best
            return {"gompertz": {"m": m, "a": q / p, "b": p + q}}
        if curve == "bass":
            return {}
        factors = {}
        if self.factors is not None:  # named for the periods of the coming cycle
            ahead = self.history.ahead(self.factors.size)[1:].astype(int).tolist()
            factors = {
                self.calendar.label(t): float(self.factors[(t - 1) % len(ahead)]) for t in ahead
            }
        return {"bass_weight": self.blend.weight, "seasonal_factors": factors}

    def _outlook(self, edges: Floats, curve: str, sold: float) -> tuple[Floats, Floats]:
        """The sales to expect between these edges, and rows of those that could come."""
        sales, futures = self._unbounded(edges, curve)
        ceiling = self._ceiling(sold)
        if self.m is not None and curve == "blend":  # a curve alone ends at m by itself
            ceiling = min(ceiling, self.m)
        if ceiling < math.inf:
            room = max(ceiling - sold, 0)
            return _at_most(sales, room), _at_most(futures, room)
        if self.is_percentage and self.history.rates.max() <= 100 < sold:  # a share in each period
            return np.minimum(sales, 100), np.minimum(futures, 100)
        return sales, futures

    def _ceiling(self, sold: float) -> float:
        """A percentage stops at 100, unless the data or a fixed m have already passed that."""
        highest = max(sold, self.history.sales.cumsum().max(), self.m or 0)
        return 100 if self.is_percentage and round(highest, 9) <= 100 else math.inf

    def _unbounded(self, edges: Floats, curve: str) -> tuple[Floats, Floats]:
        if check_curve(curve) != "blend":
            posterior = self.bass if curve == "bass" else self.gompertz
            return posterior.fitted(edges), posterior.futures(edges)
        factors = factors_between(edges, self.factors)
        return self.blend.estimate(edges) * factors, self.blend.futures(edges) * factors

    def _running(self, futures: Floats) -> Floats:
        """Each future's running total. Totals that have dipped will dip about as much again."""
        totals = self.history.sales.cumsum()
        dips = np.maximum.accumulate(totals) - totals
        size = np.median(dips[dips > 0]) if dips.any() else 0
        errors = np.random.default_rng(SEED + 2).normal(0, size, futures.shape[::-1]).T
        return futures.cumsum(axis=1) + errors


def forecast_table(calendar: Calendar, t: Floats, sales: Floats, sold: float) -> pd.DataFrame:
    """The columns of every forecast, with the intervals empty."""
    periods = t.astype(int).tolist()
    frame = pd.DataFrame({"t": periods, "period": map(calendar.label, periods), "sales": sales})
    frame[["low", "high"]] = np.nan
    frame["cumulative"] = sold + sales.cumsum()
    frame[["cumulative_low", "cumulative_high"]] = np.nan
    return frame


def check_horizon(horizon: int) -> int:
    if not 1 <= horizon <= MAX_HORIZON:
        raise ValueError(f"The horizon must be 1 to {MAX_HORIZON:,} periods, not {horizon}.")
    return horizon


def check_curve(curve: str) -> str:
    if curve not in CURVES:
        raise ValueError(f"There is no curve {curve!r}. Choose from: {', '.join(CURVES)}.")
    return curve


def _at_most(sales: Floats, room: float) -> Floats:
    return np.diff(np.minimum(sales.cumsum(axis=-1), room), prepend=0)
