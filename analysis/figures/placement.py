"""What the innovators' placement does: when each agent adopted, and the curves."""

from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.figures.fits import draw_replicates, scale_to_curves
from analysis.figures.style import PALETTE, new_figure, styled
from analysis.study.selection import Unsupported, common_setting, describe, select, without_effect
from analysis.study.stored_sweep import SweepResult

NEVER = "0.85"
STROKES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


@styled()
def plot_placement(result: SweepResult) -> Figure:
    """Each stored lattice coloured by adoption tick, above the curves of the same runs."""
    runs = result.runs[result.runs["run"].isin(list(result.snapshots))]
    if runs.empty:
        raise Unsupported("It needs stored lattices, and this sweep has none.")
    given = "placement" in without_effect(runs)
    names = ["given innovators"] * len(runs) if given else runs["placement"].tolist()
    width = min(5.9 / len(runs), 2.3)
    figure = new_figure(7.0, width + (3.5 if len(runs) > 3 else 3.0))
    grid = figure.add_gridspec(2, len(runs), height_ratios=[width, 2.0])
    # A root scale, or a quick run would be one colour beside a slow one.
    last = max(runs["ticks"].max(), 1)
    scale = PowerNorm(0.5, 0, last)
    colours = colormaps["viridis"].with_extremes(bad=NEVER)
    maps = [figure.add_subplot(grid[0, column]) for column in range(len(runs))]
    for axes, letter, run, name in zip(maps, ascii_lowercase, runs["run"], names, strict=False):
        ticks = np.ma.masked_less(result.snapshots[run], 0)
        image = axes.imshow(ticks, cmap=colours, norm=scale, interpolation="none")
        axes.set_title(f"({letter}) {name}", size=9.5 if len(runs) < 5 else 8)
        axes.set_axis_off()
    label = "Tick of adoption" + "\n(grey: never)" * bool((runs["final_fraction"] < 1).any())
    even = MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]).tick_values(0, last)
    marks = np.union1d(even, [even[1] // 5])  # the scale stretches the early ticks
    figure.colorbar(image, cax=maps[-1].inset_axes((1.05, 0, 0.06, 1)), label=label, ticks=marks)
    below = figure.add_subplot(grid[1, :], title=f"({ascii_lowercase[len(runs)]})")
    _draw_curves(below, result, runs, names)
    figure.suptitle(describe(common_setting(runs, result.axes), 95), fontsize=9)
    return figure


def _draw_curves(axes: Axes, result: SweepResult, runs: pd.DataFrame, names: list[str]) -> None:
    lines = []
    rows = runs.to_dict("records")
    for run, name, colour, stroke in zip(rows, names, PALETTE, STROKES, strict=False):
        cell = select(result.runs, {axis: run[axis] for axis in result.axes})
        draw_replicates(axes, result, cell, colour)
        fit = f"p = {run['p']:#.2g}, q = {run['q']:#.2g}" if pd.notna(run["p"]) else "no fit"
        curve = result.curve(run["run"])
        lines += axes.plot(curve, color=colour, ls=stroke, label=f"{name}: {fit}")
        axes.plot(len(curve) - 1, curve[-1], "o", color=colour, ms=3)
    axes.set(xlabel="Tick", ylabel="Adoption fraction")
    scale_to_curves(axes)
    if len(lines) > 3:  # too tall for the corner under the curves
        axes.figure.legend(handles=lines, loc="outside lower center", ncols=2)
    else:
        axes.legend(handles=lines, loc="lower right")
