"""The model to read and extend: one Mesa agent for each person."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
from mesa.space import NetworkGrid

from model.agents import Consumer, Imitator, Innovator
from model.base import BaseDiffusionModel
from model.chance import SeedLike
from model.memory import collector_paused, forget_agent_ids
from model.networks.network import Network, Nodes
from model.parameters import Parameters

MAX_AGENTS = 1_000_000
MAX_AGENT_LINKS = 5_000_000
MAX_BLIND_TICKS = 200  # how long to wait for a rule that draws its own random numbers


class DiffusionModel(BaseDiffusionModel):
    """Innovators and imitators on a `NetworkGrid`.

    It takes the keywords of `Parameters`, the seed `rng`, and `imitator_class`
    for a rule of your own.

    Raises:
        ValueError: if a parameter is unknown or out of range.

    >>> model = DiffusionModel(side=20, gamma=5, delta_u=0.8, rng=1)
    >>> model.run_model()
    >>> model.adoption_fraction
    1.0
    """

    # Mesa 3.3's SolaraViz accepts open keywords only under the name kwargs.
    def __init__(
        self, *, rng: SeedLike = None, imitator_class: type[Imitator] = Imitator, **kwargs: Any
    ) -> None:
        check_imitator_class(imitator_class)
        checked = Parameters.from_keywords(kwargs)
        check_agent_limits(checked)
        super().__init__(checked, rng)
        self.imitator_class = imitator_class
        self.adopting: list[Consumer] = []
        self._quiet_ticks = 0
        with collector_paused():
            self.grid = NetworkGrid(self.market.network.to_networkx())
            self.consumers = self._populate()  # in node order
        forget_agent_ids(self)
        self._at = dict(zip(self.grid.G, self.consumers, strict=True))
        self._node = {consumer: node for node, consumer in enumerate(self.consumers)}
        self._waiting = list(self.consumers)

        for node in self.market.innovators:
            self.consumers[node].step()
        self._record(self._settle_adoptions())

    def _populate(self) -> list[Consumer]:
        market, size = self.market, len(self.market.network)
        turn = {node: turn for turn, node in enumerate(market.innovators.tolist())}
        contacts = market.network.contact_count.tolist()
        alpha = np.broadcast_to(market.alpha, size).tolist()
        delta_u = np.broadcast_to(market.delta_u, size).tolist()
        consumers: list[Consumer] = []
        for node, label in enumerate(self.grid.G):
            consumer: Consumer
            if node in turn:
                consumer = Innovator(self, contacts[node], turn[node] // self.parameters.gamma)
            else:
                consumer = self.imitator_class(self, contacts[node], alpha[node], delta_u[node])
            self.grid.place_agent(consumer, label)
            consumers.append(consumer)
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

    def toss(self, chance: float) -> bool:
        """True with probability `chance`. A run goes on while anyone has a chance."""
        if chance == 1:
            return True
        if chance is None or not 0 <= chance < 1:
            raise ValueError(f"adoption_chance must return a number from 0 to 1, not {chance}.")
        self._tossed |= chance > 0
        return chance > 0 and self._coins.random() < chance

    def _advance(self) -> Nodes:
        self._tossed = False
        random_state = self._random_state()
        for consumer in self._waiting:
            consumer.step()
        self._rule_drew = random_state != self._random_state()
        self._quiet_ticks = 0 if self.adopting or self._tossed else self._quiet_ticks + 1
        return self._settle_adoptions()

    def _settle_adoptions(self) -> Nodes:
        """Make this tick's adoptions count, all at once."""
        nodes = []
        for consumer in self.adopting:
            if not consumer.adopted:
                consumer.adopted = True
                nodes.append(self._node[consumer])
                for label in self.grid.G.neighbors(consumer.pos):
                    self._at[label].adopted_contacts += 1
        self.adopting.clear()
        if nodes:
            self._waiting = [consumer for consumer in self._waiting if not consumer.adopted]
        return np.array(nodes, dtype=np.intp)

    def _is_settled(self) -> bool:
        if self._quiet_ticks < self.imitator_class.quiet_ticks:
            return False
        if self._rule_drew:
            if self._quiet_ticks < MAX_BLIND_TICKS:
                return False
            warnings.warn(
                f"The run was ended after {self._quiet_ticks} ticks without an adoption. "
                f"{self.imitator_class.__name__} draws its own random numbers, so more might have "
                "followed. Return the probability from adoption_chance for an exact end.",
                stacklevel=2,
            )
        return True

    def _random_state(self) -> tuple[object, object]:
        return self.random.getstate(), self.rng.bit_generator.state


def check_imitator_class(value: Any) -> None:
    """Refuse anything but `Imitator` or a subclass of it."""
    if not (isinstance(value, type) and issubclass(value, Imitator)):
        raise ValueError("imitator_class must be a subclass of model.Imitator.")


def check_agent_limits(parameters: Parameters) -> None:
    """Refuse a market too large to give every node an agent."""
    graph = parameters.graph
    links = 0  # a built-in network of MAX_AGENTS is within the limit
    if graph is not None:
        links = graph.link_count if isinstance(graph, Network) else graph.number_of_edges()
    if parameters.agent_count > MAX_AGENTS or links > MAX_AGENT_LINKS:
        raise ValueError(
            f"The agent model takes at most {MAX_AGENTS:,} agents (side 1,000) and "
            f"{MAX_AGENT_LINKS:,} links. Use the array model for a market this large."
        )
