"""p, q and takeoff time against each swept parameter, for sweeps beyond the paper's."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.style import BLUE, new_figure, styled
from analysis.study.census import is_stalled
from analysis.study.selection import (
    Unsupported,
    common_setting,
    describe,
    hold_others,
    levels,
    shorten,
    show,
    symbol,
)
from analysis.study.stored_sweep import SweepResult

LABELS = {"p": "p", "q": "q", "takeoff": "Takeoff (ticks)", "final_fraction": "Final fraction"}
MOST_NAMES = 8


@styled()
def plot_effects(result: SweepResult) -> Figure:
    """A row for each swept parameter, with the others held at the values above the row.

    If any of these runs stalled, a fourth column shows how much of the market adopted.
    """
    if not result.axes:
        raise Unsupported("It needs a parameter with at least two values.")
    rows = {name: hold_others(result.runs, result.axes, [name]) for name in result.axes}
    stalled = any(is_stalled(runs).any() for runs in rows.values())
    measures = list(LABELS)[: 3 + stalled]
    heights = [2.0 if pd.api.types.is_numeric_dtype(result.runs[name]) else 2.7 for name in rows]
    figure = new_figure(7.0, sum(heights) + 0.2)
    strips = figure.subfigures(len(rows), squeeze=False, height_ratios=heights)
    for strip, (name, runs) in zip(strips.flat, rows.items(), strict=True):
        for axes, measure in zip(strip.subplots(1, len(measures)), measures, strict=True):
            _draw_effect(axes, runs, name, measure)
        strip.suptitle(describe(common_setting(runs, result.axes), 105), size=8)
    if result.manifest["replicates"] > 1:
        strip.supxlabel("Mean ± SD of replicates", size=8)
    return figure


def _draw_effect(axes: Axes, runs: pd.DataFrame, name: str, measure: str) -> None:
    values = levels(runs[name])
    mean, sd = runs.groupby(name)[measure].agg(["mean", "std"]).reindex(values).to_numpy().T
    numeric = pd.api.types.is_numeric_dtype(runs[name])
    x = np.array(values, float) if numeric else np.arange(len(values))
    axes.plot(x, mean, "o-" if numeric else "o", color=BLUE, ms=3.5, lw=1)
    axes.vlines(x, mean - sd, mean + sd, color=BLUE, lw=1)
    axes.locator_params(nbins=4)
    axes.locator_params(axis="x", integer=pd.api.types.is_integer_dtype(runs[name]))
    if not numeric:
        step = -(-len(values) // MOST_NAMES)
        labels = [shorten(value, 17) for value in values[::step]]
        axes.set_xticks(x[::step], labels, rotation=45, ha="right", rotation_mode="anchor", size=8)
    elif len(values) == 2:
        axes.set_xticks(x, map(show, values))
    margin = 0.08 * (np.ptp(x) or 1) if numeric else 0.5
    axes.set(xlabel=symbol(name), ylabel=LABELS[measure], xlim=(x[0] - margin, x[-1] + margin))
    if np.isnan(mean).all():
        axes.text(0.5, 0.5, "No value", transform=axes.transAxes, ha="center", color="0.4")
        axes.set_yticks([])
    elif measure == "p" and np.nanmax(mean) > 100 * np.nanmin(mean):
        axes.set(yscale="log", ylim=(np.nanmin(mean) / 2, 2 * np.nanmax(mean)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    else:  # from zero, so that a slight effect looks slight
        axes.set_ylim(0, 1.1 * np.nanmax(mean + np.nan_to_num(sd)) or 1)
