"""The shares of a rule's states: over time, and at the end of the runs."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.figures.style import GREY, PALETTE, new_figure, styled
from analysis.study.selection import (
    Unsupported,
    axis_label,
    describe,
    hold_others,
    levels,
    shorten,
    show,
)
from analysis.study.stored_sweep import SweepResult

MOST_LINES = 20  # runs drawn over time; more would only make a cloud
MOST_PANELS = 4


@styled()
def plot_states(result: SweepResult) -> Figure:
    """The shares over time in one setting, then the final shares against each swept parameter.

    Each run is drawn on its own, because a mean would hide runs that end far apart.

    Raises:
        ValueError: if the sweep's rules have no states but waiting and adopted for good.
    """
    if not result.states or result.runs.empty:
        raise Unsupported("It needs a rule with more states, or one that people can leave.")
    colours = {
        s: PALETTE[(n - 1) % len(PALETTE)] if n else GREY for n, s in enumerate(result.states)
    }
    swept = result.axes[:MOST_PANELS]
    columns = min(max(len(swept), 1), 2)
    rows = -(-max(len(swept), 1) // columns)
    figure = new_figure(7, 2.7 + 2.3 * rows)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[1.15] + [1] * rows)

    one_cell = hold_others(result.runs, result.axes, free=())
    _over_time(figure.add_subplot(grid[0, :]), result, one_cell, colours)
    for place, name in enumerate(swept or ["replicate"]):
        axes = figure.add_subplot(grid[1 + place // columns, place % columns])
        runs = result.runs if result.sampling else hold_others(result.runs, result.axes, [name])
        _at_the_end(axes, runs, name, colours)
    handles = figure.axes[1].collections
    names = [shorten(state, 20) for state in colours]
    figure.legend(handles, names, loc="outside upper right", ncols=min(len(names), 6))
    for axes in figure.axes:
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _over_time(axes: Axes, result: SweepResult, runs: pd.DataFrame, colours: dict) -> None:
    shown = runs["run"].head(MOST_LINES)
    for _, shares in result.shares[result.shares["run"].isin(shown)].groupby("run"):
        for state, colour in colours.items():
            axes.plot(
                shares["tick"], shares[state], color=colour, alpha=max(len(shown) ** -0.5, 0.4)
            )
    setting = describe(runs[result.axes].head(1).to_dict("records")[0], 70) if result.axes else ""
    count = f"{len(shown)} run{'s' * (len(shown) > 1)}"
    axes.set(
        xlabel="Tick", ylabel="Share of agents", title=": ".join(filter(None, [count, setting]))
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _at_the_end(axes: Axes, runs: pd.DataFrame, name: str, colours: dict) -> None:
    found = levels(runs[name])
    is_list = len(found) <= 8 or not pd.api.types.is_numeric_dtype(runs[name])
    places = runs[name].map(found.index) if is_list else runs[name]
    for shift, (state, colour) in zip(
        np.linspace(-0.15, 0.15, len(colours)), colours.items(), strict=True
    ):
        axes.scatter(
            places + shift * is_list, runs[f"final_{state}"], s=16, color=colour, alpha=0.8
        )
    if is_list:
        axes.set_xticks(range(len(found)), [shorten(show(value), 14) for value in found])
        axes.set_xlim(-0.5, len(found) - 0.5)
    axes.set(xlabel=axis_label(name), ylabel="Final share")
