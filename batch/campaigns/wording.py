"""Results as words and table cells, the same on the command line and in the app."""

import math
from typing import Any

from batch.calibration.evidence import LEVEL, TAILS
from batch.calibration.result import Calibration
from batch.calibration.sampling import tabulate
from batch.campaigns.advice import Campaign
from batch.campaigns.unknowns import UNKNOWNS, about, percent, unknown_name
from diffusion_io.amounts import money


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
    """How many markets were found, and how closely they match."""
    count, worst = len(calibration.markets), max(m.misfit for m in calibration.markets)
    verb = "match" if calibration.matched == count else "come nearest to"
    return (
        f"{count} markets {verb} the {calibration.matched_to}, with a misfit of up to {worst:.0%}."
    )


def sample_cells(calibration: Calibration) -> list[dict[str, str]]:
    """A row for each thing that differs between the markets."""
    table = tabulate(calibration.markets).quantile([0.5, *TAILS], interpolation="nearest")
    return [
        {
            "unknown": str(name),
            "meaning": UNKNOWNS.get(str(name), "a parameter of the rule"),
            "median": about(middle, 3),
            f"{LEVEL:.0%} range": f"{about(low, 3)} to {about(high, 3)}",
        }
        for name, (middle, low, high) in table.items()
    ]


def option_cells(campaign: Campaign) -> list[dict[str, str]]:
    """A row for each option."""
    rows = []
    for row in campaign.options.to_dict("records"):
        change = row["takeoff_change"]
        rows.append(
            {
                "investment": money(row["investment"]),
                "option": row["option"],
                "gain": money(row["gain"]),
                f"{LEVEL:.0%} range": f"{money(row['gain_low'])} to {money(row['gain_high'])}",
                "chance": percent(row["chance"]),
                "break-even": money(row["break_even"]),
                "takeoff": "none" if math.isnan(change) else f"{change:+.2f}",
            }
        )
    return rows


def coverage(campaign: Campaign) -> str:
    """What the ranges cover, and what they leave out."""
    if campaign.covers == "markets":
        size = ", their sizes" * ("m" in campaign.markets)
        return f"The ranges cover the markets{size} and chance, not doubt about what money buys."
    if campaign.covers == "settings":
        return "The ranges cover chance and these few settings, not all that fit the data."
    return (
        f"The ranges are for the mean of {campaign.terms['replicates']} paired runs. "
        "They leave out all doubt about the baseline."
    )


def dependence(campaign: Campaign) -> str:
    """The unknown that the gain depends on most. It is empty without a sample of markets."""
    if not campaign.deciding:
        return "No one unknown explains much of the spread." * (campaign.covers == "markets")
    strongest, deciding = campaign.unknowns[0], campaign.deciding
    return (
        f"The gain depends most on {unknown_name(strongest.name)}, "
        f"which explains {strongest.explains:.0%} of its variance."
        + f" But the choice turns on {unknown_name(deciding.name)}."
        * (deciding is not strongest)
    )
