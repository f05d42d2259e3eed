"""Everything that belongs to one open page. Nothing here is shared between visitors."""

from collections import deque
from collections.abc import Callable
from typing import Any, cast

import solara

from visualization.drawing.charts import PIN_COLOURS
from visualization.lessons.catalogue import Progress
from visualization.state.entries import Settings
from visualization.state.notices import Notices, collect_notices
from visualization.state.run import Record, Run
from visualization.state.sales_case import Study

MAX_PINS = len(PIN_COLOURS)
TRAIL_LENGTH = 6


class Visit:
    """A visitor's settings, run and pinned runs, and the actions that change them.

    The browser asks for each tick, and Solara handles a page's requests one at a time. So no
    thread plays the model, and nothing can touch a model that has been replaced.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings.of()
        self.run: Run | None = None
        self.notices = Notices()
        self.pinned: list[Record] = []
        self.selected: int | None = None
        self.trail: deque[Record] = deque(maxlen=TRAIL_LENGTH)
        """The latest finished runs, for the p–q map."""
        self.lesson = Progress()
        self.study = Study()
        self.revision = solara.reactive(0)
        """Rises with every change. A component that reads it is drawn again."""
        self.load(self.settings)

    @property
    def record(self) -> Record | None:
        return self.run.record if self.run else None

    def load(self, settings: Settings) -> None:
        """Start again at tick 0. Settings that cannot be used leave no model, and say why."""
        size = self.run and len(self.run.model.consumers)
        self._drop_run()
        self.settings = settings
        with collect_notices() as self.notices:
            self.run = Run(settings)
        if self.record and self.record.finished:  # everyone is an innovator
            self.trail.append(self.record)
        if not self.run or len(self.run.model.consumers) != size:
            self.selected = None
        self.changed()

    def reset(self) -> None:
        self.load(self.settings)

    def advance(self, seconds: float = 0.0) -> None:
        """Play one tick, or as many as fit in `seconds`."""
        if self.run and not self.run.record.finished:
            with collect_notices() as notices:
                self.run.advance(seconds)
            self.notices = Notices(self.notices.notes + notices.notes, notices.error)
            if notices.error:
                self._drop_run()  # half a tick is not a state worth showing
            elif self.run.record.finished:
                self.trail.append(self.run.record)
        self.changed()

    def select(self, node: int | None) -> None:
        """Choose the agent to explain. A click off the market chooses nobody."""
        size = len(self.run.model.consumers) if self.run else 0
        self.selected = node if node in range(size) else None
        self.changed()

    def can_pin(self) -> bool:
        record = self.record
        is_new = record and all(record.settings != pin.settings for pin in self.pinned)
        return bool(record and record.finished and is_new and len(self.pinned) < MAX_PINS)

    def pin(self) -> None:
        if self.record and self.can_pin():
            self.pinned.append(self.record)
        self.changed()

    def unpin(self, position: int) -> None:
        del self.pinned[position : position + 1]
        self.changed()

    def changed(self) -> None:
        self.revision.value = self.revision.peek() + 1

    def redrawing(self, action: Callable[..., Any]) -> Callable[..., None]:
        """`action`, followed by a redraw of the page."""

        def act(*arguments: Any) -> None:
            action(*arguments)
            self.changed()

        return act

    def close(self) -> None:
        """Free the model, and stop any work in the background."""
        self._drop_run()
        self.study.close()

    def _drop_run(self) -> None:
        if self.run:
            self.run.close()
        self.run = None


visit_context = solara.create_context(cast(Visit | None, None))


def use_visit() -> Visit:
    """This page's visit. The calling component is drawn again whenever the visit changes."""
    visit = solara.use_context(visit_context)
    assert visit is not None
    visit.revision.get()
    return visit
