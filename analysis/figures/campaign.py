"""The options of an advertising campaign."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from analysis.figures.style import BLUE, GREY, PALETTE, new_figure, styled
from diffusion_io.amounts import money


@styled()
def plot_campaign(
    options: pd.DataFrame,
    curves: pd.DataFrame,
    *,
    horizon: float,
    min_return: float,
    best: int | None,
) -> Figure:
    """Each option's gain with its interval, beside the adoption that it buys.

    The arguments are those of a `batch.Campaign`.
    """
    figure = new_figure(8.0, max(3.4, 0.42 * len(options) + 1))
    gains, adoption = figure.subplots(1, 2)
    colours = [PALETTE[row] if len(options) <= len(PALETTE) else BLUE for row in options.index]
    labels = [
        f"{money(spend)} for γ = {gamma}" + "\n(best)" * (row == best)
        for row, spend, gamma in options[["investment", "gamma"]].itertuples()
    ]
    errors = [options["gain"] - options["gain_low"], options["gain_high"] - options["gain"]]
    gains.barh(options.index, options["gain"], 0.55, xerr=errors, color=colours, capsize=3)
    gains.axvline(0, color="black", linewidth=0.8)
    gains.axvline(min_return, color="black", linestyle="--", linewidth=1, label="Minimum return")
    gains.set_yticks(options.index, labels)
    gains.use_sticky_edges = False
    gains.margins(x=0.08)
    gains.invert_yaxis()
    gains.set(xlabel="Gain in net profit, with 95% interval", title="(a) What each option gains")
    gains.xaxis.set_major_formatter(EngFormatter(sep=""))
    gains.xaxis.set_major_locator(MaxNLocator(5))

    adoption.plot(curves["baseline"], color="black", label="Baseline")
    for row, colour in zip(options.index, colours, strict=True):
        adoption.plot(curves[row], color=colour)
    if horizon < 2 * len(curves):
        adoption.axvline(horizon, color=GREY, linestyle=":", label="Horizon t*")
    adoption.set(xlabel="Periods since the launch", ylabel="Adopters", title="(b) Mean adoption")
    adoption.yaxis.set_major_formatter(EngFormatter(sep=""))
    adoption.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
