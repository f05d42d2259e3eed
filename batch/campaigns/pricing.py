"""Does a campaign pay? Eq. 10 of the paper, with paired runs of every scenario."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis import fit_run
from batch.calibration.evidence import LEVEL, TAILS, Floats
from batch.calibration.result import SIZE, Calibration
from batch.calibration.sampling import open_questions, tabulate
from batch.campaigns.advice import Campaign
from batch.campaigns.baselines import Baselines, choose_baselines
from batch.campaigns.cautions import cautions
from batch.campaigns.choice import best_option
from batch.campaigns.experiment import Experiment
from batch.campaigns.least_effect import USUAL_TRIES, least_effects
from batch.campaigns.options import Option
from batch.campaigns.outcomes import Outcome, plan
from batch.campaigns.phrases import effect, pays_if
from batch.campaigns.unknowns import rank_unknowns
from batch.campaigns.window import Window
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.progress import Progress, counting
from model import Parameters
from model.market.parameters import SEED
from model.spec import Spec

MAX_OPTIONS = 50
TERMS = {
    "market_size": SIZE,
    "profit": Spec(
        1.0, "Profit per adopter", "profit from each unit of sales", low=1e-9, high=10**15
    ),
    "horizon": Spec(1, "Horizon", "how many periods of profit to count", low=1, high=100_000),
    "min_return": Spec(
        0.0, "Minimum return", "net gain, in money, that an option must beat", low=0
    ),
    "discount_rate": Spec(0.0, "Discount rate", "per period, as a fraction", low=0, high=1),
    "replicates": Spec(
        40, "Replicates", "paired runs of each option, at least one a scenario", low=2, high=10_000
    ),
}


def price_campaign(
    baseline: Calibration | Mapping[str, Any],
    options: Iterable[Option | str | tuple[float, Any]],
    *,
    profit: float,
    horizon: int,
    from_now: bool = False,
    market_size: float | None = None,
    min_return: float = TERMS["min_return"].default,
    discount_rate: float = TERMS["discount_rate"].default,
    replicates: int = TERMS["replicates"].default,
    setting: int | None = None,
    changed: Mapping[str, Any] | None = None,
    least_effect: bool = True,
    seed: int = DEFAULT_SEED,
    progress: Progress = True,
) -> Campaign:
    """Compare each option with the baseline, in every scenario that a calibration allows.

    Net profit is the discounted profit from those who adopt in the campaign's first `horizon`
    periods, less the spend, which is paid at its start.

    Args:
        baseline: a calibration, or keyword arguments for a model.
        options: each an `Option`, its text, or a pair such as (60_000, "1.6x") for a gamma.
        from_now: start after the last period of the calibration's sales, not at the launch.
        market_size: if it is known. By default each scenario has the size that the sales imply.
        setting: price only this one of the calibration's settings, counting from 1.
        changed: model parameters that replace the baseline's.
        least_effect: also seek the least effect at which each option pays. It takes more runs.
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
    window = _window(base, terms["horizon"], from_now)
    example = Parameters.from_keywords(base.example)
    launches = [plan(option, example, everyone=base.size).changes.get(0, {}) for option in chosen]

    experiment = Experiment.of(base, window, terms, seed)
    spare = len(experiment.pairings) * len(chosen) * USUAL_TRIES * least_effect
    with counting(len(experiment.pairings) * (len(chosen) + 1) + spare, progress) as advance:
        runs = experiment.run(chosen, advance)
        cuts = [0, *(option.profit_cut for option in chosen)]
        earned = np.array([list(map(experiment.earned, pair, cuts)) for pair in runs])
        gains = earned[:, 1:] - earned[:, :1] - [option.spend for option in chosen]
        adopters = _stack([[outcome.adopters for outcome in pair] for pair in runs])
        totals = adopters.take([window.start, window.end], axis=2, mode="clip")
        takeoffs = _takeoffs(experiment, runs)
        low, high = _mean_interval(gains) if base.covers == "chance" else _range(gains)
        table = pd.DataFrame(
            {
                "investment": [option.spend for option in chosen],
                "gamma": [launch.get("gamma", example.gamma) for launch in launches],
                "gain": gains.mean(axis=0),
                "gain_low": low,
                "gain_high": high,
                "chance": (gains > terms["min_return"]).mean(axis=0),
                "break_even": (earned[:, 1:] - earned[:, :1]).mean(axis=0),
                "extra_adopters": (totals[:, 1:, 1] - totals[:, :1, 1]).mean(axis=0),
                "takeoff": _mean_if_usual(takeoffs[:, 1:]),
                "takeoff_change": _mean_if_usual(takeoffs[:, 1:] - takeoffs[:, :1]),
                "option": [option.label for option in chosen],
                "words": [option.name or effect(option, window) for option in chosen],
                "assumes": [effect(option, window) for option in chosen],
            }
        )
        table["takeoff_period"] = [window.label(time) for time in table["takeoff"]]
        if least_effect:
            hurdle, plain = terms["min_return"], earned[:, 0]
            table = _with_least_effects(table, chosen, experiment, plain, hurdle, spare, advance)

    by_market = gains.reshape(-1, len(base.markets), len(chosen)).mean(axis=0)
    markets = tabulate(base.markets).join(pd.DataFrame(by_market))
    unhelped = totals[:, 0, 1] - totals[:, 0, 0] * bool(window.start)
    campaign = Campaign(
        table,
        best_option(table["gain"], markets, window, terms["min_return"]),
        {"gamma": example.gamma, **base.example},
        float(_mean_if_usual(takeoffs[:, :1])[0]),
        terms,
        pd.DataFrame(adopters.mean(axis=0).T, columns=["baseline", *table.index]),
        (),
        base.covers,
        markets,
        window=window,
        nobody_left=float(np.mean([pairing.has_nobody_left for pairing in experiment.pairings])),
        changed=base.changed,
        baseline_sales=tuple(_range(unhelped).tolist()),
        calibration=baseline if isinstance(baseline, Calibration) else None,
    )
    if campaign.calibration and base.covers == "markets":
        unknowns = open_questions(base.markets, campaign.calibration.knows_reach)
        ranked = rank_unknowns(unknowns, by_market, terms["min_return"])
        campaign = replace(campaign, unknowns=ranked, unmatched=base.unmatched)
    return replace(campaign, warnings=(*base.warnings, *cautions(campaign, chosen, runs, base)))


