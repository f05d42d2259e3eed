"""A sweep's design: its cells, its replicates and their seeds."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from batch.inputs.rule_file import with_one_rule
from batch.sweeps.inputs import INPUT_NAMES, OTHER_CLASSES, Input, named_inputs, with_people
from batch.sweeps.rule_axes import RuleAxes
from batch.sweeps.sampling import (
    MAX_CELLS,
    SAMPLES,
    Sampling,
    check_rows,
    read_ranges,
    read_rows,
    saltelli,
)
from model.market.market import build_market
from model.market.parameters import PARAMETERS, RULE_PREFIX, SEED, Parameters, check_rule_names
from model.spec import Spec, is_collection

PAPER_AXES: Mapping[str, tuple[Any, ...]] = {
    "k": (4, 8),
    "p_rewire": (0.0, 0.0025, 0.005, 0.01, 0.02, 0.04),
    "placement": ("uniform", "intermediate", "compact"),
    "delta_u": (0.6, 0.8),
    "gamma": (125, 200, 250, 500, 1000),
}
DEFAULT_SEED = 2013
MAX_RUNS = 2_000_000
REPLICATES = Spec(1, "Replicates", "runs of each cell", low=1, high=MAX_RUNS)
SAMPLING_NAMES = ("vary", "samples", "design")

Cell = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Design:
    """Every combination of the axes, or the rows of a sample, `replicates` times.

    Run = replicate × cells + cell. A value too large for a table, such as a graph, stands on its
    axis as a name, and `inputs[axis][name]` holds it.
    """

    axes: dict[str, tuple[Any, ...]]
    inputs: dict[str, dict[str, Input]]
    rules: RuleAxes
    sampling: Sampling | None
    replicates: int
    seed: int
    cells: list[Cell] = field(default_factory=list)

    @classmethod
    def build(
        cls,
        given: Mapping[str, Any],
        replicates: int,
        seed: int,
        stored: Mapping[str, Any] | None = None,
    ) -> Self:
        """Check a whole design. In a grid, an axis that is not given keeps the paper's values.

        `stored` has the axes of the folder that it is to go on in, if there is one.
        """
        replicates, seed = REPLICATES.check("replicates", replicates), SEED.check("seed", seed)
        optional = (*INPUT_NAMES, *SAMPLING_NAMES, "max_ticks", "rule")
        given = {name: v for name, v in given.items() if name not in optional or v is not None}
        vary, table = (given.pop(name, None) for name in SAMPLING_NAMES[::2])
        sampled = _sampled_names(vary, table).spelt_as({"rule": PARAMETERS["rule"]})
        samples = given.pop("samples", None)
        kinds = given.keys() & {"rule", "imitator_class", *OTHER_CLASSES}
        inputs = {name: found for name in kinds if (found := named_inputs(name, given[name]))}
        listed = sampled.columns.get("rule") or given.get("rule", "utility")
        personal = RuleAxes.build(
            {n: inputs[n] for n in inputs.keys() - {"model_class"}}, listed, ()
        )
        own = [column.removeprefix(RULE_PREFIX) for column in personal.specs]
        given = with_people(given, [*sampled.columns, *sampled.vary], own)
        inputs = {
            name: found
            for name in given
            if (found := inputs.get(name) or named_inputs(name, given[name]))
        }
        sampled = sampled.spelt_as({**PARAMETERS, **RuleAxes.build(inputs, listed, ()).specs})
        rules = RuleAxes.build(inputs, listed, [*given, *sampled.columns, *sampled.vary])
        specs = {**PARAMETERS, **rules.specs}
        given, inputs = rules.renamed(given), rules.renamed(inputs)
        check_rule_names(given, [*specs, *INPUT_NAMES], ("replicates", "seed", *SAMPLING_NAMES))
        if "k" in sampled.vary and "lattice" in np.ravel(given.get("topology", "lattice")):
            specs["k"] = replace(specs["k"], any_number=False)  # a lattice has nothing in between
        source = Path(table).name if isinstance(table, str | Path) else "The design"
        sampling = _sampling(sampled, samples, rules, specs, seed, source)

        axes: dict[str, tuple[Any, ...]] = {}
        for name in [*INPUT_NAMES, *specs]:
            if sampling and name in sampling.columns:
                if name in given:
                    raise ValueError(f"{name} is sampled, so it takes no value too. Leave one out.")
                axes[name] = tuple(sampling.columns[name])
            elif name in inputs:
                axes[name] = tuple(inputs[name])
            elif name in specs:
                paper = not sampling and name in PAPER_AXES and not rules.ignore(name)
                if name == "delta_u" and stored and "rule" in inputs and not sampling:
                    # Whether an own rule reads it was found out when the folder was begun.
                    paper = len(stored.get(name, ())) > 1
                usual = PAPER_AXES[name] if paper else specs[name].default
                axes[name] = _axis(name, specs[name], given.get(name, usual))
        design = cls(axes, inputs, rules, sampling, replicates, seed)
        design.cells.extend(design._rows(sampling) if sampling else design._grid(given))
        if len(design) > MAX_RUNS:
            raise ValueError(
                f"This design has {len(design):,} runs, and the limit is {MAX_RUNS:,}."
            )
        design._check_inputs_fit()
        return design

    def __len__(self) -> int:
        return len(self.cells) * self.replicates

    def seed_of(self, run: int) -> int:
        """A run's seed. All cells share one, so that comparisons are paired.

        In a Saltelli design only the rows of one sample do, or the indices would be those of a
        single network.
        """
        samples = self.sampling.samples if self.sampling else 0
        return replicate_seed(self.seed, run // (len(self.cells) // (samples or 1)))

    def keywords(self, cell: Cell) -> dict[str, Any]:
        """A cell as keyword arguments for a model."""
        keywords = self.rules.for_model(cell)
        values = {n: named[cell[n]].value for n, named in self.inputs.items() if n in keywords}
        return with_one_rule(keywords | values)

    def parameters(self, cell: Cell) -> Parameters:
        """A cell's checked parameters."""
        return Parameters.from_keywords(self.keywords(cell))

    @cached_property
    def states(self) -> list[str]:
        """The states whose shares are stored."""
        return self.rules.states

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """What each axis is when a stored sweep does not have it."""
        return {name: spec.default for name, spec in {**PARAMETERS, **self.rules.specs}.items()}

    @cached_property
    def cells_hash(self) -> str:
        """A hash of the cells that a new parameter, at its default, leaves as it is."""
        defaults = self.defaults
        chosen = [sorted(i for i in c.items() if i[1] != defaults.get(i[0])) for c in self.cells]
        return hashlib.sha256(repr(chosen).encode()).hexdigest()

    def _grid(self, given: Mapping[str, Any]) -> Iterable[Cell]:
        """Where a parameter has no effect it keeps its default, so no run is done twice."""
        count = math.prod(map(len, self.axes.values()))
        if count > MAX_CELLS:
            raise ValueError(f"This design has {count:,} cells, and the limit is {MAX_CELLS:,}.")
        cells, ever_used = {}, set()
        for values in itertools.product(*self.axes.values()):
            cell = self.rules.complete(dict(zip(self.axes, values, strict=True)))
            unused = self.parameters(cell).unused()
            ever_used |= cell.keys() - unused.keys()
            cell |= {name: self.defaults[name] for name in unused}
            cells[tuple(cell.values())] = cell
        for name in unused.keys() - ever_used:
            if name in given and self.axes[name] != (self.defaults[name],):
                raise ValueError(f"{name} has no effect {unused[name]}. Leave it out.")
            self.axes[name] = (self.defaults[name],)
        return cells.values()

    def _rows(self, sampling: Sampling) -> Iterable[Cell]:
        for name, values in self.axes.items():
            if len(values) > 1 and name not in sampling.columns:
                raise ValueError(
                    f"Beside a sampled design, {name} takes one value. Run a sweep for each."
                )
        fixed = {name: values[0] for name, values in self.axes.items()}
        for row, values in enumerate(zip(*sampling.columns.values(), strict=True), 1):
            cell = self.rules.complete(fixed | dict(zip(sampling.columns, values, strict=True)))
            try:
                self.parameters(cell)
            except ValueError as error:
                mend = " Narrow the ranges." * bool(sampling.vary)
                raise ValueError(f"Row {row} of the design: {error}{mend}") from None
            yield cell

    def _check_inputs_fit(self) -> None:
        """Labels, weights and per-agent values can only be checked against a network."""
        if self.inputs.keys() - {
            "graph",
            "imitator_class",
            "rule",
            "changes",
            *OTHER_CLASSES,
        } or any(self.axes["weighted"]):
            names = [*self.inputs, "side", "weighted"]
            for cell in {tuple(map(cell.get, names)): cell for cell in self.cells}.values():
                build_market(self.parameters(cell), self.seed)


