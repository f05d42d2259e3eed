"""A sales series with its Bass fit and forecast."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from analysis.figures.style import BLUE, GREY, new_figure, styled
from analysis.sales.forecasting import DEFAULT_CURVE, DEFAULT_LEVEL
from analysis.sales.result import SeriesFit

HEADROOM = 2  # far ahead, the interval may be so tall that it would flatten the data


@styled()
def plot_forecast(
    fit: SeriesFit,
    horizon: int | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    curve: str = DEFAULT_CURVE,
) -> Figure:
    """Sales per period and in total: the data, the fitted curve, and the forecast's interval."""
    series, future = fit.series, fit.forecast(horizon, level=level, curve=curve)
    history, (times, totals) = fit.forecaster.history, fit.observed
    t, last = np.arange(1, math.ceil(times[-1]) + 1), future["t"].iloc[-1]
    is_gompertz = curve == "gompertz"
    fitted = (
        fit.forecaster.gompertz.fitted(np.append(0, t)) if is_gompertz else fit.expected(t.size)
    )
    # Sales over a gap are shown as their mean, in its middle. Part of a period is scaled up too.
    middles = times - (history.widths - 1) / 2
    future[["sales", "low", "high"]] /= np.diff(history.ahead(len(future)))[:, None]
    figure = new_figure(9, 3.9)
    left, right = figure.subplots(1, 2)
    left.set_title(f"Per {series.calendar.period_name}")
    right.set_title("Cumulative")
    panels = (
        (left, middles, history.rates, fitted, ["sales", "low", "high"]),
        (
            right,
            times,
            totals,
            fitted.cumsum(),
            ["cumulative", "cumulative_low", "cumulative_high"],
        ),
    )
    for axes, when, observed, line, columns in panels:
        # Start the forecast at the last period, so that it joins on and one period has a width.
        ahead = np.append(when[-1], future["t"])
        middle, low, high = (np.append(observed[-1], future[column]) for column in columns)
        axes.plot(when, observed, "o", color="black", ms=4 if when.size < 60 else 1.5, label="data")
        axes.plot(t, line, color=BLUE, label="Gompertz fit" if is_gompertz else "Bass fit")
        axes.plot(ahead, middle, "--", color=BLUE, label="forecast")
        band = f"{100 * level:g}% interval"
        axes.fill_between(ahead, low, high, color=BLUE, alpha=0.18, linewidth=0, label=band)
        tallest = max(observed.max(), line.max(), middle.max())
        top = 1.12 * max(tallest, min(high.max(), HEADROOM * tallest))
        axes.set_ylim(min(0, 1.3 * observed.min()), top)
        _label_axes(axes, fit, last)
    (right if fit.from_totals else left).set_ylabel(_short(series.column))
    if not is_gompertz:
        _mark_times(left, fit, last)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    doubt = "  (see the warnings)" if fit.warnings else ""
    shown = {"m": fit.m, "p": fit.p, "q": fit.q}
    shown = fit.forecaster.details(curve)["gompertz"] if is_gompertz else shown
    m = _amount(shown.pop("m")) + series.unit
    values = ", ".join(f"{name} = {value:.3g}" for name, value in shown.items())
    figure.suptitle(f"{_short(series.name)}: m = {m}, {values}{doubt}")
    return figure


@styled()
def plot_new_product(forecast: pd.DataFrame, title: str = "", period: str = "period") -> Figure:
    """The table of `forecast_new_product`: sales per period and in total."""
    figure = new_figure(9, 3.9)
    ticks = forecast.iloc[:: math.ceil(len(forecast) / 6)]
    panels = {f"Per {period}": "sales", "Cumulative": "cumulative"}
    for axes, (heading, column) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        axes.plot(forecast["t"], forecast[column], ".--", color=BLUE)
        axes.set_xticks(ticks["t"], ticks["period"])
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _amount(y)))
        axes.set(title=heading, ylim=(0, None))
    figure.suptitle(title)
    return figure


def _label_axes(axes: Axes, fit: SeriesFit, last: int) -> None:
    calendar = fit.series.calendar
    step = math.ceil(last / (8 if len(calendar.label(1)) <= 5 else 5))
    if step > calendar.season > 0:  # whole years apart, so that every label is the same quarter
        step += -step % calendar.season
    axes.set_xticks(range(1, last + 1, step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda t, _: calendar.label(round(t))))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _amount(y) + fit.series.unit))
    axes.set_xlim(1 - 0.03 * last, 1.02 * last)


def _mark_times(axes: Axes, fit: SeriesFit, last: int) -> None:
    marks = (
        (f"takeoff\n{fit.takeoff}", fit.takeoff_period),
        (f"peak\n{fit.peak}", fit.peak_period),
    )
    for (text, period), side in zip(marks, (-1, 1), strict=True):
        if period is not None and period <= last:
            is_cramped = side < 0 and period - 1 < 0.15 * last  # by the axis: go right, and lower
            side = 1 if is_cramped else side
            axes.axvline(period, color=GREY, linewidth=0.7, linestyle=":")
            axes.annotate(
                text,
                (period, 1),
                xycoords=("data", "axes fraction"),
                xytext=(3 * side, -24 if is_cramped else 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="top",
                color=GREY,
                fontsize=8,
            )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"


def _short(name: str) -> str:
    return name if len(name) <= 50 else name[:49] + "…"
