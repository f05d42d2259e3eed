"""A user's sales series, read from a file as they saved it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from diffusion_io.series.layout import NO_VALUE, Column, Layout, find_layout
from diffusion_io.series.periods import Calendar, read_periods
from diffusion_io.tables.numerals import is_number, parse_numbers
from diffusion_io.tables.table import ONE_COLUMN, SPACES, Table, read_table

MAX_BYTES = 5_000_000
MAX_PERIODS = 2_000
MAX_CELLS = 100_000


@dataclass(frozen=True)
class Series:
    """Values for evenly spaced periods, oldest first."""

    values: tuple[float, ...]
    calendar: Calendar = field(default_factory=Calendar)
    name: str = "series"
    column: str = "sales"
    unit: str = ""  # "%" if the cells had that sign: 3% is then 3
    notes: tuple[str, ...] = ()  # what had to be assumed in reading it

    @property
    def labels(self) -> list[str]:
        """The name of each period."""
        return [self.calendar.label(t) for t in range(1, len(self.values) + 1)]


class ColumnChoiceError(ValueError):
    """It is not clear which column to fit. `columns` has the names to choose from."""

    def __init__(self, message: str, columns: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.columns = columns


def read_series(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Series:
    """Read sales from CSV, TSV or xlsx: a path, or the bytes of a file called `name`.

    >>> series = read_series(b"VCRs\\nYear;Sales\\n1981;1.470,5\\n1980;840\\nTotal;2.310,5")
    >>> series.labels, series.values
    (['1980', '1981'], (840.0, 1470.5))

    Raises:
        ColumnChoiceError: if there are several value columns and `column` names none of them.
        ValueError: if a cell or period is unreadable, repeated or missing.
    """

    def read(separator: str | None = None) -> Table:
        return read_table(
            source,
            name=name,
            encoding=encoding,
            sheet=sheet,
            separator=separator,
            max_bytes=MAX_BYTES,
        )

    table = read()
    try:
        _check_size(table)
        layout = find_layout(table)
        if column is None and _is_one_column_cut_up(table, layout, decimal):
            table = read(ONE_COLUMN)
            layout = find_layout(table)
        return _series(table, layout, _choose(layout.values, column), decimal)
    except ValueError as error:
        error.args = (f"{table.name}: {error}",)
        raise


def _check_size(table: Table) -> None:
    rows, columns = len(table.rows), max(map(len, table.rows))
    if max(rows, columns) > MAX_PERIODS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"{rows:,} rows by {columns:,} columns is too large: the limits are {MAX_PERIODS:,} "
            f"rows and {MAX_CELLS:,} cells. Add the sales up by week, month or year."
        )


def _is_one_column_cut_up(table: Table, layout: Layout, decimal: str | None) -> bool:
    """Whether the "separator" is really part of the numbers, as in one column of 8,4 and 14,7."""
    if table.separator not in (",", SPACES) or layout.periods:
        return False
    if layout.has_header and table.separator == ",":
        return False
    lines = set(layout.values[0].lines)
    rows = [row for row, line in zip(table.rows, table.lines, strict=True) if line in lines]
    has_one_name = table.lines[0] not in lines and not layout.has_header
    is_ragged = len(set(map(len, rows))) > 1
    is_whole = all(is_number(table.separator.join(row)) for row in rows)
    return is_whole and (has_one_name or is_ragged or decimal == ",")


def _choose(columns: list[Column], wanted: str | None) -> Column:
    names = tuple(column.name for column in columns)
    if wanted is None:
        matches, problem = columns, "there are several columns of values"
    else:
        matches = [column for column in columns if column.name == wanted] or [
            column for column in columns if _plain(column.name) == _plain(wanted)
        ]
        problem = f"there is no column of values called {wanted!r}"
    if len(matches) != 1:
        choice = ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")
        raise ColumnChoiceError(f"{problem}. Choose one (--column): {choice}.", names)
    return matches[0]


def _plain(name: str) -> list[str]:
    return name.casefold().replace("_", " ").split()


def _series(table: Table, layout: Layout, column: Column, decimal: str | None) -> Series:
    notes = [*table.notes, *layout.notes]
    if layout.periods:
        calendar, order, doubts = read_periods(layout.periods.cells, column.lines)
        notes += doubts
    else:
        calendar, order = Calendar(), list(range(len(column.cells)))
        notes.append(
            f"No column of periods was found, so the {len(order)} values of {column.name!r}, "
            f"from {column.cells[0]!r} to {column.cells[-1]!r}, are periods 1, 2, 3, ..."
        )
        _check_no_empty_rows(column.lines)

    filled = [t for t, i in enumerate(order) if not NO_VALUE.fullmatch(column.cells[i])]
    start, stop = filled[0], filled[-1] + 1
    # A missing first value would move the launch. But a dash is an accountant's zero, and among
    # several products a blank is one that was not yet on sale.
    unsold = ("-", "–", "—", "") if len(layout.values) > 1 else ("-", "–", "—")
    holes = [t for t in range(start) if column.cells[order[t]] not in unsold]
    if holes := holes + sorted(set(range(start, stop)) - set(filled)):
        raise ValueError(
            f"the value for period {calendar.label(holes[0] + 1)} is missing on line "
            f"{column.lines[order[holes[0]]]}. Fill it in, with 0 if nothing was sold."
        )
    if len(filled) < len(order):
        notes.append(
            f"Only {calendar.label(start + 1)} to {calendar.label(stop)} have values, "
            "so the other periods were left out."
        )
    numbers = parse_numbers(
        [column.cells[i] for i in order[start:stop]],
        lines=[column.lines[i] for i in order[start:stop]],
        decimal=decimal,
        separator=table.separator,
    )
    values = [float(f"{v * 100:.15g}") if numbers.percent else v for v in numbers.values.tolist()]
    if not layout.periods and len(values) > 4 and math.isclose(values[-1], sum(values[:-1])):
        notes.append(f"Left out the last value, {values.pop():g}: it is the total of the others.")
    return Series(
        tuple(values),
        calendar.skip(start),
        table.name,
        column.name if layout.has_header else "sales",
        "%" if numbers.percent else "",
        (*notes, *numbers.notes),
    )


def _check_no_empty_rows(lines: list[int]) -> None:
    """With no periods to go by, a blank line among the values may be a missing one."""
    steps = [(b - a, a) for a, b in pairwise(lines)]
    if steps and max(steps)[0] > min(steps)[0]:
        raise ValueError(
            f"line {max(steps)[1] + 1} has no value, so a period may be missing. "
            "Fill it in, remove the line, or add a column of periods."
        )
