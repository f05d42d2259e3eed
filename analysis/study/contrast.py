"""The effect of changing one parameter, measured between runs that share everything else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from analysis.study.census import is_stalled
from analysis.study.selection import Unsupported

CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Contrast:
    """How many times larger a measure becomes when a parameter changes."""

    ratio: float
    """The median over settings, averaged (geometrically) over replicates."""
    interval: tuple[float, float] | None
    """Its 95% confidence interval, from the spread between replicates. None with only one."""
    by_setting: NDArray[np.float64]
    """The ratio in each setting of the other parameters."""
    pairs: int
    lost: int
    """Pairs left out because a run failed, or has no fit or no takeoff."""
    stalled: int
    """Pairs that are used although a run stalled."""


def paired_contrast(
    runs: pd.DataFrame, axes: Sequence[str], measure: str, axis: str, before: Any, after: Any
) -> Contrast:
    """Compare `measure` (a column, or "q/p") at two values of `axis`.

    Two runs form a pair if they share a replicate, and so a seed, and all the other `axes`.

    Raises:
        ValueError: if no pair has the measure on both sides.
    """
    others = [name for name in axes if name != axis]
    values = runs["q"] / runs["p"] if measure == "q/p" else runs[measure]
    table = runs[[*others, "replicate"]].assign(
        log=np.log(values.where(values > 0)), stalled=is_stalled(runs)
    )
    sides = (table[runs[axis] == value] for value in (before, after))
    both = pd.merge(*sides, how="outer", on=[*others, "replicate"], suffixes=("_0", "_1"))
    pairs = both.assign(change=both["log_1"] - both["log_0"]).dropna(subset="change")
    if pairs.empty:
        raise Unsupported(f"No pair of runs has a value of {measure} on both sides.")

    medians = pairs.groupby("replicate")["change"].median()
    centre, interval = medians.mean(), None
    if len(medians) > 1:
        reach = stdtrit(len(medians) - 1, (1 + CONFIDENCE) / 2) * medians.sem()
        interval = float(np.exp(centre - reach)), float(np.exp(centre + reach))
    changes = pairs.groupby(others)["change"].mean() if others else [pairs["change"].mean()]
    return Contrast(
        ratio=float(np.exp(centre)),
        interval=interval,
        by_setting=np.exp(np.asarray(changes)),
        pairs=len(pairs),
        lost=len(both) - len(pairs),
        stalled=int((pairs["stalled_0"] | pairs["stalled_1"]).sum()),
    )
