"""The Bass fit of a sales series, with its forecast."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.bass import peak_time, takeoff_time
from analysis.sales.estimators import METHODS, Floats
from analysis.sales.uncertainty import Posterior, sample_posterior
from diffusion_io.series.timeline import MAX_PERIODS, Series

DEFAULT_LEVEL = 0.95
MAX_HORIZON = 1_000


@dataclass(frozen=True)
class SeriesFit:
    """Bass parameters, with p and q per period and m in the units of the data."""

    series: Series  # sales per period, from the launch on
    method: str
    m: float
    p: float
    q: float
    m_se: float  # 0 if m was fixed
    p_se: float
    q_se: float
    m_fixed: bool = False
    warnings: tuple[str, ...] = ()  # reasons not to trust the answer

    @property
    def is_valid(self) -> bool:
        """Whether p and q make a Bass curve. Only the regression's can fail to."""
        return self.p > 0 and self.q >= 0

    @property
    def observed(self) -> tuple[Floats, Floats]:
        """The times of the data, in periods since the launch, and the running total at each.

        The end of the first period is time 1. Totals may leave gaps, start late and dip.
        """
        sales = np.array(self.series.values)
        return np.arange(1.0, sales.size + 1), sales.cumsum()

    @property
    def r2(self) -> float:
        """The share of the variance in sales per period that the curve explains."""
        sales = np.array(self.series.values)
        if not self.is_valid or np.ptp(sales) == 0:
            return math.nan
        return float(1 - np.mean((sales - self.expected(sales.size)) ** 2) / sales.var())

    @property
    def peak_time(self) -> float:
        """Periods from the launch to the highest rate of the continuous curve."""
        return peak_time(self.p, self.q) if self.is_valid else math.nan

    @property
    def takeoff_time(self) -> float:
        """Periods from the launch to its fastest growth. NaN if there is no takeoff."""
        return takeoff_time(self.p, self.q) if self.is_valid else math.nan

    @cached_property
    def peak_period(self) -> int | None:
        """The period of the highest fitted sales. The first period is 1."""
        return int(self._rise().argmax()) + 1 if self.is_valid else None

    @cached_property
    def takeoff_period(self) -> int | None:
        """The period in which fitted sales grow fastest."""
        return int(np.gradient(self._rise()).argmax()) + 1 if self.takeoff_time > 0 else None

    @property
    def peak(self) -> str | None:
        """The peak, in the series' own dates."""
        return self.series.calendar.label(self.peak_period) if self.peak_period else None

    @property
    def takeoff(self) -> str | None:
        """The takeoff, in the series' own dates."""
        return self.series.calendar.label(self.takeoff_period) if self.takeoff_period else None

    def expected(self, periods: int) -> Floats:
        """The fitted sales in periods 1..`periods`."""
        self._check_valid()
        return self.m * METHODS[self.method].shares(periods, self.p, self.q)

    def intervals(self, level: float = DEFAULT_LEVEL) -> dict[str, tuple[float, float]]:
        """Ranges for m, p and q. Trust these rather than the standard errors before the peak."""
        ranges = {}
        for name in ("m", "p", "q"):
            low, high = _interval(getattr(self._posterior, name), getattr(self, name), level)
            ranges[name] = (low.item(), high.item())
        return ranges

    def forecast(self, horizon: int | None = None, *, level: float = DEFAULT_LEVEL) -> pd.DataFrame:
        """Sales and total sales in the next `horizon` periods: by default half the data’s length.

        The columns are `t`, `period`, `sales`, `low`, `high`, `cumulative`, `cumulative_low` and
        `cumulative_high`. The interval is for what will be observed, so it includes the noise.
        """
        n, sold = len(self.series.values), sum(self.series.values)
        horizon = min(max(n // 2, 5), MAX_HORIZON) if horizon is None else horizon
        if not 1 <= horizon <= MAX_HORIZON:
            raise ValueError(f"The horizon must be 1 to {MAX_HORIZON:,} periods, not {horizon}.")
        sales, futures = self.expected(n + horizon)[n:], self._posterior.futures(horizon)
        t = range(n + 1, n + horizon + 1)
        frame = pd.DataFrame({"t": t, "period": map(self.series.calendar.label, t), "sales": sales})
        frame["low"], frame["high"] = _interval(futures, sales, level)
        frame["cumulative"] = sold + sales.cumsum()
        frame["cumulative_low"], frame["cumulative_high"] = _interval(
            sold + futures.cumsum(axis=1), sold + sales.cumsum(), level
        )
        return frame

    def to_dict(
        self, horizon: int | None = None, *, level: float = DEFAULT_LEVEL
    ) -> dict[str, Any]:
        """The whole result as plain values. An invalid fit has no intervals and no forecast."""
        names = "method m p q m_se p_se q_se m_fixed r2 peak peak_time takeoff takeoff_time"
        series, valid = self.series, self.is_valid
        times, totals = self.observed
        return {
            "source": series.name,
            "column": series.column,
            "unit": series.unit,
            "period": series.calendar.period_name,
            "first_period": series.calendar.label(1),
            "periods": len(series.values),
            "observed": {"times": times.tolist(), "totals": totals.tolist()},
            **{name: getattr(self, name) for name in names.split()},
            "warnings": list(self.warnings),
            "notes": list(series.notes),
            "level": level,
            "intervals": self.intervals(level) if valid else {},
            "forecast": self.forecast(horizon, level=level).to_dict("records") if valid else [],
        }

    @cached_property
    def _posterior(self) -> Posterior:
        self._check_valid()
        sales, shares = np.array(self.series.values), METHODS[self.method].shares
        return sample_posterior(sales, shares, self.p, self.q, self.m if self.m_fixed else None)

    def _rise(self) -> Floats:
        """Fitted sales until well after the peak."""
        return self.expected(min(math.ceil(3 * self.peak_time) + 3, 100 * MAX_PERIODS))

    def _check_valid(self) -> None:
        if not self.is_valid:
            raise ValueError(
                f"p = {self.p:.3g} and q = {self.q:.3g} make no Bass curve, so there is no "
                "forecast. Use the default method."
            )


def _interval(draws: Floats, estimate: Floats | float, level: float) -> tuple[Floats, Floats]:
    """The middle of the draws, widened if need be to hold the method's own estimate."""
    if not 0.5 <= level <= 0.99:  # the draws say too little about rarer events
        raise ValueError(f"The level must be from 0.5 to 0.99, such as 0.95, not {level:g}.")
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return np.minimum(low, estimate), np.maximum(high, estimate)
