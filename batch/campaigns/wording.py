"""Results as words and table cells, the same on the command line and in the app."""

import math
import re
import textwrap
from typing import Any

import numpy as np

from analysis.sales.wording import aligned
from batch.calibration.evidence import LEVEL, TAILS
from batch.calibration.result import Calibration
from batch.calibration.sampling import open_questions
from batch.campaigns.advice import Campaign
from batch.campaigns.phrases import span
from batch.campaigns.unknowns import UNKNOWNS, about, percent, unknown_name
from diffusion_io.amounts import money

GAMMA_HELP = (
    "how many simulated agents advertising wins in a tick, so its meaning changes with --side. "
    "For a number of real buyers, use batch.calibrate --reached"
)


def printed(*parts: str | list[dict[str, str]]) -> str:
    """Paragraphs and tables for a terminal. Empty ones are left out."""
    return "\n\n".join(
        _wrapped(part) if isinstance(part, str) else _table(part) for part in parts if part
    )


def _wrapped(text: str) -> str:
    return "\n".join(textwrap.fill(line, 100, break_on_hyphens=False) for line in text.split("\n"))


def _table(rows: list[dict[str, str]]) -> str:
    return aligned([list(rows[0]), *(list(row.values()) for row in rows)])


def setting_cells(calibration: Calibration) -> list[dict[str, Any]]:
    """A row for each setting: what was not known, then what it induced and how far off that is."""
    return [
        {name: value for name, value in trial.params.items() if name not in calibration.known}
        | {
            "p": f"{trial.p:.3g} ({trial.p_error:+z.0%})",
            "q": f"{trial.q:.3g} ({trial.q_error:+z.1%})",
            "adoption": f"{trial.final_fraction:.1%}",
            "R²": f"{trial.r2:.3f}",
        }
        | ({} if trial.p > 0 else dict.fromkeys(["p", "q", "R²"], "no fit"))
        for trial in calibration.settings
    ]


def setting_faults(calibration: Calibration) -> list[str]:
    """Why the nearest setting's p and q cannot be trusted, if they cannot."""
    trial = calibration.settings[0]
    if math.isnan(trial.p):
        return ["Some of its runs end too soon for a Bass fit, as in a very small market."]
    return [] if trial.is_steady else ["Its runs vary too much to trust their mean."]


def sample_heading(calibration: Calibration) -> str:
    """How many scenarios were found, and how closely they match."""
    count, worst = len(calibration.markets), max(m.misfit for m in calibration.markets)
    verb = "match" if calibration.matched == count else "come nearest to"
    return f"{count} scenarios {verb} the {calibration.matched_to}, to within about {worst:.0%}."


def sample_cells(calibration: Calibration) -> list[dict[str, str]]:
    """A row for each thing that differs between the scenarios."""
    table = open_questions(calibration.markets, calibration.knows_reach)
    period = calibration.sales.calendar.period_name if calibration.sales else "period"
    return [
        {
            "they differ in": unknown_name(str(name), period)
            + " (of the rule)" * (name not in UNKNOWNS),
            "median": about(middle, 3),
            f"{LEVEL:.0%} range": span(about(low, 3), about(high, 3)),
            "flag": flag_of(str(name)),
        }
        for name, (middle, low, high) in table.quantile(
            [0.5, *TAILS], interpolation="nearest"
        ).items()
    ]


def flag_of(unknown: str) -> str:
    """The flag of batch.calibrate that settles an unknown."""
    return "--" + {"gamma": "reached"}.get(unknown, unknown).replace("_", "-")


def size_note(calibration: Calibration) -> str:
    """Why the scenarios' sizes differ from the fit's interval. It is empty if they hardly do."""
    sizes = [market.m for market in calibration.markets if market.m]
    if not sizes or not calibration.sales or not calibration.sales.fitted_sizes:
        return ""
    fitted, found = calibration.sales.fitted_sizes, np.quantile(sizes, TAILS, method="nearest")
    if abs(np.log(found / fitted)).max() < math.log(1.5):
        return ""
    if found[1] > fitted[1]:
        cause = (
            "The fit assumes a Bass curve, which falls as quickly as it rose. In some scenarios "
            "sales go on far longer, and the sales so far cannot rule that out."
        )
    else:
        cause = (
            "The fit allows any Bass curve, however large. The scenarios keep to what simulated "
            "people do, with the facts that you gave, so they may understate the doubt."
        )
    return (
        f"The fit puts the market's size at {span(*map(about, fitted))}, and the scenarios at "
        f"{span(*map(about, found))}. {cause} If you know the size, fix it (--m)."
    )


