"""Splitting a long text table into rows, a piece at a time."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from diffusion_io.tables.table import COMMENT, ONE_COLUMN, SPACES, TRAILING_COMMENT

BREAK = "\0"

Row = list[str]
Block = tuple[Sequence[int], Sequence[Row]]
"""The line on which each of some rows starts, and those rows."""


@dataclass(frozen=True)
class EvenRows(Sequence[Row]):
    """Rows of one width as a single list, with a `BREAK` after each. A column is then a slice."""

    cells: list[str]
    width: int

    def __len__(self) -> int:
        return len(self.cells) // (self.width + 1)

    def __getitem__(self, index: Any) -> Any:
        start = range(0, len(self.cells), self.width + 1)[index]
        if isinstance(start, range):
            return [self.cells[at : at + self.width] for at in start]
        return self.cells[start : start + self.width]


def widest(rows: Sequence[Row]) -> int:
    """The number of cells in the longest row."""
    return rows.width if isinstance(rows, EvenRows) else max(map(len, rows), default=0)


def trimmed(row: list[str]) -> list[str]:
    """A row without spaces around its cells, or empty cells at its end."""
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def column(rows: Sequence[Row], index: int) -> list[str]:
    """One cell of each row, which is empty where the row is too short."""
    if isinstance(rows, EvenRows) and index < rows.width:
        return rows.cells[index :: rows.width + 1]
    try:
        return [row[index] for row in rows]
    except IndexError:
        return [row[index] if index < len(row) else "" for row in rows]


def split_rows(text: str, separator: str, first: int) -> Block:
    """The rows in some whole lines, which start at line `first`."""
    text = text.removesuffix("\n")
    if not any(mark in text for mark in '"#%') and (even := _split_evenly(text, separator)):
        return range(first, first + len(even)), even
    texts = text.split("\n")
    if "#" in text or "% " in text:
        texts = ["" if COMMENT.match(line) or line.startswith("% ") else line for line in texts]
        if trailing := TRAILING_COMMENT.get(separator):
            texts = [trailing.sub("", line) for line in texts]
    lines: Sequence[int] = range(first, first + len(texts))
    if '"' in text:
        lines, rows = _split_quoted(texts, separator, first)
    elif separator == SPACES:
        rows = list(map(str.split, texts))
    else:
        rows = [line.split(separator) for line in texts]
    if all(map(any, rows)):
        return lines, rows
    return list(compress(lines, map(any, rows))), list(filter(any, rows))


def _split_evenly(text: str, separator: str) -> EvenRows | None:
    """One split for all the lines, with a cell between them to show that each is as wide."""
    marked = text.replace("\n", f"{separator}{BREAK}{separator}")
    cells = [*marked.split(None if separator == SPACES else separator), BREAK]
    width, lines = cells.index(BREAK), text.count("\n") + 1
    is_even = cells[width :: width + 1] == [BREAK] * lines and len(cells) == lines * (width + 1)
    return EvenRows(cells, width) if is_even and width > 1 else None


def _split_quoted(texts: list[str], separator: str, first: int) -> tuple[list[int], list[Row]]:
    if separator == SPACES:
        texts = [line.replace("\t", " ").strip() for line in texts]
    delimiter = "\x1f" if separator == ONE_COLUMN else separator
    reader = csv.reader([*texts, ""], delimiter=delimiter, skipinitialspace=True)
    lines, rows = [first], []
    try:
        for row in reader:
            rows.append(row)
            lines.append(first + reader.line_num)
        if rows[-1]:  # only an open quote runs into the extra line
            lines.pop()
            raise csv.Error
    except csv.Error:
        raise ValueError(
            f'line {lines[-1]} opens a quote (") that is never closed. Close or remove it.'
        ) from None
    return lines[:-1], rows
