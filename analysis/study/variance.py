"""How much of the variance in p, q and takeoff time each swept parameter explains."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

MEASURES = ("p", "q", "takeoff")
INTERACTIONS, CHANCE = "interactions", "chance"


def variance_shares(runs: pd.DataFrame, axes: Sequence[str]) -> pd.DataFrame:
    """A row for each axis, for their interactions and for chance. Each column adds up to 1.

    Each axis in turn takes what its group means explain of what is left. In a full grid that
    is the main effect of an analysis of variance, whatever the order. In a grid with gaps, an
    earlier axis takes what it shares with a later one. Chance is the variance between
    replicates: with a single replicate it has no row, and is part of the interactions.
    A measure that never varies gets NaN.
    """
    left = runs[list(MEASURES)] - runs[list(MEASURES)].mean()
    total = (left**2).sum().where(runs[list(MEASURES)].nunique() > 1, np.nan)
    groupings = {name: [name] for name in axes} | ({INTERACTIONS: list(axes)} if axes else {})
    squares = {}
    for row, names in groupings.items():
        means = left.groupby([runs[name] for name in names]).transform("mean").where(left.notna())
        squares[row] = (means**2).sum()
        left = left - means
    if runs["replicate"].nunique() > 1:
        squares[CHANCE] = (left**2).sum()
    if len(axes) == 1:
        del squares[INTERACTIONS]
    return pd.DataFrame(squares, index=list(MEASURES)).T / total
