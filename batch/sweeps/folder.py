"""Writing a sweep's folder so that a crash at any moment loses at most the chunks under way.

Finished chunks wait in `chunks/`. At the end they are merged with the runs stored
earlier, the manifest is marked complete, and only then are the chunks deleted.
"""

import csv
import heapq
import itertools
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from filelock import FileLock, Timeout

from analysis.study.stored_sweep import (
    CURVE_COLUMNS,
    CURVES,
    MANIFEST,
    RESULT_COLUMNS,
    RUNS,
    SHARES,
    SNAPSHOTS,
    inferred_end,
    load_sweep,
    read_manifest,
)
from batch.sweeps.blocks import Outcome, csv_line
from batch.sweeps.design import Design
from batch.sweeps.manifest import (
    check_same_sweep,
    describe_sweep,
    stretches_of,
    versions_now,
    warn_of_other_versions,
)
from diffusion_io.files import check_replaceable, replacing

CHUNKS = "chunks"
OUR_NAMES = (RUNS, CURVES, SHARES, SNAPSHOTS, CHUNKS, "report.html", "figures")
NO_CHUNK = -1
FIRST_AXES = {
    "graph",
    "innovators",
    "imitator_class",
    "topology",
    "side",
    "k",
    "rewiring",
    "p_rewire",
}
FIRST_AXES |= {"innovator_share", "placement", "alpha", "alpha_sd", "delta_u", "delta_u_sd"}
FIRST_AXES |= {"tie_probability", "gamma"}


