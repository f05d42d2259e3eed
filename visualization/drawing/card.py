"""The card that says why the chosen agent has or has not adopted, or where it may move next."""

from collections import Counter
from typing import Any

from model.explanation import Decision, Explanation
from visualization.drawing.film import colours_of
from visualization.state.apart import Report, unheard
from visualization.state.history import History
from visualization.state.run import Run

MAX_CONTACTS = 24  # a hub's contacts would fill the card


def agent_card(run: Run, question: dict[str, int], report: Report = unheard) -> dict[str, Any]:
    """The answer to a question about a `node` at a `tick`, in the card's words and numbers."""
    node, tick = question["node"], question["tick"]
    try:
        return question | card_of(run, run.explain(node, tick, report), tick)
    except ValueError as error:
        return question | {"title": "No answer", "verdict": str(error)}


def card_of(run: Run, explanation: Explanation, tick: int) -> dict[str, Any]:
    """The card. For the exported lessons, player/alone.js writes the same words."""
    labels, node = run.settings.labels, explanation.node
    card = (
        _in_state(run, run.history, explanation, tick)
        if run.history
        else _adopting(run, explanation)
    )
    named = [{"label": f"Contact {labels[dot['node']]}"} | dot for dot in card["contacts"]]
    return card | {
        "title": f"{'Innovator' if run.is_innovator[node] else 'Imitator'} {labels[node]}",
        "linked": list(explanation.contacts),
        "contacts": named if len(named) <= MAX_CONTACTS else [],
    }


def _adopting(run: Run, explanation: Explanation) -> dict[str, Any]:
    decision, adopted_at = explanation.decision, explanation.adopted_at
    contacts = sorted(explanation.contacts.items(), key=lambda contact: not contact[1])
    dots = [{"node": node, "adopter": adopter} for node, adopter in contacts]
    count = f"{sum(explanation.contacts.values()):,} of {len(contacts):,} contacts"
    alongside = sum(run.adoption_tick[node] == adopted_at for node in explanation.contacts)
    if decision and alongside and _is_in_turn(run):
        # The run does not keep the order of the turns, so what this agent saw is not known.
        return {
            "verdict": f"Adopted at tick {adopted_at}, when its turn came.",
            "contacts": dots,
            "tally": f"{count} had adopted before that tick, and {alongside:,} did in it",
            "terms": [],
            "caveat": "It also saw those whose turn came before its own.",
        }
    tally = f"{count} {'have adopted' if adopted_at is None else 'had adopted before it'}"
    has_terms = decision and run.reads_delta_u
    edited = has_terms and decision and not decision.follows_paper
    return {
        "verdict": explanation.verdict,
        "contacts": dots,
        "tally": f"{tally}: ν = {_number(decision.share)}" if decision else tally,
        "terms": _terms(decision) if decision and has_terms else [],
        "caveat": "This agent's rule is not the paper's. ΔU is for comparison." if edited else "",
    }


def _in_state(run: Run, history: History, explanation: Explanation, tick: int) -> dict[str, Any]:
    names, colours, now = history.states.names, colours_of(history.states), history.at(tick)
    state = names[now[explanation.node]]
    contacts = sorted(explanation.contacts, key=lambda node: -now[node])
    counts = Counter(names[now[node]] for node in contacts)
    verdict, terms = f"Its state is {state}.", []
    if history.states.declared and run.is_innovator[explanation.node]:
        verdict = explanation.verdict
    elif history.states.declared:
        verdict += " Its chances in the next tick:"
        stay = round(1 - sum(explanation.chances.values()), 12)
        terms = [[f"Move to {to}", _number(chance)] for to, chance in explanation.chances.items()]
        terms.append([f"Stay {state}", _number(stay)])
    return {
        "verdict": verdict,
        "contacts": [
            {"node": n, "state": names[now[n]], "colour": colours[now[n]]} for n in contacts
        ],
        "tally": "Contacts: "
        + (", ".join(f"{n:,} {name}" for name, n in counts.items()) or "none"),
        "terms": terms,
        "caveat": "Its contacts may move before its turn comes." * bool(terms and _is_in_turn(run)),
    }


def _is_in_turn(run: Run) -> bool:
    return run.settings.entry("activation") == "random"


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
