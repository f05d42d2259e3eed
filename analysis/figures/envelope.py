"""One envelope, with the directions in which γ and Pr move along it (the paper's Fig. 2)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.style import BLUE, GREY, RED, new_figure, styled
from analysis.study.envelope import Envelope
from analysis.study.selection import axis_label, describe, select, show, symbol


@styled()
def plot_envelope(envelope: Envelope, published: Envelope | None = None) -> Figure:
    """Draw an envelope and the grid inside it, with a `published` one behind."""
    figure = new_figure(7.0, 4.4)
    axes = figure.add_subplot(xlabel=axis_label("p"), ylabel=axis_label("q"))
    caution = f"\n{envelope.stalled:,} of the runs stalled" if envelope.stalled else ""
    figure.suptitle(describe(envelope.setting, 95) + caution, fontsize=9)
    if published is not None:
        behind = published.outline
        axes.fill(behind["p"], behind["q"], fc="0.92", ec=GREY, ls="--", label="Published table")
    grid = envelope.grid
    _draw_lines(axes, grid, along="gamma", across="p_rewire", colour=BLUE)
    _draw_lines(axes, grid, along="p_rewire", across="gamma", colour=RED)
    if grid["p_sd"].notna().any():
        spread = {"xerr": grid["p_sd"], "yerr": grid["q_sd"], "elinewidth": 0.7}
        label = "Mean ± SD of replicates"
        axes.errorbar(grid["p"], grid["q"], fmt="ko", ms=2.2, label=label, **spread)
    else:
        axes.plot(grid["p"], grid["q"], "ko", ms=2.2, label="Simulated run")
    _name_corners(axes, envelope, published or envelope)
    axes.margins(0.13, 0.12)
    axes.locator_params(nbins=7)
    # The margin is for the corners' names. A tick there would suggest a negative p or q.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks([t for t in axis.get_majorticklocs()[1:-1] if t >= 0])
    figure.legend(loc="outside lower center", ncols=4, columnspacing=1.2)
    return figure


def _draw_lines(axes: Axes, grid: pd.DataFrame, along: str, across: str, colour: str) -> None:
    """The lines on which only `along` changes. The two outermost are edges, and get arrows."""
    p, q = (grid.pivot(index=along, columns=across, values=name) for name in "pq")
    axes.plot(p, q, color=colour, lw=0.5, alpha=0.45)
    edges = axes.plot(p.iloc[:, [0, -1]], q.iloc[:, [0, -1]], color=colour, lw=1.7)
    edges[0].set_label(f"{symbol(along)} from {show(p.index[0])} to {show(p.index[-1])}")
    for edge in edges:
        points = np.asarray(edge.get_xydata())
        steps = np.diff(points, axis=0)
        extent = np.ptp(grid[["p", "q"]].dropna().to_numpy(), axis=0) + 1e-300
        longest = np.hypot(*(steps / extent).T).argmax()
        tail, head = (tuple(points[longest] + part * steps[longest]) for part in (0.5, 0.62))
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", head, tail, arrowprops=style | {"mutation_scale": 17}, in_layout=False)


def _name_corners(axes: Axes, envelope: Envelope, behind: Envelope) -> None:
    """Name the two ends of the lowest Pr below them, and of the highest above them."""
    outline = envelope.outline
    for rewiring, side in ((outline["p_rewire"].min(), -1), (outline["p_rewire"].max(), 1)):
        edge = outline[outline["p_rewire"] == rewiring].sort_values("gamma")
        for corner, align in zip(edge.iloc[[0, -1]].itertuples(), (-1, 1), strict=True):
            cell = {"gamma": corner.gamma, "p_rewire": rewiring}
            heights = np.append(select(behind.outline, cell)["q"], corner.q)  # clear both outlines
            axes.annotate(
                f"γ = {show(corner.gamma)}\nPr = {show(rewiring)}",
                (corner.p, side * (side * heights).max()),
                (4 * align, 5 * side),
                textcoords="offset points",
                ha="left" if align > 0 else "right",
                va="bottom" if side > 0 else "top",
                fontsize=7.5,
            )
