"""Does more advertising pay? Eq. 10 of the paper, with paired simulations."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis import fit_run
from batch.decisions.matching import Calibration
from batch.decisions.trials import simulate_curve
from batch.sweeps.design import DEFAULT_SEED, replicate_seed
from diffusion_io.progress import Progress, counting
from model import PARAMETERS, Parameters
from model.market import build_market
from model.parameters import SEED, Spec

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVEL = 0.95
MAX_OPTIONS = 50
TERMS = {
    "market_size": Spec(1.0, "Market size", "people who could adopt", low=1e-9, high=10**15),
    "profit": Spec(1.0, "Profit per adopter", "profit from each adopter", low=1e-9, high=10**15),
    "horizon": Spec(1, "Horizon", "t*, the last period that counts", low=1, high=100_000),
    "min_return": Spec(
        0.0, "Minimum return", "net gain, in money, that an option must beat", low=0
    ),
    "discount_rate": Spec(0.0, "Discount rate", "per period, as a fraction", low=0, high=1),
    "replicates": Spec(40, "Replicates", "paired runs of each option", low=2, high=10_000),
}
INVESTMENT = Spec(0.0, "Investment", "extra spending at the launch", low=0)
MISSED_TARGET = "The calibration missed its target, so this prices a different market."


@dataclass(frozen=True, eq=False)
class Campaign:
    """What each option would gain over the baseline."""

    options: pd.DataFrame
    """A row for each option: `investment`, `gamma`, the mean net `gain`, its 95% interval from
    `gain_low` to `gain_high`, the `chance` that one market clears the minimum return, the
    `break_even` spend, `extra_adopters` by the horizon, `takeoff` and `takeoff_change`."""
    best: int | None
    """The row with the highest gain, or None if none clears the minimum return."""
    baseline: dict[str, Any]
    baseline_takeoff: float
    terms: dict[str, float]
    """The values of the arguments named in `TERMS`."""
    curves: pd.DataFrame
    """Mean adopters by tick: the column `baseline`, then one for each row of `options`."""
    warnings: tuple[str, ...]

    def plot(self) -> "Figure":
        """The options' gains, beside the adoption that each buys."""
        from analysis.figures.campaign import plot_campaign  # a sweep's workers need no Matplotlib

        horizon, min_return = self.terms["horizon"], self.terms["min_return"]
        return plot_campaign(
            self.options, self.curves, horizon=horizon, min_return=min_return, best=self.best
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, without the curves."""
        options = self.options.to_dict("records")
        return {
            "best": None if self.best is None else options[self.best],
            "options": options,
            "baseline": {n: v for n, v in self.baseline.items() if n in PARAMETERS},
            "baseline_takeoff": self.baseline_takeoff,
            **self.terms,
            "warnings": list(self.warnings),
        }


def price_campaign(
    baseline: Calibration | Mapping[str, Any],
    options: Iterable[tuple[float, int | str]],
    *,
    profit: float,
    horizon: int,
    market_size: float | None = None,
    min_return: float = TERMS["min_return"].default,
    discount_rate: float = TERMS["discount_rate"].default,
    replicates: int = TERMS["replicates"].default,
    seed: int = DEFAULT_SEED,
    progress: Progress = True,
) -> Campaign:
    """Compare each (investment, gamma) option with the baseline.

    Net profit is the discounted profit from those who adopt in ticks 0 to `horizon`,
    less the investment, which is paid at tick 0.

    Args:
        baseline: a calibration, or keyword arguments for a model.
        options: what spending buys. A gamma such as "2x" is a multiple of the baseline's.
        market_size: by default the calibration's, if it came from counted sales.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).

    Raises:
        ValueError: if a term or an option is missing or out of range.
    """
    warnings: list[str] = []
    if isinstance(baseline, Calibration):
        warnings += baseline.warnings
        if not baseline.reached:
            warnings.append(MISSED_TARGET)
        market_size = baseline.market_size if market_size is None else market_size
        baseline = baseline.params
    if market_size is None:
        raise ValueError("Give the market size: the baseline does not say how many could adopt.")
    values = (market_size, profit, horizon, min_return, discount_rate, replicates)
    terms = {
        n: spec.check(n, value) for (n, spec), value in zip(TERMS.items(), values, strict=True)
    }
    parameters, seed = Parameters.from_keywords(baseline), SEED.check("seed", seed)
    table = _check_options(options, parameters.gamma)
    innovators = len(build_market(parameters, replicate_seed(seed, 0)).innovators)

    gammas = [parameters.gamma, *table["gamma"].tolist()]
    shares, takeoffs = _simulate(dict(baseline), gammas, terms, seed, progress)
    adopters = terms["market_size"] * shares  # replicate, gamma, tick
    counted = adopters[:, :, : terms["horizon"] + 1]
    discount = (1 + terms["discount_rate"]) ** -np.arange(counted.shape[2], dtype=float)
    earned = terms["profit"] * np.diff(counted, prepend=0) @ discount
    gains = earned[:, 1:] - earned[:, :1] - table["investment"].to_numpy()

    count = terms["replicates"]
    margin = stdtrit(count - 1, (1 + LEVEL) / 2) * gains.std(axis=0, ddof=1) / math.sqrt(count)
    table["gain"] = gains.mean(axis=0)
    table["gain_low"], table["gain_high"] = table["gain"] - margin, table["gain"] + margin
    table["chance"] = (gains > terms["min_return"]).mean(axis=0)
    table["break_even"] = table["gain"] + table["investment"]
    table["extra_adopters"] = (counted[:, 1:, -1] - counted[:, :1, -1]).mean(axis=0)
    table["takeoff"] = takeoffs[:, 1:].mean(axis=0)
    table["takeoff_change"] = (takeoffs[:, 1:] - takeoffs[:, :1]).mean(axis=0)
    best = int(table["gain"].idxmax())
    campaign = Campaign(
        table,
        best if table["gain"][best] > terms["min_return"] else None,
        {"gamma": parameters.gamma, **baseline},
        float(takeoffs[:, 0].mean()),
        terms,
        pd.DataFrame(adopters.mean(axis=0).T, columns=["baseline", *table.index]),
        (),
    )
    return replace(campaign, warnings=(*warnings, *_cautions(campaign, innovators)))


def _check_options(options: Iterable[tuple[float, int | str]], usual: int) -> pd.DataFrame:
    rows = []
    for option in options:
        if isinstance(option, str) or not np.iterable(option) or len(option) != 2:
            raise ValueError(f"An option is a pair (investment, gamma), not {option!r}.")
        investment, gamma = option
        number = _gamma_from_text(gamma, usual) if isinstance(gamma, str) else gamma
        gamma = PARAMETERS["gamma"].check("An option's gamma", number)
        rows.append((INVESTMENT.check("An option's investment", investment), gamma))
    if not 1 <= len(rows) <= MAX_OPTIONS:
        raise ValueError(f"Give 1 to {MAX_OPTIONS} options, each an investment and its gamma.")
    return pd.DataFrame(rows, columns=["investment", "gamma"])


def _gamma_from_text(text: str, usual: int) -> float:
    text = text.strip()
    try:
        return round(float(text[:-1]) * usual) if text.endswith(("x", "X", "×")) else float(text)
    except (ValueError, OverflowError):
        raise ValueError(
            f"An option's gamma is a whole number, or a multiple such as 2x, not {text!r}."
        ) from None


def _simulate(
    params: dict[str, Any], gammas: list[int], terms: dict[str, Any], seed: int, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Curves of equal length and takeoff times, by replicate and gamma."""
    curves = []
    shape = (terms["replicates"], len(gammas))
    with counting(math.prod(shape), progress) as advance:
        for replicate in range(terms["replicates"]):
            for gamma in gammas:
                curves.append(
                    simulate_curve(params | {"gamma": gamma}, replicate_seed(seed, replicate))
                )
                advance(1)
    ticks = max(map(len, curves))
    shares = np.array([np.pad(curve, (0, ticks - len(curve)), mode="edge") for curve in curves])
    takeoffs = np.array([fit_run(curve).takeoff for curve in curves])
    return shares.reshape(*shape, ticks), takeoffs.reshape(shape)


def _cautions(campaign: Campaign, innovators: int) -> Iterable[str]:
    options, terms, usual = campaign.options, campaign.terms, campaign.baseline["gamma"]
    if terms["market_size"] < 1000:
        yield (
            f"The market size is only {terms['market_size']:.4g}. If the sales were shares, "
            "thousands or millions, give the size in the unit that the profit is for."
        )
    latest = pd.Series([campaign.baseline_takeoff, *options["takeoff"]]).max()
    if terms["horizon"] < latest:
        yield (
            f"The horizon, {terms['horizon']}, is before takeoff at {latest:.1f}. "
            "The paper's criterion assumes that it comes after."
        )
    baseline = campaign.curves["baseline"]
    if baseline.iloc[: int(terms["horizon"]) + 1].iloc[-1] > 0.99 * baseline.iloc[-1]:
        yield (
            "The baseline has made over 99% of its sales by the horizon. Advertising only brings "
            "sales forward, so it can pay only through discounting."
        )
    if (options["gamma"] <= usual).any():
        yield f"An option's gamma is no higher than the baseline's {usual}, so it buys nothing."
    if (options["gamma"] > innovators).any():
        yield f"There are {innovators:,} innovators, so a gamma above that buys nothing more."
    if campaign.best is not None and options["gain_low"][campaign.best] <= terms["min_return"]:
        yield "The best option's interval includes the minimum return. Run more replicates."
