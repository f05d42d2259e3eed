"""Our results against the published table."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from analysis.figures.style import GREY, PALETTE, new_figure, styled
from analysis.study.published import READINGS, Comparison
from analysis.study.selection import describe

TITLES = {"p": "(a) p", "q": "(b) q, capped at 1", "takeoff": "(c) Takeoff time (ticks)"}


@styled()
def plot_comparison(comparison: Comparison) -> Figure:
    """p, q and takeoff time of each published row, against our uniform runs of its cell."""
    figure = new_figure(7.0, 3.1)
    panels = figure.subplots(1, len(TITLES))
    groups = list(comparison.rows.groupby(["k", "delta_u"], sort=False))
    for axes, (name, title) in zip(panels, TITLES.items(), strict=True):
        for ((k, delta_u), rows), colour, marker in zip(groups, PALETTE, "os^D", strict=False):
            x, y, sd = (rows[name + end].to_numpy() for end in ("_published", "", "_sd"))
            label = describe({"k": k, "delta_u": delta_u})
            axes.plot(x, y, marker, color=colour, ms=2.8, mfc="none", mew=0.6, label=label)
            if comparison.replicates > 1:
                axes.vlines(x, y - sd, y + sd, color=colour, lw=0.5)
        error = comparison.median_errors[name]
        text = f"{error:.3f} ticks" if name == "takeoff" else f"{error:.1%}"
        axes.text(0.04, 0.98, f"Median error\n{text}", transform=axes.transAxes, va="top", size=8)
        axes.set(title=title, xlabel="Published")
        _draw_equality(axes, logarithmic=name == "p")
    panels[0].set_ylabel("Simulated" + " (mean ± SD)" * (comparison.replicates > 1))
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=4, markerscale=1.7, handletextpad=0.1
    )
    unusual = {n: value for n, value in comparison.readings.items() if value != READINGS[n]}
    setting = describe({"placement": "uniform"} | unusual)
    figure.suptitle(f"{len(comparison.rows)} published rows against runs with {setting}", size=9)
    return figure


def _draw_equality(axes: Axes, logarithmic: bool) -> None:
    """Give both axes one scale, and draw the line on which they agree."""
    low, high = min(axes.dataLim.min), 1.08 * max(axes.dataLim.max)
    limits = (0.0, high)
    if logarithmic:
        limits = (min(0.7 * low, 0.009), max(1.3 * high, 0.11))  # room for two labelled decades
        axes.loglog()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())
    else:
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
    axes.plot(limits, limits, color=GREY, lw=0.7, zorder=0)
    axes.set(xlim=limits, ylim=limits)
