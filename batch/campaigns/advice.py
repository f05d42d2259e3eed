"""A priced campaign, and the advice that follows from it."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from batch.calibration.result import Calibration
from batch.campaigns.baselines import Covers
from batch.campaigns.choice import doubting
from batch.campaigns.phrases import gain_or_lose, gain_range
from batch.campaigns.unknowns import Unknown, about, percent, unknown_name, unknown_value
from batch.campaigns.window import Window
from diffusion_io.amounts import money
from model import PARAMETERS, Parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AGREED = 0.95  # the share of scenarios that must favour the advice


@dataclass(frozen=True, eq=False)
class Campaign:
    """What each option would gain over the baseline."""

    options: pd.DataFrame
    """A row for each option: `investment`, the `gamma` that it launches `baseline` with, the mean
    net `gain`, its 95% range from `gain_low` to `gain_high`, the `chance` of clearing the minimum
    return, the `break_even` spend, `extra_adopters` by the horizon, `takeoff`, `takeoff_change`,
    `takeoff_period`, and the least effect at which it pays. docs/decision-method.md has all."""
    best: int | None
    """The row with the highest gain, or None if none clears the minimum return. From now on, an
    option that pays only if the market is very large is passed over."""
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
    window: Window = Window(1)
    """The periods whose profit is counted."""
    baseline_sales: tuple[float, ...] = ()
    """The 95% range of the sales in those periods, with no campaign."""
    nobody_left: float = 0.0
    """The share of the scenarios in which every innovator had adopted before the campaign."""
    calibration: Calibration | None = field(default=None, repr=False)
    changed: tuple[str, ...] = ()
    """The model parameters that replaced the calibration's."""

    @property
    def periods(self) -> tuple[str, str]:
        """The labels of the first and the last period whose profit is counted."""
        return self.window.periods

    @property
    def leading(self) -> int:
        """The best row or, if there is none, the one with the highest gain."""
        return int(self.options["gain"].idxmax()) if self.best is None else self.best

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
        """Whether the scenarios agree. It is empty for a single setting that was asked for."""
        count, row = len(self.markets), self.options.iloc[self.leading]
        if self.covers == "chance":
            return ""
        if self.unmatched > count / 2:
            return f"No sure answer: {self.unmatched} of the {count} scenarios miss the data."
        if self.covers == "settings" and self.agreement >= AGREED:
            return f"This range is too narrow: it rests on {count} setting{'s' * (count > 1)}."
        verdict = f"scenarios {'agree' if self.agreement >= AGREED else 'disagree'}"
        if self.covers == "settings":
            verdict = "settings disagree, and even their range is too narrow"
        subject = "Its result" if self.best is not None else "The best option's result"
        return (
            f"The {count} {verdict}: {self._choice(self.best)} is best in "
            f"{percent(self.agreement)} of them. "
            f"{subject} is {gain_range(row['gain_low'], row['gain_high'])}.{self._outsider}"
        )

    @property
    def advice(self) -> str:
        """What to do, and what to find out first, in a sentence each."""
        row, hurdle = self.options.iloc[self.leading], self.terms["min_return"]
        result = f"{gain_or_lose(row['gain'])} over {self.window}"
        choice = self._choice(self.leading)
        is_held_back = self.best is None and row["gain"] > hurdle
        if is_held_back:
            small = doubting(self.markets, self.window)[self.leading].mean()
            action = (
                f"Do not spend yet. The best option, {choice}, pays only if the market is large, "
                "and the sales so far cannot tell. In the half of the scenarios with the smaller "
                f"markets, it is expected to {gain_or_lose(small)} over {self.window}."
            )
        elif self.best is None:
            action = f"Do not spend. The best option, {choice}, is expected to {result}."
        else:
            action = self._action(self.best)
            action = f"{action[0].upper()}{action[1:]}, and expect to {result}."
        success = f"gaining more than {money(hurdle)}" if hurdle else "paying off"
        action += f" Its chance of {success} is {percent(row['chance'])}"
        is_gamble = self.best is not None and row["chance"] < 0.5
        action += ", so this is a gamble on a large gain." if is_gamble else "."
        if self.covers != "markets":
            return action
        if self.unmatched > len(self.markets) / 2:
            return f"{action} Do not act on that: most of the scenarios miss the data."
        if is_held_back:
            return f"{action} Estimate the market's size first, and calibrate again with it."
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
            f"{self.describe(unknown)} first: if it is {'; if '.join(sides)}."
        )

    def describe(self, unknown: Unknown) -> str:
        """An unknown in words."""
        return unknown_name(unknown.name, self.window.calendar.period_name)

    def memo(self) -> str:
        """One printable page of HTML, with the advice, the options and the assumptions."""
        from batch.campaigns.memo import write_memo  # it needs Matplotlib

        return write_memo(self)

    def plot(self) -> "Figure":
        """The options' gains, the adoption that each buys, and what the gain depends on most."""
        from analysis.figures.campaign import Dots, plot_campaign  # workers need no Matplotlib

        dots = None
        if unknown := self.deciding:
            label = self.describe(unknown).removeprefix("the ")
            rivals = self.leading, unknown.best_below, unknown.best_above
            rows = [row for row in self.options.index if row in rivals]
            dots = Dots(label, self.markets[unknown.name], self.markets[rows], unknown.turns_at)
        return plot_campaign(
            self.options,
            self.curves,
            horizon=self.window.end,
            min_return=self.terms["min_return"],
            best=self.best,
            dots=dots,
            start=self.window.start,
            calendar=self.window.calendar,
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, without the curves and the table of markets."""
        options = self.options.to_dict("records")
        plain = {n: v for n, v in self.baseline.items() if n in PARAMETERS or np.isscalar(v)}
        return {
            "headline": self.headline,
            "advice": self.advice,
            "periods": list(self.periods),
            "from_now": bool(self.window.start),
            "best": None if self.best is None else options[self.best],
            "options": options,
            "covers": self.covers,
            "markets": len(self.markets),
            "agreement": self.agreement,
            "unknowns": [asdict(unknown) for unknown in self.unknowns],
            "baseline": plain,
            "baseline_takeoff": self.baseline_takeoff,
            "baseline_takeoff_period": self.window.label(self.baseline_takeoff),
            "baseline_sales": list(self.baseline_sales),
            "nobody_left": self.nobody_left,
            **self.terms,
            "warnings": list(self.warnings),
        }

    @property
    def _outsider(self) -> str:
        """An option that wins in more scenarios than the leading one, despite a lower mean."""
        gains = self.markets[self.options.index]
        wins = gains.idxmax(axis=1)[gains.max(axis=1) > self.terms["min_return"]].value_counts()
        if wins.empty or wins.iloc[0] <= wins.get(self.leading, 0):
            return ""
        return (
            f" Another option, {self._choice(int(wins.index[0]))}, is best in "
            f"{percent(wins.iloc[0] / len(gains))} of them."
        )

    def _choice(self, row: int | None) -> str:
        if row is None:
            return "not spending"
        spend, label = self.options["investment"][row], self.options["words"][row]
        return f"{money(spend)} on {label}" if spend else label

    def _action(self, row: int | None) -> str:
        if row is None:
            return "do not spend"
        return f"{'spend' if self.options['investment'][row] else 'choose'} {self._choice(row)}"
