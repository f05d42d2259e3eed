"""Why an agent has or has not adopted, and why a run stopped short.

The answers come from putting questions to a copy of the agent, so they stay true when its rule
is edited, and asking never changes the run.
"""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from model.agent_model import DiffusionModel
from model.explanation.rehearsal import Rehearsal
from model.run.base import BaseDiffusionModel
from model.run.ending import GAVE_UP, MAX_TICKS, NEGLIGIBLE, NEGLIGIBLE_CHANCE
from model.run.records import NOT_YET
from model.utility import TIE, TIE_OR_BETTER

RULE_CHECKS = 20  # waiting agents whose rule is compared with the paper's before a stall is blamed


@dataclass(frozen=True)
class Decision:
    """An imitator's choice in one tick."""

    share: float
    """ν: the share of contacts who had adopted."""
    alpha: float
    delta_u: float
    chance: float
    """The agent's own answer: its chance of adopting in that tick."""
    more_needed: int | None = None
    """How many more contacts must adopt to give it a chance. None if all are not enough."""
    follows_paper: bool = True
    """Whether the agent answers as Eq. 5 does, however many more contacts adopt."""
    draws: bool = False
    """Whether its rule draws random numbers itself, so that asking twice may give two answers."""

    @property
    def social_term(self) -> float:
        """α(2ν − 1)"""
        return self.alpha * (2 * self.share - 1)

    @property
    def own_term(self) -> float:
        """(1 − α)Δu"""
        return (1 - self.alpha) * self.delta_u

    @property
    def gain(self) -> float:
        """ΔU as the paper states it. A tie is exactly zero."""
        gain = self.social_term + self.own_term
        return 0.0 if abs(gain) < TIE else gain

    def paper_chance(self, tie_probability: float) -> float:
        """The chance of adopting by the paper's rule."""
        return tie_probability if self.gain == 0 else float(self.gain > 0)


@dataclass(frozen=True)
class Explanation:
    """One agent, as it was when it adopted, or as it faces the next tick if it has not."""

    node: int
    adopted_at: int | None
    contacts: dict[int, bool]
    """Each contact's node, and whether the agent saw it as an adopter."""
    decision: Decision | None
    """None for an innovator, who weighs nothing."""
    verdict: str
    state: str | None = None
    """Under a rule with more states, the one that it is in."""
    chances: dict[str, float] = field(default_factory=dict)
    """Under such a rule, its chance of moving to each other state in the next tick."""


def explain_agent(model: BaseDiffusionModel, node: int, tick: int | None = None) -> Explanation:
    """Why the agent at position `node` has or has not adopted, now or at an earlier `tick`.

    >>> from model import DiffusionModel
    >>> model = DiffusionModel(side=3, innovators=[0], rng=1)
    >>> explain_agent(model, 4).verdict
    'Has not adopted. It needs 1 more contact to adopt.'

    Under a rule with more states it gives the agent's `state` and `chances` in place of a
    `decision`, and an earlier tick needs a run made with `log_moves=True`.

    Raises:
        ValueError: if there is no such position, or the run has not reached that tick.
    """
    ticks, now = model.adoption_tick, model.tick if tick is None else tick
    if not 0 <= node < len(ticks):
        raise ValueError(f"node must be from 0 to {len(ticks) - 1:,}, not {node}.")
    if not 0 <= now <= model.tick:
        raise ValueError(f"tick must be from 0 to {model.tick:,}, not {tick}.")
    adopted_at = int(ticks[node]) if 0 <= ticks[node] <= now else None
    if model.parameters.states.declared:
        return _explain_state(model, node, now, adopted_at)
    rehearsal = Rehearsal(model, node, now + 1 if adopted_at is None else adopted_at)
    seen = rehearsal.seen
    if not model.is_innovator[node]:
        decision = _decision(rehearsal, model.parameters.tie_probability, adopted_at is not None)
        verdict = _verdict(decision, seen, adopted_at)
        if (
            model.parameters.activation == "random"
            and adopted_at in ticks[[n for n in seen if n < len(ticks)]].tolist()
        ):
            # The order of the turns is not kept, so what it saw is not known.
            verdict = (
                f"Adopted at tick {adopted_at}, when its turn came. It may also have seen contacts "
                "who adopted earlier in that tick."
            )
        return Explanation(node, adopted_at, seen, decision, verdict)
    if adopted_at is None:
        verdict = f"Will adopt at tick {model.reached_at(node)}, when advertising reaches it."
    else:
        verdict = f"Adopted at tick {adopted_at}, on its own. An innovator ignores its contacts."
    return Explanation(node, adopted_at, seen, None, verdict)


def _explain_state(
    model: BaseDiffusionModel, node: int, tick: int, adopted_at: int | None
) -> Explanation:
    rehearsal = Rehearsal(model, node, tick + 1)
    chances = {} if model.is_innovator[node] else rehearsal.chances()
    moves = " and ".join(f"{chance:.3g} of moving to {state}" for state, chance in chances.items())
    outlook = f"In the next tick it has a chance of {moves}." if moves else "It stays so for now."
    if model.is_innovator[node]:
        outlook = "An innovator keeps what it has adopted."
        if adopted_at is None:
            outlook = f"Will adopt at tick {model.reached_at(node)}, when advertising reaches it."
    verdict = f"Its state is {rehearsal.state}. {outlook}"
    return Explanation(node, adopted_at, rehearsal.seen, None, verdict, rehearsal.state, chances)


