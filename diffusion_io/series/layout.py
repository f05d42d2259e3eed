"""Where the series is in a sheet: its rows among titles and totals, its header, its columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice, pairwise, product, zip_longest

from diffusion_io.series.columns import (
    DATES,
    YEARS,
    Column,
    find_periods,
    is_finer,
    is_value,
    stack_years,
    time_likeness,
)
from diffusion_io.series.dates import TIME_OF_DAY, is_period
from diffusion_io.series.periods import evenness
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import SPACES, Rows, Table
from diffusion_io.tables.totals import TOTAL

NO_VALUE = re.compile(r"[-–—.: ]*|#?n/?a|nan|null|none|\[[a-z]+\]", re.I)
FAILED = re.compile(r"#.+[!?]|-?inf(inity)?", re.I)  # what a formula leaves when it goes wrong
MAX_BESIDE = 10_000  # rows; a longer table is a list of single sales
NO_NUMBERS = "there is no column of numbers to fit. Write the sales in digits alone."


@dataclass(frozen=True)
class Layout:
    """The columns that matter. `periods` is None if the rows are not dated."""

    periods: Column | None
    values: list[Column]
    labels: list[Column]  # of text, which may say whose row each is
    has_header: bool
    notes: tuple[str, ...]


def find_tables(table: Table) -> list[Layout]:
    """The layout of the table, or of each of several that stand side by side.

    Raises:
        ValueError: if there are no rows of numbers, or some are wider than the header.
    """
    upright, headers, across = _upright(_without_times(table))
    columns, has_header, notes = _columns(upright, headers, across)
    starts = [] if across else _table_starts(columns)
    if len(starts) < 2:
        return [_layout(list(columns.values()), has_header, notes)]
    # Each has its own first and last row.
    parts = (table.part(start, stop) for start, stop in pairwise([0, *starts[1:], None]))
    return [layout for part in parts for layout in find_tables(part)]


def _without_times(table: Table) -> Table:
    """Sales at different times of one day share a period, and a cell that is worked out once."""
    sample = table.rows[:: len(table.rows) // 20 + 1]
    timed = {i for row in sample for i, cell in enumerate(row) if ":" in cell and is_period(cell)}
    if not timed:
        return table
    rows = list(map(list.copy, table.rows))
    for i, row in product(timed, rows):
        if i < len(row):
            row[i] = TIME_OF_DAY.split(row[i])[0]
    return replace(table, rows=rows)


def _table_starts(columns: dict[int, Column]) -> list[int]:
    """Where each table starts, if columns of periods and of values take turns."""
    places = [place for place, column in columns.items() if _dates_a_table(column)]
    values = [place for place, c in columns.items() if place not in places and c.is_mostly_numbers]
    if len(places) < 2 or not values:
        return []
    # Periods stand to the left of their values, unless the last of them has none to its right.
    is_left = values[-1] > places[-1]
    starts = places if is_left else [0, *(place + 1 for place in places[:-1])]
    stops = [*starts[1:], max(columns) + 1]
    has_values = (
        any(a <= place < b for place in values) for a, b in zip(starts, stops, strict=True)
    )
    return starts if all(has_values) else []


def _dates_a_table(column: Column) -> bool:
    cells = list(filter(None, column.cells))
    if len(cells) > MAX_BESIDE or len(set(cells)) < len(cells):
        return False
    filled = replace(column, cells=cells)
    # Prices of 1000, 1100 and 1200 are like years too, but have neither the name nor steps of one.
    return filled.likeness > YEARS or (filled.likeness == YEARS and filled.counts_rows())


def _columns(
    table: Table, headers: Rows, across: list[int]
) -> tuple[dict[int, Column], bool, tuple[str, ...]]:
    """The data rows' columns by their places, whether they have a header, and notes."""
    body, notes = _data_rows(table)
    headers = headers or _headers(table, body)
    lines = [table.lines[i] for i in body]
    rows = [table.rows[i] for i in body]
    columns = {}
    for i in range(max(map(len, rows))):
        names = tuple(row[i] if i < len(row) else "" for row in headers)
        if any(cells := [row[i] if i < len(row) else "" for row in rows]):
            where = [across[i]] * len(body) if across else lines
            columns[i] = Column(next(filter(None, names), f"column {i + 1}"), cells, where, names)
    return columns, bool(headers), notes


