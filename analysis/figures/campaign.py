"""The options of a campaign."""

import math
import textwrap
from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from analysis.figures.style import BLUE, GREY, PALETTE, new_figure, styled
from diffusion_io.amounts import money
from diffusion_io.series.periods import Calendar


@dataclass(frozen=True, eq=False)
class Dots:
    """Some options' gains in each scenario, against an unknown."""

    unknown: str
    values: pd.Series
    gains: pd.DataFrame
    """A column for each option, named by its row."""
    turns_at: float | None
    """The value at which the best option changes."""


@styled()
def plot_campaign(
    options: pd.DataFrame,
    curves: pd.DataFrame,
    *,
    horizon: float,
    min_return: float,
    best: int | None,
    dots: Dots | None = None,
    start: int = 0,
    calendar: Calendar | None = None,
) -> Figure:
    """Each option's gain with its range, the adoption that it buys, and perhaps the `dots`.

    The other arguments are those of a `batch.Campaign`. Profit counts after period `start`, up to
    period `horizon`.
    """
    heights = [max(3.0, 0.55 * len(options) + 1)] + [3.0] * bool(dots)
    figure = new_figure(8.0, sum(heights) + 0.4)
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    gains, adoption = parts[0].subplots(1, 2)
    colours = [PALETTE[row] if len(options) <= len(PALETTE) else BLUE for row in options.index]
    _draw_gains(gains, options, colours, best)
    gains.axvline(min_return, color="black", linestyle="--", linewidth=1, label="Minimum return")
    _draw_adoption(adoption, curves, colours, (start, horizon), calendar or Calendar())
    if dots:
        axes = parts[1].subplots()
        _draw_dots(axes, dots, colours, options["words"])
        axes.axhline(min_return, color="black", linestyle="--", linewidth=1)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


@styled()
def plot_scenarios(
    own: pd.Series, scenarios: pd.DataFrame, counted: tuple[int, int], calendar: Calendar
) -> Figure:
    """Each scenario's sales in a column, over someone's own. Both are by period since the launch.

    Profit counts after the first period of `counted`, up to the second.
    """
    figure = new_figure(8.0, 2.35)
    axes = figure.subplots()
    lines = axes.plot(scenarios, color=BLUE, alpha=0.25, linewidth=0.8)
    lines[0].set_label("Scenarios")
    axes.plot(own, "o", color="black", ms=4 if len(own) < 60 else 1.5, label="Real sales")
    last = int(scenarios.index[-1])
    _shade(axes, counted[0] + 0.5, min(counted[1], last) + 0.5)
    # A few scenarios may grow so far that they would flatten the real sales.
    top = 1.15 * max(own.max(), min(scenarios.max().quantile(0.9), 3 * own.max()))
    name = textwrap.shorten(str(own.name), 30, placeholder="…")
    axes.set(ylim=(min(0, own.min()), top), xlim=(0.5, last + 0.5))
    axes.set_ylabel(f"{name}\nper {calendar.period_name}")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: money(value)))
    _date_axis(axes, calendar, last, most=10)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _shade(axes: Axes, left: float, right: float) -> None:
    axes.axvspan(left, right, color=GREY, alpha=0.12, linewidth=0, label="Profit is counted")


def _date_axis(axes: Axes, calendar: Calendar, last: int, most: int) -> None:
    most = most if len(calendar.label(1)) <= 6 else 2 * most // 3
    periods = range(1, last + 1, max(math.ceil(last / most), 1))
    axes.set_xticks(periods, map(calendar.label, periods))


def _draw_gains(axes: Axes, options: pd.DataFrame, colours: list[str], best: int | None) -> None:
    labels = [
        textwrap.fill(f"{money(spend)}: {label}", 28, max_lines=3) + "\n(best)" * (row == best)
        for row, spend, label in options[["investment", "words"]].itertuples()
    ]
    axes.barh(options.index, options["gain"], 0.55, color=colours)
    # Not error bars around the mean: a few extreme markets can put that outside the range.
    ranges = options["gain_low"], options["gain_high"]
    axes.plot(ranges, [options.index] * 2, "|-", color="black", markersize=7, linewidth=1.2)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(options.index, labels)
    axes.use_sticky_edges = False
    axes.margins(x=0.08)
    axes.invert_yaxis()
    axes.set(xlabel="Gain in net profit, with 95% range", title="(a) What each option gains")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_major_locator(MaxNLocator(5))


def _draw_adoption(
    axes: Axes,
    curves: pd.DataFrame,
    colours: list[str],
    counted: tuple[int, float],
    calendar: Calendar,
) -> None:
    settled = int((curves >= 0.99 * curves.iloc[-1]).all(axis=1).argmax())
    start, end = counted
    # Far enough to see the curves level off, unless that would squeeze the campaign into a corner.
    curves = curves.loc[: max(min(settled + 1, 3 * end), end if end < 2 * settled else 0)]
    for row, colour in enumerate(colours):
        axes.plot(curves[row], color=colour)
    axes.plot(curves["baseline"], color="black", label="No campaign")
    last = int(curves.index[-1])
    if start < last:
        _shade(axes, start, min(end, last))
    axes.set(ylabel="Total sales", title="(b) Mean sales since the launch")
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    _date_axis(axes, calendar, last, most=4)


def _draw_dots(axes: Axes, dots: Dots, colours: list[str], names: pd.Series) -> None:
    for number, (row, marker) in enumerate(zip(dots.gains, "o^s", strict=False)):
        axes.scatter(
            dots.values,
            dots.gains[row],
            s=14,
            marker=marker,
            color=colours[row] if len(colours) <= len(PALETTE) else PALETTE[number],
            alpha=0.6,
            linewidths=0,
            label=textwrap.shorten(names[row], 45).lstrip("_"),  # a leading _ would hide it
        )
    axes.axhline(0, color="black", linewidth=0.8)
    if dots.turns_at is not None:
        axes.axvline(dots.turns_at, color=GREY, linestyle="-.", label="The best option changes")
    if dots.values.max() > 4 * dots.values.median() and dots.values.min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: money(value)))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set(
        xlabel=dots.unknown[0].upper() + dots.unknown[1:],
        ylabel="Gain in net profit",
        title="(c) What it depends on: a dot for each scenario",
    )
