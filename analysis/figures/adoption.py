"""A fitted rule beside the adoptions that it was fitted to."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.special import betaincinv

from analysis.figures.style import BLUE, SKY, new_figure, styled


@styled()
def plot_adoption(
    curve: NDArray[np.float64],
    runs: NDArray[np.float64],
    exposure: pd.DataFrame,
    rule: str,
    label: Callable[[int], str] = str,
) -> Figure:
    """The observed curve among `runs` of the rule, and adoption by the share of contacts.

    `exposure` has a row for each band of that share, with the columns `person_periods`,
    `adoptions` and `fitted`. `label` names a tick.
    """
    figure = new_figure(7.5, 3.4)
    left, right = figure.subplots(1, 2)
    ticks = np.arange(len(curve))
    low, middle, high = np.quantile(runs, [0.025, 0.5, 0.975], axis=0)
    left.fill_between(
        ticks, low, high, color=SKY, alpha=0.4, lw=0, label=f"95% of {len(runs)} runs"
    )
    left.plot(ticks, middle, color=BLUE, label=f"Fitted rule: {rule}")
    left.plot(ticks, curve, "o" if len(ticks) < 60 else "-", color="black", ms=3, label="Observed")
    left.set(title="(a) The curve", xlabel="Period", ylabel="Share who have adopted")
    left.xaxis.set_major_locator(MaxNLocator(6 if len(label(1)) < 6 else 4, integer=True))
    left.xaxis.set_major_formatter(lambda tick, _: label(int(tick)))

    places, trials, hits = range(len(exposure)), exposure["person_periods"], exposure["adoptions"]
    # Jeffreys' interval, which holds up in a band with few adoptions.
    low, high = (betaincinv(hits + 0.5, trials - hits + 0.5, level) for level in (0.025, 0.975))
    right.vlines(places, low, high, "black", lw=0.8)
    right.plot(places, exposure["fitted"], "s-", color=BLUE, label="Fitted")
    right.plot(places, hits / trials, "o", color="black", label="Observed, with 95% interval")
    right.set_xticks(places, exposure.index, size=8)
    right.set(title="(b) Adoption by exposure", xlabel="Contacts who had adopted")
    right.set_ylabel("Chance of adopting in a period")
    for axes in (left, right):
        axes.set_ylim(0, 1.25 * axes.get_ylim()[1] if axes is right else None)
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        axes.legend(loc="upper left")
    return figure
