"""Does a campaign pay? Eq. 10 of the paper, with paired runs of every plausible market."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from batch.calibration.evidence import LEVEL, TAILS, Floats
from batch.calibration.result import SIZE, Calibration
from batch.calibration.sampling import PlausibleMarket, tabulate
from batch.calibration.trials import LEAST_TICKS
from batch.campaigns.advice import Campaign
from batch.campaigns.baselines import Baselines, choose_baselines
from batch.campaigns.options import Option
from batch.campaigns.outcomes import Outcome, plan, run_options
from batch.campaigns.unknowns import about, rank_unknowns
from batch.sweeps.design import DEFAULT_SEED, replicate_seed
from diffusion_io.progress import Progress, counting
from model import Parameters
from model.market.market import build_market
from model.market.parameters import SEED
from model.spec import Spec

MAX_OPTIONS = 50
TERMS = {
    "market_size": SIZE,
    "profit": Spec(1.0, "Profit per adopter", "profit from each adopter", low=1e-9, high=10**15),
    "horizon": Spec(1, "Horizon", "t*, the last period that counts", low=1, high=100_000),
    "min_return": Spec(
        0.0, "Minimum return", "net gain, in money, that an option must beat", low=0
    ),
    "discount_rate": Spec(0.0, "Discount rate", "per period, as a fraction", low=0, high=1),
    "replicates": Spec(
        40, "Replicates", "paired runs of each option, at least one a market", low=2, high=10_000
    ),
}


def price_campaign(
    baseline: Calibration | Mapping[str, Any],
    options: Iterable[Option | str | tuple[float, Any]],
    *,
    profit: float,
    horizon: int,
    market_size: float | None = None,
    min_return: float = TERMS["min_return"].default,
    discount_rate: float = TERMS["discount_rate"].default,
    replicates: int = TERMS["replicates"].default,
    setting: int | None = None,
    changed: Mapping[str, Any] | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = True,
) -> Campaign:
    """Compare each option with the baseline, in every market that a calibration allows.

    Net profit is the discounted profit from those who adopt in periods 0 to `horizon`,
    less the spend, which is paid at the launch.

    Args:
        baseline: a calibration, or keyword arguments for a model.
        options: each an `Option`, its text, or a pair such as (60_000, "1.6x") for a gamma.
        market_size: if it is known. By default each market has the size that the sales imply.
        setting: price only this one of the calibration's settings, counting from 1.
        changed: model parameters that replace the baseline's.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).

    Raises:
        ValueError: if a term or an option is missing or out of range.
    """
    base = choose_baselines(baseline, setting, market_size, changed or {})
    values = (base.size, profit, horizon, min_return, discount_rate, replicates)
    terms = {n: spec.check(n, v) for (n, spec), v in zip(TERMS.items(), values, strict=True)}
    chosen, seed = [Option.of(option) for option in options], SEED.check("seed", seed)
    if not 1 <= len(chosen) <= MAX_OPTIONS:
        raise ValueError(f"Give 1 to {MAX_OPTIONS} options, each a spend and what it buys.")
    example = Parameters.from_keywords(base.example)
    launches = [plan(option, example).changes.get(0, {}) for option in chosen]

    markets = base.markets * math.ceil(terms["replicates"] / len(base.markets))
    runs = _simulate(markets, chosen, base.covers == "markets", terms["horizon"], seed, progress)
    adopters = _stack([[outcome.adopters for outcome in pair] for pair in runs])
    discounted = _stack([[outcome.discounted for outcome in pair] for pair in runs])
    cuts = np.array([0, *(option.profit_cut for option in chosen)])[:, None]
    counted = (terms["profit"] * adopters - cuts * discounted)[:, :, : terms["horizon"] + 1]
    weights = (1 + terms["discount_rate"]) ** -np.arange(counted.shape[2], dtype=float)
    earned = np.diff(counted, prepend=0) @ weights
    spends = np.array([option.spend for option in chosen])
    gains = earned[:, 1:] - earned[:, :1] - spends
    reached = adopters[:, :, counted.shape[2] - 1]
    takeoffs = np.array([[outcome.takeoff for outcome in pair] for pair in runs])

    low, high = _mean_interval(gains) if base.covers == "chance" else _range(gains)
    table = pd.DataFrame(
        {
            "investment": spends,
            "gamma": [launch.get("gamma", example.gamma) for launch in launches],
            "gain": gains.mean(axis=0),
            "gain_low": low,
            "gain_high": high,
            "chance": (gains > terms["min_return"]).mean(axis=0),
            "break_even": gains.mean(axis=0) + spends,
            "extra_adopters": (reached[:, 1:] - reached[:, :1]).mean(axis=0),
            "takeoff": _mean_if_usual(takeoffs[:, 1:]),
            "takeoff_change": _mean_if_usual(takeoffs[:, 1:] - takeoffs[:, :1]),
            "option": [option.label for option in chosen],
        }
    )
    best = int(table["gain"].idxmax())
    unknowns = tabulate(markets)
    by_market = gains.reshape(-1, len(base.markets), len(chosen)).mean(axis=0)
    campaign = Campaign(
        table,
        best if table["gain"][best] > terms["min_return"] else None,
        {"gamma": example.gamma, **base.example},
        float(_mean_if_usual(takeoffs[:, :1])[0]),
        terms,
        pd.DataFrame(adopters.mean(axis=0).T, columns=["baseline", *table.index]),
        (),
        base.covers,
        unknowns[: len(base.markets)].join(pd.DataFrame(by_market)),
    )
    if base.covers == "markets":
        ranked = rank_unknowns(unknowns[: len(base.markets)], by_market, terms["min_return"])
        campaign = replace(campaign, unknowns=ranked, unmatched=base.unmatched)
    cautions = (
        *base.warnings,
        *_option_cautions(chosen, runs),
        *_plain_gamma_cautions(chosen, base.markets),
        *_cautions(campaign, base, seed),
    )
    return replace(campaign, warnings=cautions)


def _simulate(
    markets: Sequence[PlausibleMarket],
    options: Sequence[Option],
    is_sample: bool,
    horizon: int,
    seed: int,
    progress: Progress,
) -> list[list[Outcome]]:
    """For each market, on a seed of its own, the baseline's outcome and each option's."""
    rng, runs = np.random.default_rng(seed), []
    with counting(len(markets) * (len(options) + 1), progress) as advance:
        for number, market in enumerate(markets):
            dither, ticks = (rng.random(), max(LEAST_TICKS, horizon)) if is_sample else (0.5, None)
            runs.append(run_options(market, options, replicate_seed(seed, number), dither, ticks))
            advance(len(options) + 1)
    return runs


def _stack(curves: list[list[Floats]]) -> Floats:
    """Curves as an array by pair, option and period. One that has ended stays level."""
    periods = np.arange(max(len(curve) for pair in curves for curve in pair))
    return np.array([[curve.take(periods, mode="clip") for curve in pair] for pair in curves])


def _mean_interval(gains: Floats) -> Floats:
    count = len(gains)
    margin = stdtrit(count - 1, (1 + LEVEL) / 2) * gains.std(axis=0, ddof=1) / math.sqrt(count)
    return gains.mean(axis=0) + np.array([-margin, margin])


def _range(gains: Floats) -> Floats:
    """Weibull's quantiles are those that hold one more draw with the stated probability."""
    return np.quantile(gains, TAILS, axis=0, method="weibull")


