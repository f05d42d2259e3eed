"""Telling how far long work has come: a bar on standard error, or a caller's own function."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm.auto import tqdm

Progress = bool | Callable[[int, int], object]


@contextmanager
def counting(total: int, progress: Progress, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each number of runs finished."""
    with tqdm(
        total=total, initial=done, unit="run", disable=callable(progress) or not progress
    ) as bar:

        def advance(runs: int) -> None:
            nonlocal done
            done += runs
            bar.update(runs)
            if callable(progress):
                progress(done, total)

        yield advance
