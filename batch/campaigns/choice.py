"""Which option to advise."""

import pandas as pd

from batch.calibration.evidence import TAILS
from batch.campaigns.window import Window

OPEN_SIZE = 3  # a ratio between the ends of the sizes' range


def best_option(
    gains: pd.Series, markets: pd.DataFrame, window: Window, min_return: float
) -> int | None:
    """The row with the highest mean gain, of those that also pay in the doubting scenarios."""
    doubted = doubting(markets, window)[gains.index].mean()
    paying = gains[(gains > min_return) & (doubted > min_return)]
    return int(paying.idxmax()) if len(paying) else None


def doubting(markets: pd.DataFrame, window: Window) -> pd.DataFrame:
    """The smaller half of the markets if their size is open, and otherwise all of them.

    Sales that are still rising allow a vast market. A few such scenarios can carry the mean gain
    of a campaign from now, though only the limits of the search say how likely they are.
    """
    if not window.start or "m" not in markets:
        return markets
    low, middle, high = markets["m"].quantile([TAILS[0], 0.5, TAILS[1]])
    return markets[markets["m"] <= middle] if high > OPEN_SIZE * low else markets
