"""Why an agent has or has not adopted, and why a run stopped short.

The answers come from putting questions to a copy of the agent, so they stay true when its rule
is edited, and asking never changes the run.
"""

import copy
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from model.agent_model import DiffusionModel
from model.agents import Consumer, Imitator, Innovator
from model.base import NOT_YET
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


def explain_agent(model: DiffusionModel, node: int) -> Explanation:
    """Why the agent at position `node` has or has not adopted.

    >>> model = DiffusionModel(side=3, innovators=[0], rng=1)
    >>> explain_agent(model, 4).verdict
    'Has not adopted. It needs 1 more contact to adopt.'

    Raises:
        ValueError: if there is no such position.
    """
    if not 0 <= node < len(model.consumers):
        raise ValueError(f"node must be from 0 to {len(model.consumers) - 1:,}, not {node}.")
    agent = model.consumers[node]
    adopted_at = None if model.adoption_tick[node] == NOT_YET else int(model.adoption_tick[node])
    tick = model.tick + 1 if adopted_at is None else adopted_at
    nodes = sorted(map(model.node_of, agent.contacts))
    seen = {other: bool(0 <= model.adoption_tick[other] < tick) for other in nodes}
    if isinstance(agent, Imitator):
        decision = _decision(model, agent, seen, tick)
        return Explanation(node, adopted_at, seen, decision, _verdict(decision, seen, adopted_at))
    assert isinstance(agent, Innovator)
    if adopted_at is None:
        verdict = f"Will adopt at tick {agent.reached_at}, when advertising reaches it."
    else:
        verdict = f"Adopted at tick {tick}, on its own. An innovator ignores its contacts."
    return Explanation(node, adopted_at, seen, None, verdict)


def explain_stall(model: DiffusionModel) -> str | None:
    """Why the run ended short of everyone. None if it goes on, or if everyone adopted."""
    waiting = np.flatnonzero(model.adoption_tick == NOT_YET)
    if model.running or not len(waiting):
        return None
    opening = f"{len(waiting):,} of {len(model.consumers):,} agents will never adopt."

    contacts = model.market.network.contact_count[waiting]
    margin = TIE_OR_BETTER if model.parameters.tie_probability else TIE
    needed = model.market.thresholds(margin)[waiting]
    adopters = np.array([model.consumers[node].adopted_contacts for node in waiting])
    sample = waiting[:: max(1, len(waiting) // RULE_CHECKS)].tolist()
    decisions = (explain_agent(model, node).decision for node in sample)
    if (adopters >= needed).any() or not all(d and d.follows_paper for d in decisions):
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
    if (tied := short & (adopters >= model.market.thresholds(-TIE)[waiting])).any():
        reasons.append(f"{some(tied)} stopped at a tie, ΔU = 0, which is no adoption.")
    if (unmoved := ~short & (contacts > 0)).any():
        reasons.append(f"{some(unmoved)} would refuse even if every contact adopted.")
    if (alone := contacts == 0).any():
        reasons.append(f"{some(alone)} had no contacts to follow.")
    return " ".join(reasons)


def _decision(model: DiffusionModel, agent: Imitator, seen: dict[int, bool], tick: int) -> Decision:
    contacts = [copy.copy(model.consumers[node]) for node in seen]
    for contact, adopted in zip(contacts, seen.values(), strict=True):
        contact.adopted = adopted
    scene = _Scene(model, tick, contacts)

    # Ask as things stood, then again each time one more contact is made to adopt.
    adopters = sum(seen.values())
    chances = [scene.ask(agent, adopters)]
    for contact in contacts:
        if not contact.adopted:
            contact.adopted = True
            chances.append(scene.ask(agent, adopters + len(chances)))

    as_asked = [
        Decision((adopters + more) / max(len(contacts), 1), agent.alpha, agent.delta_u, chance)
        for more, chance in enumerate(chances)
    ]
    on_tie = model.parameters.tie_probability
    agrees = all(each.chance == each.paper_chance(on_tie) for each in as_asked)
    adopted_anyway = agent.adopted and chances[0] == 0
    return replace(
        as_asked[0],
        more_needed=next((more for more, chance in enumerate(chances) if chance > 0), None),
        follows_paper=agrees and not scene.drew and not adopted_anyway,
        draws=scene.drew,
    )


class _Scene:
    """Stands in for the model while a copy of an agent takes a step that does not count."""

    def __init__(self, model: DiffusionModel, tick: int, contacts: list[Consumer]) -> None:
        self._model, self._contacts = model, contacts
        self.tick = self.steps = tick
        self.random, self.rng = copy.deepcopy(model.random), copy.deepcopy(model.rng)

    def __getattr__(self, name: str) -> object:
        return getattr(self._model, name)

    @property
    def drew(self) -> bool:
        """Whether an agent has used the random numbers."""
        now, before = (
            (owner.random.getstate(), owner.rng.bit_generator.state)
            for owner in (self, self._model)
        )
        return now != before

    def contacts_of(self, consumer: Consumer) -> list[Consumer]:
        return self._contacts if consumer is self._asked else self._model.contacts_of(consumer)

    def toss(self, chance: float) -> bool:
        self._chance *= chance
        return True

    def ask(self, agent: Imitator, adopted_contacts: int) -> float:
        """The agent's chance of adopting in this scene."""
        self._asked = copy.copy(agent)
        state = self._asked.__dict__
        for name, value in state.items():
            if isinstance(value, list | dict | set | np.ndarray):  # a rule may keep a memory
                state[name] = value.copy()
        state.update(model=self, adopted=False, adopted_contacts=adopted_contacts)
        self.adopting: list[Consumer] = []
        self._chance = 1.0
        self._asked.step()
        return self._chance if self.adopting else 0.0


def _verdict(decision: Decision, seen: dict[int, bool], adopted_at: int | None) -> str:
    if adopted_at is not None:
        if not decision.follows_paper:
            reason = "by its own rule"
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
        return f"Has a chance of {decision.chance:g} of adopting in the next tick."
    tie = decision.follows_paper and decision.gain == 0
    state = "Has not adopted: a tie is no adoption." if tie else "Has not adopted."
    if decision.more_needed is not None:
        more = decision.more_needed
        return f"{state} It needs {more:,} more contact{'s' * (more > 1)} to adopt."
    if not seen:
        return f"{state} It has no contacts to persuade it."
    return f"{state} Even all of its contacts together are not enough."
