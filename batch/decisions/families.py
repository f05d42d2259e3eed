"""The settings that a calibration searches, each family as a unit cube."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from batch.sweeps.design import PAPER_AXES
from model import PARAMETERS


@dataclass(frozen=True)
class Range:
    """Values from `low` to `high`, evenly spaced in log(value + offset), or else plainly."""

    low: float
    high: float
    offset: float | None = None

    def at(self, position: float) -> float:
        """The value at a position from 0 to 1, to three significant digits."""
        if self.offset is None:
            value = self.low + position * (self.high - self.low)
        else:
            low, high = self.low + self.offset, self.high + self.offset
            value = low * (high / low) ** position - self.offset
        return float(f"{round(value, 9):.3g}") + 0.0


# γ is searched as the ticks that the innovators take, which suits any number of them.
PAPER_RANGES = {"release_ticks": Range(1, 8, 0), "p_rewire": Range(0, 0.04, 0.01)}
WIDE_RANGES = {
    "release_ticks": Range(1, 60, 0),
    "p_rewire": Range(0, 0.3, 0.003),
    "innovator_share": Range(0.0005, 0.5, 0),
    "delta_u": Range(0.1, 0.9),
    "delta_u_sd": Range(0, 0.4),
}


@dataclass(frozen=True, eq=False)
class Family:
    """Settings that share the `fixed` parameters and vary smoothly in the rest."""

    fixed: dict[str, Any]
    ranges: dict[str, Range]

    def params(self, point: np.ndarray) -> dict[str, Any]:
        """A point of the cube as keyword arguments for either model."""
        params = self.fixed | {
            name: span.at(position)
            for (name, span), position in zip(self.ranges.items(), point, strict=True)
        }
        innovators = params["innovator_share"] * params["side"] ** 2
        params["gamma"] = max(1, round(innovators / params.pop("release_ticks")))
        return {name: params[name] for name in PARAMETERS if name in params}


def families(wide: bool, side: int) -> list[Family]:
    """The paper's four families, and the two wide ones if asked for."""
    usual = {name: PARAMETERS[name].default for name in ("innovator_share", "delta_u_sd")}
    paper = [
        Family({"side": side, "k": k, "delta_u": delta_u, **usual}, PAPER_RANGES)
        for k in PAPER_AXES["k"]
        for delta_u in PAPER_AXES["delta_u"]
    ]
    return paper + [Family({"side": side, "k": k}, WIDE_RANGES) for k in PAPER_AXES["k"] if wide]
