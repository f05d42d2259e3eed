"""A model's parameters as its attributes: which can be set in a run, and which cannot."""

from collections.abc import Mapping
from typing import Any

import mesa
import numpy as np

from model.market.market import Market
from model.market.parameters import CHANGEABLE, KEYWORDS, PARAMETERS, Parameters
from model.run.changes import Changes
from model.run.mesa_versions import MesaModel
from model.spec import is_number

# The numbers that a model sets on itself.
COUNTERS = {"steps", "time", "agent_id_counter"}
COUNTERS |= {"new_adopters", "adopted_innovators", "adopted_imitators"}


class Settings(MesaModel):
    """The part of a model that turns `model.gamma = 5` into a change at the next tick."""

    parameters: Parameters
    market: Market
    imitator_class: Any
    _changes: Changes
    _warn: Any
    _settable: frozenset[str] = frozenset()  # the names that a change can set
    _fixed: Mapping[str, Any] = {}  # the other parameters
    _tick = 0

    @property
    def tick(self) -> int:
        """The current tick. The first innovators have adopted at tick 0."""
        return self._tick

    @tick.setter
    def tick(self, tick: int) -> None:
        if tick != self._tick:
            raise ValueError("The model counts the ticks itself. Remove the line that sets tick.")

    def _show_parameters(self) -> None:
        """Make the values that can change attributes of the model, and guard the others."""
        given, own_step = self.parameters, self._has_own("step")
        values = self._changes.agent_values(-1) | {"gamma": given.gamma}
        for name, value in values.items():
            if isinstance(value, np.ndarray):  # where people differ, a change sets their mean
                mean = getattr(given, name, None) if name in PARAMETERS else None
                values[name] = mean if isinstance(mean, float) else float(value.mean())
        for name in CHANGEABLE:
            if is_number(own := getattr(self, name, None)) and own != values[name]:
                self._warn(
                    f"{type(self).__name__} has its own {name} before the model is built, which "
                    f"does not set the market's. Give {name} as a keyword."
                )
        settable = [name for name in values if not hasattr(self, name)]  # not Mesa's own `steps`
        for name in [*settable, *self._own_values(given.rule_values)]:
            setattr(self, name, values[name])
        self._settable = frozenset([*settable, *CHANGEABLE])
        fixed = {name: getattr(given, name) for name in KEYWORDS if name not in values}
        fixed |= {"parameters": given, "imitator_class": self.imitator_class}
        # A subclass may well have its own use for words as common as these.
        free = ["graph", "innovators", "innovator_class", "model_class"]
        free += ["rule", "changes", "max_ticks", "activation"] * own_step
        self._fixed = {name: value for name, value in fixed.items() if name not in free}

    def _own_values(self, values: Mapping[str, Any]) -> list[str]:
        """Those of the names that are parameters of this model's own class."""
        return [
            name
            for name in values
            if name not in self.parameters._agent_specs and name not in PARAMETERS
        ]

    def _take_changes(self) -> None:
        if new := self._changes.by_tick.get(self._tick):
            for name in [*(self._settable & new.keys()), *self._own_values(new)]:
                object.__setattr__(self, name, new[name])

    def __setattr__(self, name: str, value: Any) -> None:
        if name[0] == "_" or name in COUNTERS:
            pass  # the model's own bookkeeping
        elif name in self._settable:
            value = self._changes.add(self._tick + 1, name, value)
        elif name in self._fixed:
            old = self._fixed[name]
            if not (value is old or (isinstance(value, int | float | str | dict) and value == old)):
                raise ValueError(
                    f"Setting model.{name} would have no effect. Make a new model with the "
                    f"keywords that you want. You can set {', '.join(sorted(self._settable))}."
                )
        elif self._settable and is_number(value):
            old = getattr(self, name, None)
            if is_number(old) and value != old:
                self._changes.last_set = self._tick + 1  # a rule may read it, such as a price
        object.__setattr__(self, name, value)

    def conditions_at(self, tick: int) -> tuple[Market, dict[str, Any]]:
        """The market and the rule's given parameters, as changes have left them by `tick`."""
        return self._changes.at(tick)

    def reached_at(self, innovator: int) -> int:
        """The tick at which advertising reaches the innovator at this position."""
        return int(self._changes.release_ticks[self.market.innovators == innovator].item())

    def _has_own(self, name: str) -> bool:
        """Whether a subclass overrides this method of ours."""
        owners = [c for c in type(self).__mro__ if name in vars(c) and c is not mesa.Model]
        return len(owners) > 1
