"""What a step of the Your data page hands back."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Shown(Generic[Value]):
    """A step's result with its figure, which is too slow to draw on the page's own thread."""

    value: Value
    image: str