def explain_stall(model: BaseDiffusionModel) -> str | None:
    """Why the run ended short of everyone. None if it goes on, or if everyone adopted."""
    waiting = np.flatnonzero((model.adoption_tick == NOT_YET) & (model._records.state >= 0))
    if model.running or not len(waiting):
        return None
    left = f"{len(waiting):,} of {len(model.adoption_tick):,} agents"
    open_ends = {
        None: "The run was stopped by hand.",
        MAX_TICKS: f"The run was cut short at max_ticks = {model.tick:,}.",
        GAVE_UP: model.advice,
        NEGLIGIBLE_CHANCE: "Together they would bring less than one adoption in "
        f"{1 / NEGLIGIBLE:,.0f} ticks, so the run was ended.",
    }
    if model.end_reason in open_ends:
        return f"{left} have not adopted. {open_ends[model.end_reason]}"
    opening = f"{left} will never adopt."
    if model.parameters.states.declared or _was_edited(model):
        return f"{opening} Nobody has a chance of moving any more."

    market, _ = model.conditions_at(model.tick)
    contacts = market.network.contact_count[waiting]
    needed = market.thresholds(TIE_OR_BETTER if model.parameters.tie_probability else TIE)[waiting]
    reached = market.network.reach(np.flatnonzero(model.adoption_tick != NOT_YET))
    adopters = np.bincount(reached, minlength=len(market.network))[waiting]
    sample = waiting[:: max(1, len(waiting) // RULE_CHECKS)].tolist()
    decisions = (explain_agent(model, node).decision for node in sample)
    is_paper = all(decision and decision.follows_paper for decision in decisions)
    if is_paper and model.parameters.weighted:
        return f"{opening} The adopters among their contacts carry too little weight."
    if not is_paper or (adopters >= needed).any():
        return f"{opening} Their rule, which is not the paper's, moves none of them any more."

    def some(chosen: np.ndarray) -> str:
        return "They" if chosen.all() else f"{chosen.sum():,} of them"

    reasons = [opening]
    if (short := needed <= contacts).any():
        pairs = zip(needed[short].tolist(), contacts[short].tolist(), strict=True)
        need, among = Counter(pairs).most_common(1)[0][0]
        reasons.append(
            f"{some(short)} saw too few contacts adopt: it typically takes {need} of {among}, "
            f"and the closest came {(needed - adopters)[short].min()} short."
        )
    if (tied := short & (adopters >= market.thresholds(-TIE)[waiting])).any():
        reasons.append(f"{some(tied)} stopped at a tie, ΔU = 0, which is no adoption.")
    if (unmoved := ~short & (contacts > 0)).any():
        reasons.append(f"{some(unmoved)} would refuse even if every contact adopted.")
    if (alone := contacts == 0).any():
        reasons.append(f"{some(alone)} had no contacts to follow.")
    return " ".join(reasons)


def _was_edited(model: BaseDiffusionModel) -> bool:
    """Whether people or links have come or gone, so that the market no longer describes them."""
    if not isinstance(model, DiffusionModel):
        return False
    network, people = model.market.network, model.consumers
    return bool(model._gone) or network.contact_count.tolist() != [c.contact_count for c in people]


def _decision(rehearsal: Rehearsal, on_tie: float, has_adopted: bool) -> Decision:
    asked = [Decision(*answer) for answer in rehearsal.answers()]
    agrees = all(each.chance == each.paper_chance(on_tie) for each in asked)
    adopted_anyway = has_adopted and asked[0].chance == 0
    return replace(
        asked[0],
        more_needed=next((more for more, each in enumerate(asked) if each.chance > 0), None),
        follows_paper=agrees and not rehearsal.drew and not adopted_anyway,
        draws=rehearsal.drew,
    )


def _verdict(decision: Decision, seen: dict[int, bool], adopted_at: int | None) -> str:
    if adopted_at is not None:
        if not decision.follows_paper:
            reason = "by its own rule"
            if 0 < decision.chance < 1 and not decision.draws:
                reason += f", which gave it a chance of {decision.chance:.3g}"
        elif decision.gain == 0:
            reason = f"on a tie, with a chance of {decision.chance:g} in each tick"
        elif decision.share == 0:
            reason = "on its own taste, with no contact to follow"
        else:
            reason = "because ΔU was above zero"
        return f"Adopted at tick {adopted_at}, {reason}."
    if decision.draws:
        return "Has not adopted. Its rule draws random numbers, so the next tick is open."
    if decision.chance == 1:
        return "Will adopt in the next tick."
    if decision.chance > 0:
        return f"Has a chance of {decision.chance:.3g} of adopting in the next tick."
    tie = decision.follows_paper and decision.gain == 0
    state = "Has not adopted: a tie is no adoption." if tie else "Has not adopted."
    if decision.more_needed is not None:
        more = decision.more_needed
        return f"{state} It needs {more:,} more contact{'s' * (more > 1)} to adopt."
    if not seen:
        return f"{state} It has no contacts to persuade it."
    return f"{state} Even all of its contacts together are not enough."
