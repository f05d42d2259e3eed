"""Running a sweep: chunks go out to workers, and their results into a folder."""

import itertools
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import analysis
from analysis import SweepResult, load_sweep
from analysis.study.stored_sweep import MANIFEST, read_manifest
from batch.inputs.network_options import describe_innovators
from batch.sweeps.blocks import Run, cut_into_chunks, describe_run, run_chunk, swept_model
from batch.sweeps.design import DEFAULT_SEED, Design
from batch.sweeps.folder import SweepFolder, open_folder
from batch.sweeps.workers import WorkerError, Workers, cluster_workers, local_workers, worker_count
from diffusion_io.command import say
from diffusion_io.progress import Progress, counting
from model.engines import NeedsAgents, choose_engine, why_agents
from model.run.population import check_agent_limits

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
    vary: Any = None,
    samples: int | None = None,
    design: Any = None,
    **axes: Any,
) -> SweepResult:
    """Run every combination of the axes, and fit each run. With no axes, the paper's 360.

    Args:
        out: a folder to store the sweep in, or to continue it in. None keeps nothing.
        replicates: runs of each cell. Replicate r has the same seed in every cell.
        seed: decides the replicates' seeds.
        engine: "array" or "agents". By default arrays, where the rule allows.
        workers: local processes; every core by default.
        scheduler: a Dask scheduler's address, or a Dask client, to use in their place.
        report: whether to write the figures and `report.html` into `out`.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).
        vary: ranges to sample in place of a grid: `{"gamma": (10, 1000, "log")}`.
        samples: how many points to sample, a power of 2; 512 by default.
        design: a table or a file, whose rows are run in place of a grid.
        axes: one or more values for any parameter of the model or its rule. In a grid, an axis
            not named keeps the paper's values. Graphs, lists of innovators, rules, changes and
            per-agent values can be named: `graph={"school": g1, "firm": g2}`. `people` is a
            file, as for `read_people`. `model_class` is a subclass of `DiffusionModel`.

    A run that raises is left out, with a warning, and listed in `manifest["failed"]`.

    Raises:
        ValueError: if the design is wrong, or `out` holds another sweep.
        SweepStopped: if the disk filled or a worker was killed.

    >>> result = run_sweep(side=20, k=8, p_rewire=0, gamma=[2, 5], workers=1, progress=False)
    >>> len(result.runs)  # 2 gammas × the paper's 3 placements × its 2 values of delta_u
    12
    """
    file = Path(design).name if isinstance(design, str | Path) else None
    design = Design.build(
        axes | {"vary": vary, "samples": samples, "design": design},
        replicates,
        seed,
        _stored_axes(out),
    )
    for graph in design.inputs.get("graph", {}).values():
        if progress is True and graph.value.origin:
            say(graph.value.describe())
    if progress is True and file and design.sampling:
        say(f"Read {file}: {design.sampling.describe()}.")
    for name, item in design.inputs.get("innovators", {}).items():
        if progress is True and "file" in item.record:
            say(describe_innovators(name, item.value))
    engine = _choose_engine(design, engine)
    if scheduler is not None and workers is not None:
        raise ValueError("Give workers or scheduler, not both: a cluster has its own workers.")
    if report and out is None:
        raise ValueError("A report needs a folder. Give out.")
    count = worker_count(workers)
    with ExitStack() as stack:
        # Connect first, so that a wrong address leaves no folder behind.
        cluster = None if scheduler is None else stack.enter_context(cluster_workers(scheduler))
        path = Path(stack.enter_context(TemporaryDirectory()) if out is None else out).expanduser()
        folder = stack.enter_context(open_folder(path, design, engine, kept=out is not None))
        try:
            chunks = cut_into_chunks(design, folder.done, engine)
            first = list(itertools.islice(chunks, count))
            # No more processes than there are chunks.
            local = stack.enter_context(local_workers(0 if cluster else len(first)))
            if not folder.is_up_to_date:
                folder.begin_stretch()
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
                f"Cannot write to {error.filename or path}: {error.strerror}."
                if isinstance(error, OSError)
                else error
            )
            advice = "" if out is None else " The finished chunks are kept: run it again to go on."
            raise SweepStopped(f"{cause}{advice}") from error
    if result.manifest["failed"]:
        warnings.warn(_describe_failures(result.manifest["failed"], design), stacklevel=2)
    return result


