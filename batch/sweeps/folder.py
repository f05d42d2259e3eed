"""Writing a sweep's folder so that a crash at any moment loses at most the chunks under way.

Finished chunks wait in `chunks/`. At the end they are merged with the runs stored
earlier, the manifest is marked complete, and only then are the chunks deleted.
"""

import heapq
import itertools
import json
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from analysis.study.stored_sweep import (
    CURVE_COLUMNS,
    CURVES,
    FORMAT_VERSION,
    MANIFEST,
    RESULT_COLUMNS,
    RUNS,
    SNAPSHOTS,
    load_sweep,
    read_manifest,
)
from batch.sweeps.blocks import Outcome, csv_line
from batch.sweeps.design import Design
from diffusion_io.files import replacing

CHUNKS = "chunks"
OUR_NAMES = (RUNS, CURVES, SNAPSHOTS, CHUNKS, "report.html", "figures")
PACKAGES = ("diffusion-abm", "mesa", "numpy", "scipy", "pandas", "networkx")
NO_CHUNK = -1


@contextmanager
def open_folder(path: Path, design: Design, engine: str) -> Iterator["SweepFolder"]:
    """Lock a folder that is new or holds this same sweep."""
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
        yield SweepFolder(path, design, engine)


class SweepFolder:
    """A locked folder. `done[run]` says whether a run is safely in it."""

    def __init__(self, path: Path, design: Design, engine: str) -> None:
        self.path, self.design, self.engine = path, design, engine
        self.done = np.zeros(len(design), dtype=bool)
        self._chunk_of = np.full(len(design), NO_CHUNK)
        self._runs_header = csv_line(["run", *design.axes, *RESULT_COLUMNS])
        self.manifest = self._claim()
        for run, _ in _stored_lines(path / RUNS):
            self.done[run] = True
        for file in path.glob(f"{CHUNKS}/*.json"):
            with suppress(ValueError, TypeError):  # a damaged chunk is simply run again
                self._note(int(file.stem), _read_chunk(file))

    def save(self, outcomes: list[Outcome]) -> None:
        """Store a chunk's successful runs."""
        if outcomes:
            (self.path / CHUNKS).mkdir(exist_ok=True)
            with replacing(self._chunk_path(outcomes[0].run)) as file:
                file.write(json.dumps([vars(outcome) for outcome in outcomes]).encode())
            self._note(outcomes[0].run, outcomes)

    @property
    def is_up_to_date(self) -> bool:
        """Whether the finished files already hold every run."""
        return self.manifest["complete"] and self.manifest["runs"] == len(self.design)

    def finish(self, snapshots: dict[int, np.ndarray], failed: list[dict[str, Any]]) -> None:
        """Merge the chunks into the final files. Doing it twice does no harm."""
        self._write_manifest(complete=False)
        # Curves go first, because a run counts as done once it is in runs.csv.
        self._merge(CURVES, csv_line([*CURVE_COLUMNS]), "curve")
        self._merge(RUNS, self._runs_header, "row")
        arrays: dict[str, Any] = {f"run_{run}": ticks for run, ticks in snapshots.items()}
        with replacing(self.path / SNAPSHOTS) as file:
            np.savez_compressed(file, **arrays)
        self._write_manifest(complete=True, runs=int(self.done.sum()), failed=failed)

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
            return self._write_manifest(complete=False)
        stored = read_manifest(path / MANIFEST)
        theirs, ours = _identity(stored), _identity(self._describe())
        for key in ours | theirs:
            if ours.get(key) != theirs.get(key):
                raise ValueError(
                    f"{path} holds a different sweep: its {key} is {theirs.get(key, 'not set')}, "
                    f"not {ours.get(key, 'unset')}. Choose another --out."
                )
        if (path / RUNS).exists() and stored["replicates"] > self.design.replicates:
            raise ValueError(
                f"{path} already holds {stored['replicates']} replicates. "
                "Ask for at least as many, or choose another --out."
            )
        if stored["complete"]:
            load_sweep(path)  # refuses a damaged folder before anything is added to it
        if (path / RUNS).exists():
            with (path / RUNS).open(encoding="utf-8-sig") as file:
                if file.readline() != self._runs_header:
                    raise ValueError(f"The columns of {path / RUNS} were edited. Restore the file.")
        return stored

    def _describe(self) -> dict[str, Any]:
        design = self.design
        return {
            "format_version": FORMAT_VERSION,
            "design": {name: list(values) for name, values in design.axes.items()},
            "inputs": {
                axis: {name: item.record for name, item in named.items()}
                for axis, named in design.inputs.items()
            },
            "replicates": design.replicates,
            "seed": design.seed,
            "engine": self.engine,
            "versions": {"python": platform.python_version()} | dict(_versions()),
        }

    def _write_manifest(self, **state: Any) -> dict[str, Any]:
        self.manifest = self._describe() | {"runs": 0, "failed": []} | state
        with replacing(self.path / MANIFEST) as file:
            file.write(json.dumps(self.manifest, indent=2).encode() + b"\n")
        return self.manifest

    def _chunk_path(self, first_run: int) -> Path:
        return self.path / CHUNKS / f"{first_run:07d}.json"

    def _note(self, chunk: int, outcomes: list[Outcome]) -> None:
        runs = [outcome.run for outcome in outcomes if outcome.run < len(self.design)]
        self.done[runs], self._chunk_of[runs] = True, chunk

    def _merge(self, name: str, header: str, part: str) -> None:
        @lru_cache(maxsize=4)
        def texts(chunk: int) -> dict[int, str]:
            return {item.run: getattr(item, part) for item in _read_chunk(self._chunk_path(chunk))}

        chunk_of = self._chunk_of
        in_chunks = map(int, np.flatnonzero(chunk_of != NO_CHUNK))
        new = ((run, texts(chunk_of[run])[run]) for run in in_chunks)
        old = (item for item in _stored_lines(self.path / name) if chunk_of[item[0]] == NO_CHUNK)
        with replacing(self.path / name) as file:
            file.write(header.encode())
            file.writelines(text.encode() for _, text in heapq.merge(old, new))


def _identity(manifest: dict[str, Any]) -> dict[str, Any]:
    """What makes two sweeps the same one. Engine, replicates and file locations do not."""
    contents = {
        f"{axis} {name} (by hash)": record["content"][:16]
        for axis, named in manifest["inputs"].items()
        for name, record in named.items()
    }
    return {"seed": manifest["seed"], **manifest["design"], **contents}


def _read_chunk(path: Path) -> list[Outcome]:
    return [Outcome(**item) for item in json.loads(path.read_bytes())]


def _stored_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each run's number and text in a finished CSV file."""
    if path.exists():
        with path.open(encoding="utf-8-sig") as file:
            next(file, None)
            lines = (line.rstrip("\n") + "\n" for line in file if line.strip())
            for run, group in itertools.groupby(lines, lambda line: line.partition(",")[0]):
                yield int(run), "".join(group)


def _versions() -> Iterator[tuple[str, str]]:
    for package in PACKAGES:
        with suppress(PackageNotFoundError):  # running from a checkout that is not installed
            yield package, version(package)