def replicate_seed(seed: int, replicate: int) -> int:
    """The seed of a replicate."""
    return (int(np.random.SeedSequence(seed).generate_state(1)[0]) + replicate) % 2**31


def _sampled_names(vary: Any, design: Any) -> Sampling:
    """The ranges or the rows as given. They can be checked only once the rule is known."""
    if vary is not None and design is not None:
        raise ValueError("Give vary or design, not both.")
    if isinstance(design, Sampling):
        return design
    rows = {} if design is None else read_rows(design)
    if design is not None and not rows:
        raise ValueError("The design has no columns. Give one for each parameter that it sets.")
    return Sampling(rows, {} if vary is None else read_ranges(vary))


def _sampling(
    given: Sampling,
    samples: Any,
    rules: RuleAxes,
    specs: Mapping[str, Spec],
    seed: int,
    source: str,
) -> Sampling | None:
    if given.samples:  # a stored sweep's own rows
        return given
    if given.vary:
        ranges = rules.renamed(given.vary)
        check_rule_names(ranges, list(specs))
        return saltelli(ranges, SAMPLES.default if samples is None else samples, specs, seed)
    if samples is not None:
        raise ValueError("samples is the size of a sampled design. Give vary too.")
    return check_rows(rules.renamed(given.columns), specs, source) if given.columns else None


def _axis(name: str, spec: Spec, values: Any) -> tuple[Any, ...]:
    """Checked values, in a fixed order, so that one design has one numbering of runs."""
    values = itertools.islice(values, MAX_CELLS + 1) if is_collection(values) else [values]
    checked = [spec.check(name, value) for value in values]
    if not checked:
        raise ValueError(f"{name} has no values. Give at least one.")
    checked.sort(key=spec.choices.index if spec.kind is str else None)
    for value, following in itertools.pairwise(checked):
        if value == following:
            raise ValueError(f"{name} has the value {value} twice. Use replicates to repeat runs.")
    return tuple(checked)
