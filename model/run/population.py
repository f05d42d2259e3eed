"""The agent model's bookkeeping: giving agents their values and coins, and recording them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import mesa
import numpy as np

from model.agents import Imitator, Innovator
from model.consumer import Consumer
from model.market.networks.network import Network
from model.market.parameters import Parameters, rule_parameters
from model.market.streams import SeedLike
from model.memory import collector_paused
from model.rules import Utility
from model.run.base import BaseDiffusionModel, Reporters, check_reporters, take_seed
from model.run.ending import Outlook
from model.run.habits import OWN_STEP, check_constructor, overrides
from model.run.notices import CHANGED_OUTSIDE, DREW_OUTSIDE, overwritten_values
from model.run.records import GONE
from model.watch.outlook import watch_next_tick
from model.watch.surroundings import DRAWS, Surroundings

MAX_AGENTS = 1_000_000
MAX_AGENT_LINKS = 5_000_000


class PopulatedModel(BaseDiffusionModel):
    """A run whose people are Mesa agents.

    Attributes:
        consumers: everyone who has ever been in the market, in the order of the per-node arrays.
    """

    grid: Any
    deciding: Any
    contacts_of: Any
    activate: Any
    _has_other_agents = False

    def __init__(self, rng: SeedLike, keywords: dict[str, Any]) -> None:
        seed, log_moves = take_seed(rng, keywords), keywords.pop("log_moves", False)
        if not isinstance(self, keywords.pop("model_class", None) or object):
            raise ValueError("model_class is for sweeps. For one run, call that class itself.")
        if rule_parameters(type(self)) or self._has_own("step") or self._has_own("activate"):
            keywords["model_class"] = type(self)
        parameters = Parameters.from_keywords(keywords)
        check_agent_limits(parameters)
        check_constructor(parameters.rule_class, "model", "contact_count", "alpha", "delta_u")
        innovator_class = parameters.innovator_class or Innovator
        check_constructor(innovator_class, "model", "contact_count", "reached_at")
        super().__init__(parameters, seed, log_moves)
        self.consumers: list[Consumer] = []
        self._gone: set[Consumer] = set()
        self._moves: dict[Consumer, str] = {}  # decided, and not yet carried out
        self._moved: dict[Consumer, str] = {}  # carried out in this tick, with the state before
        self._values = self._changes.agent_values(-1)
        self._given = [name for name in parameters.rule_values if name in parameters._agent_specs]
        self._reached_at = self._innovators_ticks()
        self._last_recorded, self._in_tick, self._drew = -1, False, False
        self._before = Surroundings(self.imitator_class)

    # Building

    def register_agent(self, agent: mesa.Agent) -> None:
        if not isinstance(agent, Consumer):
            self._has_other_agents = True
        super().register_agent(agent)

    def _enrol(self, consumer: Consumer) -> None:
        """Give a new agent its place in the records, and its values of the own parameters."""
        consumer._node = node = len(self.consumers)
        self.consumers.append(consumer)
        for name in self._given:
            if hasattr(consumer, name) or name in self.market.personal:
                setattr(consumer, name, self._value_at(name, node))

    def _value_at(self, name: str, node: int) -> Any:
        return _value_at(self._values[name], node, self._changes.specs[name].default)

    def _innovators_ticks(self) -> dict[int, int]:
        ticks = self._changes.release_ticks.tolist()
        return dict(zip(self.market.innovators.tolist(), ticks, strict=True))

    def _agent_reporters(self, given: Reporters) -> dict[str, Any]:
        """Innovators lack an imitator's attributes, which Mesa 3.5 would take for an error."""
        reporters = check_reporters("agent_reporters", given)
        for column, name in reporters.items():
            if isinstance(name, str):
                if not any(hasattr(consumer, name) for consumer in self.consumers):
                    raise ValueError(f"agent_reporters names {name!r}, which no agent has.")
                reporters[column] = lambda agent, name=name: getattr(agent, name, None)
        return reporters

    def _start(self) -> None:
        for note in overwritten_values(self.parameters, self.consumers):
            self._warn(note)
        self._note_change(self._before.change() if self.parameters.dependence.obstacle else "")
        del self._before
        self._fixed = {**self._fixed, "grid": self.grid}
        products = self.parameters.states.adopted
        innovators = [self.consumers[node] for node in self._reached_at]
        for turn, innovator in enumerate(innovators):
            innovator._product = products[turn % len(products)]
        self._take_changes()
        with self._deciding():
            for innovator in sorted(innovators, key=self.node_of):
                innovator.step()
        self._take_records()
        self._close_tick()

    # A tick

    def _take_changes(self) -> None:
        super()._take_changes()
        new = self._changes.by_tick.get(self.tick, {})
        if "gamma" in new:
            self._reached_at, planned = self._innovators_ticks(), self._reached_at
            for node, tick in self._reached_at.items():
                self.consumers[node].reached_at += tick - planned[node]
        if not (names := new.keys() - {"gamma", *self._own_values(new)}):
            return
        if new.get("temperature") and self.imitator_class is Imitator:
            self._make_uncertain()
        self._values, before = self._changes.agent_values(self.tick), self._values
        self._given += [name for name in names - {"alpha", "delta_u"} if name not in self._given]
        for name in names:
            usual = self._changes.specs[name].default
            for node, consumer in enumerate(self.consumers):
                was, now = (_value_at(v[name], node, usual) for v in (before, self._values))
                if now != was and (own := getattr(consumer, name, None)) is not None:
                    setattr(consumer, name, now + (own - was))  # an agent that differed still does

    def _make_uncertain(self) -> None:
        """The paper's rule has no temperature, so its agents become those of `Utility`."""
        object.__setattr__(self, "imitator_class", Utility)
        for consumer in self.consumers:
            if type(consumer) is Imitator:
                consumer.__class__ = Utility
        if Imitator in self.agents_by_type:
            self.agents_by_type[Utility] = self.agents_by_type.pop(Imitator)

    def _play(self) -> None:
        self._moves_before = dict(self._moves)
        is_watched = bool(self.parameters.dependence.obstacle)
        before = is_watched and Surroundings(self.imitator_class)
        draws = is_watched and self._own_draws()
        with self._deciding(), collector_paused():
            self.activate()
        if before:
            self._drew = self._note_change(before.change()) or draws != self._own_draws()
        self._take_records()

    @contextmanager
    def _deciding(self) -> Iterator[None]:
        self._in_tick, self._chances = True, list[float]()
        try:
            yield
        except AttributeError as error:
            if isinstance(error.obj, Innovator) and hasattr(self.imitator_class, error.name or ""):
                raise AttributeError(
                    f"A contact may be an Innovator, which has no {error.name}. Write "
                    f'getattr(contact, "{error.name}", ...) with the value that it should count '
                    "as, or give the model an innovator_class."
                ) from error
            raise
        finally:
            self._in_tick, self._expected = False, sum(self._chances)

    def _choose(self, chances: Any, now: str | None) -> str | None:
        """The state that one coin picks among these chances, or None for staying."""
        if not self._in_tick:
            raise ValueError(OWN_STEP)
        moves = self.parameters.states.moves(chances, now)
        if not moves:
            return None
        for state, chance in moves:
            if chance == 1:
                return state
        coin, total, chosen = self._coins.random(), 0.0, None
        for state, chance in moves:
            total += chance
            if chosen is None and coin < total:
                chosen = state
        self._chances.append(total)
        return chosen

    def _take_records(self) -> None:
        """Note everyone's state as it is, however it came about."""
        for consumer in list(self._moves):
            Consumer.advance(consumer)
        records, people, names = self._records, self.consumers, self.parameters.states.names
        if newcomers := people[len(records.state) :]:
            records.add_people([isinstance(person, Innovator) for person in newcomers])
            self.adoption_tick, self.is_innovator = records.adoption_tick, records.is_innovator
        if self.parameters.states.declared:
            state = np.array([names.index(person._state_now()) for person in people], np.int8)
        else:
            state = np.array([person.adopted for person in people], bool).astype(np.int8)
        state[[person._node for person in self._gone]] = GONE
        nodes = np.flatnonzero(state != records.state)
        for node in nodes.tolist():
            if not people[node].adopted or people[node]._adopted_at is None:
                people[node]._adopted_at = self.tick if people[node].adopted else None
        records.note_moves(self.tick, nodes, state.take(nodes))
        self._last_recorded = self.tick
        self._moved.clear()
        if len(self.agents) > len(people) - len(self._gone):
            self._note_idle_agents()

    def _take_back(self) -> None:
        for consumer, state in self._moved.items():
            consumer._enter(state)
        self._moves, self._moved = dict(getattr(self, "_moves_before", {})), {}

    def _adopters_decide(self) -> bool:
        return bool(self.deciding)

    def _outlook(self) -> Outlook:
        title, dependence = self.imitator_class.__name__, self.parameters.dependence
        reads_news = "newly_adopted_contacts" in dependence.reads
        if self._drew:
            return Outlook(f"{title} draws its own random numbers", True, reads_news)
        watch = watch_next_tick(self, self.deciding)
        reads_news |= "newly_adopted_contacts" in watch.reads
        return Outlook(watch.obstacle and f"{title} {watch.obstacle}", False, reads_news)

    def _own_draws(self) -> Any:
        """The state of the model's generators, unless the order of activation draws from them."""
        if self.parameters.activation == "random" or self._has_own("activate"):
            return None
        return self.random.getstate(), self.rng.bit_generator.state

    def _note_change(self, change: str) -> bool:
        """Warn of a change to the rule's surroundings. True if it was a random draw."""
        if change:
            words = DREW_OUTSIDE if change == DRAWS else CHANGED_OUTSIDE
            self._warn_once(f"{self.imitator_class.__name__} {words}")
        return change == DRAWS

    def _note_idle_agents(self) -> None:
        if not (self._has_own("step") or self._has_own("activate") or self._has_events()):
            for kind in self.agent_types:
                if not issubclass(kind, Consumer) and overrides(kind, mesa.Agent, "step"):
                    self._warn_once(
                        f"The model steps only innovators and imitators, so {kind.__name__} never "
                        "acts. Call its step from a step of your own, before super().step()."
                    )

    # What agents ask of the model

    def _no_contacts(self) -> tuple[()]:
        if self._last_recorded < 0 and not self._in_tick:
            raise ValueError(
                "An agent has no contacts yet while it is being built. Use self.contact_count "
                "in __init__, and self.contacts when it decides."
            )
        return ()

    def _weights_of(self, consumer: Consumer) -> Mapping[Consumer, Any]:
        links = self.grid.G.adj
        return {c: links[c.pos][consumer.pos].get("weight", 1) for c in self.contacts_of(consumer)}

    def node_of(self, consumer: Consumer) -> int:
        """The agent's position in the per-node arrays."""
        return consumer._node

    def trait_of(self, consumer: Consumer) -> float:
        """The agent's own number from 0 to 1."""
        # One that is still being built is the next node.
        return self.market.trait_at(getattr(consumer, "_node", len(self.consumers)))

    def toss(self, chance: float) -> bool:
        """True with probability `chance`. A run goes on while anyone has a chance."""
        return self._choose({self.parameters.states.adopted[0]: chance}, None) is not None

    @property
    def adopting(self) -> list[Consumer]:
        """Those who have decided to adopt, and have not yet done so."""
        adopted = self.parameters.states.adopted
        return [consumer for consumer, state in self._moves.items() if state in adopted]

    def keep_asking(self, consumer: Consumer) -> None:
        """Nothing: everyone who is still deciding is asked in every tick."""

    def remove_all_agents(self) -> None:
        self.running = False
        super().remove_all_agents()

    def _labels(self) -> list[Any]:
        """Where each agent is now. One that is off the grid goes by where it started."""
        start = dict(enumerate(self.market.network.labels))
        recorded = self.consumers[: len(self.adoption_tick)]
        return [start.get(c._node) if c.pos is None else c.pos for c in recorded]


def _value_at(values: Any, node: int, usual: Any) -> Any:
    """One agent's value. Where each has its own, an agent that joined later has the `usual`."""
    if not isinstance(values, np.ndarray):
        return values
    return values.item(node) if node < len(values) else usual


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
