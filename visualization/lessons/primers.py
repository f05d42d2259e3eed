"""What a student reasons from before a prediction: the model's terms, its rule and its code."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

from model import DiffusionModel, Imitator
from model.rules import Churn, Rivals


def _primer(terms: Mapping[str, str], formula: str, code: Callable[..., Any]) -> dict[str, Any]:
    return {
        "terms": list(terms.items()),
        "formula": formula,
        "file": code.__module__.replace(".", "/") + ".py",
        # Read at the start, when the file is still the one that was imported.
        "code": textwrap.dedent(inspect.getsource(code)),
    }


TERMS = {
    "Agents": "40,000 people on a 200 × 200 lattice. Each has the 8 around it as contacts.",
    "Innovators": "2.5% of them. Advertising reaches γ in each tick, and they adopt on their own.",
    "Imitators": "Everyone else. In each tick they all weigh the product at once.",
    "ν": "The share of an imitator's contacts who have adopted.",
    "α": "How much contacts count against one's own taste. Here it is 0.5.",
    "Δu": "How much better the product is than going without. It is 0.6 unless a lesson says so.",
}
RULE = "Adopt for good when ΔU = α(2ν − 1) + (1 − α)Δu > 0"
CITY = "3,600 people on a 60 × 60 lattice. Each has the 8 around it as contacts."

PAPER = _primer(TERMS, RULE, Imitator.adoption_chance)
TOWN = _primer(
    TERMS | {"Agents": "900 people on a 30 × 30 lattice. Each has the 8 around it as contacts."},
    RULE,
    Imitator.adoption_chance,
)
ORDER = _primer(
    {
        "Agents": CITY,
        "Synchronous": "All decide on the market as the last tick left it. Then all act.",
        "Random": "People decide and act one at a time, in a new order in each tick.",
        "In both": "Everyone decides once in a tick, and two adopters in eight are enough.",
    },
    RULE,
    DiffusionModel.activate,
)
LEAVING = _primer(
    {
        "Agents": CITY,
        "Innovators": "2.5% of them. They adopt at the launch, and never leave.",
        "Imitators": "Everyone else. They take the product up, may leave, and may come back.",
        "ν": "The share of an imitator's contacts who use the product now.",
        "Leaving": "The chance that a user gives the product up in a tick.",
    },
    "A non-user adopts with chance 1 − (1 − 0.03)(1 − 0.38ν)",
    Churn.chances,
)
RIVALS = _primer(
    {
        "Agents": "3,600 people with about 8 contacts each, some near and some far.",
        "Innovators": "2.5% of them. Half take A and half take B, and they keep it.",
        "Imitators": "Everyone else. In every tick they choose anew: A, B or neither.",
        "Share": "The share of one's contacts who have made that choice.",
        "Value": "How good a choice is in itself. Having neither is worth 0.",
        "T": "How uncertain choices are. Here it is 0.3.",
    },
    "A choice's chance grows with exp((share + value) / T)",
    Rivals.chances,
)
