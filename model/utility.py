"""The imitator's decision rule: Eq. 5 of the paper. Both models use this one statement of it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

TIE = 1e-9  # a gain this close to zero is a tie, so that rounding never decides
TIE_OR_BETTER = float(np.nextafter(-TIE, 0))  # the least gain that gives a chance of adopting


def utility_gain(adopter_share: Any, alpha: Any, delta_u: Any) -> Any:
    """ΔU = α(2ν − 1) + (1 − α)Δu, for numbers or arrays. ν is the share of contacts who adopted.

    >>> utility_gain(0.25, alpha=0.5, delta_u=1.0)
    0.25
    """
    return alpha * (2 * adopter_share - 1) + (1 - alpha) * delta_u


def adopters_needed(
    contacts: ArrayLike, alpha: ArrayLike, delta_u: ArrayLike, *, margin: float = TIE
) -> NDArray[np.int32]:
    """The fewest adopting contacts that bring ΔU up to `margin`; contacts + 1 if none do.

    >>> int(adopters_needed(8, alpha=0.5, delta_u=0.6))
    2
    """
    contacts, alpha, delta_u = np.broadcast_arrays(contacts, alpha, delta_u)
    low, high = np.zeros(contacts.shape, np.int32), (contacts + 1).astype(np.int32)
    # Bisecting the rule itself, not inverting it, gives exactly an agent's own answer.
    while (unsettled := low < high).any():
        middle = (low + high) // 2
        enough = utility_gain(middle / np.maximum(contacts, 1), alpha, delta_u) >= margin
        high = np.where(enough, middle, high)
        low = np.where(unsettled & ~enough, middle + 1, low)
    return low
