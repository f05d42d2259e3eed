"""Fitting the Bass model to a sales series."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.sales.cautions import MUST_BE_TOTALS, cautions, must_be_totals
from analysis.sales.curves import increments
from analysis.sales.estimators import DEFAULT_METHOD, METHODS, estimate, points_needed
from analysis.sales.history import History, since_launch
from analysis.sales.result import SeriesFit
from diffusion_io.series.indexed import from_pandas
from diffusion_io.series.timeline import Series


def fit_series(
    series: Series | ArrayLike,
    *,
    method: str = DEFAULT_METHOD,
    cumulative: bool = False,
    m: float | None = None,
    launch: str | int | None = None,
    per: str | None = None,
) -> SeriesFit:
    """Fit the Bass model to sales per period, or to running totals if `cumulative`.

    Totals may dip, and may be NaN where unknown. A pandas Series is ordered and dated by its index,
    and added up `per` "year", "quarter" or "month" if that is given. The `launch`, such as 1995,
    is by default the first period with sales. `m` fixes the market size, in the units of the data.
    `method` is a key of `analysis.sales.estimators.METHODS`.

    >>> fit = fit_series([747, 1480, 2646, 5118, 5777, 5982, 5962, 4631])
    >>> round(fit.m), round(fit.p, 4), round(fit.q, 3), fit.peak
    (39659, 0.0185, 0.616, '6')

    Raises:
        ValueError: if the series is too short, all zeros, negative or has missing sales.
    """
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    given = _as_series(series, cumulative, per)
    start = None if launch is None else str(launch)
    if is_reread := must_be_totals(given):
        given = replace(given, cumulative=True)
    fit = _fit(given, method, m, start)

    def as_totals() -> SeriesFit:
        return _fit(replace(given, cumulative=True), method, m, start)

    warnings = cautions(fit, as_totals, has_launch=launch is not None)
    return replace(fit, warnings=(MUST_BE_TOTALS,) * is_reread + tuple(warnings))


def _fit(given: Series, method: str, m: float | None, launch: str | None) -> SeriesFit:
    dated, history = since_launch(given, launch)
    _check(history, method, m, dated.unit)
    (size, p, q), (m_se, p_se, q_se) = (part.tolist() for part in estimate(history, method, m))
    values = history.sales.tolist() if history.is_even else _filled(history, size, p, q)
    sales = replace(dated, values=tuple(values), cumulative=False, times=())
    fit = SeriesFit(sales, method, m or size, p, q, m_se, p_se, q_se, m is not None)
    return replace(fit, history=history, from_totals=given.cumulative)


def _as_series(data: Series | ArrayLike, cumulative: bool, per: str | None) -> Series:
    if isinstance(data, pd.DataFrame) and data.shape[1] == 1:
        data = data.iloc[:, 0]
    if isinstance(data, pd.Series):
        return from_pandas(data, cumulative=cumulative, per=per)
    if per is not None:
        raise ValueError(
            "`per` needs a pandas Series with dates. For a file, give it to read_series."
        )
    if isinstance(data, Series):
        return replace(data, cumulative=cumulative or data.cumulative)
    values = np.asarray(data, dtype=float)
    if values.ndim != 1:
        raise ValueError("A series must be one sequence of numbers, one for each period.")
    if cumulative and np.isnan(values).any():
        return from_pandas(pd.Series(values), cumulative=True)
    return Series(tuple(values.tolist()), cumulative=cumulative)


def _check(history: History, method: str, m: float | None, unit: str) -> None:
    count, sold = np.count_nonzero(history.sales > 0), history.sales.cumsum().max()
    if count < points_needed(m):
        raise ValueError(
            f"Too few points: a fit needs at least {points_needed(m)} periods with sales, "
            f"and this series has {count}."
        )
    if m is not None and not sold * (1 - 1e-9) <= m < sold * 1e15:
        raise ValueError(
            f"The market size must be finite and at least the {sold:g}{unit} "
            f"already sold, not {m:g}. Give it in the units of the data."
        )
    if not history.is_even and method not in ("nls", "cumulative"):
        raise ValueError(f"{method} needs every period since the launch. Use nls or cumulative.")
    if method == "mle" and history.sales.min() < 0:
        raise ValueError("mle cannot fit a total that dips. Use nls or cumulative.")


def _filled(history: History, m: float, p: float, q: float) -> list[float]:
    """Sales in each whole period, with those of a gap shared out as the fitted curve would."""
    grid = np.arange(math.floor(history.edges[-1]) + 1.0)
    times = np.union1d(grid, history.edges)
    curve = np.append(0, (m * increments(times, p, q) + 1e-12 * m).cumsum())
    known = curve[np.searchsorted(times, history.edges)]
    totals = known[0] + np.append(0, history.sales.cumsum())
    return np.diff(
        np.interp(curve[np.searchsorted(times, grid)], [0, *known], [0, *totals])
    ).tolist()