@contextmanager
def open_folder(path: Path, design: Design, engine: str, kept: bool) -> Iterator["SweepFolder"]:
    """Lock a folder that is new or holds this same sweep. It is `kept`, or else temporary."""
    if path.exists() and not path.is_dir():
        raise ValueError(f"{path} is a file. Name a folder with --out.")
    path.mkdir(parents=True, exist_ok=True)
    try:
        # The system frees this lock when the process ends, even by kill -9.
        lock = FileLock(path / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(
            f"Another sweep is writing to {path}. Wait for it, or choose another --out."
        ) from None
    with lock:
        yield SweepFolder(path, design, engine, kept)


class SweepFolder:
    """A locked folder. `done[run]` says whether a run is safely in it."""

    def __init__(self, path: Path, design: Design, engine: str, kept: bool) -> None:
        self.path, self.design, self.engine = path, design, engine
        self.done = np.zeros(len(design), dtype=bool)
        self._chunk_of = np.full(len(design), NO_CHUNK)
        self._columns = ["run", *design.axes, *RESULT_COLUMNS]
        self._columns += [f"final_{state}" for state in design.states]
        self._description = describe_sweep(design, engine, path if kept else None)
        self._stretches: list[dict[str, Any]] = []
        self.manifest = self._claim()
        for run, _ in _stored_lines(path / RUNS):
            self.done[run] = True
        for file in path.glob(f"{CHUNKS}/*.json"):
            with suppress(ValueError, TypeError, KeyError):  # a damaged chunk is simply run again
                self._note(int(file.stem), self._read_chunk(file))

    def begin_stretch(self) -> None:
        """Record which software does the runs that follow. Earlier ones keep their record."""
        earlier = self._stretches if self.done.any() else []
        stretch = {"done_before": int(self.done.sum()), "versions": versions_now()}
        self._stretches = [*earlier, stretch]
        # Nothing else changes yet, so that a finished folder stays readable meanwhile.
        self._save_manifest(self.manifest)

    def save(self, outcomes: list[Outcome]) -> None:
        """Store a chunk's successful runs."""
        if outcomes:
            stored = [vars(outcome) for outcome in outcomes]
            (self.path / CHUNKS).mkdir(exist_ok=True)
            with replacing(self._chunk_path(outcomes[0].run)) as file:
                file.write(json.dumps({"columns": self._columns, "outcomes": stored}).encode())
            self._note(outcomes[0].run, outcomes)

    @property
    def is_up_to_date(self) -> bool:
        """Whether the finished files already hold every run."""
        return self.manifest["complete"] and self.manifest["runs"] == len(self.design)

    def finish(self, snapshots: dict[int, np.ndarray], failed: list[dict[str, Any]]) -> None:
        """Merge the chunks into the final files. Doing it twice does no harm."""
        arrays: dict[str, Any] = {f"run_{run}": ticks for run, ticks in snapshots.items()}
        # All are written before any is replaced, so that a failure leaves a finished folder whole.
        # Runs are replaced last, because a run counts as done once it is in runs.csv.
        with ExitStack() as stack:
            names = [RUNS, CURVES, SNAPSHOTS] + [SHARES] * bool(self.design.states)
            files = {name: stack.enter_context(replacing(self.path / name)) for name in names}
            self._merge(files[CURVES], CURVES, csv_line([*CURVE_COLUMNS]), "curve")
            self._merge(files[RUNS], RUNS, csv_line(self._columns), "row")
            if states := self.design.states:
                self._merge(files[SHARES], SHARES, csv_line(["run", "tick", *states]), "shares")
            np.savez_compressed(files[SNAPSHOTS], **arrays)
            for name in names:
                check_replaceable(self.path / name)
            self._save_manifest(
                self.manifest | {"complete": False, "replicates": self.design.replicates}
            )
        state = {"complete": True, "runs": int(self.done.sum()), "failed": failed}
        self._save_manifest(self._description | state)

    def discard_merged_chunks(self) -> None:
        """Delete the chunks that the final files hold. Those of later replicates stay."""
        for number in np.unique(self._chunk_of[self._chunk_of != NO_CHUNK]):
            self._chunk_path(number).unlink()
        for scratch in self.path.glob(f"{CHUNKS}/.*.partial"):
            scratch.unlink()
        with suppress(OSError):
            (self.path / CHUNKS).rmdir()

    def _claim(self) -> dict[str, Any]:
        """The folder's manifest, once it is certain that going on overwrites nothing."""
        path = self.path
        if not (path / MANIFEST).exists():
            for name in OUR_NAMES:
                if (path / name).exists():
                    raise ValueError(f"{path} has {name} but no {MANIFEST}. Choose another --out.")
            return self._description | {"complete": False, "runs": 0, "failed": []}
        stored = read_manifest(path / MANIFEST)
        check_same_sweep(stored, self._description, self.design, path)
        if (path / RUNS).exists() and stored["replicates"] > self.design.replicates:
            raise ValueError(
                f"{path} already holds {stored['replicates']} replicates. "
                "Ask for at least as many, or choose another --out."
            )
        if stored["complete"]:
            load_sweep(path)  # refuses a damaged folder before anything is added to it
        needed = {"run", *stored["design"], *RESULT_COLUMNS} - {"end_reason"}
        header = _header(path / RUNS) if (path / RUNS).exists() else self._columns
        if header[:1] != ["run"] or not needed <= set(header) <= set(self._columns):
            raise ValueError(f"The columns of {path / RUNS} were edited. Restore the file.")
        self._stretches, self.manifest = stretches_of(stored), stored
        warn_of_other_versions(stored, path, "built-in rules" * self.is_up_to_date)
        return stored

    def _save_manifest(self, manifest: dict[str, Any]) -> None:
        history = {"versions": self._stretches[0]["versions"], "stretches": self._stretches}
        self.manifest = manifest | history
        with replacing(self.path / MANIFEST) as file:
            file.write(json.dumps(self.manifest, indent=2).encode() + b"\n")

    def _with_our_columns(self, line: str, columns: list[str]) -> str:
        """A line of runs.csv that was stored before some of today's columns were there."""
        if columns == self._columns:
            return line
        cells = dict(zip(columns, next(csv.reader([line])), strict=True))
        cell = self.design.cells[int(cells["run"]) % len(self.design.cells)]
        end = inferred_end(float(cells["final_fraction"]), self.manifest)
        return csv_line(map((cell | {"end_reason": end} | cells).get, self._columns))

    def _read_chunk(self, path: Path) -> list[Outcome]:
        chunk = json.loads(path.read_bytes())
        if isinstance(chunk, list):  # such a chunk names no columns
            axes = [name for name in self.design.axes if name in FIRST_AXES]
            chunk = {"columns": ["run", *axes, *RESULT_COLUMNS[:-1]], "outcomes": chunk}
        outcomes = [Outcome(**item) for item in chunk["outcomes"]]
        return [replace(o, row=self._with_our_columns(o.row, chunk["columns"])) for o in outcomes]

    def _chunk_path(self, first_run: int) -> Path:
        return self.path / CHUNKS / f"{first_run:07d}.json"

    def _note(self, chunk: int, outcomes: list[Outcome]) -> None:
        runs = [outcome.run for outcome in outcomes if outcome.run < len(self.design)]
        self.done[runs], self._chunk_of[runs] = True, chunk

    def _merge(self, file: BinaryIO, name: str, header: str, part: str) -> None:
        @lru_cache(maxsize=4)
        def texts(chunk: int) -> dict[int, str]:
            outcomes = self._read_chunk(self._chunk_path(chunk))
            return {item.run: getattr(item, part) for item in outcomes}

        chunk_of = self._chunk_of
        in_chunks = map(int, np.flatnonzero(chunk_of != NO_CHUNK))
        new = ((run, texts(chunk_of[run])[run]) for run in in_chunks)
        old = (item for item in _stored_lines(self.path / name) if chunk_of[item[0]] == NO_CHUNK)
        if name == RUNS and (self.path / RUNS).exists():
            columns = _header(self.path / RUNS)
            old = ((run, self._with_our_columns(line, columns)) for run, line in old)
        file.write(header.encode())
        file.writelines(text.encode() for _, text in heapq.merge(old, new))


def _header(path: Path) -> list[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file), [])


def _stored_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each run's number and text in a finished CSV file."""
    if path.exists():
        with path.open(encoding="utf-8-sig") as file:
            next(file, None)
            lines = (line.rstrip("\n") + "\n" for line in file if line.strip())
            for run, group in itertools.groupby(lines, lambda line: line.partition(",")[0]):
                yield int(run), "".join(group)