def _mean_if_usual(takeoffs: Floats) -> Floats:
    """Each column's mean, or NaN if most of its runs have no takeoff."""
    table = pd.DataFrame(takeoffs)
    return table.mean().where(table.notna().mean() > 0.5).to_numpy()


def _option_cautions(options: Sequence[Option], runs: list[list[Outcome]]) -> Iterator[str]:
    for row, option in enumerate(options, 1):
        counts = Counter(caution for pair in runs for caution in sorted(pair[row].cautions))
        for caution, count in counts.items():
            where = f" in {count} of the {len(runs)} runs" * (count < len(runs))
            yield f"With {option.label}{where}, {caution}."


def _plain_gamma_cautions(
    options: Sequence[Option], markets: Sequence[PlausibleMarket]
) -> Iterator[str]:
    """One number is a small rise in some markets and a huge one in others."""
    usual = [m.params.get("gamma", Parameters.gamma) / m.tick_length for m in markets]
    for option in options:
        levels = [values["gamma"] for values in option.levels().values() if "gamma" in values]
        if levels and not levels[0].times and max(usual) > 2 * min(usual):
            low, high = (about(levels[0].plus / gamma) for gamma in (max(usual), min(usual)))
            yield (
                f"With {option.label}, gamma is from {low} to {high} times the baseline's. "
                "For the same rise in every market, give a multiple such as 2x."
            )


def _cautions(campaign: Campaign, base: Baselines, seed: int) -> Iterator[str]:
    options, terms = campaign.options, campaign.terms
    if terms["market_size"] < 1000:
        yield (
            f"The market size is only {terms['market_size']:.4g}. If the sales were shares, "
            "thousands or millions, give the profit for one such unit."
        )
    latest = pd.Series([campaign.baseline_takeoff, *options["takeoff"]]).max()
    if terms["horizon"] < latest:
        yield (
            f"The horizon, {terms['horizon']}, is before takeoff at {latest:.1f}. "
            "The paper's criterion assumes that it comes after."
        )
    baseline = campaign.curves["baseline"]
    is_over = baseline.iloc[: int(terms["horizon"]) + 1].iloc[-1] > 0.99 * baseline.iloc[-1]
    if is_over and campaign.curves.iloc[-1].max() < 1.01 * baseline.iloc[-1]:
        yield (
            "The baseline has made over 99% of its sales by the horizon. These options only bring "
            "sales forward, so they can pay only through discounting."
        )
    if base.covers != "chance":
        return
    market = build_market(Parameters.from_keywords(base.example), replicate_seed(seed, 0))
    if (options["gamma"] > (innovators := len(market.innovators))).any():
        yield f"There are {innovators:,} innovators, so a gamma above that buys nothing more."
    if campaign.best is not None and options["gain_low"][campaign.best] <= terms["min_return"]:
        yield "The best option's interval includes the minimum return. Run more replicates."
