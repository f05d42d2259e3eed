"""The question turned round: how large must an option's effect be for it to pay?"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd
from scipy.optimize import brentq

from batch.campaigns.options import Option

STRENGTHS = (0, 1, 2, 4, 16)  # multiples of the effect, tried in turn until one pays
NEAR_ENOUGH = 0.02  # of the profit needed. Each try is a run of every scenario
USUAL_TRIES = 3


def least_effects(
    options: Sequence[Option],
    break_evens: Sequence[float],
    min_return: float,
    extra_profit: Callable[[Option, float], float],
) -> pd.DataFrame:
    """A row for each option, with infinity if no strength pays and NaN where it does not apply.

    `least_rise` is for an option that only changes advertising: 0.2 is 20% more people reached.
    `least_share` is for any other: 0.5 is half of each change that the option makes.
    `extra_profit(option, strength)` simulates an option, and `break_evens` are its values at 1.
    """
    tried: dict[str, dict[float, float]] = {}  # options that differ only in size share their runs
    rows = []
    for option, break_even in zip(options, break_evens, strict=True):
        probe, own_strength = _probe(option)
        profits = tried.setdefault(repr(probe), {} if option.profit_cut else {0: 0.0})
        if own_strength:
            profits[own_strength] = break_even
        least = _least_strength(probe, option.spend + min_return, profits, extra_profit)
        rows.append((2**least - 1, math.nan) if option.is_advertising else (math.nan, least))
    return pd.DataFrame(rows, columns=["least_rise", "least_share"])


def _probe(option: Option) -> tuple[Option, float | None]:
    """The option whose strength is varied, and the strength at which it is the one given."""
    probe = replace(option, spend=0, name="")
    if not option.is_advertising:
        return probe, 1
    period, levels = next(iter(option.levels().items()))
    (level,) = levels.values()
    is_rise = level.times > 1 and not level.plus
    doubling = replace(probe, changes={period: {"gamma": "2x"}})
    return doubling, math.log2(level.times) if is_rise else None


def _least_strength(
    probe: Option,
    needed: float,
    profits: dict[float, float],
    extra_profit: Callable[[Option, float], float],
) -> float:
    def surplus(strength: float) -> float:
        if strength not in profits:
            profits[strength] = extra_profit(probe, strength)
        return profits[strength] - needed

    def shortfall(strength: float) -> float:
        return surplus(strength) * (abs(surplus(strength)) > NEAR_ENOUGH * needed)

    low = 0.0
    for high in sorted({*STRENGTHS, *profits}):
        if surplus(high) > 0:
            return high and brentq(shortfall, low, high, xtol=0.002, rtol=0.03)
        low = high
    return math.inf
