"""After a quiet tick on agents: must the next be the same? Read-only copies play it to find out."""

from collections.abc import Iterable
from enum import Enum
from typing import Any

import numpy as np

from model.consumer import Consumer
from model.run.habits import extends, overrides
from model.watch.read_only import CLOCK, Stopped, View, Watch, read_only
from model.watch.surroundings import trying_out

PLAIN = (int, float, str, bytes, type(None), np.number, np.bool_, frozenset, Enum)
# Members of a model that only look. What they return is watched in its turn.
LOOKS = {"contacts_of", "_weights_of", "agent_at", "trait_of", "node_of"}
LOOKS |= {"get_neighbors", "get_neighborhood", "get_cell_list_contents", "is_cell_empty"}
FIXED = {"parameters", "market", "adoption_tick", "is_innovator", "adoption_fraction"}


def watch_next_tick(model: Any, deciding: Iterable[Consumer]) -> Watch:
    """What the agents would read. Its `obstacle` says why the tick might not be as the last."""
    scene = _Scene(model)
    watch = scene.watch
    with trying_out(model.imitator_class) as surroundings:
        for agent in deciding:
            try:
                if overrides(type(agent), Consumer, "advance") and extends(
                    type(agent), Consumer, "advance"
                ):
                    watch.stop("has its own advance")
                scene.copy_of(agent).step()
            except (Stopped, Exception):  # a copy may fail where the agent would not
                watch.obstacle = watch.obstacle or "may keep a memory"
            if watch.obstacle:
                return watch
        watch.obstacle = surroundings.change() or scene.change()
    return watch


class _Scene:
    """The model, its grid and its agents, as far as they can be looked at without a change."""

    def __init__(self, model: Any) -> None:
        self.watch, self._copies = Watch(), dict[Consumer, Any]()
        self._model = View(self.watch, lambda name: self._read(model, name))
        self._real_grid = model.grid
        self._grid = View(self.watch, lambda name: self._read(model.grid, name))
        vars(self._model).update(parameters=model.parameters, grid=self._grid)
        vars(self._model).update(_choose=lambda *_: None, toss=lambda _: False)

    def copy_of(self, agent: Consumer) -> Any:
        if agent not in self._copies:
            own = vars(agent) | {"model": None}
            if not all(map(_is_plain, own.values())):
                self.watch.stop("may keep a memory")  # a list, say, can change without a write
            self._copies[agent] = copy = read_only(type(agent), self.watch, _missing)
            vars(copy).update(own, model=self._model, _real=agent)
        return self._copies[agent]

    def change(self) -> str:
        """Whether a rule has got round the watch, by writing to `vars(self)`."""
        for agent, copy in self._copies.items():
            own = {n: v for n, v in vars(copy).items() if n not in ("_real", "_watch", "_read")}
            if own | {"model": None} != vars(agent) | {"model": None}:
                return "keeps a memory"
        return ""

    def _read(self, owner: Any, name: str) -> Any:
        if name in CLOCK:
            self.watch.stop("reads the tick")
        if name == "_last_recorded":
            self.watch.reads.add("newly_adopted_contacts")
        member: Any = getattr(type(owner), name, None)
        if hasattr(member, "__get__") and name not in {*LOOKS, *FIXED, *vars(owner)}:
            # A property or a method may read the clock in its turn, so it gets the view too.
            return member.__get__(self._grid if owner is self._real_grid else self._model)
        value = getattr(owner, name)
        if name in LOOKS:
            return lambda *given, **named: self._watched(value(*map(_real, given), **named))
        if name in FIXED or (_is_plain(value) and name != "new_adopters"):
            return value
        if name == "_moves":
            self.watch.stop("makes someone adopt")
        return self.watch.stop_reading("model.grid.G" if name == "G" else f"model.{name}")

    def _watched(self, value: Any) -> Any:
        if isinstance(value, Consumer):
            return self.copy_of(value)
        if isinstance(value, list):
            return [self._watched(item) for item in value]
        if isinstance(value, dict):
            return {self._watched(key): item for key, item in value.items()}
        return value if _is_plain(value) else self.watch.stop("reads other agents")


def _is_plain(value: Any) -> bool:
    return isinstance(value, PLAIN) or (isinstance(value, tuple) and all(map(_is_plain, value)))


def _real(value: Any) -> Any:
    return value._real if isinstance(value, Consumer) else value


def _missing(name: str) -> Any:
    raise AttributeError(name)
