"""What a column holds: periods, values or labels."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from diffusion_io.series.dates import DECIMAL_YEAR, MONTH_NAME, is_period, read_stamp
from diffusion_io.series.periods import evenness
from diffusion_io.tables.numerals import is_number

TIME_HEADER = re.compile(
    r"(fiscal |calendar )?(years?|date|period|quarter|month|week|day|time|t|fy|jahr|año|année)",
    re.I,
)
PART_NAME = re.compile(rf"(q|qtr|quarter) ?[1-4]|{MONTH_NAME.pattern}\.?", re.I)
DIGIT, WHOLE = re.compile(r"\d"), re.compile(r"-?\d{1,9}")
COMPACT_DAY = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
PART_MARKS = {"q": "Q", "t": "Q", "w": "W", "m": ""}  # by the first letter of the header
SCALES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9}
SCALED = re.compile(rf"(.*\d) ?({'|'.join(SCALES)})")
COUNTER, YEARS, DATES = 1, 3, 5  # how like periods a column is
SAMPLE = 50


@dataclass(frozen=True, eq=False)
class Column:
    """A column's header and its cells in the data rows."""

    name: str
    cells: list[str]
    lines: list[int]
    aliases: tuple[str, ...] = ()  # every name and code in its header

    @cached_property
    def distinct(self) -> set[str]:
        """Its different cells, which in a long column are far fewer."""
        return set(self.cells)

    @cached_property
    def is_mostly_numbers(self) -> bool:
        written = [cell for cell in self.distinct if DIGIT.search(cell)]
        if len(written) > 3:  # a few such as 4K or 3M are names
            written = [unscaled(cell)[0] for cell in written]
        return 2 * sum(map(is_value, written)) > len(written)

    @cached_property
    def likeness(self) -> float:
        return time_likeness(self)

    def counts_rows(self, share: float = 0.99) -> bool:
        """Whether more than `share` of its steps are steps of one, as in an index."""
        numbers = sorted(map(int, filter(WHOLE.fullmatch, self.distinct)))
        return sum(b - a == 1 for a, b in pairwise(numbers)) > share * (len(self.cells) - 1)


def is_value(cell: str) -> bool:
    """Whether `cell` is a number, or a bound such as "<1"."""
    return is_number(cell.removeprefix("<"))


def unscaled(cell: str) -> tuple[str, float]:
    """The digits of a cell such as 1.2M, and what they are to be multiplied by."""
    match = SCALED.fullmatch(cell)
    return (match[1], SCALES[match[2]]) if match else (cell, 1)


def find_periods(columns: list[Column]) -> tuple[Column | None, list[Column]]:
    """The column of periods if there is one, and the others."""
    columns = _join_year_and_part(columns)
    periods = max(columns, key=lambda column: column.likeness)
    if periods.likeness >= DATES:  # a sale's day says more than its month
        dated = [column for column in columns if column.likeness >= DATES]
        periods = next((column for column in dated if is_finer(column, periods)), periods)
    if periods.likeness == 0 or (periods.likeness == COUNTER and len(columns) == 1):
        return None, columns
    return periods, [column for column in columns if column is not periods]


def is_finer(column: Column, other: Column) -> bool:
    """Whether it has more periods than `other`, each of which falls within one of those."""
    count = len(column.distinct)
    return count > 2 * len(other.distinct) and count == len(
        set(zip(column.cells, other.cells, strict=True))
    )


def time_likeness(column: Column) -> float:
    """Dates beat years, which beat 1, 2, 3. A header such as "period" counts too."""
    sample = sorted(sorted(column.distinct - {""}), key=len)[:SAMPLE]
    periods = list(filter(is_period, sample))
    is_constant = len(periods) == 1 < len(column.cells)
    if (
        2 * len(periods) <= len(sample)
        or 2 * column.cells.count("") >= len(column.cells)
        or is_constant
    ):
        return 0
    is_named, is_even = bool(TIME_HEADER.fullmatch(column.name)), evenness(periods) > 0.5
    if not column.is_mostly_numbers:
        stamp = read_stamp(periods[-1], True)
        if not stamp or stamp.unit != "period" or stamp.ordinal >= 1700:
            return DATES + is_even
        # Week 1 is surely a period, but P1 may be a product.
        return COUNTER + 1 if is_named or len(stamp.prefix) > 1 else COUNTER / 2
    if all(map(COMPACT_DAY.fullmatch, periods)):
        return DATES + is_even
    if is_even and all(len(cell) >= 4 for cell in periods):
        return YEARS + is_named
    if all(map(DECIMAL_YEAR.fullmatch, periods)) and (is_named or _is_in_order(column.cells)):
        return YEARS if is_named else COUNTER
    return COUNTER + is_named * is_even if is_named or (is_even and column.counts_rows(0.5)) else 0


def _is_in_order(cells: list[str]) -> bool:
    return sorted(cells) in (cells, cells[::-1])


def stack_years(years: Column, parts: list[Column]) -> tuple[Column, Column] | None:
    """The periods and values of a grid with a row for each year and a column for each part."""
    parts = [part for part in parts if PART_NAME.fullmatch(part.name)]
    if len(parts) != (4 if parts and parts[0].name[0] in "Qq" else 12) or not all(
        re.fullmatch(r"\d{4}", y) for y in years.cells
    ):
        return None
    places = [(row, part) for row in range(len(years.cells)) for part in parts]
    lines = [part.lines[row] for row, part in places]
    return (
        Column("period", [f"{years.cells[row]} {part.name}" for row, part in places], lines),
        Column("sales", [part.cells[row] for row, part in places], lines),
    )


def _join_year_and_part(columns: list[Column]) -> list[Column]:
    """Make one column of a year and its parts. A year may be written only once."""
    for years, parts in (*pairwise(columns), *pairwise(columns[::-1])):
        year = years.cells[0]
        if not year or not all(re.fullmatch(r"(\d{4})?", cell) for cell in years.distinct):
            continue
        filled = [year := cell or year for cell in years.cells]
        if len(set(filled)) == len(filled):
            continue
        mark = PART_MARKS.get(parts.name[:1].lower(), "" if "12" in parts.cells else "?")
        cells = [
            f"{year} {mark * part.isdigit()}{part}"
            for year, part in zip(filled, parts.cells, strict=True)
        ]
        if len(columns) > 2 and all(parts.cells) and all(map(is_period, cells)):
            rest = [c for c in columns if c is not years and c is not parts]
            if days := next((c for c in rest if c.name.lower() == "day"), None):
                dates = list(map(" ".join, zip(cells, days.cells, strict=True)))
                if all(map(is_period, dates)):
                    cells, rest = dates, [c for c in rest if c is not days]
            return [Column("period", cells, years.lines), *rest]
    return columns
