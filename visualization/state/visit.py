"""All that belongs to one open page."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, cast
from weakref import WeakKeyDictionary

import solara

from visualization.drawing.card import agent_card
from visualization.state.address import read_query, write_query
from visualization.state.entries import OwnNetwork
from visualization.state.job import Job
from visualization.state.notices import Notices, collect_notices
from visualization.state.replicates import Replicates, make_replicates
from visualization.state.rule_menu import find_rule
from visualization.state.run import Run, make_run
from visualization.state.sales_case import Study
from visualization.state.settings import Settings
from visualization.state.suggestion import Suggestion, count_to_suggest, suggest

MAX_PINS = 3
TRAIL_LENGTH = 6
PATIENCE = 1.0  # seconds to wait for an answer before showing a progress bar


class Visit:
    """A visitor's settings, run and pinned runs, and the actions that change them.

    Solara handles a page's requests one at a time, and only those change a visit.
    """

    def __init__(self, query: str = "") -> None:
        self.settings = Settings()
        self.lesson = ""
        self.pinned: list[Run] = []
        self.link_notes: list[str] = []
        """What could not be followed in the link, or the choice, that led here."""
        self.moves: list[Any] = [0, query]
        """How often the visitor has changed what the address holds, and its query since."""
        self.playing: Job[Run] | None = None
        self.asking: Job[dict[str, Any]] | None = None
        self.replicating: Job[Replicates] | None = None
        self.suggesting: Job[Suggestion] | None = None
        self.replicates: WeakKeyDictionary[Run, Replicates] = WeakKeyDictionary()
        """The other seeds of the runs for which the visitor has asked. A pin keeps its own."""
        self.trail: deque[Run] = deque(maxlen=TRAIL_LENGTH)
        """The latest runs, for the p–q map."""
        self.study = Study()
        self.revision = solara.reactive(0)
        """Rises with every change. A component that reads it is drawn again."""
        self._upload: OwnNetwork | None = None
        self.follow(query)

    @property
    def run(self) -> Run | None:
        return self.playing.result if self.playing else None

    @property
    def notices(self) -> Notices:
        said = self.playing.notices if self.playing else Notices()
        # The stall's own message, at the run's end, repeats the advice of a run that gave up.
        stall = (self.run and self.run.stall) or ""
        notes = self.link_notes + [note for note in said.notes if note not in stall]
        if self.replicating and self.replicating.notices.error:
            notes.append(f"The other seeds could not be run. {self.replicating.notices.error}")
        if self.suggesting and self.suggesting.notices.error:
            notes.append(f"No innovators could be suggested. {self.suggesting.notices.error}")
        return Notices(notes, said.error)

    def load(self, settings: Settings, notes: Iterable[str] = ()) -> None:
        """Run these settings. If they cannot be used there is no run, and `notices` says why."""
        self.link_notes = list(notes)
        self._start(settings)
        self._moved()

    def enter(self, name: str, text: str) -> None:
        """Run the settings with one control changed."""
        settings = self.settings.with_entry(name, text)
        self.load(*settings.suited_to_network() if name == "topology" else (settings, []))

    def follow(self, query: str) -> None:
        """Take on what an address holds, as on arrival or after Back."""
        address = read_query(query, self._upload)
        self.lesson, self.link_notes = address.lesson, address.notes
        if len(address.pins) > MAX_PINS:
            self.link_notes.append(f"Only the first {MAX_PINS} of the link's pins are shown.")
        known = {write_query(run.settings): run for run in self.pinned}
        pins = [known.get(pin) or self._pinned_by_link(pin) for pin in address.pins[:MAX_PINS]]
        self.pinned = [run for run in pins if run]
        if not self.playing or address.settings != self.settings:
            self._start(address.settings)
        self.changed()

    def follow_edits(self) -> None:
        """Run again if the rule's file has been saved since."""
        if find_rule(self.settings.rule.name) != self.settings.rule:
            fresh = replace(self.settings)
            # An edit may take a parameter away. A mistake only hides them all for a while.
            kept = {n: t for n, t in fresh.entries.items() if n in fresh.specs or fresh.rule.error}
            self._start(replace(fresh, entries=kept))
            self.changed()

    def open_lesson(self, slug: str) -> None:
        self.lesson, self.link_notes = slug, []
        self._moved()

    def ask(self, run: Run, question: dict[str, int]) -> None:
        """Start on the card of one agent at one tick."""
        if self.asking:
            self.asking.cancel()
        self.asking = Job(partial(agent_card, run, question))
        self.asking.look(PATIENCE)
        self.changed()

    def replicate(self) -> None:
        """Start on the run's other seeds."""
        if self.run and not (self.replicating and self.replicating.running):
            self.replicating = Job(partial(make_replicates, self.run.settings))
            self.replicating.look(PATIENCE)
            self.changed()

    def suggest(self) -> None:
        """Start the search for innovators. When it ends, they become the run's."""
        if self.run and not (self.suggesting and self.suggesting.running):
            self.suggesting = Job(partial(suggest, self.run.settings, count_to_suggest(self.run)))
            self.suggesting.look(PATIENCE)
            self.changed()

    def pin_refusal(self) -> str:
        """Why the run cannot be pinned, or "" if it can."""
        if not self.run or any(pin.settings == self.settings for pin in self.pinned):
            return "Change a setting first"
        return f"{MAX_PINS} pins at most" if len(self.pinned) >= MAX_PINS else ""

    def pin(self) -> None:
        if self.run and not self.pin_refusal():
            self.pinned.append(self.run)
            self._moved()

    def unpin(self, position: int) -> None:
        del self.pinned[position : position + 1]
        self._moved()

    def changed(self) -> None:
        if self.suggesting and self.suggesting.result:
            self.load(*self.suggesting.result)
        if self.run and self.run not in self.trail:
            self.trail.append(self.run)
        if self.run and self.replicating and self.replicating.result:
            self.replicates[self.run] = self.replicating.result
        self.revision.value = self.revision.peek() + 1

    def redrawing(self, action: Callable[..., Any]) -> Callable[..., None]:
        """`action`, followed by a redraw of the page."""

        def act(*arguments: Any) -> None:
            action(*arguments)
            self.changed()

        return act

    def close(self) -> None:
        """Stop any work in the background, and let go of the runs."""
        self._stop()
        self.trail.clear()
        self.pinned.clear()
        self.study.close()

    def _start(self, settings: Settings) -> None:
        self._stop()
        self.settings, self._upload = settings, settings.own or self._upload
        self.playing = Job(partial(make_run, settings))
        self.playing.look(PATIENCE)

    def _stop(self) -> None:
        for job in filter(None, [self.playing, self.asking, self.replicating, self.suggesting]):
            job.cancel()
        self.playing = self.asking = self.replicating = self.suggesting = None

    def _moved(self) -> None:
        pins = [pin.settings for pin in self.pinned]
        self.moves = [self.moves[0] + 1, write_query(self.settings, self.lesson, pins)]
        self.changed()

    def _pinned_by_link(self, query: str) -> Run | None:
        with collect_notices() as notices:
            address = read_query(query, self._upload)
            if address.notes:
                raise ValueError(address.notes[0].partition(". ")[0].rstrip(".") + ".")
            return make_run(address.settings)
        self.link_notes.append(f"A pinned run is left out. {notices.error}")
        return None


visit_context = solara.create_context(cast(Visit | None, None))


def use_visit() -> Visit:
    """This page's visit. The calling component is drawn again whenever the visit changes."""
    visit = solara.use_context(visit_context)
    assert visit is not None
    visit.revision.get()
    return visit
