"""Work in a low-priority process. In a thread, it would hold up every visitor's page."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, TypeVar

import cloudpickle

from visualization.state.notices import collect_notices

Result = TypeVar("Result")
Report = Callable[[int, int], None]

MAX_PROCESSES = 4
NICENESS = 10  # on a shared core, the server gets nine tenths of the time
HEARTBEAT = 0.2  # seconds between reports, and so the longest that cancelling takes

_places = threading.Semaphore(MAX_PROCESSES)
long_turns = threading.Semaphore(2)  # the other places stay free for short work
_idle: list[subprocess.Popen] = []  # kept, because a new one spends a second on imports
_is_worker = False


def unheard(done: int, total: int) -> None:
    """The report of work whose progress nobody follows."""


def run_apart(
    work: Callable[[Report], Result], report: Report = unheard, *, seconds: float = math.inf
) -> Result:
    """Wait for `work(report)` to run in another process, and pass on its warnings.

    `work` may be a closure. It gets copies of what it uses, so only its result comes back.
    If `report` raises, the process is ended at once, even in a loop that never reports.

    Raises:
        ValueError: with the message of whatever ended the work, or after `seconds`.
    """
    if _is_worker:
        return work(report)
    task = cloudpickle.dumps(work)
    with _worker(report) as worker:
        deadline = time.monotonic() + seconds
        progress, outcome = _exchange(worker, task)
        while outcome is None:
            if time.monotonic() > deadline:
                raise ValueError(f"The app gave up waiting for this after {seconds:g} seconds.")
            report(*progress)
            progress, outcome = _exchange(worker)
    result, notices = pickle.loads(outcome)
    for note in notices.notes:
        warnings.warn(note, stacklevel=2)
    if notices.error:
        raise ValueError(notices.error)
    return result


def once_apart(function: Callable[..., Result]) -> Callable[..., Result]:
    """Decorate a module's function, to run it apart and keep its result for all visitors."""
    results: dict[tuple, Result] = {}
    lock = threading.Lock()

    @wraps(function)
    def shared(*arguments: Any) -> Result:
        if arguments not in results:
            with lock:
                if _is_worker:
                    results[arguments] = function(*arguments)
                elif arguments not in results:  # or another visitor got there first
                    results[arguments] = run_apart(lambda _: shared(*arguments))
        return results[arguments]

    return shared


@contextmanager
def turn_at(places: threading.Semaphore, report: Report) -> Iterator[None]:
    """Hold one of `places`. The wait for it ends if `report` raises."""
    while not places.acquire(timeout=HEARTBEAT):
        report(0, 0)
    try:
        yield
    finally:
        places.release()


@contextmanager
def _worker(report: Report) -> Iterator[subprocess.Popen]:
    with turn_at(_places, report):
        try:
            worker = _idle.pop()
        except IndexError:
            worker = _start()
        try:
            yield worker
        except BaseException:
            with suppress(OSError), worker:
                worker.kill()
            raise
        _idle.append(worker)


def _start() -> subprocess.Popen:
    # A group of its own keeps Ctrl+C from it. It ends when its input does.
    options: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        options = {
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.IDLE_PRIORITY_CLASS
        }
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve({NICENESS})"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(sys.path)},
        **options,
    )


def _exchange(worker: subprocess.Popen, task: bytes = b"") -> tuple[tuple[int, int], bytes | None]:
    """Send the task, if there is one, and wait for the worker's next word."""
    assert worker.stdin and worker.stdout
    try:
        if task:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
        return pickle.load(worker.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        raise ValueError("The work ended without an answer, perhaps for want of memory.") from None


def _serve(niceness: int) -> None:
    """The worker: do each task that comes, while a thread talks to the server."""
    global _is_worker
    _is_worker = True
    if sys.platform != "win32":
        os.nice(niceness)
    # Private copies of the pipes, so that a rule's print() or input() cannot garble them.
    inward, outward = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    outcomes: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    progress = [0, 0]

    def converse() -> None:
        with suppress(EOFError, OSError):  # the server has gone
            while True:
                task, outcome = pickle.load(inward), None
                progress[:] = 0, 0
                tasks.put(task)
                while outcome is None:
                    with suppress(queue.Empty):
                        outcome = outcomes.get(timeout=HEARTBEAT)
                    pickle.dump((tuple(progress), outcome), outward)
                    outward.flush()
        os._exit(0)

    def report(done: int, total: int) -> None:
        progress[:] = done, total

    threading.Thread(target=converse, daemon=True).start()
    while True:
        task, result = tasks.get(), None
        with collect_notices() as notices:
            result = pickle.loads(task)(report)
        outcomes.put(cloudpickle.dumps((result, notices)))
