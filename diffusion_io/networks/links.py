"""What every reader is told, and what it gives back."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

NOBODY = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", ".", "-")
# pandas writes 7 as 7.0 in a column that has had a gap.
WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")

Ends = NDArray[np.integer]
Weights = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The limits on a network's size, and the user's choices. `batch.read_graph` explains them."""

    max_people: int
    max_links: int
    format: str | None = None
    directed: bool | None = None
    reverse: bool | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    nobody: Sequence[str | int] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    @property
    def blanks(self) -> set[str]:
        """The cells that name nobody, and give no weight."""
        return {"", *map(str, NOBODY if self.nobody is None else self.nobody)}

    def check_size(self, people: int = 0, links: int = 0) -> None:
        """Refuse a network as soon as it is known to be too large."""
        if people > self.max_people or links > self.max_links:
            raise ValueError(
                f"it has too many {'people' if people > self.max_people else 'links'}. "
                f"The limit is {self.max_people:,} people and {self.max_links:,} links."
            )


@dataclass
class Links:
    """People, and the links tails[i] → heads[i] between their positions, as a file gives them."""

    kind: str
    """The format in words, such as "an edge list"."""
    labels: Sequence[Hashable]
    tails: Ends
    heads: Ends
    weights: Weights | None = None
    directed: bool | None = None
    """None if the file does not say."""
    aliases: Sequence[Hashable] | None = None
    """A second name for each person."""
    nominations: bool = False
    """Whether the tail named the head, so that influence runs the other way."""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Signs that the file is not what it was read as. No error advises such a reading."""

    def add_arcs_back(self, mutual: NDArray[np.bool_]) -> None:
        """Settle the direction of a file that gives one for each link."""
        self.directed = not mutual.all()
        if self.directed and mutual.any():
            self.tails, self.heads = (
                np.concatenate([self.tails, self.heads[mutual]]),
                np.concatenate([self.heads, self.tails[mutual]]),
            )
            if self.weights is not None:
                self.weights = np.concatenate([self.weights, self.weights[mutual]])

    def drop_unit_weights(self) -> None:
        """Weights that are all 1 only say that there is a link."""
        if self.weights is not None and (self.weights == 1).all():
            self.weights = None

    def keep(self, chosen: NDArray[np.bool_]) -> None:
        """Drop the other links. Their people stay."""
        self.tails, self.heads = self.tails[chosen], self.heads[chosen]
        self.weights = None if self.weights is None else self.weights[chosen]


def plain(cell: str) -> str:
    """The cell, but 7 for 7.0."""
    return cell.removesuffix(".0") if WHOLE_NUMBER.fullmatch(cell) else cell


def one_space(label: str) -> str:
    """The label, with a plain space for each no-break space or run of spaces."""
    return " ".join(label.split())


def typed(labels: Sequence[str]) -> Sequence[Hashable]:
    """The labels as ints if all are whole numbers, and otherwise as they are."""
    if all(map(WHOLE_NUMBER.fullmatch, labels)):
        return list(map(int, map(str.removesuffix, labels, repeat(".0"))))
    return labels


def names(values: Iterable[object]) -> Sequence[Hashable] | None:
    """The values as labels, if everyone has one and no two are alike."""
    texts = ["" if value is None else str(value).strip() for value in values]
    labels = typed(texts)
    return labels if all(texts) and len(set(labels)) == len(labels) else None


def two_modes(rows: Sequence[object], columns: Sequence[object]) -> Sequence[Hashable]:
    """Labels for two kinds of node. If the kinds share any, "a" and "b" in front part them."""
    return names([*rows, *columns]) or [f"a{row}" for row in rows] + [f"b{c}" for c in columns]


def several(number: int | np.integer, noun: str) -> str:
    """A count with its noun, as in "1 link" and "1,200 links"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
