"""The share of an agent's links' weight that some of its contacts hold."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import add
from typing import Any


def weighted_share(weights: Mapping[Any, float], is_chosen: Callable[[Any], bool]) -> float:
    """The share of the contacts' `weights` that the chosen ones have.

    The order of a sum decides its last digit, and so could decide a tie. These are added as the
    array model adds them: the whole in node order, and the part in order of adoption.
    """
    contacts = sorted(weights, key=lambda contact: contact._node)
    chosen = [contact for contact in contacts if is_chosen(contact)]
    chosen.sort(key=lambda c: math.inf if c._adopted_at is None else c._adopted_at)
    whole = _total(weights[contact] for contact in contacts)
    if not whole:
        return 0.0
    if len(chosen) == len(contacts):
        return 1.0
    return min(_total(weights[contact] for contact in chosen) / whole, 1.0)


def _total(weights: Iterable[Any]) -> float:
    return reduce(add, map(_checked, weights), 0.0)  # `sum` rounds otherwise from Python 3.12 on


def _checked(weight: Any) -> float:
    if isinstance(weight, str) or weight is None or not 0 <= weight < math.inf:
        raise ValueError("With weighted, each link's weight must be a finite number of at least 0.")
    return float(weight)
