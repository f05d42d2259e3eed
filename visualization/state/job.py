"""Long work in a thread of its own, so that the page stays alive."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Generic, TypeVar

from visualization.state.notices import Notices, collect_notices

Result = TypeVar("Result")
Report = Callable[[int, int], None]

_long_jobs = threading.Semaphore(2)  # more at once would slow every visitor's page


class Job(Generic[Result]):
    """Runs `work(report)`, which calls `report(done, total)` as it goes.

    `running`, `result` and `notices` change only in `look`, so never while a page is half drawn.
    `long` jobs queue across all visitors.
    """

    def __init__(self, work: Callable[[Report], Result], *, long: bool = False) -> None:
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
        with _long_jobs if self.queued else nullcontext(), collect_notices() as notices:
            self.queued = False
            self._report(0, 0)
            result = work(self._report)
        self._outcome = result, notices

    def _report(self, done: int, total: int) -> None:
        if self._cancelled:
            raise ValueError("Cancelled.")
        self.fraction = done / total if total else None
