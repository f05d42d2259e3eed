"""Work in the background, so that the page stays alive."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Generic, TypeVar

from visualization.state.apart import Report, long_turns, run_apart, turn_at
from visualization.state.notices import Notices, collect_notices

Result = TypeVar("Result")


class Job(Generic[Result]):
    """Runs `work(report)`, which calls `report(done, total)` as it goes.

    `running`, `result` and `notices` change only in `look`, so never while a page is half drawn.
    Work that takes more than a moment should be `apart`, in a process (see `run_apart`).
    `long` jobs are apart too, and queue across all visitors.
    """

    def __init__(
        self, work: Callable[[Report], Result], *, apart: bool = False, long: bool = False
    ) -> None:
        if apart or long:
            work = partial(run_apart, work)
        self.running = True
        self.result: Result | None = None
        self.notices = Notices()
        self.queued = long
        self.fraction: float | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def look(self, wait: float | None = 0) -> None:
        """Take the outcome if the work has ended, or ends within `wait` seconds."""
        self._thread.join(wait)
        if self.running and not self._thread.is_alive():
            self.running, (self.result, self.notices) = False, self._outcome

    def cancel(self) -> None:
        """Give up on the work, which stops at its next report."""
        self._cancelled = True
        self.running, self.result, self.notices = False, None, Notices(["Cancelled."])

    def _run(self, work: Callable[[Report], Result]) -> None:
        result = None
        turn = turn_at(long_turns, self._report) if self.queued else nullcontext()
        with collect_notices() as notices, turn:
            self.queued = False
            self._report(0, 0)
            result = work(self._report)
        self._outcome = result, notices

    def _report(self, done: int, total: int) -> None:
        if self._cancelled:
            raise ValueError("Cancelled.")
        self.fraction = done / total if total else None
