"""Errors that offer an option only after the file has been read soundly with it."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

MOST_STEPS = 2  # an option may lead to one more question


@dataclass(frozen=True)
class Offer:
    """The options that would read a file, in the `case` that only its owner can confirm.

    >>> print(Offer("it has no header", {"header": False, "columns": ["best pal", 3]}))
    If it has no header, say so (--no-header --columns "best pal" 3).
    """

    case: str
    options: Mapping[str, Any]

    def __str__(self) -> str:
        flags = " ".join(_flag(name, self.options[name]) for name in self.options)
        return f"If {self.case}, say so ({flags})."


class Question(ValueError):
    """A file leaves something open. Its `offers` stay out of the message until they are tried."""

    needs_an_offer = True
    """Whether the message alone leaves no way through."""

    def __init__(self, problem: str, *offers: Offer) -> None:
        super().__init__(problem)
        self.offers = offers


def with_advice(error: ValueError, reads_soundly: Callable[..., bool]) -> str:
    """An error's message, and those of its offers whose options pass `reads_soundly`.

    If none does because the file has a second fault, that fault is told in their place.
    """
    faults: list[str] = []
    sound = list(_sound_offers(error, reads_soundly, faults, MOST_STEPS))
    is_stuck = not sound and isinstance(error, Question) and error.needs_an_offer
    return " ".join([str(error), *map(str, faults[:1] if is_stuck else sound)])


def _sound_offers(
    error: ValueError, reads_soundly: Callable[..., bool], faults: list[str], steps: int
) -> Iterator[Offer]:
    for offer in error.offers if isinstance(error, Question) and steps else ():
        try:
            if reads_soundly(**offer.options):
                yield offer
        except ValueError as further:
            if str(further) != str(error):
                yield from _sound_offers(_after(offer, further), reads_soundly, faults, steps - 1)
                faults.append(f"If {offer.case}, there is another fault: {further}")


def _after(first: Offer, further: ValueError) -> Question:
    """The question that an offer leads to, with that offer made part of each of its own."""
    offers = further.offers if isinstance(further, Question) else ()
    joined = (
        Offer(f"{first.case} and {offer.case}", {**offer.options, **first.options})
        for offer in offers
        if first.options.keys().isdisjoint(offer.options)
    )
    return Question(str(further), *joined)


def _flag(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    words = map(str, value if isinstance(value, list) else [value])
    # Double quotes, because Windows' command prompt knows no others.
    return " ".join([f"--{name}", *(w if re.fullmatch(r"[\w.-]+", w) else f'"{w}"' for w in words)])
