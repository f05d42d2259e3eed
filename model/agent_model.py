"""The model to read and extend: one Mesa agent for each person."""

from collections.abc import Hashable
from typing import Any

from mesa import DataCollector
from mesa.agent import AgentSet
from mesa.space import NetworkGrid

from model.agents import Imitator, Innovator
from model.consumer import Consumer, advance
from model.market.streams import SeedLike
from model.memory import collector_paused
from model.run.base import Reporters
from model.run.population import PopulatedModel


class DiffusionModel(PopulatedModel):
    """Innovators and imitators on a `NetworkGrid`.

    It takes the keywords of `Parameters`, the rule's own parameters, the seed as `rng` or
    `seed`, and further reporters for its DataCollector.

    Each `step()` moves the clock, applies any changes, calls `activate`, and then takes the
    records from the agents as they are. So whatever you do to an agent or a link counts.

    >>> model = DiffusionModel(side=20, gamma=5, delta_u=0.8, rng=1)
    >>> model.run_model()
    >>> model.adoption_fraction, model.end_reason
    (1.0, 'all_adopted')
    """

    def __init__(
        self,
        *,
        rng: SeedLike = None,
        imitator_class: type[Imitator] | None = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(rng, kwargs | {"imitator_class": imitator_class})

        with collector_paused():  # only for speed
            self.grid = NetworkGrid(self.market.network.to_networkx())
            for node, label in enumerate(self.grid.G):
                self.grid.place_agent(self._make_agent(node), label)

        self.datacollector = DataCollector(
            model_reporters={
                "adoption_fraction": "adoption_fraction",
                "new_adopters": "new_adopters",
                "adopted_innovators": "adopted_innovators",
                "adopted_imitators": "adopted_imitators",
                **self._more_reporters(model_reporters),
            },
            agent_reporters=self._agent_reporters(agent_reporters),
        )
        self._start()  # tick 0, in which the first innovators adopt

    def _make_agent(self, node: int) -> Consumer:
        contact_count = self.market.network.contact_count.item(node)
        if node in self._reached_at:
            innovator_class = self.parameters.innovator_class or Innovator
            return innovator_class(self, contact_count, self._reached_at[node])
        alpha, delta_u = self._value_at("alpha", node), self._value_at("delta_u", node)
        return self.imitator_class(self, contact_count, alpha, delta_u)

    def activate(self) -> None:
        """Let people decide. Override this for an order of your own."""
        deciding = self.deciding
        if self.parameters.activation == "random":
            deciding.shuffle_do("act")  # one at a time: step, then advance
        else:
            deciding.do("step")  # everyone decides ...
            deciding.do(advance)  # ... and only then does anyone move

    @property
    def deciding(self) -> AgentSet:
        """Everyone who still has a decision to make."""
        everyone = self.parameters.states.declared  # with more states, adopters can move too
        people = [one for one in self.consumers if everyone or not one.adopted or one.adopters_act]
        return AgentSet([one for one in people if one not in self._gone], random=self.random)

    def contacts_of(self, consumer: Consumer) -> list[Consumer]:
        """The agents who influence `consumer`: those on the nodes that link to its own."""
        graph = self.grid.G
        # NetworkX's dictionaries are several times quicker to read than graph.nodes and graph.adj.
        links = graph._pred if graph.is_directed() else graph._adj
        nodes = graph._node
        contacts: list[Any] = []
        for label in links.get(consumer.pos) or self._no_contacts():
            contacts += nodes[label].get("agent", ())
        if self._has_other_agents:  # such as a shop on the grid
            return [agent for agent in contacts if isinstance(agent, Consumer)]
        return contacts

    def agent_at(self, label: Hashable) -> Consumer:
        """The agent on the node with this label. Of several, it is the first to have come."""
        for agent in self.grid.G.nodes[label].get("agent", ()):
            if isinstance(agent, Consumer):
                return agent
        raise KeyError(f"Nobody is on node {label!r}.")
