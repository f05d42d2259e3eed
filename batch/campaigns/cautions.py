"""Reasons to doubt a campaign's answer, or to ask the question differently."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from batch.calibration.advertising import innovator_count
from batch.campaigns.advice import Campaign
from batch.campaigns.baselines import Baselines, rule_cautions
from batch.campaigns.options import Option
from batch.campaigns.outcomes import Outcome
from batch.campaigns.unknowns import about, percent
from model import Parameters


def cautions(
    campaign: Campaign,
    options: Sequence[Option],
    runs: list[list[Outcome]],
    base: Baselines,
) -> Iterator[str]:
    """Each warning that applies. `runs` has the baseline's outcome, then each option's."""
    yield from rule_cautions(base.example)
    yield from _about_the_periods(campaign, base)
    for row, (option, words) in enumerate(zip(options, campaign.options["words"], strict=True), 1):
        counts = Counter(caution for pair in runs for caution in sorted(pair[row].cautions))
        for caution, count in counts.items():
            where = f" in {count} of the {len(runs)} runs" * (count < len(runs))
            yield f"With {words}{where}, {caution}."
        yield from _about_a_count_of_agents(option, base)
    yield from _about_few_agents(options, base)
    gains = campaign.options["gain"]
    for words in campaign.options["words"][gains > gains[campaign.leading]]:
        yield (
            f"The mean gain is higher with {words}, but that pays only if the market is large, "
            "and the sales so far cannot tell. If you know the size, calibrate with it (--m)."
        )
    if campaign.terms["market_size"] < 1000:
        yield (
            f"The market size is only {campaign.terms['market_size']:.4g}. If the sales were "
            "shares, thousands or millions, give the profit for one such unit."
        )
    if base.covers == "chance":
        yield from _about_one_setting(campaign, base)


def _about_the_periods(campaign: Campaign, base: Baselines) -> Iterator[str]:
    window, sales = campaign.window, base.sales
    if sales and sales.is_still_selling and not window.start:
        yield (
            f"This answer is for a campaign at the launch, in {window.date(1)}, but the product is "
            f"still selling. For a campaign that starts in {window.date(sales.now + 1)}, count "
            "from now (--from-now)."
        )
    latest = pd.Series([campaign.baseline_takeoff, *campaign.options["takeoff"]]).max()
    if window.end < latest:
        yield (
            f"Profit is counted only to {window.date(window.end)}, which is before takeoff in "
            f"{window.date(latest)}. Most of a campaign's effect comes later: try a longer horizon."
        )
    slow = float(np.mean([market.tick_length > window.horizon for market in base.markets]))
    if window.start and slow > 0.1:
        yield (
            f"In {percent(slow)} of the scenarios, people take longer to respond than the horizon "
            "lasts, so the chances and ranges are rough. Try a longer horizon."
        )
    baseline = campaign.curves["baseline"]
    is_over = baseline.iloc[: window.end + 1].iloc[-1] > 0.99 * baseline.iloc[-1]
    if is_over and campaign.curves.iloc[-1].max() < 1.01 * baseline.iloc[-1]:
        yield (
            f"With no campaign, over 99% of all sales are made by {window.date(window.end)}. "
            "These options only bring sales forward, so they can pay only through discounting."
        )


def _about_a_count_of_agents(option: Option, base: Baselines) -> Iterator[str]:
    """A number of agents means something else on each lattice, and in each scenario."""
    levels = [values["gamma"] for values in option.levels().values() if "gamma" in values]
    if base.covers != "markets" or not any(level.plus for level in levels):
        return
    usual = [m.params.get("gamma", Parameters.gamma) / m.tick_length for m in base.markets]
    count = next(level for level in levels if level.plus)
    low, high = (about(count.of(gamma) / gamma) for gamma in (max(usual), min(usual)))
    yield (
        f"In {option.label}, gamma counts simulated agents, not buyers: it is from {low} to {high} "
        "times the scenarios' own. Give a multiple such as 2x, or reached=N in the sales' unit."
    )


def _about_few_agents(options: Sequence[Option], base: Baselines) -> Iterator[str]:
    """Agents are whole, so 25% more than one agent is none in most runs and double in the rest."""
    names = {name for option in options for level in option.levels().values() for name in level}
    few = float(np.mean([m.params.get("gamma", Parameters.gamma) <= 2 for m in base.markets]))
    if base.covers == "markets" and names & {"gamma", "reached"} and few > 0.25:
        yield (
            f"In {percent(few)} of the scenarios, advertising wins only one or two simulated "
            "agents at a time, so rounding blurs its chance of paying and its range. Calibrate "
            "again with a larger simulated market (--side)."
        )


def _about_one_setting(campaign: Campaign, base: Baselines) -> Iterator[str]:
    options, best = campaign.options, campaign.best
    innovators = innovator_count(Parameters.from_keywords(base.example))
    if (options["gamma"] > innovators).any():
        yield f"There are {innovators:,} innovators, so a gamma above that buys nothing more."
    if best is not None and options["gain_low"][best] <= campaign.terms["min_return"]:
        yield "The best option's interval includes the minimum return. Run more replicates."
