"""Running a sweep: chunks go out to workers, and their results into a folder."""

import itertools
import warnings
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import analysis
from analysis import SweepResult, load_sweep
from batch.sweeps.blocks import ENGINES, Run, cut_into_chunks, describe_run, run_chunk, simulate
from batch.sweeps.design import DEFAULT_SEED, Design
from batch.sweeps.folder import SweepFolder, open_folder
from batch.sweeps.workers import WorkerError, Workers, cluster_workers, local_workers, worker_count
from diffusion_io.progress import Progress, counting
from model import PARAMETERS
from model.agent_model import check_agent_limits
from model.memory import release
from model.parameters import Spec

ENGINE = Spec("array", "Engine", "which model runs the simulations", choices=tuple(ENGINES))
MOST_RUNS_TO_SEND = 5000  # beyond this, drawing here is quicker than sending the curves to workers


class SweepStopped(RuntimeError):
    """The machine stopped a sweep. The same call continues it."""


def run_sweep(
    out: str | Path | None = None,
    *,
    replicates: int = 1,
    seed: int = DEFAULT_SEED,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    report: bool = False,
    progress: Progress = True,
    **axes: Any,
) -> SweepResult:
    """Run every combination of the axes, and fit each run. With no axes, the paper's 360.

    Args:
        out: a folder to store the sweep in, or to continue it in. None keeps nothing.
        replicates: runs of each cell. Replicate r has the same seed in every cell.
        seed: decides the replicates' seeds.
        engine: "array" (the default) or "agents" (the default with an `imitator_class`).
        workers: local processes; every core by default.
        scheduler: a Dask scheduler's address, or a Dask client, to use in their place.
        report: whether to write the figures and `report.html` into `out`.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).
        axes: one or more values for any model parameter. An axis not named keeps the
            paper's values. Graphs, lists of innovators, imitator classes and per-agent
            values can be named: `graph={"school": g1, "firm": g2}`.

    A run that raises is left out, with a warning, and listed in `manifest["failed"]`.

    Raises:
        ValueError: if the design is wrong, or `out` holds another sweep.
        SweepStopped: if the disk filled or a worker was killed.

    >>> result = run_sweep(side=20, k=8, p_rewire=0, gamma=[2, 5], workers=1, progress=False)
    >>> len(result.runs)  # 2 gammas × the paper's 3 placements × its 2 values of delta_u
    12
    """
    design = Design.build(axes, replicates, seed)
    engine = _choose_engine(design, engine)
    if scheduler is not None and workers is not None:
        raise ValueError("Give workers or scheduler, not both: a cluster has its own workers.")
    if report and out is None:
        raise ValueError("A report needs a folder. Give out.")
    count = worker_count(workers)
    with ExitStack() as stack:
        # Connect first, so that a wrong address leaves no folder behind.
        cluster = None if scheduler is None else stack.enter_context(cluster_workers(scheduler))
        path = Path(stack.enter_context(TemporaryDirectory()) if out is None else out)
        folder = stack.enter_context(open_folder(path, design, engine))
        try:
            chunks = cut_into_chunks(design, folder.done, engine)
            first = list(itertools.islice(chunks, count))
            # No more processes than there are chunks.
            local = stack.enter_context(local_workers(0 if cluster else len(first)))
            if not folder.is_up_to_date:
                chunks = itertools.chain(first, chunks)
                failed = _run_chunks(chunks, cluster or local, folder, progress)
                folder.finish(_snapshots(folder), failed)
            folder.discard_merged_chunks()
            result = load_sweep(path)
            if report:
                drawers = local if len(result.runs) <= MOST_RUNS_TO_SEND else Workers()
                analysis.write_report(result, path, mapper=drawers.map)
        except (OSError, WorkerError) as error:
            cause = (
                f"Cannot write to {path}: {error.strerror}."
                if isinstance(error, OSError)
                else error
            )
            advice = "" if out is None else " The finished chunks are kept: run it again to go on."
            raise SweepStopped(f"{cause}{advice}") from error
    if result.manifest["failed"]:
        warnings.warn(_describe_failures(result.manifest["failed"]), stacklevel=2)
    return result


def _describe_failures(failed: list[dict[str, Any]], most: int = 5) -> str:
    """The first few failed runs, each with its parameters."""
    lines = [f"{len(failed):,} of the runs failed. The others are kept; the manifest lists all."]
    for failure in failed[:most]:
        settings = ", ".join(f"{name}={value}" for name, value in failure["parameters"].items())
        lines.append(f"  run {failure['run']} ({settings}): {failure['error']}")
    return "\n".join(lines)


def _choose_engine(design: Design, engine: str | None) -> str:
    own_rule = "imitator_class" in design.inputs
    engine = ENGINE.check("engine", engine or ("agents" if own_rule else ENGINE.default))
    if engine == "agents":
        for cell in design.cells:
            check_agent_limits(design.parameters(cell))
    elif own_rule:
        raise ValueError('An imitator_class needs engine="agents".')
    return str(engine)


def _run_chunks(
    chunks: Iterable[list[Run]], workers: Workers, folder: SweepFolder, progress: Progress
) -> list[dict[str, Any]]:
    """Store each chunk as it finishes, and return the runs that raised."""
    failed = []
    with counting(len(folder.design), progress, done=int(folder.done.sum())) as advance:
        for outcomes in workers.map(partial(run_chunk, engine=folder.engine), chunks):
            folder.save([outcome for outcome in outcomes if not outcome.error])
            for outcome in outcomes:
                if outcome.error:
                    run = describe_run(folder.design, outcome.run)
                    settings = run.cell | {"rng": run.keywords["rng"]}
                    failed.append(
                        {"run": run.number, "parameters": settings, "error": outcome.error}
                    )
            advance(len(outcomes))
    return sorted(failed, key=lambda failure: failure["run"])


def _snapshots(folder: SweepFolder) -> dict[int, np.ndarray]:
    """For each placement, the adoption ticks of the lattice run that is nearest the defaults."""
    design = folder.design
    lattices = {
        number: {name: value for name, value in cell.items() if name != "placement"}
        for number, cell in enumerate(design.cells)
        if folder.done[number] and cell["topology"] == "lattice" and "graph" not in cell
    }
    reference = max(
        lattices.values(),
        key=lambda cell: sum(cell.get(name) == spec.default for name, spec in PARAMETERS.items()),
        default=None,
    )
    snapshots = {}
    for number, cell in lattices.items():
        if cell == reference:
            model = simulate(describe_run(design, number).keywords, folder.engine)
            snapshots[number] = model.adoption_tick.reshape(cell["side"], cell["side"])
            release(model)
    return snapshots
