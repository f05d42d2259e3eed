"""What became of a sweep's runs, so that none drops out of sight."""

from dataclasses import dataclass

import pandas as pd

from analysis.study.stored_sweep import SweepResult

STALLED_BELOW = 0.95  # rewiring can cut off a few agents even when all the rest adopt
# The ends after which more people might have adopted.
OPEN_ENDS = {
    "max_ticks": "were cut short at max_ticks, so their fits describe only the start of the curve",
    "gave_up": "were ended after a long wait for a rule whose next answer cannot be foreseen",
    "negligible_chance": "were ended once the whole market's chance per tick was negligible",
    "stopped": "were stopped by their model's own code",
}


@dataclass(frozen=True)
class Census:
    """Counts of runs. A stalled run can also be unfitted, or have no takeoff."""

    finished: int
    failed: int
    """Runs that raised an error, and so have no row."""
    stalled: int
    unfitted: dict[str, int]
    """By reason."""
    no_takeoff: int
    """Fitted runs whose adoption rate grows fastest at the launch or never grows."""
    ends: dict[str, int]
    """By `end_reason`."""


def open_ends(result: SweepResult) -> dict[str, str]:
    """`OPEN_ENDS`, in the words that suit this sweep."""
    moving = "ran to max_ticks, as people were still moving between states"
    return OPEN_ENDS | ({"max_ticks": moving} if result.states else {})


def is_stalled(runs: pd.DataFrame) -> pd.Series:
    """Whether each run ended with much of the market still waiting."""
    was_cut = (
        runs["end_reason"] == "max_ticks" if "end_reason" in runs else pd.Series(False, runs.index)
    )
    return (runs["final_fraction"] < STALLED_BELOW) & ~was_cut


def all_at_once(runs: pd.DataFrame) -> pd.Series:
    """Whether each run's γ brings in every innovator at tick 0, so that more adds nothing."""
    at_once = runs["gamma"] >= (runs["innovator_share"] * runs["agents"]).round()
    return at_once & ("innovators" not in runs)  # the length of a list is not in the table


def gamma_is_idle(runs: pd.DataFrame) -> bool:
    """Whether two values of γ give the same run, as the paper's do in a small market."""
    counts = runs[all_at_once(runs)].groupby(["innovator_share", "agents"])["gamma"].nunique()
    return bool((counts > 1).any())


def count_runs(result: SweepResult) -> Census:
    """Count the runs that finished, failed, stalled, or have no fit or no takeoff."""
    runs = result.runs
    fitted = runs["p"].notna()
    return Census(
        finished=len(runs),
        failed=len(result.manifest["failed"]),
        stalled=int(is_stalled(runs).sum()),
        unfitted=runs.loc[~fitted, "no_fit_reason"].value_counts().to_dict(),
        no_takeoff=int((fitted & runs["takeoff"].isna()).sum()),
        ends=runs["end_reason"].value_counts().to_dict() if "end_reason" in runs else {},
    )
