"""A read-only `property` that is not so strict."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class computed(Generic[Value]):
    """An attribute that is worked out each time it is read, unless someone assigns to it."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> Value:
        return self if instance is None else self._function(instance)  # type: ignore[return-value]
