"""Sobol indices, and the sampled runs behind them."""

from collections.abc import Mapping
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.figures.style import BLUE, GREY, SKY, new_figure, styled
from analysis.study.census import is_stalled
from analysis.study.selection import Unsupported, shorten, symbol
from analysis.study.sobol import LEVEL, Sensitivity
from analysis.study.stored_sweep import SweepResult

TITLES = {"p": "p", "q": "q", "takeoff": "Takeoff time", "final_fraction": "Final fraction"}
KINDS = {"first": ("First order: alone", SKY, -0.19), "total": ("Total: with others", BLUE, 0.19)}
MOST_ROWS = 12


@styled()
def plot_sobol(sensitivities: Mapping[str, Sensitivity]) -> Figure:
    """A panel of first-order and total indices for each measure, from `sobol_indices`."""
    names = list(dict.fromkeys(n for found in sensitivities.values() for n in found.indices.index))
    if not names:
        raise Unsupported("No measure has indices.")
    figure = new_figure(7.0, 1.3 + 0.38 * len(names))
    panels = figure.subplots(1, len(sensitivities), sharey=True, squeeze=False)[0]
    rows = np.arange(len(names))
    bars: list[BarContainer] = []
    for axes, letter, measure in zip(panels, ascii_lowercase, sensitivities, strict=False):
        axes.set(title=f"({letter}) {TITLES[measure]}", xticks=[0, 0.5, 1], xlim=(-0.1, 1.1))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.axvline(0, color=GREY, lw=0.7)
        if (table := sensitivities[measure].indices).empty:
            axes.text(0.5, 0.5, "No indices", transform=axes.transAxes, ha="center", color="0.4")
            continue
        bars = []
        for kind, (label, colour, shift) in KINDS.items():
            bars.append(axes.barh(rows + shift, table[kind], 0.36, color=colour, label=label))
            axes.hlines(rows + shift, table[f"{kind}_low"], table[f"{kind}_high"], "black", lw=0.8)
        axes.set_xlim(min(-0.1, table.min().min() - 0.05), max(1.1, table.max().max() + 0.05))
        if np.ptp(axes.get_xlim()) > 2:  # wide intervals would crowd the usual ticks
            axes.xaxis.set_major_locator(MaxNLocator(3))
    panels[0].set_yticks(rows, [shorten(symbol(name), 21) for name in names])
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    of = " of the ranks" * any(found.of_ranks for found in sensitivities.values())
    figure.supxlabel(f"Share of the variance{of}, with {LEVEL:.0%} interval", size=9)
    figure.legend(handles=bars, loc="outside upper center", ncols=2)
    return figure


@styled()
def plot_sampled_runs(result: SweepResult) -> Figure:
    """Each measure against each sampled parameter, with a dot for each run."""
    runs, names = result.runs, [n for n in result.sampling["columns"] if n in result.axes]
    if not names:
        raise Unsupported("It needs a parameter with at least two values.")
    names, stalled = names[:MOST_ROWS], is_stalled(runs)
    figure = new_figure(7.0, 0.5 + 1.45 * len(names))
    grid = figure.subplots(len(names), len(TITLES), sharey="col", squeeze=False)
    dot = {"ms": 1.5 if len(runs) > 500 else 3.5, "mew": 0, "ls": "", "rasterized": True}
    for panels, name in zip(grid, names, strict=True):
        x = runs[name] if pd.api.types.is_numeric_dtype(runs[name]) else runs[name].str[:12]
        for axes, measure in zip(panels, TITLES, strict=True):
            for chosen, colour, label in [(~stalled, BLUE, "Run"), (stalled, GREY, "Stalled run")]:
                y = runs.loc[chosen, measure]
                axes.plot(x[chosen], y, marker="o", color=colour, alpha=0.5, label=label, **dot)
            axes.set_xlabel(symbol(name), labelpad=1)
            axes.tick_params(labelsize=7.5)
            if "log" in result.sampling["vary"].get(name, ()):
                axes.set_xscale("log")
                axes.xaxis.set_major_formatter("{x:g}")
                axes.xaxis.set_minor_formatter("")
    for axes, title in zip(grid[0], TITLES.values(), strict=True):
        axes.set_title(title)
    if runs["p"].max() > 100 * runs["p"].min():
        grid[0, 0].set_yscale("log")
        grid[0, 0].yaxis.set(major_formatter="{x:g}", minor_formatter="")
    if stalled.any():
        handles = grid[0, 0].get_legend_handles_labels()[0]
        figure.legend(handles=handles, loc="outside lower center", ncols=2, markerscale=3)
    return figure
