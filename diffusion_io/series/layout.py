"""Where the series is in a sheet: its rows among titles and totals, its header, its columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from diffusion_io.series.dates import is_period
from diffusion_io.series.periods import evenness
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import SPACES, Table

TOTAL = re.compile(r"(\d{4} )?(grand |sub-?)?(totals?|sum|summe|gesamt|average|mean)\b", re.I)
NO_VALUE = re.compile(r"[-–—.: ]*|#?n/?a|nan|null|none", re.I)
FAILED = re.compile(r"#.+[!?]|-?inf(inity)?", re.I)  # what a formula leaves when it goes wrong
TIME_HEADER = re.compile(
    r"(fiscal |calendar )?(years?|date|period|quarter|month|week|day|time|t|fy|jahr|año|année)",
    re.I,
)


@dataclass(frozen=True)
class Column:
    """A column's header and its cells in the data rows."""

    name: str
    cells: list[str]
    lines: list[int]


@dataclass(frozen=True)
class Layout:
    """The columns that matter. `periods` is None if the rows are not dated."""

    periods: Column | None
    values: list[Column]
    has_header: bool
    notes: tuple[str, ...]


def find_layout(table: Table) -> Layout:
    """Find the data rows, their header, and the columns of periods and of values.

    Raises:
        ValueError: if there are no rows of numbers, or some are wider than the header.
    """
    table = _upright(table)
    body, notes = _data_rows(table)
    header = _header(table, body)
    lines = [table.lines[i] for i in body]
    grid = zip_longest(*(table.rows[i] for i in body), fillvalue="")
    names = (header[i] if i < len(header) else "" for i in range(max(map(len, table.rows))))
    columns = [
        Column(name or f"column {i}", list(cells), lines)
        for i, (name, cells) in enumerate(zip(names, grid, strict=False), start=1)
        if any(cells)
    ]
    counts = Counter(column.name for column in columns)
    columns = [
        replace(column, name=f"{column.name} ({i})") if counts[column.name] > 1 else column
        for i, column in enumerate(columns, start=1)
    ]
    columns = _join_year_and_part(columns)
    periods = max(columns, key=_time_likeness)
    is_dated = len(columns) > 1 and _time_likeness(periods) > 0
    values = [c for c in columns if not (is_dated and c is periods) and _is_mostly_numbers(c)]
    values = [column for column in values if not _counts_rows(column)] or values
    if not values or (values == [periods] and _time_likeness(periods) > 1):
        raise ValueError("there is no column of numbers to fit. Write the sales in digits alone.")
    return Layout(periods if is_dated else None, values, bool(header), notes)


def _is_datum(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or is_period(cell))


def _upright(table: Table) -> Table:
    """Turn a table whose periods run across the page, or that is a single row."""
    width = max(map(len, table.rows))
    wide = [i for i, row in enumerate(table.rows) if 2 * len(row) > width]
    top = table.rows[wide[0]]
    is_across = len(wide) == 1 or (2 * sum(map(is_period, top)) > width and evenness(top) > 0.7)
    if width < 4 or not is_across or sum(map(_is_datum, top)) < 3:
        return table
    # A product that was launched late or dropped early has a short row.
    rows = [row for row in table.rows[wide[0] :] if len(row) > 1]
    turned = [list(cells) for cells in zip_longest(*rows, fillvalue="") if any(cells)]
    return replace(table, rows=turned, lines=[table.lines[wide[-1]]] * len(turned))


