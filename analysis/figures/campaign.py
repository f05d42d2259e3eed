"""The options of a campaign."""

import textwrap
from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from analysis.figures.style import BLUE, GREY, PALETTE, new_figure, styled
from diffusion_io.amounts import money


@dataclass(frozen=True, eq=False)
class Dots:
    """Some options' gains in each market, against an unknown."""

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
) -> Figure:
    """Each option's gain with its range, the adoption that it buys, and perhaps the `dots`.

    The other arguments are those of a `batch.Campaign`.
    """
    heights = [max(3.0, 0.55 * len(options) + 1)] + [3.0] * bool(dots)
    figure = new_figure(8.0, sum(heights) + 0.4)
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    gains, adoption = parts[0].subplots(1, 2)
    colours = [PALETTE[row] if len(options) <= len(PALETTE) else BLUE for row in options.index]
    _draw_gains(gains, options, colours, best)
    gains.axvline(min_return, color="black", linestyle="--", linewidth=1, label="Minimum return")
    _draw_adoption(adoption, curves, colours, horizon)
    if dots:
        axes = parts[1].subplots()
        _draw_dots(axes, dots, colours, options["option"])
        axes.axhline(min_return, color="black", linestyle="--", linewidth=1)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_gains(axes: Axes, options: pd.DataFrame, colours: list[str], best: int | None) -> None:
    labels = [
        textwrap.fill(f"{money(spend)}: {label}", 24, max_lines=3) + "\n(best)" * (row == best)
        for row, spend, label in options[["investment", "option"]].itertuples()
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


def _draw_adoption(axes: Axes, curves: pd.DataFrame, colours: list[str], horizon: float) -> None:
    settled = (curves >= 0.99 * curves.iloc[-1]).all(axis=1).argmax()
    curves = curves.loc[: max(settled + 1, horizon if horizon < 2 * settled else 0)]
    axes.plot(curves["baseline"], color="black", label="Baseline")
    for row, colour in enumerate(colours):
        axes.plot(curves[row], color=colour)
    if horizon < 2 * len(curves):
        axes.axvline(horizon, color=GREY, linestyle=":", label="Horizon t*")
    axes.set(xlabel="Periods since the launch", ylabel="Adopters", title="(b) Mean adoption")
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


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
            label=textwrap.shorten(names[row], 40).lstrip("_"),  # a leading _ would hide it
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
        title="(c) What it depends on: a dot for each market",
    )
