"""A sales series with its Bass fit and forecast."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from analysis.figures.style import BLUE, GREY, new_figure, styled
from analysis.sales.result import DEFAULT_LEVEL, SeriesFit

HEADROOM = 3  # before the peak the interval is so tall that it would flatten the data


@styled()
def plot_forecast(
    fit: SeriesFit, horizon: int | None = None, *, level: float = DEFAULT_LEVEL
) -> Figure:
    """Sales per period and in total: the data, the fitted curve, and the forecast's interval."""
    series, future = fit.series, fit.forecast(horizon, level=level)
    sales = np.array(series.values)
    t, fitted = np.arange(1, sales.size + 1), fit.expected(sales.size)
    last = sales.size + len(future)
    figure = new_figure(9, 3.9)
    left, right = figure.subplots(1, 2)
    panels = (
        (left, f"Per {series.calendar.period_name}", sales, fitted, ["sales", "low", "high"]),
        (
            right,
            "Cumulative",
            sales.cumsum(),
            fitted.cumsum(),
            ["cumulative", "cumulative_low", "cumulative_high"],
        ),
    )
    for axes, title, observed, curve, columns in panels:
        # Start the forecast at the last period, so that it joins on and one period has a width.
        joint = curve[-1] if axes is left else observed[-1]
        ahead = np.append(t[-1], future["t"])
        middle, low, high = (np.append(joint, future[column]) for column in columns)
        axes.plot(t, observed, "o", color="black", ms=4 if t.size < 60 else 1.5, label="data")
        axes.plot(t, curve, color=BLUE, label="Bass fit")
        axes.plot(ahead, middle, "--", color=BLUE, label="forecast")
        band = f"{100 * level:g}% interval"
        axes.fill_between(ahead, low, high, color=BLUE, alpha=0.18, linewidth=0, label=band)
        tallest = max(observed.max(), curve.max(), middle.max())
        axes.set_ylim(0, 1.12 * max(tallest, min(high.max(), HEADROOM * tallest)))
        axes.set_title(title)
        _label_axes(axes, fit, last)
    left.set_ylabel(series.column[:50])
    _mark_times(left, fit, last)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    doubt = "  (see the warnings)" if fit.warnings else ""
    m = _amount(fit.m) + series.unit
    figure.suptitle(f"{series.name[:50]}: m = {m}, p = {fit.p:.3g}, q = {fit.q:.3g}{doubt}")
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
            axes.axvline(period, color=GREY, linewidth=0.7, linestyle=":")
            axes.annotate(
                text,
                (period, 1),
                xycoords=("data", "axes fraction"),
                xytext=(3 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="top",
                color=GREY,
                fontsize=8,
            )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"
