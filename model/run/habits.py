"""Habits from other Mesa models that would do nothing here. Each is refused with what to do."""

import inspect
from typing import Any, NoReturn

import mesa
from mesa.space import NetworkGrid

from model.consumer import Consumer
from model.market.parameters import (
    CHANGEABLE,
    KEYWORDS,
    PARAMETERS,
    Parameters,
    rule_class,
    rule_parameters,
)
from model.run.dependence import CLOCK, instructions

OWN_STEP = (
    "The model steps its agents itself, and counts their adopt() calls together at the end of "
    "each tick. Call model.step(), or super().step() in a subclass, in place of stepping them."
)
GRAPH_EDITS = [f"{verb}_{noun}" for verb in ("add", "remove") for noun in ("node", "edge")]
GRAPH_EDITS += [f"{name}s_from" for name in GRAPH_EDITS]
GRAPH_EDITS += ["add_weighted_edges_from", "clear", "clear_edges"]


class FixedMarket(mesa.Model):
    """A Mesa model whose people and parameters stay as they were built."""

    parameters: Parameters
    tick: int
    _fixed: dict[str, Any] = {}  # noqa: RUF012

    def __init__(self, seed: int) -> None:
        if self._has_own_step():
            self.step = self._checked_step  # type: ignore[method-assign]
        super().__init__(rng=seed)

    def _fix(self) -> None:
        """Call this once the market is built."""
        given = self.parameters
        own = rule_parameters(rule_class(given.rule, given.imitator_class))
        fixed = {name: spec.default for name, spec in own.items()} | dict(given.rule_values)
        fixed |= {name: getattr(given, name) for name in KEYWORDS if name in PARAMETERS}
        names = ("parameters", "changes", "imitator_class", "grid")
        fixed |= {name: vars(self).get(name, given.changes) for name in names}
        # A subclass with its own step may well have its own use for words as common as these.
        free = ["rule", "changes", "max_ticks", "temperature"] * self._has_own_step()
        free += [name for name in own if hasattr(self, name)]  # such as Mesa's own `steps`
        self._fixed = {name: value for name, value in fixed.items() if name not in free}

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._fixed:
            old = self._fixed[name]
            if not (value is old or (isinstance(value, int | float | str | dict) and value == old)):
                can_change = name in CHANGEABLE or name not in [*KEYWORDS, "parameters", "grid"]
                later = f", or changes={{10: {{{name!r}: ...}}}} to set it at a tick" * can_change
                raise ValueError(
                    f"Setting model.{name} would have no effect. Make a new model with the "
                    f"keywords that you want{later}."
                )
        object.__setattr__(self, name, value)

    def register_agent(self, agent: mesa.Agent) -> None:
        # A subclass with its own step may have agents of other kinds, and step them there.
        if self._fixed and (isinstance(agent, Consumer) or not self._has_own_step()):
            raise ValueError(
                "An agent that is added later would never act. Make a new model whose graph= "
                "has a node for everyone."
            )
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if self.running and isinstance(agent, Consumer):
            raise ValueError(
                "An agent cannot be removed during a run. Make a new model whose graph= leaves "
                "it out, or give it a delta_u so low that it never adopts."
            )
        super().deregister_agent(agent)

    def remove_all_agents(self) -> None:
        self.running = False
        super().remove_all_agents()

    def _has_own_step(self) -> bool:
        return self._class_step().__module__ != "model.run.base"

    def _has_timed_step(self) -> bool:
        """Whether a subclass's step tests the clock, so that it may wake a quiet market."""
        if not self._has_own_step():
            return False
        steps = instructions(inspect.unwrap(self._class_step()).__code__)
        words = {word for step in steps for word in step}
        return bool(words & CLOCK and words & {"COMPARE_OP", "CONTAINS_OP"})

    @classmethod
    def _class_step(cls) -> Any:
        return next(vars(owner)["step"] for owner in cls.__mro__ if "step" in vars(owner))

    def _checked_step(self, *arguments: Any, **keywords: Any) -> None:
        tick, own = self.tick, self._class_step()
        own(self, *arguments, **keywords)
        calls_ours = "super" in inspect.unwrap(own).__code__.co_names
        if self.running and self.tick == tick and not calls_ours:
            raise ValueError(OWN_STEP)


def fix_links(grid: NetworkGrid) -> None:
    """Refuse changes to the network, and to who stands where in it."""
    vars(grid.G).update(dict.fromkeys(GRAPH_EDITS, _refuse_edit), frozen=True)
    vars(grid).update(dict.fromkeys(["move_agent", "remove_agent"], _refuse_edit))


def _refuse_edit(*_: Any, **__: Any) -> NoReturn:
    raise ValueError(
        "The network and the agents' places cannot change in a run. Edit a copy, "
        "model.market.network.to_networkx(), and give it to a new model as graph=."
    )
