"""A step that does not count: a copy of an agent decides, in a scene of its own."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np

from model.agent_model import DiffusionModel
from model.arrays.stand_in import stand_in
from model.consumer import Consumer
from model.market.networks.network import Nodes
from model.run.base import BaseDiffusionModel


class Rehearsal:
    """The agent at `node` as it faces `tick`.

    Attributes:
        seen: each contact's node, and whether it had adopted by then.
    """

    def __init__(self, model: BaseDiffusionModel, node: int, tick: int) -> None:
        self._model, self._node = model, node
        self.tick = self.steps = self.time = tick
        self.random, self.rng = copy.deepcopy(model.random), copy.deepcopy(model.rng)
        self._weights = _contacts(model, node)
        self.seen = {other: bool(0 <= model.adoption_tick[other] < tick) for other in self._weights}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    @property
    def drew(self) -> bool:
        """Whether the agent has used random numbers."""
        now, before = (
            (owner.random.getstate(), owner.rng.bit_generator.state)
            for owner in (self, self._model)
        )
        return now != before or self._model.parameters.dependence.unseeded

    def answers(self) -> Iterator[tuple[float, float, float, float]]:
        """ν, α, Δu and the chance: as things stood, then with each further contact an adopter.

        The contacts with the heaviest links come first.
        """
        agent, ticks = self._agent(), self._model.adoption_tick
        adopters = [node for node, adopted in self.seen.items() if adopted]
        others = sorted(self.seen.keys() - adopters, key=lambda node: (-self._weights[node], node))
        new = sum(ticks[node] == self.tick - 1 for node in adopters)
        weight, whole = sum(map(self._weights.__getitem__, adopters)), sum(self._weights.values())
        self._adopters = set(adopters)
        for more, contact in enumerate([None, *others]):
            if contact is not None:
                self._adopters.add(contact)
                weight += self._weights[contact]
            share = min(weight / whole, 1.0) if whole else 0.0
            situation = {
                "adopted_contacts": len(adopters) + more,
                "newly_adopted_contacts": int(new) + more,
                "adopted_weight": share,
            }
            yield share, agent.alpha, agent.delta_u, self._ask(agent, situation)

    def contacts_of(self, consumer: Consumer) -> list[Consumer]:
        model: Any = self._model
        if consumer is not self._asked:
            return model.contacts_of(consumer)
        return [_copy(model.consumers[n], adopted=n in self._adopters) for n in self.seen]

    def node_of(self, consumer: Consumer) -> int:
        return self._model.market.network.nodes_of([consumer.pos]).item()

    def trait_of(self, consumer: Consumer) -> float:
        return self._model.market.trait.item(self._node)

    def toss(self, chance: float) -> bool:
        self._chance *= chance
        return chance > 0

    def _agent(self) -> Any:
        """The agent, with the values that `changes` had given it by this tick."""
        model, node = self._model, self._node
        market, values = model.conditions_at(self.tick)
        own = {
            name: float(np.broadcast_to(getattr(market, name), len(market.network))[node])
            for name in ("alpha", "delta_u")
        }
        if not isinstance(model, DiffusionModel):
            return stand_in(model.parameters, values | own | {"contact_count": len(self.seen)})
        changed = set().union(*model.parameters.changes.values()) - {"gamma"}
        then = {name: getattr(model.imitator_class, name, None) for name in changed} | values | own
        return _copy(model.consumers[node], **{name: then[name] for name in changed})

    def _ask(self, agent: Consumer, situation: dict[str, Any]) -> float:
        self._asked = _copy(agent, model=self, adopted=False, **situation)
        self.adopting: list[Consumer] = []
        self._chance = 1.0
        self._asked.step()
        return float(self._chance) if self.adopting else 0.0


def _copy(agent: Any, **changes: Any) -> Any:
    twin = object.__new__(type(agent))
    for name, value in (agent.__dict__ | changes | {"_watched": False}).items():
        is_memory = isinstance(value, list | dict | set | np.ndarray)
        twin.__dict__[name] = value.copy() if is_memory else value
    return twin


def _contacts(model: BaseDiffusionModel, node: int) -> dict[int, float]:
    """Each contact's node, in order, and the weight that its link counts for."""
    network = model.market.network
    places: Nodes
    others: Nodes
    if network.directed:
        places = np.flatnonzero(network.targets == node)
        others = network.starts.searchsorted(places, side="right") - 1
    else:
        places = network.places(np.array([node]))
        others = network.targets[places]
    weights = network.weights if model.parameters.weighted else None
    found = {n: 1.0 for n in network.neighbours[node].tolist() if n != node}
    strengths = np.ones(len(places)) if weights is None else weights[places]
    return dict(
        sorted((found | dict(zip(others.tolist(), strengths.tolist(), strict=True))).items())
    )
