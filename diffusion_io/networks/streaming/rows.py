"""Splitting a long text table into rows, a piece at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

import numpy as np

from diffusion_io.networks.streaming.spans import WORD, Cells, padded
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import SPACES, split_text
from diffusion_io.tables.totals import TOTAL

REMARK = re.compile(r"(source|note)s?: ", re.IGNORECASE)

Row = list[str]
Block = tuple[Sequence[int], Sequence[Row]]
"""The line on which each of some rows starts, and those rows."""


@dataclass(frozen=True)
class EvenRows(Sequence[Row]):
    """Rows of one width, in which a column is a slice."""

    cells: Cells

    @property
    def width(self) -> int:
        return int(self.cells.starts.shape[1])

    def __len__(self) -> int:
        return len(self.cells.starts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        return self.cells[index].texts()

    def __iter__(self) -> Iterator[Row]:
        texts = self.cells[:].texts()
        return (texts[at : at + self.width] for at in range(0, len(texts), self.width))


def widest(rows: Sequence[Row]) -> int:
    """The number of cells in the longest row."""
    return rows.width if isinstance(rows, EvenRows) else max(map(len, rows), default=0)


def trimmed(row: list[str]) -> list[str]:
    """A row without spaces around its cells, or empty cells at its end."""
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def is_footer(row: Row) -> bool:
    """Whether one of a table's last rows is a total or a note."""
    is_named = TOTAL.fullmatch(row[0]) or REMARK.match(row[0])
    return bool(is_named) and all(is_number(cell or "0") for cell in row[1:2])


def column(rows: Sequence[Row], index: int) -> list[str]:
    """One cell of each row, which is empty where the row is too short."""
    if isinstance(rows, EvenRows) and index < rows.width:
        return rows.cells[:, index].texts()
    try:
        return [row[index] for row in rows]
    except IndexError:
        return [row[index] if index < len(row) else "" for row in rows]


def pairs(rows: Sequence[Row], tail: int, head: int) -> Cells:
    """Two cells of the first row, then those of the second, and so on."""
    if isinstance(rows, EvenRows) and max(tail, head) < rows.width:
        return rows.cells[:, [tail, head]]
    ends = [""] * (2 * len(rows))
    ends[::2], ends[1::2] = column(rows, tail), column(rows, head)
    return Cells.of(ends)


def may_hold(rows: Sequence[Row], index: int, text: str) -> bool:
    """Whether a column may have this text in it. A no is certain."""
    if isinstance(rows, EvenRows):
        return text.encode() in rows.cells.codes.tobytes()
    return text in column(rows, index)


def split_rows(text: str, separator: str, first: int) -> Block:
    """The rows in some whole lines, which start at line `first`."""
    text = text.removesuffix("\n")
    if "#" not in text and "%" not in text and (even := _split_evenly(text, separator)):
        return range(first, first + len(even)), even
    rows, *_ = split_text(
        re.sub(r"(?m)^% .*", "", text) if "% " in text else text, separator, first
    )
    return list(compress(count(first), map(any, rows))), list(filter(any, rows))


def _split_evenly(text: str, separator: str) -> EvenRows | None:
    """The quick way, for rows of one width with no separator or quote inside a cell."""
    codes = padded(f"\n{text}\n")
    is_break = codes[:-WORD] == ord("\n")
    if separator == SPACES:
        is_gap = is_break | (codes[:-WORD] == ord(" ")) | (codes[:-WORD] == ord("\t"))
        starts, ends = (np.flatnonzero(np.diff(is_gap)) + 1).reshape(-1, 2).T
    else:
        gaps = np.flatnonzero(is_break | (codes[:-WORD] == ord(separator)))
        starts, ends = gaps[:-1] + 1, gaps[1:]
        starts += codes.take(starts) == ord(" ")
    if '"' in text:
        is_quoted = (
            (codes[starts] == ord('"')) & (codes[ends - 1] == ord('"')) & (ends > starts + 1)
        )
        if 2 * is_quoted.sum() != text.count('"'):
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    breaks = np.flatnonzero(is_break)
    width, extra = divmod(len(starts), len(breaks) - 1)
    if extra or width < 2 or not separator.isascii() or (separator == SPACES and "\xa0" in text):
        return None
    starts, ends = starts.reshape(-1, width), ends.reshape(-1, width)
    is_even = (starts[:, 0] > breaks[:-1]).all() and (ends[:, -1] <= breaks[1:]).all()
    return EvenRows(Cells(codes, starts, ends)) if is_even else None
