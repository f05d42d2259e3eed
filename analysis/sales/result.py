"""The Bass fit of a sales series, with its forecast."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.bass import bass_curve, peak_time, takeoff_time
from analysis.sales.curves import Floats
from analysis.sales.estimators import METHODS
from analysis.sales.forecasting import (
    DEFAULT_CURVE,
    DEFAULT_LEVEL,
    MAX_HORIZON,
    Forecaster,
    check_curve,
)
from analysis.sales.history import History, is_percentage
from analysis.sales.uncertainty import check_valid, interval
from diffusion_io.series.timeline import MAX_PERIODS, Series


@dataclass(frozen=True)
class SeriesFit:
    """Bass parameters, with p and q per period and m in the units of the data."""

    series: Series  # sales per period from the launch on, with any gap shared out by the curve
    method: str
    m: float
    p: float
    q: float
    m_se: float  # 0 if m was fixed
    p_se: float
    q_se: float
    m_fixed: bool = False
    warnings: tuple[str, ...] = ()  # reasons not to trust the answer
    history: History | None = field(default=None, repr=False, compare=False)
    from_totals: bool = field(default=False, compare=False)  # the data were running totals

    @property
    def is_valid(self) -> bool:
        """Whether p and q make a Bass curve. Only the regression's can fail to."""
        return self.p > 0 and self.q >= 0

    @property
    def observed(self) -> tuple[Floats, Floats]:
        """The times of the data, in periods since the launch, and the running total at each.

        The end of the first period is time 1. Totals may leave gaps, start late and dip.
        """
        history = self.forecaster.history
        earlier = self.m * bass_curve(history.edges[0], self.p, self.q) if history.edges[0] else 0
        return history.edges[1:], earlier + history.sales.cumsum()

    @cached_property
    def forecaster(self) -> Forecaster:
        sales = np.array(self.series.values)
        history = self.history or History(np.arange(sales.size + 1.0), sales)
        m = self.m if self.m_fixed else None
        return Forecaster(history, self.series.calendar, self.method, m, is_percentage(self.series))

    @property
    def r2(self) -> float:
        """The share of the variance in sales per period that the curve explains."""
        history = self.forecaster.history
        if not self.is_valid or np.ptp(history.rates) == 0:
            return math.nan
        fitted = self.m * METHODS[self.method].shares(history.edges, self.p, self.q)
        return float(
            1 - np.mean((history.rates - fitted / history.widths) ** 2) / history.rates.var()
        )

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
        check_valid(self.p, self.q)
        return self.m * METHODS[self.method].shares(np.arange(periods + 1.0), self.p, self.q)

    def intervals(self, level: float = DEFAULT_LEVEL) -> dict[str, tuple[float, float]]:
        """Ranges for m, p and q. Trust these rather than the standard errors before the peak."""
        posterior, ranges = self.forecaster.bass, {}
        # Where the curve fits badly, some draws put nearly all sales down to noise.
        sizes = np.maximum(posterior.m, min(self.m, posterior.history.sales.sum()) / 2)
        for name, draws in {"m": sizes, "p": posterior.p, "q": posterior.q}.items():
            low, high = interval(draws, getattr(self, name), level)
            ranges[name] = (low.item(), high.item())
        return ranges

    def forecast(
        self,
        horizon: int | None = None,
        *,
        level: float = DEFAULT_LEVEL,
        curve: str = DEFAULT_CURVE,
    ) -> pd.DataFrame:
        """Sales and total sales in the next `horizon` periods: by default half the data’s length.

        `curve` is "blend", which follows the Bass curve only as far as the data bear it out, or
        "bass" or "gompertz" for that curve alone.

        The columns are `t`, `period`, `sales`, `low`, `high`, `cumulative`, `cumulative_low` and
        `cumulative_high`. The interval is for what will be observed, so it includes the noise.
        """
        check_valid(self.p, self.q)
        if horizon is None:
            horizon = min(max(len(self.series.values) // 2, 5), MAX_HORIZON)
        return self.forecaster.table(horizon, level, curve, sold=self.observed[1][-1])

    def backtest(
        self, *, level: float = DEFAULT_LEVEL, curve: str = DEFAULT_CURVE
    ) -> dict[str, Any] | None:
        """How the forecast does on the last periods if it is given only the earlier ones.

        `actual`, `forecast`, `low`, `high` and `last_value_repeated` are sums from `first_period`
        to `last_period`. It is None if too few periods would be left.
        """
        return self.forecaster.backtest(level, check_curve(curve))

    def to_dict(
        self,
        horizon: int | None = None,
        *,
        level: float = DEFAULT_LEVEL,
        curve: str = DEFAULT_CURVE,
    ) -> dict[str, Any]:
        """The whole result as plain values. An invalid fit has no intervals and no forecast."""
        names = "method m p q m_se p_se q_se m_fixed r2 peak peak_time takeoff takeoff_time"
        series, valid = self.series, self.is_valid
        times, totals = self.observed
        forecast = (
            self.forecast(horizon, level=level, curve=curve).to_dict("records") if valid else []
        )
        return {
            "source": series.name,
            "column": series.column,
            "unit": series.unit,
            "period": series.calendar.period_name,
            "first_period": series.calendar.label(1),
            "periods": len(series.values),
            "from_totals": self.from_totals,
            "observed": {"times": times.tolist(), "totals": totals.tolist()},
            **{name: getattr(self, name) for name in names.split()},
            "warnings": list(self.warnings),
            "notes": list(series.notes),
            "level": level,
            "intervals": self.intervals(level) if valid else {},
            "curve": curve,
            "forecast": forecast,
            **(self.forecaster.details(curve) if valid else {}),
            "backtest": self.backtest(level=level, curve=curve) if valid else None,
        }

    def _rise(self) -> Floats:
        """Fitted sales until well after the peak."""
        return self.expected(min(math.ceil(3 * self.peak_time) + 3, 100 * MAX_PERIODS))
