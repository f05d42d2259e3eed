"""The card that says why the chosen agent has or has not adopted."""

from typing import Any

from model.explanation import Decision, Explanation
from visualization.state.apart import Report, unheard
from visualization.state.run import Run

MAX_CONTACTS = 24  # a hub's contacts would fill the card


def agent_card(run: Run, question: dict[str, int], report: Report = unheard) -> dict[str, Any]:
    """The answer to a question about a `node` at a `tick`, in the card's words and numbers."""
    try:
        return question | card_of(run, run.explain(question["node"], question["tick"], report))
    except ValueError as error:
        return question | {"title": "No answer", "verdict": str(error)}


def card_of(run: Run, explanation: Explanation) -> dict[str, Any]:
    labels, decision = run.settings.labels, explanation.decision
    contacts = sorted(explanation.contacts.items(), key=lambda contact: not contact[1])
    verb = "have adopted" if explanation.adopted_at is None else "had adopted before it"
    tally = f"{sum(explanation.contacts.values()):,} of {len(contacts):,} contacts {verb}"
    has_terms = decision and "delta_u" not in run.settings.unused
    edited = has_terms and decision and not decision.follows_paper
    return {
        "title": f"{'Imitator' if decision else 'Innovator'} {labels[explanation.node]}",
        "verdict": explanation.verdict,
        "linked": list(explanation.contacts),
        "contacts": [
            {"node": node, "label": f"Contact {labels[node]}", "adopter": adopter}
            for node, adopter in contacts
            if len(contacts) <= MAX_CONTACTS
        ],
        "tally": f"{tally}: ν = {_number(decision.share)}" if decision else tally,
        "terms": _terms(decision) if decision and has_terms else [],
        "caveat": "This agent's rule is not the paper's. ΔU is for comparison." if edited else "",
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
