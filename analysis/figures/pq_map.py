"""The p–q map: envelopes, real products, and any points to highlight (the paper's Fig. 3)."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.ticker import NullLocator

from analysis.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, new_figure, styled
from analysis.literature import CAVEAT
from analysis.study.census import is_stalled
from analysis.study.envelope import Envelope, inside_any
from analysis.study.selection import axis_label, describe, shorten

LINEAR_BELOW = 0.001  # some products have p near 1e-8, which would stretch a log axis
Q_LINEAR_BELOW = 1
RATIO_DECADES = 3
MOST_NUMBERED = 120
IN_LEGEND = ("k", "delta_u")  # the rest of a setting goes above the map
# Where a point's number may go, in points from its centre, nearest first.
OFFSETS = [reach * np.exp(1j * np.pi * turn / 4) for reach in (8, 10) for turn in range(8)]


@styled()
def plot_pq_map(
    envelopes: Sequence[Envelope],
    literature: pd.DataFrame | None = None,
    *,
    points: pd.DataFrame | None = None,
    highlights: Mapping[str, tuple[float, float]] | None = None,
    runs: pd.DataFrame | None = None,
    numbered: bool = True,
) -> Figure:
    """Draw envelopes, with products marked inside or outside them and coloured by q/p.

    Args:
        envelopes: from `sweep_envelopes` or `published_envelopes`.
        literature: from `literature_points`.
        points: your own products, with columns `p` and `q`.
        highlights: (p, q) by name, such as a run or a fit. Each gets a star and a legend entry.
        runs: simulated runs to draw as a cloud: `p`, `q`, and `final_fraction` if known.
        numbered: whether to number the products from 1 in row order, `literature` first.
    """
    figure = new_figure(7.0, 4.9)
    axes = figure.add_subplot(xlabel=f"{axis_label('p')}; linear below {LINEAR_BELOW}")
    axes.set_ylabel(axis_label("q"))
    axes.set_xscale("symlog", linthresh=LINEAR_BELOW, linscale=0.45)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())

    handles: list[Polygon | Line2D] = [*_draw_envelopes(axes, envelopes)]
    if runs is not None:
        handles += _draw_runs(axes, runs)
    colours = ScalarMappable(Normalize(0, RATIO_DECADES), "viridis")
    tables = []
    for kind, markers, table in [("Literature", "o^", literature), ("Yours", "sD", points)]:
        if table is not None and len(table):
            tables.append(table)
            inside = inside_any(envelopes, table)
            sides = {f"{kind}, inside": table[inside], f"{kind}, outside": table[~inside]}
            groups = sides if envelopes else {kind: table}
            for marker, (label, rows) in zip(markers, groups.items(), strict=False):
                handles.append(_draw_products(axes, rows, marker, label, colours))
    for (name, (p, q)), colour in zip((highlights or {}).items(), cycle((RED, PURPLE, GREEN))):
        handles += axes.plot(
            p, q, "*", ms=14, color=colour, mec="black", mew=0.6, label=shorten(name, 31), zorder=5
        )

    right, top = np.nanmax([axes.dataLim.max, (0.01, 0.1)], axis=0)
    axes.set(xlim=(-0.12 * LINEAR_BELOW, 1.5 * right), ylim=(-0.04 * top, 1.06 * top))
    if top > 3 * Q_LINEAR_BELOW:  # or a few explosive runs would flatten all the products
        axes.set_yscale("symlog", linthresh=Q_LINEAR_BELOW, linscale=2)
        axes.set_yticks([q for q in (0, 0.25, 0.5, 0.75, 1, 3, 10, 30, 100) if q < top])
        axes.yaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
        axes.set(
            ylim=(-0.04, 1.2 * top), ylabel=f"{axis_label('q')}; linear below {Q_LINEAR_BELOW}"
        )
    if handles:
        figure.legend(handles=handles, loc="outside upper center", ncols=3)
    if literature is not None:
        figure.supxlabel(CAVEAT, fontsize=7.5, color="0.3")
    if tables:
        bar = figure.colorbar(
            colours, ax=axes, extend="both", label="Shape, q/p", aspect=30, pad=0.02
        )
        bar.set_ticks(
            range(RATIO_DECADES + 1), labels=[f"{10**n}" for n in range(RATIO_DECADES + 1)]
        )
        if numbered and sum(map(len, tables)) <= MOST_NUMBERED:
            _number(axes, np.concatenate([table[["p", "q"]].to_numpy(float) for table in tables]))
    return figure


def _draw_runs(axes: Axes, runs: pd.DataFrame) -> list[Line2D]:
    """A stalled run's p and q describe its few adopters, not a market, so it is drawn apart."""
    runs, lines = runs.dropna(subset=["p", "q"]), []
    stalled = is_stalled(runs) if "final_fraction" in runs else pd.Series(False, runs.index)
    dense = len(runs) > 500  # as vectors, they would make a PDF slow to open
    for rows, marker, colour, label in [
        (runs[~stalled], "+", RED, "Simulated runs"),
        (runs[stalled], "x", GREY, "Stalled, not comparable"),
    ]:
        if len(rows):
            style: dict[str, Any] = {"ms": 3, "mew": 0.5, "alpha": 0.5} if dense else {"ms": 6}
            style |= {"color": colour, "label": f"{label} ({len(rows):,})", "rasterized": dense}
            lines += axes.plot(rows["p"], rows["q"], marker, **style)
    return lines


