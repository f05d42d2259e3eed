"""The settings that a calibration searches, each family as a unit cube."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from batch.sweeps.design import PAPER_AXES
from model import PARAMETERS, Parameters
from model.market.parameters import rule_parameters
from model.rules import Utility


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
        return min(max(float(f"{round(value, 9):.3g}"), self.low), self.high) + 0.0


@dataclass(frozen=True)
class Choices:
    """A few values, which share the positions from 0 to 1 equally."""

    values: Sequence[Any]

    def at(self, position: float) -> Any:
        return self.values[min(int(position * len(self.values)), len(self.values) - 1)]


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
    """Settings that share the `fixed` parameters and vary in the rest."""

    fixed: dict[str, Any]
    ranges: Mapping[str, Range | Choices]

    def params(self, point: np.ndarray) -> dict[str, Any]:
        """A point of the cube as keyword arguments for either model."""
        params = self.fixed | {
            name: span.at(position)
            for (name, span), position in zip(self.ranges.items(), point, strict=True)
        }
        if ticks := params.pop("release_ticks", None):
            params["gamma"] = max(1, round(_innovator_count(params) / ticks))
        return {name: params[name] for name in [*PARAMETERS, *params] if name in params}

    def snap(self, points: np.ndarray) -> np.ndarray:
        """Move each choice to the middle of its share, so that equal settings are one point."""
        points = points.copy()
        for column, span in zip(points.T, self.ranges.values(), strict=True):
            if isinstance(span, Choices):
                column[:] = (np.floor(column * len(span.values)) + 0.5) / len(span.values)
        return points


def paper_families(known: Mapping[str, Any]) -> list[Family]:
    """The paper's four families, or those of them that the known facts leave."""
    usual = {name: [PARAMETERS[name].default] for name in ("innovator_share", "delta_u_sd")}
    return _families(known, {n: PAPER_AXES[n] for n in ("k", "delta_u")} | usual, PAPER_RANGES)


def wide_families(known: Mapping[str, Any]) -> list[Family]:
    """A family over the wide ranges for each k."""
    return _families(known, {"k": PAPER_AXES["k"]}, WIDE_RANGES)


def all_markets(known: Mapping[str, Any]) -> Family:
    """The wide families as one, from which the sample of markets is drawn."""
    return _families(known, {}, WIDE_RANGES | {"k": Choices(tuple(PAPER_AXES["k"]))})[0]


def _families(
    known: Mapping[str, Any], axes: Mapping[str, Any], ranges: Mapping[str, Range | Choices]
) -> list[Family]:
    parameters = Parameters.from_keywords(known)
    settled = {*known, *parameters.unused(), *parameters.unread()}
    if "gamma" in known:
        settled.add("release_ticks")
    if not isinstance(parameters.delta_u, float):  # each agent's own is known
        settled.add("delta_u_sd")
    ranges = {**ranges, **_rule_ranges(parameters)}
    axes = {name: values for name, values in axes.items() if name not in settled}
    ranges = {name: span for name, span in ranges.items() if name not in settled}
    return [
        Family({**known, **dict(zip(axes, values, strict=True))}, ranges)
        for values in product(*axes.values())
    ]


def _rule_ranges(parameters: Parameters) -> dict[str, Range | Choices]:
    """The rule's own parameters that have a range and no given value."""
    ranges: dict[str, Range | Choices] = {}
    # A temperature would make it another rule than the paper's, so that is only ever given.
    own = {} if parameters.rule_class is Utility else rule_parameters(parameters.rule_class)
    for name, spec in own.items():
        if name in parameters.rule_values or not math.isfinite(spec.high - spec.low):
            continue
        if spec.kind is int:
            ranges[name] = Choices(range(int(spec.low), int(spec.high) + 1))
        else:  # from 0, small values get as much room as large ones
            ranges[name] = Range(spec.low, spec.high, spec.high / 100 if spec.low == 0 else None)
    return ranges


def _innovator_count(params: Mapping[str, Any]) -> float:
    if "innovators" in params:
        return len(params["innovators"])
    agents = len(params["graph"]) if "graph" in params else params["side"] ** 2
    return params["innovator_share"] * agents