def _window(base: Baselines, horizon: int, from_now: bool) -> Window:
    if base.sales:
        return Window(horizon, base.sales.now if from_now else 0, base.sales.calendar)
    if from_now:
        raise ValueError(
            "A campaign from now needs a calibration that holds the sales so far, and none was "
            "given. Calibrate again from the sales file."
        )
    return Window(horizon)


def _takeoffs(experiment: Experiment, runs: list[list[Outcome]]) -> Floats:
    """Each run's takeoff in periods. One that is already past stays where it was."""
    takeoffs = np.array([[fit_run(outcome.curve).takeoff for outcome in pair] for pair in runs])
    takeoffs *= [[pairing.market.tick_length] for pairing in experiment.pairings]
    start = experiment.window.start
    if not start:
        return takeoffs
    return np.where(takeoffs[:, :1] > start, np.maximum(takeoffs, start), takeoffs[:, :1])


def _with_least_effects(
    table: pd.DataFrame,
    options: Sequence[Option],
    experiment: Experiment,
    baseline: Floats,
    min_return: float,
    spare: int,
    advance: Callable[[int], None],
) -> pd.DataFrame:
    """The search takes an unknown number of runs, of which `spare` are counted as progress."""

    def count(runs: int) -> None:
        nonlocal spare
        advance(min(runs, spare))
        spare -= min(runs, spare)

    def extra_profit(option: Option, strength: float) -> float:
        return float(np.mean(experiment.earned_with(option, strength, count) - baseline))

    least = least_effects(options, table["break_even"].tolist(), min_return, extra_profit)
    advance(spare)
    rows = zip(options, least["least_rise"], least["least_share"], strict=True)
    least["pays_if"] = [pays_if(*row) for row in rows]
    return table.join(least)


def _stack(curves: list[list[Floats]]) -> Floats:
    """Curves as an array by pair, option and period. One that has ended stays level."""
    periods = np.arange(max(len(curve) for pair in curves for curve in pair))
    return np.array([[curve.take(periods, mode="clip") for curve in pair] for pair in curves])


def _mean_interval(gains: Floats) -> Floats:
    count = len(gains)
    margin = stdtrit(count - 1, (1 + LEVEL) / 2) * gains.std(axis=0, ddof=1) / count**0.5
    return gains.mean(axis=0) + np.array([-margin, margin])


def _range(gains: Floats) -> Floats:
    """Weibull's quantiles are those that hold one more draw with the stated probability."""
    return np.quantile(gains, TAILS, axis=0, method="weibull")


def _mean_if_usual(takeoffs: Floats) -> Floats:
    """Each column's mean, or NaN if most of its runs have no takeoff."""
    table = pd.DataFrame(takeoffs)
    return table.mean().where(table.notna().mean() > 0.5).to_numpy()
