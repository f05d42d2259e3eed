"""What a rule could change outside its agent: random generators, and its class and module."""

import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import Any

import numpy as np

from model.consumer import Consumer

DRAWS = "draws random numbers that are not the model's"
REMEMBERS = "changes a value in its class or module"
MOST_ITEMS = 1000  # of a longer list or dictionary, only the length is compared


class Surroundings:
    """A rule's surroundings as they are now. Other modules of the user's are not in sight."""

    def __init__(self, rule: type) -> None:
        self._rule, values = rule, list(_values(rule))
        self._generators = [random, np.random, *filter(_is_generator, values)]
        self._states = [_state(generator) for generator in self._generators]
        self._contents = [_contents(value) for value in values]

    def change(self) -> str:
        """What has happened to them since, as words to follow the rule's name, or ""."""
        now = Surroundings(self._rule)
        if list(map(_comparable, now._states)) != list(map(_comparable, self._states)):
            return DRAWS
        return REMEMBERS * (now._contents != self._contents)

    def rewind(self) -> None:
        """Put the generators back."""
        for generator, state in zip(self._generators, self._states, strict=True):
            if isinstance(generator, np.random.Generator):
                generator.bit_generator.state = state
            elif state is not None:
                (getattr(generator, "setstate", None) or generator.set_state)(state)


@contextmanager
def trying_out(rule: type) -> Iterator[Surroundings]:
    """Ask a rule questions that do not count, so they must use up no random numbers."""
    surroundings = Surroundings(rule)
    try:
        yield surroundings
    finally:
        if surroundings.change() == DRAWS:
            surroundings.rewind()


def _values(rule: type) -> Iterator[Any]:
    """What the rule's classes hold, and what their functions have in reach."""
    spaces = {id(c): vars(c) for c in rule.__mro__ if c not in Consumer.__mro__}
    for member in [value for space in spaces.values() for value in space.values()]:
        function = member.fget if isinstance(member, property) else member
        if isinstance(function, FunctionType):
            spaces[id(function.__globals__)] = function.__globals__  # type: ignore[assignment]
            yield from function.__defaults__ or ()
            for cell in function.__closure__ or ():
                with suppress(ValueError):  # it is still empty
                    yield cell.cell_contents
    for space in spaces.values():
        yield from [value for name, value in space.items() if name[:2] != "__"]


def _is_generator(value: Any) -> bool:
    return isinstance(value, random.Random | np.random.Generator | np.random.RandomState)


def _state(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    with suppress(NotImplementedError):  # SystemRandom has none
        return (getattr(generator, "getstate", None) or generator.get_state)()


def _comparable(state: Any) -> Any:
    if isinstance(state, tuple):
        return [part.tobytes() if isinstance(part, np.ndarray) else part for part in state]
    return repr(state)


def _contents(value: Any) -> Any:
    if isinstance(value, list | dict | set):
        items = value.values() if isinstance(value, dict) else value
        return len(value) if len(value) > MOST_ITEMS else [_plain(item) for item in items]
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, int | float | str | np.number):
        return value if value == value else "nan"
    return None