def _layout(columns: list[Column], has_header: bool, notes: tuple[str, ...]) -> Layout:
    periods, others = find_periods(columns)
    dates = [column for column in others if column.likeness >= DATES]
    values = [column for column in others if column.is_mostly_numbers and column not in dates]
    if periods is None and not values:
        raise ValueError(NO_NUMBERS)
    labels = [column for column in others if column not in values]
    if periods and (rivals := [column for column in dates if not is_finer(periods, column)]):
        notes += (
            f"The dates are those of {periods.name!r}. To go by {rivals[0].name!r}, "
            f"remove {periods.name!r} from the file.",
        )
    if periods and (stacked := stack_years(periods, values)):
        note = "Read the grid as one series, year after year."
        return Layout(stacked[0], [stacked[1]], [], True, (*notes, note))
    return Layout(periods, values, labels, has_header, notes)


def _is_datum(cell: str) -> bool:
    return bool(cell) and (is_value(cell) or is_period(cell))


def _upright(table: Table) -> tuple[Table, Rows, list[int]]:
    """Turn a table whose periods run across the page, or that is a single row.

    With it come the rows of names that stood beside the periods, and each column's line.
    """
    width = max(map(len, table.rows))
    wide = list(islice((i for i, row in enumerate(table.rows) if 2 * len(row) > width), 2))
    top = table.rows[wide[0]]
    if width < 4 or sum(map(_is_datum, top)) < 3:
        return table, [], []
    # A product that was launched late or dropped early has a short row.
    kept = [i for i in range(wide[0], len(table.rows)) if len(table.rows[i]) > 1]
    if len(wide) > 1 and not _runs_across(top, [table.rows[i] for i in kept[1:]]):
        return table, [], []
    turned = [list(row) for row in zip_longest(*(table.rows[i] for i in kept), fillvalue="")]
    turned = list(filter(any, turned))
    dated = [i for i, row in enumerate(turned) if _is_datum(row[0])]
    start, stop = dated[0], dated[-1] + 1
    names = turned[:start] + [row for row in turned[stop:] if not any(map(is_number, row))]
    names.sort(key=lambda row: is_number(row[-1]))  # a name says more than a number
    rows = [row for row in turned[start:] if row not in names]
    lines = [table.lines[i] for i in kept]
    return replace(table, rows=rows, lines=lines[:1] * len(rows)), names, lines


def _runs_across(top: list[str], rows: Rows) -> bool:
    """Whether the top row is more like periods than the first column is. P1, P2 may be products."""
    periods = list(filter(is_period, top))
    if len(periods) < 3 or (_is_datum(top[0]) and evenness(periods) <= 0.7):
        return False
    across = time_likeness(Column("", periods, []))
    down = time_likeness(Column(top[0], [row[0] for row in rows], []))
    return across > down or (across == down > 0 and not _is_datum(top[0]))


def _data_rows(table: Table) -> tuple[list[int], tuple[str, ...]]:
    """From the first row of data to the last, without totals and repeated headers."""
    rows, cells = table.rows, set(chain.from_iterable(table.rows))
    is_datum = {cell: _is_datum(cell) for cell in cells}.__getitem__
    totals = set(filter(TOTAL.match, cells))
    places = cache(lambda flags: tuple(j for j, flag in enumerate(flags) if flag))
    shapes = {
        i: shape
        for i, row in enumerate(rows)
        if (not totals or totals.isdisjoint(row[:2]) or is_period(row[0]))
        and (shape := places(tuple(map(is_datum, row))))
        and (len(shape) < 4 or any(map(is_value, row)))  # not a header such as Q1, Q2, Q3, Q4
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
        has_value = usual[-1] in shape and is_value(row[usual[-1]])
        return usual[0] in shape or (has_value and any(map(str.isdigit, label)))

    first, last = (next(filter(is_full, order)) for order in (shapes, reversed(shapes)))
    while first > 0 and is_faulty(first - 1):
        first -= 1
    while last + 1 < len(rows) and is_faulty(last + 1):
        last += 1
    body = [
        i
        for i in range(first, last + 1)
        if i in shapes or not (rows[i] in rows[:first] or totals.intersection(rows[i][:2]))
    ]
    left_out = sorted(set(range(first, len(rows))) - set(body))
    left_out = [i for i in left_out if any(map(is_number, rows[i]))]
    if not left_out:
        return body, ()
    more = f", and {len(left_out) - 1} more" if len(left_out) > 1 else ""
    example = f"line {table.lines[left_out[0]]} ({' '.join(rows[left_out[0]]).strip()[:40]})"
    return body, (f"Left out what is not a period's row: {example}{more}.",)


def _headers(table: Table, body: list[int]) -> Rows:
    """The header, and after it any rows of other names that stand above it."""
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
        return [["", *header]]  # R gives its row names no header
    for i in body if max(widths) > len(header) else ():
        if table.separator == "," and re.match(r"\d", "".join(table.rows[i][len(header) :])):
            raise ValueError(
                f"line {table.lines[i]} has more cells than the header. "
                "If its numbers hold commas, put them in double quotes."
            )
    return [header, *(row for row in named[:-1] if len(row) == len(header) > 2)]
