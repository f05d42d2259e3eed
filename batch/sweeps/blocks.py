"""A chunk: a few runs that share a network, and need nothing from any other chunk."""

import csv
import io
import itertools
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from mesa import batch_run

from analysis import fit_run
from batch.sweeps.design import Cell, Design, replicate_seed
from model import ArrayDiffusionModel, DiffusionModel
from model.base import BaseDiffusionModel
from model.memory import release

ENGINES: dict[str, type[BaseDiffusionModel]] = {
    "array": ArrayDiffusionModel,
    "agents": DiffusionModel,
}
NETWORK_AXES = ("graph", "topology", "side", "k", "rewiring", "p_rewire")
# A chunk is what a crash can cost, so it is kept to a few seconds.
CHUNK_RUNS = 60
CHUNK_AGENTS = {"array": 20_000_000, "agents": 200_000}


@dataclass(frozen=True, eq=False)
class Run:
    """One simulation to do."""

    number: int
    replicate: int
    cell: Cell
    keywords: dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """A run's lines of runs.csv and curves.csv, or the error that it raised."""

    run: int
    row: str = ""
    curve: str = ""
    error: str = ""


def describe_run(design: Design, number: int) -> Run:
    """The run with this number."""
    replicate, index = divmod(number, len(design.cells))
    cell = design.cells[index]
    seed = replicate_seed(design.seed, replicate)
    return Run(number, replicate, cell, design.keywords(cell) | {"rng": seed})


def cut_into_chunks(design: Design, done: np.ndarray, engine: str) -> Iterator[list[Run]]:
    """The runs not yet done, in order."""
    waiting = (describe_run(design, number) for number in range(len(design)) if not done[number])
    for _, group in itertools.groupby(
        waiting, lambda run: [run.replicate, *map(run.cell.get, NETWORK_AXES)]
    ):
        runs = list(group)
        agents = design.parameters(runs[0].cell).agent_count
        size = min(CHUNK_RUNS, math.ceil(CHUNK_AGENTS[engine] / agents))
        for start in range(0, len(runs), size):
            yield runs[start : start + size]


def run_chunk(runs: list[Run], engine: str) -> list[Outcome]:
    """Simulate and fit. One run's error does not cost the others."""
    outcomes = []
    for run in runs:
        try:
            outcomes.append(_outcome(run, engine))
        except Exception as error:
            outcomes.append(Outcome(run.number, error=f"{type(error).__name__}: {error}"))
    return outcomes


def simulate(keywords: dict[str, Any], engine: str) -> BaseDiffusionModel:
    """Run one model to its end through Mesa's `batch_run`, and return it.

    Mesa 3.3 drops the last row and 3.5 overwrites `rng`, so the seed goes in
    beside `batch_run`'s own arguments and the rows come from the model itself.
    """
    models = []

    def build(keywords: dict[str, Any], rng: None = None) -> BaseDiffusionModel:
        models.append(ENGINES[engine](**keywords))
        return models[0]

    # The list keeps batch_run from iterating over the keywords.
    batch_run(build, {"keywords": [keywords]}, max_steps=sys.maxsize, display_progress=False)
    return models[0]


def csv_line(values: list[Any]) -> str:
    """One line of a sweep's CSV files, with nothing for a missing number."""
    line = io.StringIO()
    cells = ["" if isinstance(value, float) and math.isnan(value) else value for value in values]
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _outcome(run: Run, engine: str) -> Outcome:
    model = simulate(run.keywords, engine)
    curve, agents = model.curve.tolist(), model.adoption_tick.size
    release(model)
    fit = fit_run(curve)
    row = [run.number, *run.cell.values(), run.replicate, run.keywords["rng"], agents]
    row += [len(curve) - 1, fit.m, fit.p, fit.q, fit.r2, fit.r2_uncentred, fit.takeoff, fit.reason]
    lines = [f"{run.number},{tick},{fraction!r}\n" for tick, fraction in enumerate(curve)]
    return Outcome(run.number, csv_line(row), "".join(lines))