def _data_rows(table: Table) -> tuple[list[int], tuple[str, ...]]:
    """From the first row of data to the last, without totals and repeated headers."""
    rows = table.rows
    shapes = {
        i: shape
        for i, row in enumerate(rows)
        if not any(TOTAL.match(cell) for cell in row[:2] if not any(map(is_period, row[:1])))
        and (shape := tuple(j for j, cell in enumerate(row) if _is_datum(cell)))
    }
    if not shapes:
        raise ValueError(
            "there are no rows of numbers. Give a row for each period, with its sales."
        )
    usual = Counter(shapes.values()).most_common(1)[0][0]

    def is_full(i: int) -> bool:
        return usual[0] in shapes[i] and usual[-1] in shapes[i]

    def is_faulty(i: int) -> bool:
        """A period's row with a slip or a gap, which must not pass for a header or a footnote."""
        row, shape = rows[i], shapes.get(i, ())
        if usual == (0,) and len(row) == 1:
            return bool(NO_VALUE.fullmatch(row[0]) or FAILED.fullmatch(row[0]))
        label = "".join(cell for cell in row[: usual[-1]] if not is_number(cell))
        return usual[0] in shape or (usual[-1] in shape and any(map(str.isdigit, label)))

    full = list(filter(is_full, shapes))
    first, last = full[0], full[-1]
    while first > 0 and is_faulty(first - 1):
        first -= 1
    while last + 1 < len(rows) and is_faulty(last + 1):
        last += 1
    body = [
        i
        for i in range(first, last + 1)
        if i in shapes or not (rows[i] in rows[:first] or any(map(TOTAL.match, rows[i][:2])))
    ]
    left_out = sorted(set(range(first, len(rows))) - set(body))
    left_out = [i for i in left_out if any(map(is_number, rows[i]))]
    if not left_out:
        return body, ()
    more = f", and {len(left_out) - 1} more" if len(left_out) > 1 else ""
    example = f"line {table.lines[left_out[0]]} ({' '.join(rows[left_out[0]]).strip()[:40]})"
    return body, (f"Left out what is not a period's row: {example}{more}.",)


def _header(table: Table, body: list[int]) -> list[str]:
    widths = [len(table.rows[i]) for i in body]
    above = [row for row in table.rows[: body[0]] if len(row) > 1 or max(widths) == 1]
    # Look past a row of units or dashes.
    named = [row for row in above if not re.fullmatch(r"[(\[].*|[-=: ]+", row[-1])] or above
    if not named:
        return []
    header = named[-1]
    if table.separator == SPACES and len(header) != max(widths):
        return []  # a name with a space in it: there is no telling which column has which
    if (
        min(widths) == max(widths) == len(header) + 1
        and evenness([table.rows[i][1] for i in body]) == 1
    ):
        return ["", *header]  # R gives its row names no header
    for i in body:
        if table.separator == "," and re.match(r"\d", "".join(table.rows[i][len(header) :])):
            raise ValueError(
                f"line {table.lines[i]} has more cells than the header. "
                "If its numbers hold commas, put them in double quotes."
            )
    return header


def _join_year_and_part(columns: list[Column]) -> list[Column]:
    """Make one column of a year and its quarter or month. A year may be written only once."""
    for years, parts in (*pairwise(columns), *pairwise(columns[::-1])):
        year = ""
        filled = [year := cell or year for cell in years.cells]
        if len(set(filled)) < len(filled) and all(re.fullmatch(r"\d{4}", y) for y in filled):
            mark = "Q" if parts.name.lower().startswith("q") else ""
            cells = [
                f"{year} {mark * part.isdigit()}{part}"
                for year, part in zip(filled, parts.cells, strict=True)
            ]
            if len(columns) > 2 and all(map(is_period, cells)):
                rest = [c for c in columns if c is not years and c is not parts]
                return [Column("period", cells, years.lines), *rest]
    return columns


def _time_likeness(column: Column) -> int:
    """Dates beat a header such as "period", which beats years, which beat 1, 2, 3."""
    periods = [cell for cell in column.cells if is_period(cell)]
    is_named = bool(TIME_HEADER.fullmatch(column.name))
    if 2 * len(periods) <= len(column.cells):
        return 0
    if not _is_mostly_numbers(column):
        return 4 + (evenness(periods) > 0.5)
    if evenness(periods) <= 0.5:
        return int(is_named)
    is_years = all(len(cell) >= 4 for cell in periods)
    return 1 + is_named + is_years if is_named or is_years or _counts_rows(column, 0.5) else 0


def _is_mostly_numbers(column: Column) -> bool:
    written = [cell for cell in column.cells if re.search(r"\d", cell)]
    return 2 * sum(map(is_number, written)) > len(written)


def _counts_rows(column: Column, share: float = 0.99) -> bool:
    """Whether more than `share` of its steps are steps of one, as in an index."""
    numbers = sorted(int(cell) for cell in column.cells if re.fullmatch(r"-?\d{1,9}", cell))
    return sum(b - a == 1 for a, b in pairwise(numbers)) > share * (len(column.cells) - 1)
