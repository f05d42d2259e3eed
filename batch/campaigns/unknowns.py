"""Which unknown a decision hangs on, where the decision turns, and what knowing it is worth."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from batch.calibration.evidence import Floats
from diffusion_io.amounts import money

GROUPS = 8
LEAST_EXPLAINED = 0.1  # among 50 markets, luck alone can explain as much
LEAST_SIDE = 8  # markets on each side of a turning point
UNKNOWNS = {
    "k": "the number of contacts that each person has",
    "p_rewire": "the chance that a contact is from outside one's circle",
    "innovator_share": "the share who would buy through advertising alone",
    "delta_u": "the product's advantage",
    "delta_u_sd": "the spread of tastes",
    "gamma": "the number of simulated agents that advertising wins in a tick",
    "reached": "the number who buy through advertising alone in a {period}",
    "m": "the market's size",
    "tick_length": "the number of {period}s that people take to respond",
}


@dataclass(frozen=True)
class Unknown:
    """Something that differs between the markets, and what it means for the decision."""

    name: str
    explains: float
    """The share of the variance in the leading option's gain that goes with it."""
    turns_at: float | None = None
    """The value at which the best option changes, if there is one."""
    best_below: int | None = None
    """The best option's row below that value, or None for not spending. So is `best_above`."""
    best_above: int | None = None
    worth: float = 0.0
    """How much more one can expect to gain by knowing which side it is on."""


def about(amount: float, digits: int = 2) -> str:
    """An amount to no more digits than a sample of markets can support."""
    return money(float(f"{amount:.{digits}g}"))


def percent(share: float) -> str:
    """A share that is rounded to 0% or 100% only if it is exactly that."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def unknown_name(name: str, period: str = "period") -> str:
    """An unknown in words, or a rule's parameter by its name. `period` is one such as "year"."""
    return UNKNOWNS.get(name, name).format(period="period" if " " in period else period)


def unknown_value(name: str, value: float, agents: int) -> str:
    """A value of an unknown, as one would say it of a market of so many agents."""
    if name == "gamma":
        return f"{money(math.ceil(value))} in {agents:,} people"
    return f"{100 * value:.2g}%" if name == "innovator_share" else about(value, 3)


def rank_unknowns(values: pd.DataFrame, gains: Floats, min_return: float) -> tuple[Unknown, ...]:
    """The columns of `values` that the gain or the choice depends on, the strongest first.

    Both tables have a row for each market, and `gains` a column for each option.
    """
    leading = gains[:, gains.mean(axis=0).argmax()]
    payoffs = np.column_stack([np.full(len(gains), min_return), gains])
    unknowns = [
        _unknown(str(name), _explained(column, leading), column.to_numpy(float), payoffs)
        for name, column in values.items()
    ]
    # One that leaves the leading option alone may still decide whether another overtakes it.
    kept = [u for u in unknowns if u.explains >= LEAST_EXPLAINED or u.turns_at is not None]
    return tuple(sorted(kept, key=lambda unknown: -unknown.explains))


def _explained(values: pd.Series, gains: Floats) -> float:
    """How much less the gain varies among markets with much the same value than among all."""
    groups = pd.Series(gains).groupby(((values.rank() - 1) * GROUPS // len(values)).to_numpy())
    if np.allclose(gains, gains[0]) or len(gains) < 2 * LEAST_SIDE:
        return 0.0
    within = ((gains - groups.transform("mean")) ** 2).sum() / (len(gains) - groups.ngroups)
    return max(float(1 - within / gains.var(ddof=1)), 0.0)


def _unknown(name: str, explained: float, values: Floats, payoffs: Floats) -> Unknown:
    """Try every cut between two values, with the best choice on each side of it."""
    order = values.argsort(kind="stable")
    values, payoffs = values[order], payoffs[order]
    cuts = np.flatnonzero(np.diff(values)) + 1
    cuts = cuts[(cuts >= LEAST_SIDE) & (cuts <= len(values) - LEAST_SIDE)]
    if not len(cuts):
        return Unknown(name, explained)
    below = payoffs.cumsum(axis=0)[cuts - 1]
    above = payoffs.sum(axis=0) - below
    best = (below.max(axis=1) + above.max(axis=1)).argmax()
    cut, choices = cuts[best], [int(side[best].argmax()) for side in (below, above)]
    informed = np.append(payoffs[:cut, choices[0]], payoffs[cut:, choices[1]])
    extra = informed - payoffs[:, payoffs.sum(axis=0).argmax()]
    errors = 2 if explained >= LEAST_EXPLAINED else 3  # some cut always looks good
    if extra.mean() <= errors * extra.std(ddof=1) / len(extra) ** 0.5:
        return Unknown(name, explained)
    low, high = (choice - 1 if choice else None for choice in choices)
    turn = float(values[cut - 1 : cut + 1].mean())
    return Unknown(name, explained, turn, low, high, float(extra.mean()))
