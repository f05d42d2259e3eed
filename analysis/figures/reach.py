"""How many people adopt, against how many are reached first."""

import pandas as pd
from matplotlib.figure import Figure

from analysis.figures.style import BLUE, GREY, RED, new_figure, styled

LINES = {
    "chosen": ("Chosen, in the list's order", BLUE, "o-"),
    "top_degree": ("Best connected", RED, "s--"),
    "random": ("At random", GREY, "^:"),
}


@styled()
def plot_reach(by_count: pd.DataFrame, people: int) -> Figure:
    """A line for each way of choosing. The table is `Targeting.by_count`."""
    figure = new_figure(5.5, 3.6)
    axes = figure.subplots()
    for column, (label, colour, style) in LINES.items():
        axes.plot(by_count.index, by_count[column], style, color=colour, label=label, clip_on=False)
    axes.set(xlabel="Innovators", ylabel=f"Mean adopters, of {people:,} people")
    axes.set(xlim=(0, 1.03 * by_count.index.max()), ylim=(0, None))
    axes.locator_params(integer=True)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    figure.legend(loc="outside upper center", ncols=len(LINES))
    return figure
