"""A block: a rectangle of the design, which is one call of Mesa's `batch_run`.

A chunk is what a worker gets and a crash can cost: one block, or several small ones.
"""

import csv
import io
import itertools
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from mesa import DataCollector, batch_run

from analysis import fit_run
from batch.inputs.rule_file import describe_error
from batch.sweeps.design import Cell, Design
from model import ArrayDiffusionModel, DiffusionModel
from model.engines import NeedsAgents, started_again
from model.run.base import BaseDiffusionModel

# The slowest to build come first, so that neighbouring runs share their network.
NETWORK_AXES = ("seed", "graph", "topology", "side", "k", "rewiring", "p_rewire")
# A chunk is kept to a few seconds.
CHUNK_RUNS = 60
CHUNK_AGENTS = {"array": 20_000_000, "agents": 200_000}
FEW_RUNS = 5  # fewer than this are not worth a file of their own


class Swept(BaseDiffusionModel):
    """A model in a sweep. It reports the whole run in one row at the end, and frees its memory."""

    _notes, _is_built = "", False

    def __init__(self, *, rng: None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._is_built = True
        self._after_step()

    def _warn(self, note: str) -> None:
        self._notes += f"{note}\n"

    def _after_step(self) -> None:
        if self.running or not self._is_built:
            return
        self.datacollector = DataCollector(
            {
                "adoption_fraction": "curve",
                "state_counts": lambda model: np.array(model._records.rows),
                "states": lambda model: model.parameters.states.names,
                "end_reason": lambda model: model.end_reason or "stopped",
                "notes": "_notes",
                "agents": lambda model: model.adoption_tick.size,
            }
        )
        self.steps = 0  # an older Mesa looks for its one row there
        self.datacollector.collect(self)
        super()._after_step()
        # Mesa's models refer to themselves, and the collector does not know how large they are.
        for name in ("market", "grid", "consumers", "_fixed", "_changes", "_asker", "_tally"):
            self.__dict__.pop(name, None)
        for name in ("_records", "_agents", "_all_agents"):
            self.__dict__.pop(name, None)
        self.agents_by_type.clear()


class SweptArrays(Swept, ArrayDiffusionModel):
    """The array model in a sweep."""

    _is_unattended = True

    def _collect(self) -> None:
        """The one row at the end has every tick."""


def swept_model(engine: str, model_class: Any = None) -> type[Swept]:
    """The class that a sweep runs. `model_class` is a user's subclass of DiffusionModel."""
    model = model_class or DiffusionModel
    return SweptArrays if engine == "array" else type(model.__name__, (Swept, model), {})


@dataclass(frozen=True, eq=False)
class Run:
    """One simulation to do."""

    number: int
    replicate: int
    cell: Cell
    keywords: dict[str, Any]
    states: Sequence[str] = ()
    """The states whose shares the sweep stores."""

    def level(self, axis: str) -> Any:
        """Its value on an axis, or the name of that value."""
        return self.keywords["seed"] if axis == "seed" else self.cell.get(axis)


@dataclass(frozen=True)
class Outcome:
    """A run's lines of runs.csv, curves.csv and any shares.csv, or the error that it raised."""

    run: int
    row: str = ""
    curve: str = ""
    error: str = ""
    notes: list[str] = field(default_factory=list)
    shares: str = ""


def describe_run(design: Design, number: int) -> Run:
    """The run with this number. Its seed goes by the name that `batch_run` leaves alone."""
    replicate, index = divmod(number, len(design.cells))
    cell = design.cells[index]
    keywords = design.keywords(cell) | {"seed": design.seed_of(number)}
    return Run(number, replicate, cell, keywords, design.states)


def cut_into_chunks(design: Design, done: np.ndarray, engine: str) -> Iterator[list[Run]]:
    """The runs not yet done, in order."""
    waiting = (describe_run(design, int(number)) for number in np.flatnonzero(~done))
    share = math.ceil(np.count_nonzero(~done) / 8)  # or a small sweep would leave workers idle
    small: list[Run] = []
    for _, group in itertools.groupby(waiting, lambda run: [*map(run.level, NETWORK_AXES)]):
        runs = list(group)
        agents = len(runs[0].keywords.get("graph", ())) or runs[0].cell["side"] ** 2
        size = min(CHUNK_RUNS, math.ceil(CHUNK_AGENTS[engine] / agents))
        if small and (len(runs) >= FEW_RUNS or len(small) + len(runs) > min(size, share)):
            yield small
            small = []
        if len(runs) < FEW_RUNS and len(runs) <= size:
            small += runs
        else:
            yield from cut_into_blocks(runs, size)
    if small:
        yield small


def cut_into_blocks(runs: list[Run], most: int = CHUNK_RUNS) -> Iterator[list[Run]]:
    """Rectangles of at most `most` runs, each in the order in which `batch_run` does them."""
    axes = _axes(runs[0])
    while runs:
        # The longest start of the list that is a whole rectangle.
        levels: list[dict[Any, None]] = [{} for _ in axes]
        rows, length = [], 1
        for count, run in enumerate(runs[:most], 1):
            rows.append(tuple(map(run.level, axes)))
            for seen, level in zip(levels, rows[-1], strict=True):
                seen[level] = None
            volume = math.prod(map(len, levels))
            is_other = run.level("model_class") != runs[0].level("model_class")
            if volume > most or is_other or run.keywords.keys() != runs[0].keywords.keys():
                break
            if volume == count and rows == list(itertools.product(*levels)):
                length = count
        yield runs[:length]
        runs = runs[length:]


def run_chunk(runs: list[Run], engine: str) -> list[Outcome]:
    """Simulate and fit. One run's error does not cost the others."""
    outcomes = []
    for block in cut_into_blocks(runs):
        try:
            outcomes += run_block(block, engine)
        except NeedsAgents as need:
            again = run_chunk(block, "agents")
            outcomes += [replace(o, notes=[started_again(need), *o.notes]) for o in again]
        except Exception as error:
            if len(block) > 1:
                outcomes += [outcome for run in block for outcome in run_chunk([run], engine)]
            else:
                outcomes.append(Outcome(block[0].number, error=describe_error(error)))
    return outcomes


def run_block(runs: list[Run], engine: str) -> list[Outcome]:
    """One call of `batch_run` on the block's grid. Its rows hold the curves."""
    grid = {
        axis: list({run.level(axis): run.keywords[axis] for run in runs}.values())
        for axis in _axes(runs[0])
    }
    model = swept_model(engine, grid.pop("model_class", [None])[0])
    rows = batch_run(model, grid, max_steps=sys.maxsize, display_progress=False)
    return [_outcome(run, row) for run, row in zip(runs, rows, strict=True)]


def csv_line(values: Iterable[Any]) -> str:
    """One line of a sweep's CSV files, with nothing for a missing number."""
    line = io.StringIO()
    cells = ["" if isinstance(value, float) and math.isnan(value) else value for value in values]
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _axes(run: Run) -> list[str]:
    return ["seed", *(axis for axis in run.cell if axis in run.keywords)]


def _outcome(run: Run, found: dict[str, Any]) -> Outcome:
    curve = found["adoption_fraction"].tolist()  # of first adoptions, up to the last one
    fit = fit_run(curve)
    row = [run.number, *run.cell.values(), run.replicate, found["seed"], found["agents"]]
    row += [len(curve) - 1, fit.m, fit.p, fit.q, fit.r2, fit.r2_uncentred, fit.takeoff, fit.reason]
    row += [found["end_reason"]]
    lines = [f"{run.number},{tick},{fraction!r}\n" for tick, fraction in enumerate(curve)]
    shares = _shares(run, found["states"], found["state_counts"]) if run.states else []
    return Outcome(
        run.number,
        csv_line(row + (shares[-1] if shares else [])),
        "".join(lines),
        notes=found["notes"].splitlines(),
        shares="".join(csv_line([run.number, tick, *own]) for tick, own in enumerate(shares)),
    )


def _shares(run: Run, states: Sequence[str], counts: np.ndarray) -> list[list[float]]:
    """For each tick, the share in each of the sweep's states. One that the rule lacks has none."""
    if not set(states) <= set(run.states):
        raise ValueError("The model chooses a rule with more states itself. Give it as the rule.")
    shares = np.full((len(counts), len(run.states)), np.nan)
    whole = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    shares[:, [run.states.index(state) for state in states]] = counts / whole
    return shares.tolist()
