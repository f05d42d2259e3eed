"""A rule's class made read-only, and the watch that notes what it reads or stops it."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NoReturn

CLOCK = ("tick", "steps", "time")


class Stopped(BaseException):
    """A rule did what the watch does not allow. `except Exception` in the rule cannot catch it."""


class Watch:
    """What a rule has read so far, and why it was stopped, if it was."""

    def __init__(self) -> None:
        self.reads: set[str] = set()
        self.obstacle = ""
        """Words to follow the rule's name. They outlast a bare `except:` in the rule."""

    def stop(self, obstacle: str) -> NoReturn:
        """End the rule's call."""
        self.obstacle = self.obstacle or obstacle
        raise Stopped

    def stop_reading(self, name: str) -> NoReturn:
        """End the call of a rule that has asked for what it cannot have."""
        if name.startswith("__"):  # a library is finding out what kind of object this is
            raise AttributeError(name)
        is_chance = name.removeprefix("model.") in ("random", "rng")
        self.stop("draws its own random numbers" if is_chance else f"reads {name}")


class View:
    """An object whose every attribute comes from a function, and none can be set."""

    def __init__(self, watch: Watch, read: Callable[[str], Any]) -> None:
        vars(self).update(_watch=watch, _read=read)

    def __getattr__(self, name: str) -> Any:
        return self._read(name)

    def __setattr__(self, name: str, value: Any = None) -> None:
        self._watch.stop("keeps a memory")

    __delattr__ = __setattr__


class _Asked:
    """Hides a member of the rule's class, so that reading it goes to the agent's `_read`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, agent: Any, owner: Any) -> Any:
        return getattr(owner.__base__, self._name) if agent is None else agent._read(self._name)


def read_only(
    kind: type, watch: Watch, read: Callable[[str], Any], asked: Iterable[str] = ()
) -> Any:
    """An empty, read-only agent of this class. `read` gives what it lacks, and the `asked`."""
    agent: Any = object.__new__(_read_only_class(kind, tuple(asked)))
    vars(agent).update(_watch=watch, _read=read)
    return agent


@lru_cache(maxsize=32)
def _read_only_class(kind: type, asked: tuple[str, ...]) -> type:
    members: dict[str, Any] = {name: _Asked(name) for name in asked}
    members |= {name: vars(View)[name] for name in ("__getattr__", "__setattr__", "__delattr__")}
    return type(kind.__name__, (kind,), members)
