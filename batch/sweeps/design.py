"""A sweep's design: its cells, its replicates and their seeds."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from batch.sweeps.inputs import INPUT_NAMES, Input, named_inputs
from model.market import build_market
from model.parameters import PARAMETERS, SEED, Parameters, Spec, check_names, is_collection

PAPER_AXES: Mapping[str, tuple[Any, ...]] = {
    "k": (4, 8),
    "p_rewire": (0.0, 0.0025, 0.005, 0.01, 0.02, 0.04),
    "placement": ("uniform", "intermediate", "compact"),
    "delta_u": (0.6, 0.8),
    "gamma": (125, 200, 250, 500, 1000),
}
DEFAULT_SEED = 2013
MAX_CELLS = 100_000
MAX_RUNS = 2_000_000
REPLICATES = Spec(1, "Replicates", "runs of each cell", low=1, high=MAX_RUNS)

Cell = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Design:
    """Every combination of the axes, `replicates` times. Run = replicate × cells + cell.

    A value too large for a table, such as a graph, stands on its axis as a name,
    and `inputs[axis][name]` holds it.
    """

    axes: dict[str, tuple[Any, ...]]
    inputs: dict[str, dict[str, Input]]
    cells: list[Cell]
    replicates: int
    seed: int

    @classmethod
    def build(cls, given: Mapping[str, Any], replicates: int, seed: int) -> Self:
        """Check a whole design. An axis that is not given keeps the paper's values."""
        check_names(given, [*PARAMETERS, *INPUT_NAMES], hints=("replicates", "seed"))
        replicates, seed = REPLICATES.check("replicates", replicates), SEED.check("seed", seed)
        given = {name: v for name, v in given.items() if name in PARAMETERS or v is not None}
        inputs = {name: found for name in given if (found := named_inputs(name, given[name]))}
        axes: dict[str, tuple[Any, ...]] = {}
        for name in [*INPUT_NAMES, *PARAMETERS]:
            if name in inputs:
                axes[name] = tuple(inputs[name])
            elif name in PARAMETERS:
                usual = PAPER_AXES.get(name, PARAMETERS[name].default)
                axes[name] = _axis(name, given.get(name, usual))
        cells, never_used = _cells(axes, inputs)
        if len(cells) * replicates > MAX_RUNS:
            raise ValueError(
                f"This design has {len(cells) * replicates:,} runs, and the limit is {MAX_RUNS:,}."
            )
        for name, reason in never_used.items():
            default = (PARAMETERS[name].default,)
            if name in given and axes[name] != default:
                raise ValueError(f"{name} has no effect {reason}. Leave it out.")
            axes[name] = default
        design = cls(axes, inputs, cells, replicates, seed)
        design._check_inputs_fit()
        return design

    def __len__(self) -> int:
        return len(self.cells) * self.replicates

    def keywords(self, cell: Cell) -> dict[str, Any]:
        """A cell as keyword arguments for a model."""
        return _keywords(cell, self.inputs)

    def parameters(self, cell: Cell) -> Parameters:
        """A cell's checked parameters."""
        return _parameters(cell, self.inputs)

    def _check_inputs_fit(self) -> None:
        """Labels and per-agent values can only be checked against a network."""
        if self.inputs.keys() - {"graph", "imitator_class"}:
            kinds = {
                tuple(cell[name] for name in [*self.inputs, "side"]): cell for cell in self.cells
            }
            for cell in kinds.values():
                build_market(self.parameters(cell), self.seed)


def replicate_seed(seed: int, replicate: int) -> int:
    """The seed of a replicate. It is the same in every cell, so that comparisons are paired."""
    return (int(np.random.SeedSequence(seed).generate_state(1)[0]) + replicate) % 2**31


def _axis(name: str, values: Any) -> tuple[Any, ...]:
    """Checked values, in a fixed order, so that one design has one numbering of runs."""
    spec = PARAMETERS[name]
    values = itertools.islice(values, MAX_CELLS + 1) if is_collection(values) else [values]
    checked = [spec.check(name, value) for value in values]
    if not checked:
        raise ValueError(f"{name} has no values. Give at least one.")
    checked.sort(key=spec.choices.index if spec.choices else None)
    for value, following in itertools.pairwise(checked):
        if value == following:
            raise ValueError(f"{name} has the value {value} twice. Use replicates to repeat runs.")
    return tuple(checked)


def _cells(
    axes: dict[str, tuple[Any, ...]], inputs: dict[str, dict[str, Input]]
) -> tuple[list[Cell], dict[str, str]]:
    """The product of the axes, and the parameters that have no effect in any cell.

    Where a parameter has no effect it keeps its default, so no run is done twice.
    """
    count = math.prod(map(len, axes.values()))
    if count > MAX_CELLS:
        raise ValueError(f"This design has {count:,} cells, and the limit is {MAX_CELLS:,}.")
    cells, ever_used = {}, set()
    for values in itertools.product(*axes.values()):
        cell = dict(zip(axes, values, strict=True))
        unused = _parameters(cell, inputs).unused()
        ever_used |= cell.keys() - unused.keys()
        cell |= {name: PARAMETERS[name].default for name in unused}
        cells[tuple(cell.values())] = cell
    return list(cells.values()), {name: unused[name] for name in unused if name not in ever_used}


def _keywords(cell: Cell, inputs: dict[str, dict[str, Input]]) -> dict[str, Any]:
    return cell | {name: named[cell[name]].value for name, named in inputs.items()}


def _parameters(cell: Cell, inputs: dict[str, dict[str, Input]]) -> Parameters:
    keywords = _keywords(cell, inputs)
    keywords.pop("imitator_class", None)
    return Parameters(**keywords)
