"""The card that says why the chosen agent has or has not adopted."""

from collections.abc import Callable
from typing import Any

import solara

from model import DiffusionModel
from model.explanation import Decision, Explanation

MAX_CONTACTS = 24  # a hub's contacts would fill the card


@solara.component_vue("inspector.vue")
def Inspector(agent: dict[str, Any] | None, event_select: Callable[[int | None], None]) -> None: ...


def agent_card(model: DiffusionModel, explanation: Explanation) -> dict[str, Any]:
    """An explanation in the words and numbers that the card shows."""
    labels, decision = model.market.network.labels, explanation.decision
    contacts = sorted(explanation.contacts.items(), key=lambda contact: not contact[1])
    verb = "have adopted" if explanation.adopted_at is None else "had adopted before it"
    tally = f"{sum(explanation.contacts.values()):,} of {len(contacts):,} contacts {verb}"
    edited = decision is not None and not decision.follows_paper
    return {
        "title": f"{'Imitator' if decision else 'Innovator'} {labels[explanation.node]}",
        "verdict": explanation.verdict,
        "contacts": [
            {"node": node, "label": f"Contact {labels[node]}", "adopter": adopter}
            for node, adopter in contacts
            if len(contacts) <= MAX_CONTACTS
        ],
        "tally": f"{tally}: ν = {_number(decision.share)}" if decision else tally,
        "terms": _terms(decision) if decision else [],
        "caveat": "This agent's rule is not the paper's. ΔU is for comparison." * edited,
    }


def _terms(decision: Decision) -> list[list[str]]:
    alpha, share, delta_u = map(_number, (decision.alpha, decision.share, decision.delta_u))
    social, own, gain = (
        _number(term, "+") for term in (decision.social_term, decision.own_term, decision.gain)
    )
    return [
        ["Contacts", "α(2ν − 1)", f"{alpha} × (2 × {share} − 1)", social],
        ["Own taste", "(1 − α)Δu", f"(1 − {alpha}) × {delta_u}", own],
        ["Gain", "ΔU", "adopts if above 0", gain],
    ]


def _number(value: float, sign: str = "") -> str:
    return f"{value:{sign}.4g}".replace("-", "−") if value else "0"
