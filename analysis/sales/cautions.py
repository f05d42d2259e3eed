"""Reasons not to trust the fit of a sales series."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from analysis.sales.curves import Floats
from analysis.sales.estimators import MAX_GROWTH, MAX_P, MAX_Q, MIN_P
from analysis.sales.history import History, is_percentage
from analysis.sales.result import SeriesFit
from diffusion_io.amounts import quantity
from diffusion_io.series.timeline import Series

CUMULATIVE_HEADER = re.compile(
    r"cumul|kumul|\bcum\b|installed|penetration|to date|\b(per|pro|pour|cada) 100\b", re.IGNORECASE
)
FIX_M = "If you know the market size, fix it (--m)."
MUST_BE_TOTALS = (
    "These percentages rise and add up to more than 100, so they cannot be each period's new "
    "adopters. They were read as running totals (--cumulative). If they really are sales, take "
    "the % out of the heading and the cells."
)
SMALL_DIP, LARGE_DIP = 0.02, 0.1  # as shares of the highest value


def cautions(
    fit: SeriesFit, as_totals: Callable[[], SeriesFit], *, has_launch: bool
) -> Iterator[str]:
    """Each warning that applies, the likeliest cause of the others first.

    `as_totals` fits the same values as running totals.
    """
    sales = np.array(fit.series.values)
    if not (fit.from_totals or fit.series.from_single_sales):
        yield from _about_the_reading(fit, as_totals)
    history = fit.forecaster.history
    if fit.from_totals:
        yield from _about_totals(fit, history, has_launch)
    if zeros := _sudden_zeros(history):
        yield (
            f"Sales stop dead from {fit.series.calendar.label(int(history.edges[-zeros - 1]) + 1)} "
            "on. If those periods are just not reported yet, remove them: they pull the forecast "
            "far down."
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
            "If the series starts after the launch, give its date (--launch)."
        )
    if not 2 * MIN_P < fit.p < 0.99 * MAX_P or fit.q > 0.99 * MAX_Q:
        yield "p or q is at the limit of the search: sales come in one burst. Use shorter periods."
    if history.sales.size < 6:
        yield f"With only {history.sales.size} periods, one more could change the fit greatly."
    if not fit.r2 >= 0.8:
        yield (
            "The Bass curve explains little of the variation in sales"
            + (f" (R² = {fit.r2:.2f})." if np.isfinite(fit.r2) else ".")
        )
    if fit.forecaster.factors is not None:
        yield (
            "Sales look seasonal. The default forecast allows for that, but m, p and q do not. "
            "For those, add the sales up by year if there are enough years (--per)."
        )


def _about_the_reading(fit: SeriesFit, as_totals: Callable[[], SeriesFit]) -> Iterator[str]:
    """Early sales and running totals both rise, and give very different market sizes."""
    sales = fit.forecaster.history.sales
    if looks_cumulative(sales, f"{fit.series.column} {fit.series.unit}"):
        doubt = "The series looks cumulative, but was read as sales per period."
    elif _dip(sales) <= SMALL_DIP and sales[-1] > sales[0]:
        doubt = (
            "The series only rises, so it could be either sales per period or a running total. "
            "It was read as sales per period."
        )
    else:
        return
    yield (
        f"{doubt} If it is a running total, such as subscribers or the share of households that "
        f"own one, say so (--cumulative).{_other_size(fit, as_totals)}"
    )


def _other_size(fit: SeriesFit, as_totals: Callable[[], SeriesFit]) -> str:
    try:
        other = as_totals()
    except ValueError:  # these values cannot be fitted as totals
        return ""
    if fit.m_fixed:
        return ""
    ours, theirs = (
        "not determined" if _is_unbounded(each) else quantity(each.m) + each.series.unit
        for each in (fit, other)
    )
    return f" The market size m is {ours} as sales, and {theirs} as a running total."


def _is_unbounded(fit: SeriesFit) -> bool:
    return fit.m > 0.9 * MAX_GROWTH * sum(fit.series.values)


def _about_the_market_size(fit: SeriesFit, sales: Floats) -> Iterator[str]:
    if _is_unbounded(fit):
        yield (
            "The data end before the peak and show no slowing, so m is not determined: it is only "
            f"the search's limit of about {MAX_GROWTH:g} times the sales so far, and p is as "
            f"arbitrary. {FIX_M}"
        )
    elif (fit.peak_period or 0) >= sales.size:
        yield f"The data end at or before the peak, so m is poorly determined. {FIX_M}"
    elif sales.argmax() == sales.size - 1:
        yield (
            f"The fitted curve peaks in {fit.peak}, but the latest period has the highest sales "
            f"so far. Until sales are seen to fall, that date and m are poorly determined. {FIX_M}"
        )
    elif not fit.m_se < 0.25 * fit.m:
        yield f"m is poorly determined: its standard error is over a quarter of it. {FIX_M}"
    if is_percentage(fit.series) and sales.cumsum().max() <= 100 < 0.95 * fit.m:
        yield (
            "m is over 100%, but the forecast stops at 100%. If you know where the share will "
            "level off, even above 100%, fix the market size there (--m)."
        )
    if fit.m < 0.95 * sales.sum():
        yield (
            "m is less than what has already been sold. Repeat purchases may be in the data, or "
            "the market may have grown."
        )


def _about_totals(fit: SeriesFit, history: History, has_launch: bool) -> Iterator[str]:
    totals, unit = history.sales.cumsum(), fit.series.unit
    # From a true launch, the first period sells no more than the one after it.
    is_abrupt = totals[0] > 1.2 * history.rates[1] and totals[0] > 0.02 * totals.max()
    if not has_launch and (is_abrupt or totals[0] > 0.1 * max(fit.m, totals.max())):
        yield (
            f"The first total, {totals[0]:g}{unit}, is large for one period's sales. If the launch "
            f"was before {fit.series.calendar.label(1)}, give it (--launch), or p is far too high."
        )
    if (fall := _dip(totals)) > LARGE_DIP:
        yield (
            f"The total falls by as much as {fall:.0%} of its highest value. A Bass curve never "
            "falls, so neither the fit nor the forecast allows for people giving the product up."
        )


def _sudden_zeros(history: History) -> int:
    """How many periods at the end have no sales, straight after high ones and as never before."""
    gaps = np.diff(np.flatnonzero(np.append(history.sales, 1))) - 1
    zeros, rates = int(gaps[-1]), history.rates
    is_sudden = zeros > gaps[:-1].max() and rates[-zeros - 1] > 0.1 * rates.max()
    return zeros if is_sudden else 0


def looks_cumulative(sales: Floats, header: str = "") -> bool:
    """It barely dips, and its header says so or its steepest rise is some periods back."""
    if "%" in header and sales.sum() > 100.5 and sales.max() <= 150:  # no one adopts twice
        return True
    dip = _dip(sales)
    since_steepest = np.diff(sales)[::-1].argmax()
    has_slowed = since_steepest >= (4 if dip else 3) and sales[-1] > 1.5 * sales[0]
    has_slowed &= sales.size > 5
    return bool(dip <= LARGE_DIP and (has_slowed or CUMULATIVE_HEADER.search(header)))


def must_be_totals(series: Series) -> bool:
    """Whether rising percentages add up to more than everyone, rounding aside."""
    values = np.array(series.values, dtype=float)
    if series.cumulative or not is_percentage(series) or not values.sum() > 100.5:
        return False
    return bool(values[0] < values[-1] and values.max() <= 100 and _dip(values) <= LARGE_DIP)


def _dip(values: Floats) -> float:
    """The deepest fall, as a share of the highest value."""
    return float(np.max(np.maximum.accumulate(values) - values) / values.max())
