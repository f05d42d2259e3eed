"""A step that does not count: a copy of an agent decides, in a scene of its own."""

import copy
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from model.agent_model import DiffusionModel
from model.consumer import Consumer
from model.market.networks.network import Nodes
from model.run.base import BaseDiffusionModel
from model.watch.surroundings import DRAWS, trying_out


class Rehearsal:
    """The agent at `node` as it faces `tick`.

    Attributes:
        state: the state that it was in by then.
        seen: each contact's node, and whether it was an adopter by then.
    """

    def __init__(self, model: BaseDiffusionModel, node: int, tick: int) -> None:
        self._model, self._node = model, node
        self.tick = self.steps = self.time = tick
        self.random, self.rng = copy.deepcopy(model.random), copy.deepcopy(model.rng)
        self._weights, self._drew_outside = _contacts(model, node), False
        states, then = model.parameters.states, model._records.states_at(tick - 1)
        self._states = {n: states.names[then[n]] for n in [node, *self._weights] if n < len(then)}
        self.state, self._chance = self._states[node], 1.0
        self.seen = {other: self._states.get(other) in states.adopted for other in self._weights}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    @property
    def drew(self) -> bool:
        """Whether the agent has used random numbers."""
        now, before = (
            (owner.random.getstate(), owner.rng.bit_generator.state)
            for owner in (self, self._model)
        )
        return now != before or self._drew_outside

    def chances(self) -> dict[str, float]:
        """Its chance of moving to each other state, as things stood."""
        self.answers(most=1)
        return self._chances

    def answers(self, most: int | None = None) -> list[tuple[float, float, float, float]]:
        """ν, α, Δu and the chance: as things stood, then with each further contact an adopter.

        The contacts with the heaviest links come first.
        """
        # One watch for all the answers: it costs far more than a question does.
        with trying_out(type(self._agent())) as surroundings:
            answers = list(islice(self._answers(), most))
            self._drew_outside |= surroundings.change() == DRAWS
        return answers

    def _answers(self) -> Iterator[tuple[float, float, float, float]]:
        agent, records = self._agent(), self._model._records
        adopters = [node for node, adopted in self.seen.items() if adopted]
        others = sorted(self.seen.keys() - adopters, key=lambda node: (-self._weights[node], node))
        ticks = records.adoption_tick
        if records.log and self.tick > 1:  # an adopter may have left and come back
            new = int((~records.is_adopted[records.states_at(self.tick - 2)[adopters]]).sum())
        else:
            new = int((ticks[adopters] == self.tick - 1).sum())
        weight, whole = sum(map(self._weights.__getitem__, adopters)), sum(self._weights.values())
        self._adopters = set(adopters)
        for more, contact in enumerate([None, *others]):
            if contact is not None:
                self._adopters.add(contact)
                weight += self._weights[contact]
            share = min(weight / whole, 1.0) if whole else 0.0
            situation = {
                "adopted_contacts": len(adopters) + more,
                "newly_adopted_contacts": new + more,
                "adopted_weight": share,
            }
            yield share, agent.alpha, agent.delta_u, self._ask(agent, situation)

    def contacts_of(self, consumer: Consumer) -> list[Consumer]:
        if consumer is not self._asked:
            return self._model.contacts_of(consumer)  # type: ignore[attr-defined]
        return [self._twin(node, adopted=node in self._adopters) for node in self.seen]

    def _weights_of(self, consumer: Consumer) -> dict[Consumer, float]:
        return {contact: self._weights[contact._node] for contact in self.contacts_of(consumer)}

    def node_of(self, consumer: Consumer) -> int:
        return consumer._node

    def trait_of(self, consumer: Consumer) -> float:
        return self._model.market.trait_at(consumer._node)

    def toss(self, chance: float) -> bool:
        self._chance *= chance
        return chance > 0

    def _choose(self, chances: Any, now: str | None) -> None:
        moves = self._model.parameters.states.moves(chances, now)
        self._chances = {state: self._chance * chance for state, chance in moves}

    def _twin(self, node: int, **changes: Any) -> Any:
        """A copy of the agent at `node`. The array model has none, so there it is a blank one."""
        model, states = self._model, self._model.parameters.states
        own = {"model": model, "_node": node, "_state": self._states.get(node)}
        if isinstance(model, DiffusionModel):
            return _copy(model.consumers[node], **own | changes)
        own |= {"_has_states": states.declared, "_product": states.adopted[0]}
        return _copy(object.__new__(model.imitator_class), **own | changes)

    def _agent(self) -> Any:
        """The agent, with the values that changes had given it by this tick."""
        model, node = self._model, self._node
        then, now = (
            {
                name: value.item(node) if np.size(value) > node and np.ndim(value) else value
                for name, value in model._changes.agent_values(tick).items()
            }
            for tick in (self.tick, model.tick)
        )
        if not isinstance(model, DiffusionModel):
            return self._twin(node, **then)
        agent = model.consumers[node]
        changed = [n for n in then if hasattr(agent, n) and np.any(then[n] != now[n])]
        return self._twin(node, **{n: then[n] + (getattr(agent, n) - now[n]) for n in changed})

    def _ask(self, agent: Consumer, situation: dict[str, Any]) -> float:
        """The chance that it is an adopter by its own decision. `_chances` has every move."""
        adopted = self._model.parameters.states.adopted
        situation |= {"adopted": self.state in adopted, "contact_count": len(self.seen)}
        self._asked = _copy(agent, model=self, **situation)
        self._moves: dict[Consumer, str] = {}
        self._chances, self._chance = {}, 1.0
        self._asked.step()
        if self._asked in self._moves or self._asked.adopted > situation["adopted"]:
            self._chances = {agent._product: float(self._chance)}
        return float(sum(self._chances.get(state, 0) for state in adopted))


def _copy(agent: Any, **changes: Any) -> Any:
    twin = object.__new__(type(agent))
    for name, value in (vars(agent) | changes).items():
        is_memory = isinstance(value, list | dict | set | np.ndarray)
        vars(twin)[name] = value.copy() if is_memory else value
    return twin


def _contacts(model: BaseDiffusionModel, node: int) -> dict[int, float]:
    """Each contact's node, in order, and the weight that its link counts for."""
    if isinstance(model, DiffusionModel):  # its links may have changed
        weights = model._weights_of(model.consumers[node])
        return dict(
            sorted((c._node, w if model.parameters.weighted else 1.0) for c, w in weights.items())
        )
    network = model.market.network
    places: Nodes
    others: Nodes
    if network.directed:
        places = np.flatnonzero(network.targets == node)
        others = network.starts.searchsorted(places, side="right") - 1
    else:
        places = network.places(np.array([node]))
        others = network.targets[places]
    given = network.weights if model.parameters.weighted else None
    found = {n: 1.0 for n in network.neighbours[node].tolist() if n != node}
    strengths = np.ones(len(places)) if given is None else given[places]
    return dict(
        sorted((found | dict(zip(others.tolist(), strengths.tolist(), strict=True))).items())
    )
