"""Results as the text of a table's cells, the same on the command line and in the app."""

import math
from typing import Any

from batch.decisions.pricing import Campaign
from batch.decisions.trials import Trial
from diffusion_io.amounts import money


def trial_cells(trial: Trial) -> dict[str, str]:
    """What a setting induced, and how far that is from the target."""
    return {
        "p": f"{trial.p:.3g} ({trial.p_error:+z.0%})",
        "q": f"{trial.q:.3g} ({trial.q_error:+z.1%})",
        "adoption": f"{trial.final_fraction:.1%}",
        "R²": f"{trial.r2:.3f}",
    }


def option_cells(campaign: Campaign) -> list[dict[str, Any]]:
    """A row for each option. `gamma` stays a number."""
    rows = []
    for row in campaign.options.to_dict("records"):
        change = row["takeoff_change"]
        rows.append(
            {
                "investment": money(row["investment"]),
                "gamma": row["gamma"],
                "gain": money(row["gain"]),
                "95% interval": f"{money(row['gain_low'])} to {money(row['gain_high'])}",
                "chance": f"{row['chance']:.0%}",
                "break-even": money(row["break_even"]),
                "takeoff": "none" if math.isnan(change) else f"{change:+.2f}",
            }
        )
    return rows