def gamma_note(calibration: Calibration) -> str:
    """What a γ that was given comes to in real buyers. It is empty if none was, or nobody knows."""
    reached = [market.reached for market in calibration.markets if market.reached]
    if "gamma" not in calibration.known or not reached:
        return ""
    return (
        f"gamma counts simulated agents: {calibration.known['gamma']:,} of them are about "
        f"{about(float(np.median(reached)))} a period in the unit of your sales. If you meant real "
        "buyers, give --reached in its place."
    )


def question(campaign: Campaign) -> str:
    """Which periods the answer is about."""
    window, sales = campaign.window, campaign.calibration and campaign.calibration.sales
    start = "after your latest sales" if window.start else "at the launch"
    words = f"The campaign starts {start}, and profit is counted over {window}."
    if sales and not window.start:
        words += " That start is in the past, so read this as a guide for a similar launch."
    return words


def without_campaign(campaign: Campaign) -> str:
    """What happens anyway."""
    window, takeoff = campaign.window, campaign.baseline_takeoff
    size = about(campaign.terms["market_size"])
    if "m" in campaign.markets:
        size = span(*map(about, campaign.markets["m"].quantile(TAILS, interpolation="nearest")))
    sales = span(*map(about, campaign.baseline_sales))
    words = f"With no campaign, sales in those periods are {sales}, in a market of {size}."
    if _shows_takeoff(campaign):
        words += f" They take off (grow fastest) in {window.date(takeoff)}."
    if campaign.nobody_left > 0.25:
        words += (
            f" In {percent(campaign.nobody_left)} of the scenarios, advertising has already won "
            "everyone who would buy through it alone, so more of it buys nothing."
        )
    return words


def option_cells(campaign: Campaign) -> list[dict[str, str]]:
    """A row for each option."""
    return [
        {
            "spend": money(row["investment"]),
            "on": row["words"],
            "net gain": about(row["gain"], 3),
            f"{LEVEL:.0%} range": span(about(row["gain_low"], 3), about(row["gain_high"], 3)),
            "chance it pays": percent(row["chance"]),
            "break-even spend": "none" if row["break_even"] < 0 else about(row["break_even"], 3),
        }
        | ({"takeoff": campaign.window.date(row["takeoff"])} if _shows_takeoff(campaign) else {})
        for row in campaign.options.to_dict("records")
    ]


def coverage(campaign: Campaign) -> str:
    """What paying means, what the ranges cover, and what they leave out."""
    hurdle = campaign.terms["min_return"]
    pays = "Net gain is the mean extra profit, less the spend. "
    pays += f"An option pays if that is above {money(hurdle)}. " * bool(hurdle)
    if campaign.covers == "markets":
        return (
            f"{pays}The ranges cover the scenarios and luck, but not doubt about what money buys."
        )
    if campaign.covers == "settings":
        return f"{pays}The ranges cover luck and these few settings, not all that fit the data."
    return (
        f"{pays}The ranges are for the mean of {campaign.terms['replicates']} paired runs. "
        "They leave out all doubt about the market."
    )


def dependence(campaign: Campaign) -> str:
    """The unknown that the gain depends on most. It is empty without a sample of scenarios."""
    if not campaign.deciding:
        return ""
    strongest, deciding = campaign.unknowns[0], campaign.deciding
    words = f"The gain depends most on {campaign.describe(strongest)}."
    if deciding is not strongest:
        words += f" But the choice turns on {campaign.describe(deciding)}."
    return words


def without_flags(text: str) -> str:
    """A message without its hints for the command line."""
    return re.sub(r" \(--[a-z-]+\)", "", text)


def _shows_takeoff(campaign: Campaign) -> bool:
    """Whether there is a takeoff that the campaign could still move."""
    return campaign.baseline_takeoff > campaign.window.start
