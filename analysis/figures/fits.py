"""Simulated curves with their Bass fits (the paper's Fig. 1)."""

import textwrap
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.bass import bass_curve
from analysis.figures.style import BLUE, RED, new_figure, styled
from analysis.study.selection import (
    Unsupported,
    common_setting,
    describe,
    ends,
    hold_others,
    select,
)
from analysis.study.stored_sweep import SweepResult

PAPER_PANELS = {"p_rewire": (0.0, 0.04), "gamma": (200, 500)}
MOST_MARKERS = 45


@styled()
def plot_fits(result: SweepResult) -> Figure:
    """Up to four runs with their fits: the paper's γ and Pr, or else the sweep's extremes."""
    runs, cells = _sampled_cells(result) if result.sampling else _grid_cells(result)
    shared = common_setting(runs, result.axes)
    figure = new_figure(7.0, 5.0 if len(cells) > 2 else 3.3)
    grid = figure.subplots(
        2 if len(cells) > 2 else 1, min(len(cells), 2), sharex=True, sharey=True, squeeze=False
    )
    for axes, letter, cell in zip(grid.flat, ascii_lowercase, cells, strict=False):
        if own := {name: value for name, value in cell.items() if runs[name].nunique() > 1}:
            axes.set_title(f"({letter}) {describe(own)}")
        _draw_run(axes, result, select(runs, cell))
        axes.set(xlabel="Tick", ylabel="Adoption fraction")
        axes.label_outer()
    scale_to_curves(grid[0, 0])
    handles = max((axes.get_legend_handles_labels()[0] for axes in grid.flat), key=len)
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    figure.suptitle(describe(shared, 95), fontsize=9)
    return figure


def _grid_cells(result: SweepResult) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    runs = hold_others(result.runs, result.axes, PAPER_PANELS)
    rewirings, gammas = (ends(runs[name], paper) for name, paper in PAPER_PANELS.items())
    return runs, [{"gamma": gamma, "p_rewire": pr} for pr in rewirings for gamma in gammas]


def _sampled_cells(result: SweepResult) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """Runs from the worst fit to the best."""
    ranked = result.runs.dropna(subset="r2").sort_values("r2")["run"].to_numpy()
    if not len(ranked):
        raise Unsupported("It needs a run with a fit, and there is none.")
    places = np.linspace(0, len(ranked) - 1, 4 if len(ranked) > 3 else 1).astype(int)
    return result.runs, [{"run": run} for run in ranked[places].tolist()]


def scale_to_curves(axes: Axes) -> None:
    """Start at no adopters and mark whole ticks, even if every run ended at once."""
    axes.set_ylim(0, None)
    axes.set_xlim(right=max(axes.get_xlim()[1], 3))
    axes.set_xlim(left=-0.03 * axes.get_xlim()[1])
    axes.locator_params(axis="y", nbins=6)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))


def draw_replicates(axes: Axes, result: SweepResult, runs: pd.DataFrame, colour: str) -> None:
    """Shade from the lowest to the highest of a cell's curves, if it has several."""
    if len(runs) > 1:
        ticks = np.arange(runs["ticks"].max() + 1)
        # A curve stays at its last value once its run has ended.
        starts = result.curves["run"].to_numpy().searchsorted(runs["run"].to_numpy())
        rows = starts[:, None] + np.minimum(ticks, runs["ticks"].to_numpy()[:, None])
        curves = result.curves["adoption_fraction"].to_numpy()[rows]
        label = f"Range of {len(runs):,} replicates"
        low, high = curves.min(axis=0), curves.max(axis=0)
        axes.fill_between(ticks, low, high, color=colour, alpha=0.25, lw=0, label=label)


def _draw_run(axes: Axes, result: SweepResult, runs: pd.DataFrame) -> None:
    text = "Every run failed"
    if len(runs):
        run = runs.iloc[0]
        curve = result.curve(run["run"])
        draw_replicates(axes, result, runs, BLUE)
        every = 1 + len(curve) // MOST_MARKERS
        axes.plot(curve, "o", color=BLUE, ms=3.2, markevery=every, label="Simulated run", zorder=3)
        text = textwrap.fill(run["no_fit_reason"].capitalize(), 24)
        if pd.notna(run["p"]):
            t = np.linspace(0, run["ticks"], 200)
            fitted = run["final_fraction"] * bass_curve(t, run["p"], run["q"])
            axes.plot(t, fitted, color=RED, label="Its Bass fit")
            text = f"p = {run['p']:#.3g}\nq = {run['q']:#.3g}\nR² = {run['r2']:.4f}"
    axes.text(
        0.97,
        0.07,
        text,
        transform=axes.transAxes,
        ha="right",
        ma="left",
        fontsize=8.5,
        linespacing=1.4,
    )
