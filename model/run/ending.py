"""When a run is over, and why. A quiet tick ends it only if the next must be the same."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from model.agents import Imitator
from model.market.parameters import Parameters

NEGLIGIBLE = 1e-4  # moves expected in a tick, over the whole market
PATIENCE = 200  # quiet ticks to wait where the next one cannot be foreseen

ALL_ADOPTED, STALLED, NEGLIGIBLE_CHANCE = "all_adopted", "stalled", "negligible_chance"
GAVE_UP, MAX_TICKS = "gave_up", "max_ticks"


@dataclass(frozen=True)
class Outlook:
    """What is known of the tick after a quiet one."""

    doubt: str = ""
    """Why it might differ, such as "Late reads the tick". Empty if it cannot."""
    drew: bool = False
    """Whether the rule drew random numbers of its own."""
    reads_news: bool = False
    """Whether it reads who adopted in the last tick. That changes once more after they stop."""


class Ending:
    """Counts quiet ticks: those in which nobody moved, and hardly anyone had a chance to."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters, self._last_change = parameters, max(parameters.changes, default=0)
        self.quiet = 0
        self.advice = ""
        """What to do about a run that gave up."""

    def after(
        self, model: Any, is_quiet: bool, expected: float, look: Callable[[], Outlook]
    ) -> str | None:
        """Why the run ends at the model's tick, or None if it goes on."""
        tick = model.tick
        self.quiet = 0 if tick in self._parameters.changes else self.quiet
        self.quiet = self.quiet + 1 if is_quiet and expected < NEGLIGIBLE and tick else 0
        reason = None
        if self.quiet and tick >= max(self._last_change, model._changes.last_release):
            reason = self._after_quiet(model, NEGLIGIBLE_CHANCE if expected else STALLED, look)
        if reason is None and tick >= self._parameters.max_ticks:
            reason = MAX_TICKS
        if reason and self.quiet and model.adoption_fraction == 1:
            self.advice, reason = "", ALL_ADOPTED
        return reason

    def _after_quiet(self, model: Any, rest: str, look: Callable[[], Outlook]) -> str | None:
        wait, is_declared, mend = self._wait(model)
        if self.quiet < wait:
            return None
        outlook = look()
        if self.quiet < 1 + outlook.reads_news:
            return None
        drew = outlook.drew and not hasattr(model, "quiet_ticks")
        if not drew and (is_declared or not outlook.doubt):
            return rest
        if self.quiet < PATIENCE:
            return None
        if drew:
            mend = "Return the probability from adoption_chance for an exact end"
        self.advice = (
            f"The run was ended after {self.quiet} ticks without an adoption. {outlook.doubt}, "
            f"so more might have followed. {mend}."
        )
        return GAVE_UP

    def _wait(self, model: Any) -> tuple[int, bool, str]:
        """`quiet_ticks`, whether the user has vouched for it, and what to say if not."""
        parameters, rule = self._parameters, self._parameters.rule_class
        own = parameters.own_specs
        stages = [
            {name: np.max(value).item() for name, value in model.conditions_at(tick)[1].items()}
            for tick in {0, *parameters.changes, model.tick}
        ]
        wait = max(_quiet_ticks(parameters, values) for values in stages)
        if hasattr(model, "quiet_ticks"):
            return max(wait, model.quiet_ticks), True, ""
        mend = "Set quiet_ticks on the class to the longest wait that it can cause"
        if not any("quiet_ticks" in vars(c) for c in rule.__mro__ if c is not Imitator):
            return wait, False, mend
        raised = [n for given in stages for n in given if given[n] > max(wait, own[n].default)]
        if raised and not isinstance(rule.quiet_ticks, property):
            return wait, False, f"Make quiet_ticks a property, so that it can follow {raised[0]}"
        return wait, True, mend


def _quiet_ticks(parameters: Parameters, values: dict[str, Any]) -> int:
    """A rule's `quiet_ticks`, which may be a property that follows its parameters."""
    agent: Any = object.__new__(parameters.rule_class)
    vars(agent).update(values, model=SimpleNamespace(parameters=parameters))
    return agent.quiet_ticks
