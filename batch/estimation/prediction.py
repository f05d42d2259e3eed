"""Who adopts next, and how well the rule would have told that of the last periods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from batch.estimation.fitting import Fit
from diffusion_io.networks.links import several

HELD_OUT = 0.25  # the share of the adoptions that are predicted, at least
FEWEST, WEAK = 10, 0.7
BANDS = ("none", "up to\n25%", "up to\n50%", "up to\n75%", "over\n75%")


@dataclass(frozen=True)
class Skill:
    """How well the rule, fitted to the earlier periods, ranked those waiting in the last ones."""

    auc: float | None
    """How often an adopter had a higher chance than someone who waited in the same period."""
    periods: int
    adoptions: int
    verdict: str


def measure_skill(fit: Fit) -> Skill:
    survey, rows = fit.survey, fit.survey.person_periods
    ticks = rows["tick"][rows["adopts"]]
    until = int(np.quantile(ticks, 1 - HELD_OUT, method="lower")) - 1
    adoptions, periods = int((ticks > until).sum()), survey.last - until
    if ticks.min() > until or adoptions < FEWEST:
        return Skill(
            None, 0, 0, "There are too few periods or adoptions to measure the rule's skill."
        )
    late = (rows["tick"] > until) & (rows["tick"] <= survey.last)
    table = pd.DataFrame({name: rows[name][late] for name in ("tick", "adopts")})
    table["chance"] = fit.until(until).chances()[late].round(12)  # equal chances must tie
    by_tick = table.groupby("tick")
    adopted, everyone = by_tick["adopts"].sum(), by_tick.size()
    if not (pairs := (adopted * (everyone - adopted)).sum()):
        return Skill(
            None, 0, 0, "Nobody waited in the last periods, so the rule's skill is unknown."
        )
    ranks = by_tick["chance"].rank()[table["adopts"]].sum()  # as in Mann and Whitney's test
    auc = float((ranks - (adopted * (adopted + 1) / 2).sum()) / pairs)
    verdict = (
        f"Fitted without the last {several(periods, 'period')}, the rule ranked an adopter there "
        f"above someone who waited {auc:.0%} of the time (AUC {auc:.2f}; a coin gets 0.50)."
    )
    weak = " That is weak: do not pick people by these chances alone."
    return Skill(auc, periods, adoptions, verdict + weak * (auc < WEAK))


def next_chances(fit: Fit) -> pd.DataFrame:
    """Everyone who is still waiting, with their chance in the next period, highest first."""
    rows, labels = fit.survey.person_periods, fit.survey.network.labels
    waiting = rows["tick"] > fit.survey.last
    table = pd.DataFrame(
        {
            "id": [labels[node] for node in rows["node"][waiting]],
            "chance": fit.chances()[waiting],
            "contacts": rows["contact_count"][waiting],
            "adopted_contacts": rows["adopted_contacts"][waiting],
        }
    )
    return table.sort_values("chance", ascending=False, kind="stable", ignore_index=True)


def by_exposure(fit: Fit) -> pd.DataFrame:
    """Adoptions, and the mean fitted chance, by the share of contacts who had adopted."""
    rows = fit.survey.person_periods
    table = pd.DataFrame({"adopts": rows["adopts"], "chance": fit.chances()})
    table["band"] = np.ceil(4 * rows["adopted_weight"]).astype(int)
    bands = table[rows["tick"] <= fit.survey.last].groupby("band")
    found = bands.agg(
        person_periods=("adopts", "size"), adoptions=("adopts", "sum"), fitted=("chance", "mean")
    )
    return found.rename(index=dict(enumerate(BANDS)))
