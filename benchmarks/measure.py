"""Timing, memory and the table that every benchmark prints."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """Seconds taken, and the result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


@dataclass(frozen=True)
class ProcessCost:
    seconds: float
    memory: list[tuple[float, float]]
    """Samples of (seconds, MiB resident in the process and all its children)."""


def run_python(*arguments: object, watch_memory: bool = False) -> ProcessCost:
    """Run a new Python process to its end."""
    start, memory = time.perf_counter(), []
    quiet = subprocess.DEVNULL
    with psutil.Popen(
        [sys.executable, *map(str, arguments)], stdout=quiet, stderr=quiet
    ) as process:
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                resident = sum(member.memory_info().rss for member in family)
                memory.append((time.perf_counter() - start, resident / 2**20))
            time.sleep(0.5)
        if process.wait():
            raise RuntimeError(f"{arguments} ended with status {process.returncode}")
    return ProcessCost(time.perf_counter() - start, memory)


def show(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    """Print one line of results."""
    verdict = "" if met is None else f"{'meets' if met else 'MISSES'} {target}"
    print(f"{what:<58} {figure:>24}  {verdict}".rstrip(), flush=True)
