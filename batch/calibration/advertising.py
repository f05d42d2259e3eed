"""Advertising's reach in the sales file's own units and periods, and as the model's γ.

γ counts simulated agents in a tick. How many real buyers one agent stands for depends on the
lattice and on the market's size, which is only known once a run has been compared with the sales.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from batch.calibration.evidence import Floats
from diffusion_io.amounts import money
from model import Parameters
from model.spec import Spec

REACHED = Spec(
    1.0,
    "Sales a period from advertising alone",
    "how many buy through advertising alone in a period, in the unit of the sales",
    low=1e-9,
    high=10**15,
)
FEWEST_AGENTS = 2  # with fewer in a tick, rounding to whole agents would decide the answer
SLACK = 0.1  # by which a run's reach may differ from the known one
TRIES = 3


def innovator_count(parameters: Parameters) -> int:
    """How many agents adopt through advertising alone, sooner or later."""
    if parameters.innovators is not None:
        return len(tuple(parameters.innovators))
    return max(1, round(parameters.innovator_share * parameters.agent_count))


def reached_in(params: Mapping[str, Any], tick_length: int, everyone: float) -> float:
    """How many of `everyone`, the real people that the agents stand for, it wins in a period."""
    parameters = Parameters.from_keywords(params)
    agents = min(parameters.gamma, innovator_count(parameters))
    return agents * everyone / parameters.agent_count / tick_length


@dataclass(frozen=True)
class KnownReach:
    """The fact that advertising wins `reached` in a period, in a market of roughly `size`."""

    reached: float
    size: float
    agents: int

    def gamma(self, tick_length: int, everyone: float | None = None) -> float:
        """The γ that says the same, before rounding."""
        return self.reached * tick_length * self.agents / (everyone or self.size)

    def check(self, longest_tick: int, most_side: int | None) -> None:
        """Refuse a fact that these agents cannot show. `most_side` is None off the lattice."""
        if self.reached > self.size:
            raise ValueError(
                f"Advertising cannot win {money(self.reached)} in a period: the whole market is "
                f"about {money(self.size)}. Give it in the unit of the sales file (--reached)."
            )
        if (gamma := self.gamma(longest_tick)) >= FEWEST_AGENTS:
            return
        side = math.ceil(math.sqrt(self.agents * FEWEST_AGENTS / gamma))
        remedy = "Check that it is in the unit of the sales file"
        if most_side and side <= most_side:
            remedy += f", or simulate more agents with a side of at least {side} (--side)"
        raise ValueError(
            f"{money(self.reached)} a period, in a market of about {money(self.size)}, is under "
            f"{FEWEST_AGENTS} of the {self.agents:,} simulated agents. {remedy}."
        )

    def settle(
        self, tick_length: int, run: Callable[[int], Floats], everyone: Callable[[Floats], float]
    ) -> tuple[int, Floats]:
        """A γ and its run. The run says how large the market is, and that corrects the γ."""
        wanted = self.gamma(tick_length)
        for _ in range(TRIES):
            gamma = max(1, round(wanted))
            curve = run(gamma)
            wanted = self.gamma(tick_length, everyone(curve))
            if max(1, round(wanted)) == gamma or abs(math.log(wanted / gamma)) < SLACK:
                break
        return gamma, curve

    def miss(self, reached: float, gamma: int) -> float:
        """A run's relative error in the reach, beyond the slack or half an agent."""
        error = math.log(max(reached / self.reached, 1e-3))
        return math.copysign(max(abs(error) - max(SLACK, 0.5 / gamma), 0), error)
