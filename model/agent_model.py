"""The model to read and extend: one Mesa agent for each person."""

import random
from collections.abc import Hashable
from typing import Any

import numpy as np
from mesa.space import NetworkGrid

from model.agents import Consumer, Imitator, Innovator
from model.arrays.stand_in import check_chance
from model.arrays.tally import Tally
from model.market.networks.arcs import sorted_unique
from model.market.networks.network import Network, Nodes
from model.market.parameters import Parameters
from model.market.streams import SeedLike
from model.memory import collector_paused
from model.run.base import BaseDiffusionModel, Reporters, check_reporters, take_seed
from model.run.habits import OWN_STEP, fix_links
from model.run.mesa_versions import forget_agent_ids
from model.run.notices import overwritten_values

MAX_AGENTS = 1_000_000
MAX_AGENT_LINKS = 5_000_000


class DiffusionModel(BaseDiffusionModel):
    """Innovators and imitators on a `NetworkGrid`.

    It takes the keywords of `Parameters`, the rule's own parameters, the seed as `rng` or
    `seed`, and further reporters for its DataCollector.

    Raises:
        ValueError: if a parameter is unknown or out of range.

    >>> model = DiffusionModel(side=20, gamma=5, delta_u=0.8, rng=1)
    >>> model.run_model()
    >>> model.adoption_fraction, model.end_reason
    (1.0, 'all_adopted')
    """

    # Mesa 3.3's SolaraViz accepts open keywords only under the name kwargs.
    def __init__(
        self,
        *,
        rng: SeedLike = None,
        imitator_class: type[Imitator] | None = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        **kwargs: Any,
    ) -> None:
        seed = take_seed(rng, kwargs)
        parameters = Parameters.from_keywords({"imitator_class": imitator_class} | kwargs)
        check_agent_limits(parameters)
        reporters = check_reporters("agent_reporters", agent_reporters)
        super().__init__(parameters, seed, model_reporters, _or_none(reporters))
        self.adopting: list[Consumer] = []
        self._tally = Tally(self.market, parameters.weighted, parameters.dependence)
        self._hopeful: list[int] = []
        self._always_asked: set[int] = set()
        self._conditions, self._in_tick, self._seed_holds = self.market, False, True
        before, self._outside = self._random_states(), parameters.dependence.outside()
        with collector_paused():
            self.grid = NetworkGrid(self.market.network.to_networkx())
            self.consumers = self._populate()  # in node order
        self._note_draws(before)
        for note in overwritten_values(parameters, self.consumers):
            self._warn(note)
        forget_agent_ids(self)
        self._at = dict(zip(self.grid.G, self.consumers, strict=True))
        for name in reporters.values():
            if isinstance(name, str) and not any(hasattr(c, name) for c in self.consumers):
                raise ValueError(f"agent_reporters names {name!r}, which no agent has.")
        fix_links(self.grid)
        self._fix()
        self._apply_changes()
        self._record(self._step_agents(self._innovators_due()))

    def _populate(self) -> list[Consumer]:
        market, size = self.market, len(self.market.network)
        reached_at = dict(
            zip(market.innovators.tolist(), self._release_ticks.tolist(), strict=True)
        )
        contacts = market.network.contact_count.tolist()
        alpha = np.broadcast_to(market.alpha, size).tolist()
        delta_u = np.broadcast_to(market.delta_u, size).tolist()
        self._node: dict[Consumer, int] = {}
        consumers: list[Consumer] = []
        for node, label in enumerate(self.grid.G):
            consumer: Consumer
            if node in reached_at:
                consumer = Innovator(self, contacts[node], reached_at[node])
            else:
                consumer = self.imitator_class(self, contacts[node], alpha[node], delta_u[node])
            self.grid.place_agent(consumer, label)
            consumer.__dict__["_watched"] = (
                node in reached_at or not self.parameters.dependence.obstacle
            )
            consumers.append(consumer)
            self._node[consumer] = node
        return consumers

    def agent_at(self, label: Hashable) -> Consumer:
        """The agent on the node with this label."""
        return self._at[label]

    def node_of(self, consumer: Consumer) -> int:
        """The agent's position in the per-node arrays."""
        return self._node[consumer]

    def contacts_of(self, consumer: Consumer) -> list[Consumer]:
        """The agents who influence `consumer`."""
        graph = self.grid.G
        contacts = graph.predecessors if graph.is_directed() else graph.neighbors
        return [self.agent_at(label) for label in contacts(consumer.pos)]

    def trait_of(self, consumer: Consumer) -> float:
        """The agent's own number from 0 to 1. One that is still being built is the next node."""
        return self.market.trait.item(self._node.get(consumer, len(self._node)))

    def keep_asking(self, consumer: Consumer) -> None:
        """Someone changed this agent by hand, so its situation no longer tells its answer."""
        if consumer in self._node:
            self._always_asked.add(self._node[consumer])

    def toss(self, chance: float) -> bool:
        """True with probability `chance`. A run goes on while anyone has a chance."""
        if not self._in_tick:
            raise ValueError(OWN_STEP)
        if chance == 0 or chance == 1:
            return bool(chance)
        self._chances.append(check_chance(chance))
        return bool(self._coins.random() < chance)

    def _advance(self) -> Nodes:
        self._apply_changes()
        nodes, _ = self._tally.to_ask(np.array(self._hopeful, dtype=np.intp))
        by_hand = np.fromiter(self._always_asked, dtype=np.intp)
        nodes = sorted_unique(np.concatenate([nodes, self._innovators_due(), by_hand]))
        before = self._random_states()
        adopters = self._step_agents(nodes)
        self._note_draws(before)
        self._note_shared_memory()
        return adopters

    def _step_agents(self, nodes: Nodes) -> Nodes:
        """Let these nodes decide, and then make their adoptions count, all at once."""
        self._chances: list[float] = []
        self._hopeful, self._in_tick, tossed = [], True, 0
        consumers, chances = self.consumers, self._chances
        for node in nodes.compress(self.adoption_tick.take(nodes) < 0).tolist():
            consumers[node].step()
            if len(chances) > tossed:
                tossed = len(chances)
                self._hopeful.append(node)
        self._expected, self._in_tick = float(sum(chances)), False
        adopting = {self._node[consumer] for consumer in self.adopting if not consumer.adopted}
        self.adopting.clear()
        for node in adopting:
            consumers[node].__dict__["adopted"] = True
        adopters = np.fromiter(adopting, dtype=np.intp)
        self._tell_audience(adopters)
        return adopters

    def _tell_audience(self, adopters: Nodes) -> None:
        tally = self._tally
        tally.spread(adopters, exact=True)
        nodes = sorted_unique(np.concatenate([tally.reached, tally.reached_before]))
        states = [self.consumers[node].__dict__ for node in nodes.tolist()]
        news = {
            "adopted_contacts": tally.adopted_contacts.take(nodes),
            "newly_adopted_contacts": tally.newly_adopted_contacts.take(nodes),
        }
        if self.parameters.weighted:
            news["adopted_weight"] = tally.adopted_weight(nodes)
        for name, values in news.items():
            for state, value in zip(states, values.tolist(), strict=True):
                state[name] = value

    def _apply_changes(self) -> None:
        new = self.parameters.changes.get(self.tick, {})
        if not new.keys() - {"gamma"}:
            return
        old, (self._conditions, values) = self._conditions, self.conditions_at(self.tick)
        imitators = np.flatnonzero(~self.is_innovator).tolist()
        states = {node: self.consumers[node].__dict__ for node in imitators}
        for name in new.keys() & {"alpha", "delta_u"}:
            was, now = (
                np.broadcast_to(getattr(market, name), len(self.consumers)).tolist()
                for market in (old, self._conditions)
            )
            for node, state in states.items():
                state[name] = now[node] + (state[name] - was[node])  # keeps a shift made by hand
        for state in states.values():
            state.update((name, values[name]) for name in new if name in values)
        self._tally.change_all()

    def _note_shared_memory(self) -> None:
        dependence = self.parameters.dependence
        if dependence.remembers and self._outside and self._outside != dependence.outside():
            self._outside = []
            self._warn(
                f"{self.imitator_class.__name__} has changed a value in its class or module, so "
                "the next run in this process starts from where this one ends. If that can "
                "change a decision, keep the value on self.model."
            )

    def _random_states(self) -> tuple[Any, Any]:
        """The state of the model's random numbers, and of the global ones."""
        if not self.parameters.dependence.obstacle:
            return None, None
        _, keys, *place = np.random.get_state()  # type: ignore[misc]  # noqa: NPY002
        ours = self.random.getstate(), self.rng.bit_generator.state
        return ours, (random.getstate(), np.asarray(keys).tobytes(), place)

    def _note_draws(self, before: tuple[Any, Any]) -> None:
        ours, others = (
            then != now for then, now in zip(before, self._random_states(), strict=True)
        )
        unseeded = others or self.parameters.dependence.unseeded
        self._rule_drew = ours or unseeded
        if unseeded and self._seed_holds:
            self._seed_holds = False
            self._warn(
                f"{self.imitator_class.__name__} draws random numbers that are not the model's, so "
                "the seed cannot repeat this run. Return a probability from adoption_chance, or "
                "draw from self.random or self.rng."
            )


def _or_none(reporters: dict[str, Any]) -> dict[str, Any]:
    """Innovators lack an imitator's attributes, which Mesa 3.5 would take for an error."""
    return {
        column: (lambda agent, name=name: getattr(agent, name, None))
        if isinstance(name, str)
        else name
        for column, name in reporters.items()
    }


def check_agent_limits(parameters: Parameters) -> None:
    """Refuse a market too large to give every node an agent."""
    graph = parameters.graph
    links = parameters.agent_count * parameters.k / 2
    if graph is not None:
        links = graph.link_count if isinstance(graph, Network) else graph.number_of_edges()
    if parameters.agent_count > MAX_AGENTS or links > MAX_AGENT_LINKS:
        raise ValueError(
            f"The agent model takes at most {MAX_AGENTS:,} agents (side 1,000) and "
            f"{MAX_AGENT_LINKS:,} links. Use the array model for a market this large."
        )
