"""p, q and takeoff time against each swept parameter, for sweeps beyond the paper's."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.census import is_stalled
from analysis.figures.style import BLUE, new_figure, styled
from analysis.settings import (
    Unsupported,
    axis_label,
    common_setting,
    describe,
    hold_others,
    levels,
    shorten,
    show,
)
from analysis.stored_sweep import SweepResult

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
    named = sum(not pd.api.types.is_numeric_dtype(runs[name]) for name, runs in rows.items())
    figure = new_figure(7.0, 0.4 + 1.85 * len(rows) + 0.5 * named)
    grid = figure.subplots(len(rows), len(measures), squeeze=False)
    for panels, (name, runs) in zip(grid, rows.items(), strict=True):
        for axes, measure in zip(panels, measures, strict=True):
            _draw_effect(axes, runs, name, measure)
        panels[0].set_title(describe(common_setting(runs, result.axes), 95), size=8, pad=9)
    if result.manifest["replicates"] > 1:
        figure.supxlabel("Mean ± SD of replicates", size=8)
    return figure


def _draw_effect(axes: Axes, runs: pd.DataFrame, name: str, measure: str) -> None:
    values = levels(runs[name])
    mean, sd = runs.groupby(name)[measure].agg(["mean", "std"]).reindex(values).to_numpy().T
    numeric = pd.api.types.is_numeric_dtype(runs[name])
    x = np.array(values, float) if numeric else np.arange(len(values))
    axes.plot(x, mean, "o-" if numeric else "o", color=BLUE, ms=3.5, lw=1)
    axes.vlines(x, mean - sd, mean + sd, color=BLUE, lw=1)
    axes.locator_params(nbins=4)
    if not numeric:
        step = -(-len(values) // MOST_NAMES)
        labels = [shorten(value, 17) for value in values[::step]]
        axes.set_xticks(x[::step], labels, rotation=45, ha="right", rotation_mode="anchor", size=8)
    elif len(values) == 2:
        axes.set_xticks(x, map(show, values))
    margin = 0.08 * (np.ptp(x) or 1) if numeric else 0.5
    axes.set(xlabel=axis_label(name), ylabel=LABELS[measure], xlim=(x[0] - margin, x[-1] + margin))
    if np.isnan(mean).all():
        axes.text(0.5, 0.5, "No value", transform=axes.transAxes, ha="center", color="0.4")
        axes.set_yticks([])
    else:  # from zero, so that a slight effect looks slight
        axes.set_ylim(0, 1.1 * np.nanmax(mean + np.nan_to_num(sd)) or 1)
