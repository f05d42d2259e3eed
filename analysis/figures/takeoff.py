"""Takeoff time against γ and against Pr (the paper's Fig. 4)."""

from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.figures.style import new_figure, styled
from analysis.study.selection import (
    Unsupported,
    axis_label,
    common_setting,
    describe,
    hold_others,
    levels,
    select,
)
from analysis.study.stored_sweep import SweepResult

OTHER = {"gamma": "p_rewire", "p_rewire": "gamma"}
MOST_COLOURS, MOST_ROWS = 6, 3
STROKES: list[dict[str, Any]] = [
    {"ls": "-", "marker": "o"},
    {"ls": "--", "marker": "s", "mfc": "white"},
    {"ls": ":", "marker": "^"},
]


@styled()
def plot_takeoff(result: SweepResult) -> Figure:
    """A row of panels for each k. Colour shows the other of γ and Pr, and the stroke shows Δu.

    Of more than six colours, three strokes or three rows, an even selection is drawn.
    """
    runs = hold_others(result.runs, result.axes, ["k", "delta_u", *OTHER])
    columns = [name for name in OTHER if runs[name].nunique() > 1]
    if not columns:
        raise Unsupported("It needs at least two values of gamma or of p_rewire.")
    if runs["takeoff"].isna().all():
        raise Unsupported("It needs runs that take off, and there are none.")
    degrees = _at_most(MOST_ROWS, runs["k"])[::-1]
    strokes = dict(zip(_at_most(len(STROKES), runs["delta_u"]), STROKES, strict=False))
    figure = new_figure(7.0, 1.7 + 2.0 * len(degrees))
    grid = figure.subplots(len(degrees), len(columns), sharex="col", sharey=True, squeeze=False)
    letters = iter(ascii_lowercase)
    for panels, k in zip(grid, degrees, strict=True):
        for axes, along in zip(panels, columns, strict=True):
            colours = _colours(runs[OTHER[along]])
            _draw_panel(axes, select(runs, {"k": k}), along, colours, strokes)
            if grid.size > 1:
                axes.set_title(f"({next(letters)})" + f" k = {k}" * (len(degrees) > 1))
            if len(colours) > 1 and k == degrees[-1]:
                _legend_below(axes, OTHER[along], colours)
    grid[0, 0].set_ylim(0, 1.05 * grid[0, 0].get_ylim()[1])
    if len(strokes) > 1:
        handles = [
            Line2D([], [], color="0.2", label=describe({"delta_u": value}), **stroke)
            for value, stroke in strokes.items()
        ]
        figure.legend(handles=handles, loc="outside lower center", ncols=3, handlelength=3)
    title = describe(common_setting(runs, result.axes), 95)
    if runs["replicate"].nunique() > 1:
        title += "\nMean ± SD of replicates"
    figure.suptitle(title, fontsize=9)
    return figure


def _at_most(count: int, values: pd.Series) -> list[Any]:
    found = levels(values)
    return [found[round(i)] for i in np.linspace(0, len(found) - 1, min(count, len(found)))]


def _colours(values: pd.Series) -> dict[Any, Any]:
    shown = _at_most(MOST_COLOURS, values)
    return dict(zip(shown, colormaps["viridis"](np.linspace(0, 0.88, len(shown))), strict=True))


def _draw_panel(
    axes: Axes, runs: pd.DataFrame, along: str, colours: dict[Any, Any], strokes: dict[Any, Any]
) -> None:
    cells = runs.groupby(["delta_u", OTHER[along], along])["takeoff"].agg(["mean", "std"])
    for (delta_u, other), line in cells.groupby(level=[0, 1]):
        if delta_u in strokes and other in colours:
            x = line.index.get_level_values(along).to_numpy()
            mean, sd = line.to_numpy().T
            axes.plot(x, mean, color=colours[other], lw=1, ms=3, mew=0.8, **strokes[delta_u])
            if np.isfinite(sd).any():
                axes.fill_between(x, mean - sd, mean + sd, color=colours[other], alpha=0.2, lw=0)
    axes.set(xlabel=axis_label(along), ylabel=axis_label("takeoff"))
    axes.locator_params(nbins=5)
    axes.locator_params(axis="x", integer=along == "gamma")
    axes.label_outer()


def _legend_below(axes: Axes, name: str, colours: dict[Any, Any]) -> None:
    handles = [
        Line2D([], [], color=colour, lw=2.5, label=describe({name: value}))
        for value, colour in colours.items()
    ]
    layout: dict[str, Any] = {"ncols": 3, "handlelength": 1, "columnspacing": 0.9}
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.24), **layout)