def _draw_envelopes(axes: Axes, envelopes: Sequence[Envelope]) -> list[Polygon]:
    patches = []
    for envelope, colour, dashes in zip(
        envelopes, cycle((BLUE, ORANGE, GREEN)), cycle(["-", "--"])
    ):
        corners = envelope.outline[["p", "q"]].to_numpy()
        # Edges are straight in p and q, as `contains` takes them, so they bend on this axis.
        edge = np.asarray(Path(np.vstack([corners, corners[:1]])).interpolated(12).vertices)
        named = {n: v for n, v in envelope.setting.items() if n in IN_LEGEND}
        label = f"{'Published' if envelope.published else 'Simulated'} {describe(named)}"
        patch = Polygon(edge, fc=to_rgba(colour, 0.13), ec=colour, ls=dashes, lw=1.4, label=label)
        axes.add_patch(patch)
        patches.append(patch)
        doubtful = envelope.grid[envelope.grid["stalled"] > 0]
        if len(doubtful):
            axes.plot(doubtful["p"], doubtful["q"], "x", color=GREY, ms=6, zorder=4)
        p, q, p_sd, q_sd = envelope.outline[["p", "q", "p_sd", "q_sd"]].to_numpy().T
        if np.isfinite(p_sd).any():
            axes.errorbar(p, q, q_sd, p_sd, fmt="none", ecolor=colour, elinewidth=0.6)
    rest = {
        describe({n: v for n, v in envelope.setting.items() if n not in IN_LEGEND}, 90)
        for envelope in envelopes
    }
    if stalled := sum(envelope.stalled for envelope in envelopes):
        rest.add(f"{stalled:,} of the runs stalled (×), so their p and q are not comparable")
    axes.set_title("\n".join(sorted(filter(None, rest))), fontsize=8)
    return patches


def _draw_products(
    axes: Axes, table: pd.DataFrame, marker: str, label: str, colours: ScalarMappable
) -> Line2D:
    """Draw the points, and return their legend entry."""
    p, q = table["p"].to_numpy(float), table["q"].to_numpy(float)
    with np.errstate(divide="ignore"):
        decades = np.log10(q / p).clip(0, RATIO_DECADES)
    fill = colours.to_rgba(decades)
    label += f" ({len(table):,})"
    axes.scatter(p, q, 30, fill, marker=marker, edgecolors="black", linewidths=0.5, zorder=3)
    return Line2D(
        [], [], ls="", marker=marker, ms=5.5, mfc="0.8", mec="black", mew=0.5, label=label
    )


def _number(axes: Axes, places: np.ndarray) -> None:
    """Put each point's number where it is furthest from other points, numbers and outlines."""
    outlines = [np.asarray(patch.get_path().vertices) for patch in axes.patches]
    outlines += [np.asarray(line.get_xydata()) for line in axes.lines]
    x, y = (axes.transData.transform(np.vstack([places, *outlines])) * 72 / axes.figure.dpi).T
    taken = list(x + 1j * y)
    for index, place in enumerate(places):
        others = np.delete(taken, index)
        room = [np.abs(others - taken[index] - step).min(initial=8) for step in OFFSETS]
        offset = OFFSETS[int(np.argmax(room))]
        taken.append(taken[index] + offset)
        axes.annotate(
            str(index + 1),
            tuple(place),
            (offset.real, offset.imag),
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            fontsize=6.5,
            in_layout=False,
        )
