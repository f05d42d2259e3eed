"""Where tasks run: in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import loky
from tqdm.auto import tqdm

from model.market.parameters import Spec

Task = TypeVar("Task")
Result = TypeVar("Result")

WORKERS = Spec(1, "Workers", "processes to use", low=1, high=1024)
CONNECT_SECONDS = 5
# Each worker has a core to itself, so a numerical library must not start threads of its own.
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class WorkerError(RuntimeError):
    """A worker or the scheduler was lost."""


@dataclass(frozen=True)
class Workers:
    """An executor, or None for this process, and a way to ask how many tasks it runs at once."""

    executor: futures.Executor | None = None
    size: Callable[[], int] = lambda: 1

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results as they finish. Only a few tasks are queued, which keeps memory flat."""
        if self.executor is None:
            yield from map(function, tasks)
            return
        tasks = iter(tasks)
        running: set[futures.Future[Result]] = set()
        try:
            while True:
                room = 3 * max(self.size(), 1)
                while len(running) < room and (task := next(tasks, None)) is not None:
                    running.add(self.executor.submit(function, task))
                if not running:
                    return
                done, running = futures.wait(running, 1, futures.FIRST_COMPLETED)
                for future in done:
                    yield future.result()
        except futures.BrokenExecutor as error:
            raise WorkerError("A worker process was killed, perhaps for want of memory.") from error
        except (Exception, futures.CancelledError) as error:
            raise WorkerError(f"The workers failed: {type(error).__name__}: {error}.") from error


def worker_count(workers: int | None) -> int:
    """The number of processes to use. None means every core that this process may use."""
    return loky.cpu_count() if workers is None else WORKERS.check("workers", workers)


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Spawned processes that end with this one, however it ends.

    loky, unlike multiprocessing, needs no `__main__` guard in the caller's script.
    """
    if count <= 1:
        yield Workers()
        return
    lifeline, held = multiprocessing.Pipe(duplex=False)
    executor = loky.ProcessPoolExecutor(
        count, initializer=_end_with_parent, initargs=(lifeline,), env=ONE_THREAD
    )
    try:
        with _interrupts_ignored():  # the workers inherit this, so Ctrl-C reaches only us
            executor.submit(int)
        yield Workers(executor, lambda: count)
    finally:
        executor.shutdown(kill_workers=True)
        held.close()
        lifeline.close()


@contextmanager
def cluster_workers(scheduler: Any) -> Iterator[Workers]:
    """The workers of a Dask scheduler, given its address or a client."""
    client = _connect(scheduler) if isinstance(scheduler, str) else scheduler
    if not hasattr(client, "get_executor"):
        raise ValueError("scheduler must be an address such as tcp://host:8786, or a Dask client.")
    executor = client.get_executor(pure=False)
    try:
        if not client.nthreads():
            warnings.warn("The cluster has no workers yet. Waiting for some.", stacklevel=2)
        yield Workers(executor, lambda: sum(client.nthreads().values()))
    finally:
        with suppress(Exception):  # nothing is left to cancel if the scheduler is gone
            executor.shutdown(wait=False)
        if client is not scheduler:
            client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('A cluster needs Dask: pip install "dask[distributed]"') from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"No Dask scheduler answered at {address}. Check that it is running "
            "and that the address looks like tcp://host:8786."
        ) from error


def _end_with_parent(lifeline: Any) -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()  # nothing is ever sent: this returns when the parent's end closes
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tqdm.set_lock(threading.RLock())  # batch_run's bar would make a semaphore that outlives us
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
