"""A priced campaign, and the advice that follows from it."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from batch.campaigns.baselines import Covers
from batch.campaigns.unknowns import Unknown, about, percent, unknown_name, unknown_value
from diffusion_io.amounts import money
from model import PARAMETERS, Parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AGREED = 0.95  # the share of markets that must favour the advice


@dataclass(frozen=True, eq=False)
class Campaign:
    """What each option would gain over the baseline."""

    options: pd.DataFrame
    """A row for each option: `investment`, the `gamma` that it launches `baseline` with, the mean
    net `gain`, its 95% range from `gain_low` to `gain_high`, the `chance` of clearing the minimum
    return, the `break_even` spend, `extra_adopters` by the horizon, `takeoff`, `takeoff_change`,
    and the `option` in words."""
    best: int | None
    """The row with the highest gain, or None if none clears the minimum return."""
    baseline: dict[str, Any]
    """The setting that was priced or, if there were many, the calibration's first."""
    baseline_takeoff: float
    terms: dict[str, float]
    """The values of the arguments named in `TERMS`."""
    curves: pd.DataFrame
    """Mean adopters by period: the column `baseline`, then one for each row of `options`."""
    warnings: tuple[str, ...]
    covers: Covers = "chance"
    """What the ranges cover: a sample of "markets", a calibration's few "settings", or only
    the "chance" in the mean of one setting's runs."""
    markets: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each market: what differs between them, then the gain of each row of `options`."""
    unknowns: tuple[Unknown, ...] = ()
    """What the gain or the choice depends on, the strongest first."""
    unmatched: int = 0
    """How many of the markets are only the nearest misses."""

    @property
    def leading(self) -> int:
        """The row with the highest gain, even if that is a loss."""
        return int(self.options["gain"].idxmax())

    @property
    def deciding(self) -> Unknown | None:
        """The strongest unknown on which the best option turns, or else the strongest of all."""
        turning = [unknown for unknown in self.unknowns if unknown.turns_at is not None]
        return next(iter(turning or self.unknowns), None)

    @property
    def agreement(self) -> float:
        """The share of the markets in which no other choice beats the advised one."""
        gains, hurdle = self.markets[self.options.index].to_numpy(), self.terms["min_return"]
        advised = hurdle if self.best is None else gains[:, self.best]
        return float(np.mean(advised >= gains.max(axis=1, initial=hurdle)))

    @property
    def headline(self) -> str:
        """Whether the markets agree. It is empty for a single setting that was asked for."""
        count, row = len(self.markets), self.options.iloc[self.leading]
        if self.covers == "chance":
            return ""
        if self.unmatched > count / 2:
            return f"No sure answer: {self.unmatched} of the {count} markets miss the data."
        if self.covers == "settings" and self.agreement >= AGREED:
            return f"This range is too narrow: it rests on {count} setting{'s' * (count > 1)}."
        return (
            f"The {count} {self.covers} {'agree' if self.agreement >= AGREED else 'disagree'}: "
            f"{self._choice(self.best)} is best in {percent(self.agreement)} of them, and "
            f"{'it' if self.best is not None else self._choice(self.leading)} gains from "
            f"{about(row['gain_low'])} to {about(row['gain_high'])}."
            + " Even this range is too narrow."
            * (self.covers == "settings")
        )

    @property
    def advice(self) -> str:
        """What to do, and what to find out first, in a sentence each."""
        row, hurdle = self.options.iloc[self.leading], money(self.terms["min_return"])
        chance = f"its chance of gaining more than {hurdle} is {percent(row['chance'])}"
        if self.best is None:
            action = f"Do not spend, as even {self._choice(self.leading)} is expected to gain "
        else:
            action = f"{self._action(self.best)} and expect to gain "
            action = action[0].upper() + action[1:]
        action += f"{about(row['gain'])}; {chance}."
        if self.covers != "markets":
            return action
        if self.unmatched > len(self.markets) / 2:
            return f"{action} Do not act on that: most of the markets miss the data."
        unknown = self.deciding
        if unknown is None or unknown.turns_at is None:
            return f"{action} No one fact about the market is likely to change that."
        agents = Parameters.from_keywords(self.baseline).agent_count
        sides = [
            f"{side} {unknown_value(unknown.name, unknown.turns_at, agents)}, {self._action(best)}"
            for side, best in [("below", unknown.best_below), ("at least", unknown.best_above)]
            if best != self.best
        ]
        return (
            f"{action} It is worth up to {about(unknown.worth)} to learn "
            f"{unknown_name(unknown.name)} first: if it is {'; if '.join(sides)}."
        )

    def plot(self) -> "Figure":
        """The options' gains, the adoption that each buys, and what the gain depends on most."""
        from analysis.figures.campaign import Dots, plot_campaign  # workers need no Matplotlib

        dots = None
        if unknown := self.deciding:
            label = unknown_name(unknown.name).removeprefix("the ")
            rivals = self.leading, unknown.best_below, unknown.best_above
            rows = [row for row in self.options.index if row in rivals]
            dots = Dots(label, self.markets[unknown.name], self.markets[rows], unknown.turns_at)
        horizon, min_return = self.terms["horizon"], self.terms["min_return"]
        return plot_campaign(
            self.options,
            self.curves,
            horizon=horizon,
            min_return=min_return,
            best=self.best,
            dots=dots,
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, without the curves and the table of markets."""
        options = self.options.to_dict("records")
        plain = {n: v for n, v in self.baseline.items() if n in PARAMETERS or np.isscalar(v)}
        return {
            "headline": self.headline,
            "advice": self.advice,
            "best": None if self.best is None else options[self.best],
            "options": options,
            "covers": self.covers,
            "markets": len(self.markets),
            "agreement": self.agreement,
            "unknowns": [asdict(unknown) for unknown in self.unknowns],
            "baseline": plain,
            "baseline_takeoff": self.baseline_takeoff,
            **self.terms,
            "warnings": list(self.warnings),
        }

    def _choice(self, row: int | None) -> str:
        if row is None:
            return "not spending"
        spend, label = self.options["investment"][row], self.options["option"][row]
        return f"{money(spend)} on {label}" if spend else label

    def _action(self, row: int | None) -> str:
        if row is None:
            return "do not spend"
        return f"{'spend' if self.options['investment'][row] else 'choose'} {self._choice(row)}"
