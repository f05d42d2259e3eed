"""Whether a table is a matrix, and where its numbers lie among its titles and labels."""

import re
from dataclasses import dataclass

import numpy as np

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.layout.headings import named_ends
from diffusion_io.networks.links import Options
from diffusion_io.networks.streaming.grid import TOP_ROWS, Grid
from diffusion_io.networks.streaming.rows import column
from diffusion_io.networks.weights import is_weight
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import Rows

CORNER = 30  # what a table is shows in this many rows and columns
ZERO = re.compile(r"0*[.,]?0*(e\+00)?|false|no", re.IGNORECASE)
ONE = re.compile(r"1([.,]0*)?(e\+00)?|true|yes|x", re.IGNORECASE)


@dataclass(frozen=True)
class Frame:
    """One way to see a table as numbers, below `titles` and any header, beside any labels."""

    titles: int
    top: list[str]
    """The columns' labels, if there are any."""
    side: list[str]
    """The first rows' labels, if there are any."""
    width: int
    corner: Rows
    """The top left of the numbers, with "" for every blank."""
    is_labelled: bool
    """Whether `top` and `side` look like labels, and not like more numbers."""

    @property
    def start(self) -> int:
        """The first row of numbers."""
        return self.titles + bool(self.top)


def find_frame(grid: Grid, options: Options) -> Frame | None:
    """The frame of a square matrix, if the table is one."""
    squares = [frame for frame in frames(grid, options) if frame.width == grid.height - frame.start]
    found = next((frame for frame in squares if _convinces(frame, grid)), None)
    if found or options.format != "matrix":
        return found
    if not squares:
        raise ValueError(
            f"it is no square of numbers: it has {grid.height:,} rows and "
            f"{max(map(len, grid.rows)):,} columns. Keep only the matrix and its labels."
        )
    return squares[0]


def check_no_matrix(grid: Grid, options: Options) -> None:
    """Ask about a table of many zeros, whose first two columns are then surely no people."""
    for frame in frames(grid, options):
        zeros = np.array([[bool(ZERO.fullmatch(cell)) for cell in row] for row in frame.corner])
        is_filled = len(set(map(len, grid.rows[frame.start :]))) == 1
        is_headed = bool(frame.top) and frame.is_labelled and not is_number(frame.top[0])
        is_sparse = (is_filled or is_headed) and frame.width > 3 and zeros.mean() > 1 / 3
        is_sparse = is_sparse and zeros[:, :2].any(axis=0).all()
        is_wide = frame.width + bool(frame.side) > 2
        if len(zeros) > 2 and is_wide and (is_sparse or _is_binary(frame.corner)):
            raise Question(
                "it looks like a matrix, but its rows and columns do not match. If they are the "
                "same people, make it square. If each row is a link, give the columns of its "
                "people (--columns SOURCE TARGET).",
                Offer("it has people by events", {"format": "two-mode-matrix"}),
                Offer("it is square already", {"format": "matrix"}),
            )


def frames(grid: Grid, options: Options) -> list[Frame]:
    """Every way to leave only numbers by taking off titles and labels, the likeliest first."""
    found: list[Frame] = []
    for titles, row in enumerate(grid.rows[:TOP_ROWS]):
        for header, side in [(True, True), (True, False), (False, True), (False, False)]:
            if options.header in (None, header):
                found += filter(None, [_frame(grid, titles, header, side, options.blanks)])
        if len(row) > 2 and is_number(row[-1]):
            break
    # A row that can label the columns is no title.
    headed = {(f.start, f.width) for f in found if f.top and f.side and f.is_labelled}
    found = [f for f in found if f.top or (f.start, f.width) not in headed]
    return sorted(found, key=lambda frame: not frame.is_labelled)


def label_key(label: str) -> str:
    """What is left of a label once R has made a column name of it."""
    return re.sub(r"^x(?=\d)|[\W_]", "", label.lower().removesuffix(".0"))


def _frame(grid: Grid, titles: int, header: bool, side: bool, blanks: set[str]) -> Frame | None:
    first, rows = grid.rows[titles], grid.rows[titles + header :]
    widest = max(map(len, rows), default=0)
    # R and some people leave out the cell above the rows' labels.
    has_corner = header and side and len(first) >= widest
    width = len(first) - has_corner if header else widest - side
    if width < 2 or widest > width + side or not rows:
        return None
    size = min(width, CORNER)
    corner = [(row[side : side + size] + [""] * size)[:size] for row in rows[:CORNER]]
    corner = [["" if cell in blanks else cell for cell in row] for row in corner]
    cells = {cell for row in corner for cell in row}
    if not any(cells) or not all(is_weight(cell, {""}) for cell in cells):
        return None
    top, labels = first[has_corner:] * header, column(rows, 0) * side
    is_labelled = all(_are_labels(cells) for cells in (top, labels) if cells)
    if has_corner and is_number(first[0]):
        is_labelled = top == labels and _counts_up(top) and width > 2 and _is_binary(corner)
    return Frame(titles, top, labels, width, corner, is_labelled)


def _convinces(frame: Frame, grid: Grid) -> bool:
    """Whether a square of numbers is a matrix, and not three links with their three weights."""
    size, top, side = frame.width, frame.top, frame.side
    corner = np.array(frame.corner, dtype=object)[:, : len(frame.corner)]
    is_hollow = all(map(ZERO.fullmatch, corner.diagonal()))
    is_one_mode = size > 2 and (is_hollow or (size > 3 and np.array_equal(corner, corner.T)))
    is_typical = is_one_mode or (size > 2 and _is_binary(frame.corner))
    if not frame.is_labelled:
        return False
    if top and side:
        shared = {*map(label_key, side)} & {*map(label_key, top)}  # a few may be spelled two ways
        is_matched = len(shared) >= 0.75 * len({*map(label_key, side)}) or _counts_up(top, "[VX]?")
        is_matched |= is_one_mode and not is_number(side[0])
        return is_matched and (is_typical or size > 3 or not is_number(side[0]))
    if top and named_ends(top) and not _counts_up(top, r"\D*"):
        return False
    if side and size < 5 and is_number(side[0]) and not _is_binary(frame.corner):
        return False
    is_full = all(len(row) == size + bool(side) for row in grid.rows[frame.start :])
    is_typical |= size > 5 and _counts_up(top)
    return is_typical and (is_full or _is_binary(frame.corner))


def _are_labels(cells: list[str]) -> bool:
    is_distinct = all(cells) and len(set(cells)) == len(cells)
    is_ids = all(cell.isdecimal() for cell in cells)
    return is_distinct and (is_ids or not all(map(is_number, cells)))


def _counts_up(cells: list[str], prefix: str = "") -> bool:
    numbers = [re.sub(f"^{prefix}", "", cell) for cell in cells]
    return any(numbers == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _is_binary(rows: Rows) -> bool:
    return all(ZERO.fullmatch(cell) or ONE.fullmatch(cell) for row in rows for cell in row)
