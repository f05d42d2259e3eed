"""The values that hold at each tick: those given, as `changes` and the user's code set them."""

from typing import Any

from model.market.market import Market, release_ticks
from model.market.parameters import CHANGEABLE, PARAMETERS, Parameters


class Changes:
    """A run's changes, by tick. Setting `model.gamma = 5` adds one."""

    def __init__(self, parameters: Parameters, market: Market) -> None:
        self._parameters, self._market = parameters, market
        self.specs = {name: PARAMETERS[name] for name in CHANGEABLE} | parameters.own_specs
        self.by_tick = {tick: dict(values) for tick, values in parameters.changes.items()}
        self.last_set = -1
        """The tick at which the latest value that was set by hand takes effect."""
        self._release()

    def add(self, tick: int, name: str, value: Any) -> Any:
        """Let `name` have this value from `tick` on. Returns the value, checked."""
        value = self.specs[name].check(name, value)
        self.by_tick.setdefault(tick, {})[name] = value
        self.by_tick, self.last_set = dict(sorted(self.by_tick.items())), tick
        if name == "gamma":
            self._release()
        return value

    def at(self, tick: int) -> tuple[Market, dict[str, Any]]:
        """The market and the given own parameters, as the changes have left them by `tick`."""
        changed: dict[str, Any] = {}
        for start, values in self.by_tick.items():
            changed |= values if start <= tick else {}
        market = self._market.after(changed, self._parameters) if changed else self._market
        own = {name: value for name, value in changed.items() if name not in CHANGEABLE}
        return market, {**self._parameters.rule_values, **own, **market.personal}

    def agent_values(self, tick: int) -> dict[str, Any]:
        """Every value that an agent has at `tick`: a number, or an array by node."""
        market, given = self.at(tick)
        usual = {name: spec.default for name, spec in self._parameters.own_specs.items()}
        return usual | given | {"alpha": market.alpha, "delta_u": market.delta_u}

    def _release(self) -> None:
        copies = self._market.copies
        count = len(self._market.innovators) // copies
        self.release_ticks = release_ticks(self._parameters, count, self.by_tick).repeat(copies)
        """The tick at which advertising reaches each innovator, in the market's order."""
        self.last_release = int(self.release_ticks[-1]) if count else 0
