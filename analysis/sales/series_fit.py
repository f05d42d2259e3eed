"""Fitting the Bass model to a sales series."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.sales.cautions import cautions
from analysis.sales.estimators import DEFAULT_METHOD, METHODS, estimate
from analysis.sales.result import SeriesFit
from diffusion_io.series.timeline import MAX_PERIODS, Series


def fit_series(
    series: Series | ArrayLike,
    *,
    method: str = DEFAULT_METHOD,
    cumulative: bool = False,
    m: float | None = None,
) -> SeriesFit:
    """Fit the Bass model to sales per period, or to running totals if `cumulative`.

    The launch is the start of the first period with sales. `m` fixes the market size, in the
    units of the data. `method` is a key of `analysis.sales.estimators.METHODS`.

    >>> fit = fit_series([747, 1480, 2646, 5118, 5777, 5982, 5962, 4631])
    >>> round(fit.m), round(fit.p, 4), round(fit.q, 3), fit.peak
    (39659, 0.0185, 0.616, '6')

    Raises:
        ValueError: if the series is too short, all zeros, negative or has missing values.
    """
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    if not isinstance(series, Series):
        values = np.asarray(series, dtype=float)
        if values.ndim != 1:
            raise ValueError("A series must be one sequence of numbers, one for each period.")
        series = Series(tuple(values.tolist()))
    series = _sales_from_launch(series, cumulative)
    sales = np.array(series.values)
    needed = 4 if m is None else 3  # one more than the unknowns, or no error could be measured
    if np.count_nonzero(sales) < needed:
        raise ValueError(
            f"Too few points: a fit needs at least {needed} periods with sales, "
            f"and this series has {np.count_nonzero(sales)}."
        )
    if m is not None and not sales.sum() * (1 - 1e-9) <= m < sales.sum() * 1e15:
        raise ValueError(
            f"The market size must be finite and at least the {sales.sum():g}{series.unit} "
            f"already sold, not {m:g}. Give it in the units of the data."
        )
    (size, p, q), (m_se, p_se, q_se) = (part.tolist() for part in estimate(sales, method, m))
    fit = SeriesFit(series, method, m or size, p, q, m_se, p_se, q_se, m_fixed=m is not None)
    return replace(fit, warnings=tuple(cautions(fit, was_cumulative=cumulative)))


def _sales_from_launch(series: Series, cumulative: bool) -> Series:
    values = np.array(series.values, dtype=float)
    if not 0 < values.size <= MAX_PERIODS:
        raise ValueError(f"A series must have 1 to {MAX_PERIODS:,} periods, not {values.size:,}.")
    sales = np.diff(values, prepend=0) if cumulative else values
    for faults, problem in (
        (~np.isfinite(values), "The value for period {} is missing. Fill it in"),
        (values > 1e100, "The value for period {} is too large. Use larger units"),
        (values < 0, "Sales are negative in period {}. Take returns off the period of the sale"),
        (sales < 0, "The total falls in period {}, so it is not cumulative. Read it as per-period"),
    ):
        if faults.any():
            raise ValueError(problem.format(series.calendar.label(int(faults.argmax()) + 1)) + ".")
    if sales.max() < 1e-100:
        raise ValueError("The series is all zeros, so there is no adoption to fit.")
    launch = int((sales > 0).argmax())
    calendar = series.calendar.skip(launch)
    note = f"The launch is taken as {calendar.label(1)}: the zeros before it were left out."
    notes = (*series.notes, note) if launch else series.notes
    return replace(series, values=tuple(sales[launch:].tolist()), calendar=calendar, notes=notes)
