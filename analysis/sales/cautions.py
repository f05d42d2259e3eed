"""Reasons not to trust the fit of a sales series."""

import re
from collections.abc import Iterator

import numpy as np

from analysis.sales.estimators import MAX_GROWTH, MAX_P, MAX_Q, MIN_P, Floats
from analysis.sales.result import SeriesFit

CUMULATIVE_HEADER = re.compile(r"cumul|kumul|\bcum\b|installed|penetration|to date", re.IGNORECASE)
FIX_M = "If you know the market size, fix it (--m)."


def cautions(fit: SeriesFit, *, was_cumulative: bool) -> Iterator[str]:
    """Each warning that applies, the likeliest cause of the others first."""
    sales = np.array(fit.series.values)
    if not was_cumulative and _looks_cumulative(sales, fit.series.column):
        yield (
            "The series never falls and looks cumulative, but was read as sales per period. "
            "If it is a running total, say so (--cumulative)."
        )
    if not fit.is_valid:
        yield (
            f"The regression gives a negative {'p' if fit.p <= 0 else 'q'}, which is no valid "
            "Bass model, so there is no forecast. Use the default method."
        )
        return
    if not fit.m_fixed:
        yield from _about_the_market_size(fit, sales)
    if fit.q < 1e-4 * fit.p:
        yield (
            "q is at its limit of 0: the data show no imitation. "
            "Check that the series starts at the launch."
        )
    if not 2 * MIN_P < fit.p < 0.99 * MAX_P or fit.q > 0.99 * MAX_Q:
        yield "p or q is at the limit of the search: sales come in one burst. Use shorter periods."
    if sales.size < 6:
        yield f"With only {sales.size} periods, one more could change the estimates greatly."
    if not fit.r2 >= 0.8:
        yield (
            "The Bass curve explains little of the variation in sales"
            + (f" (R² = {fit.r2:.2f})." if np.isfinite(fit.r2) else ".")
        )
    if _is_seasonal(sales, fit.expected(sales.size), fit.series.calendar.season):
        yield (
            "Sales look seasonal, and the Bass curve has no seasons. "
            "Add them up over whole seasonal cycles, or adjust them first."
        )


def _about_the_market_size(fit: SeriesFit, sales: Floats) -> Iterator[str]:
    if fit.m > 0.9 * MAX_GROWTH * sales.sum():
        yield (
            "The data end before the peak and show no slowing, so m is not determined: it is only "
            f"the search's limit of about {MAX_GROWTH:g} times the sales so far, and p is as "
            f"arbitrary. {FIX_M}"
        )
    elif max(fit.peak_period or 0, int(sales.argmax()) + 1) >= sales.size:
        yield f"The data end at or before the peak, so m is poorly determined. {FIX_M}"
    elif not fit.m_se < 0.25 * fit.m:
        yield f"m is poorly determined: its standard error is over a quarter of it. {FIX_M}"
    if fit.m < 0.95 * sales.sum():
        yield "m is less than what has already been sold. Repeat purchases may be in the data."


def _looks_cumulative(sales: Floats, header: str) -> bool:
    """It only rises, and its header says so or its rises have passed their own peak."""
    rises = np.diff(sales)
    has_slowed = rises[-1] < rises.max()
    return bool((rises >= 0).all() and (has_slowed or CUMULATIVE_HEADER.search(header)))


def _is_seasonal(sales: Floats, expected: Floats, season: int) -> bool:
    if season < 2 or sales.size <= 3 * season:
        return False
    # Changes in the misfit, so that a slow drift away from the curve does not count.
    changes = np.diff(sales - expected)
    repeated = changes[season:] @ changes[:-season] / (changes @ changes + 1e-12 * sales @ sales)
    return bool(repeated > max(0.4, 2.5 / np.sqrt(sales.size)))
