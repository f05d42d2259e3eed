"""Asking a rule without agents: a read-only stand-in that has nothing but a situation."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from types import FunctionType
from typing import Any

from model.agents import Imitator
from model.consumer import Consumer
from model.run.habits import extends, overrides
from model.spec import is_number
from model.watch.read_only import CLOCK, Stopped, View, Watch, read_only

COUNTS = ("contact_count", "adopted_contacts", "newly_adopted_contacts")
SITUATION = (*COUNTS, "adopted_weight", "trait")
CONTACTS_IN = "contacts_in "  # then the states' numbers: "contacts_in 1 2" is one more count
# With its own method of one of these names, a rule does more than answer a question.
ACTIONS = ["__init__", "__new__", "step", "adopt", "__getattr__", "__getattribute__", "__setattr__"]


class NeedsAgents(ValueError):
    """A run that only the agent model can do.

    Attributes:
        reason: why, in words such as "Sceptic reads contacts".
    """

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"{self.reason}, so the array model cannot run it exactly. "
            'Use DiffusionModel, which is the engine "agents".'
        )


class StandIn:
    """An imitator in `state`, who belongs to no market.

    The first time that the rule reads a part of its situation or one of its parameters, the
    value comes from `look_up(name)`, unless `ask_each` was given it. Reading anything else, or
    writing, stops the rule.

    >>> from model import Parameters
    >>> stand_in = StandIn(Parameters(rule="bass"), {"spontaneous": 0, "influence": 0.5}.get)
    >>> stand_in.ask_each(["adopted_contacts", "contact_count"], [(1, 2), (2, 2)])
    [0.25, 0.5]
    """

    def __init__(self, parameters: Any, look_up: Callable[[str], Any], state: str = "") -> None:
        rule = self._rule = parameters.rule_class
        self._parameters, self._look_up, self._states = parameters, look_up, parameters.states
        self.state = state or self._states.names[0]
        self.tick = 1
        self.watch = Watch()
        """Its `reads` has the names that the rule has read. The clock is "tick"."""
        members = {
            name: value
            for owner in reversed(rule.__mro__)
            if owner not in Imitator.__mro__
            for name, value in vars(owner).items()
        }
        self._given = {name for name in SITUATION if not overrides(rule, Consumer, name)}
        self._given |= {n for n in ("alpha", "delta_u") if not isinstance(members.get(n), property)}
        self._given |= {name for name in parameters.own_specs if is_number(members.get(name))}
        self._methods = {
            name: value
            for name, value in members.items()
            if isinstance(value, FunctionType) and name[0] != "_"
        }
        asked = sorted([*self._given, *self._methods])
        self._agent = read_only(rule, self.watch, self._read, asked)
        self._known = vars(self._agent)
        self._settings = View(self.watch, self._read_setting)
        self._known["model"] = model = View(self.watch, self._read_model)
        vars(model)["parameters"] = self._settings
        self._known |= {"_state": self.state, "_has_states": self._states.declared}
        self._known["_product"] = self._states.adopted[0]
        # As an agent's, but with no `if count`, which would divide a column in two.
        self._known["_share_of_contacts"] = lambda count: count / (self._agent.contact_count or 1)
        if not overrides(rule, Consumer, "adopted"):
            self._known["adopted"] = self.state in self._states.adopted
        if not overrides(rule, Consumer, "contacts_in"):
            self._known["contacts_in"] = self._contacts_in
        if not overrides(rule, Consumer, "trait"):
            vars(model)["trait_of"] = lambda _: self._value("trait")
        self._names = set(self._known)
        self._question = "chances" if self._states.declared else "adoption_chance"

    def ask_each(self, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[Any]:
        """The rule's answer in each situation, given as a row of values for these `names`.

        An answer is from `adoption_chance`, or under a rule with more states from `chances`.
        If `look_up` or a value raises `Stopped`, the list ends there.

        Raises:
            NeedsAgents: if the rule reads more than its situation, or writes.
        """
        answers, know = [], self._known.update
        self._names.update(names)
        try:
            answer = getattr(self._agent, self._question)
            for row in rows:
                know(zip(names, row, strict=False))
                answers.append(answer())
        except Stopped:
            pass
        except Exception:
            if not self.watch.obstacle:
                raise
        if self.watch.obstacle:
            raise NeedsAgents(f"{self._rule.__name__} {self.watch.obstacle}")
        return answers

    def forget(self, names: Iterable[str]) -> None:
        """Look these parameters up again when the rule next reads them."""
        for name in self._given.intersection(names):
            self._known.pop(name, None)

    def check_unchanged(self) -> None:
        """Refuse a rule that has got round the watch, as `cached_property` does."""
        if self._known.keys() - self._names - self.watch.reads:
            with suppress(Stopped):
                self.watch.stop("keeps a memory")
            raise NeedsAgents(f"{self._rule.__name__} {self.watch.obstacle}")

    def _read(self, name: str) -> Any:
        if name in self._methods:
            self.watch.reads.add(name)
            self._known[name] = self._methods[name].__get__(self._agent)
            return self._known[name]
        return self._value(name) if name in self._given else self.watch.stop_reading(name)

    def _value(self, name: str) -> Any:
        if name not in self._known:
            self.watch.reads.add(name)
            self._known[name] = self._look_up(name)
        return self._known[name]

    def _contacts_in(self, *states: str) -> Any:
        numbers = sorted({self._states.names.index(self._states.check(s)) for s in states})
        return self._value(CONTACTS_IN + " ".join(map(str, numbers)))

    def _read_model(self, name: str) -> Any:
        if name not in CLOCK:
            self.watch.stop_reading(
                "contacts" if name in ("contacts_of", "_weights_of") else f"model.{name}"
            )
        self.watch.reads.add("tick")
        return float(self.tick) if name == "time" else self.tick

    def _read_setting(self, name: str) -> Any:
        self.watch.reads.add(f"parameters.{name}")
        vars(self._settings)[name] = value = getattr(self._parameters, name)
        return value


def own_action(rule: type) -> str:
    """Why a rule needs agents whatever it reads, as words to follow its name. Or else ""."""
    if getattr(rule, "needs_agents", False) is True:
        return "says that it needs agents"
    for name in ACTIONS:
        if overrides(rule, Imitator, name) and callable(getattr(rule, name)):
            return f"has its own {name}"
    is_called = overrides(rule, Imitator, "advance") and extends(rule, Consumer, "advance")
    return "has its own advance" * is_called