def _describe_failures(failed: list[dict[str, Any]], design: Design, most: int = 5) -> str:
    """The first few failed runs, each with its seed and what varies."""
    named = {"rng", *(name for name, values in design.axes.items() if len(values) > 1)}
    lines = [f"{len(failed):,} of the runs failed. The others are kept; the manifest lists all."]
    for failure in failed[:most]:
        settings = ", ".join(
            f"{name}={value}" for name, value in failure["parameters"].items() if name in named
        )
        lines.append(f"  run {failure['run']} ({settings}): {failure['error']}")
    return "\n".join(lines)


def _choose_engine(design: Design, engine: str | None) -> str:
    names = [*design.rules.own, "activation", "weighted"]
    examples = {tuple(map(cell.get, names)): cell for cell in design.cells}.values()
    reasons = (why_agents(design.keywords(cell)) for cell in examples)
    engine = choose_engine(engine, next(filter(None, reasons), ""))
    if engine == "agents":
        for cell in design.cells:
            check_agent_limits(design.parameters(cell))
    return engine


def _run_chunks(
    chunks: Iterable[list[Run]], workers: Workers, folder: SweepFolder, progress: Progress
) -> list[dict[str, Any]]:
    """Store each chunk as it finishes, and return the runs that raised."""
    failed, notes = [], Counter[str]()
    with counting(len(folder.design), progress, done=int(folder.done.sum())) as advance:
        for outcomes in workers.map(partial(run_chunk, engine=folder.engine), chunks):
            folder.save([outcome for outcome in outcomes if not outcome.error])
            for outcome in outcomes:
                notes.update(outcome.notes)
                if outcome.error:
                    run = describe_run(folder.design, outcome.run)
                    settings = run.cell | {"rng": run.keywords["seed"]}
                    failed.append(
                        {"run": run.number, "parameters": settings, "error": outcome.error}
                    )
            advance(len(outcomes))
    for note, count in sorted(notes.items()):
        warnings.warn(f"In {count:,} of the runs: {note}", stacklevel=3)
    return sorted(failed, key=lambda failure: failure["run"])


def _snapshots(folder: SweepFolder) -> dict[int, np.ndarray]:
    """For each placement, the adoption ticks of the lattice run that is nearest the defaults."""
    design = folder.design
    lattices = {
        number: {name: value for name, value in cell.items() if name != "placement"}
        for number, cell in enumerate(design.cells)
        if folder.done[number] and cell["topology"] == "lattice" and "graph" not in cell
        if not design.sampling
    }
    reference = max(
        lattices.values(),
        key=lambda cell: sum(cell.get(name) == usual for name, usual in design.defaults.items()),
        default=None,
    )
    snapshots = {}
    for number, cell in lattices.items():
        if cell == reference:
            ticks = _adoption_ticks(describe_run(design, number), folder.engine)
            snapshots[number] = ticks[: cell["side"] ** 2].reshape(cell["side"], cell["side"])
    return snapshots


def _adoption_ticks(run: Run, engine: str) -> np.ndarray:
    keywords = dict(run.keywords)
    try:
        model = swept_model(engine, keywords.pop("model_class", None))(**keywords)
        model.run_model()
    except NeedsAgents:
        return _adoption_ticks(run, "agents")
    return model.adoption_tick


def _stored_axes(out: str | Path | None) -> dict[str, Any] | None:
    """The axes of the sweep that is in this folder already, if any."""
    with suppress(ValueError, OSError):  # opening the folder says what is wrong with it
        if out is not None:
            return read_manifest(Path(out).expanduser() / MANIFEST)["design"]
    return None
