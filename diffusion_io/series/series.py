"""A user's sales series, read from a file as they saved it."""

import gc
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from diffusion_io.advice import with_advice
from diffusion_io.series.choice import (
    Choice,
    ColumnChoiceError,
    ask_for_one_kind,
    choose,
    choose_table,
)
from diffusion_io.series.columns import unscaled
from diffusion_io.series.dates import Stamp
from diffusion_io.series.layout import NO_VALUE, Layout, find_tables
from diffusion_io.series.periods import read_periods
from diffusion_io.series.sums import find_subtotal, twice
from diffusion_io.series.timeline import Entry, Series, arrange, is_sound, period_of
from diffusion_io.tables.numerals import StoredNumber, is_number, parse_numbers
from diffusion_io.tables.table import ONE_COLUMN, SPACES, Table, load_bytes, read_table
from diffusion_io.tables.workbook import is_workbook, sheet_names, sheet_note

__all__ = ["ColumnChoiceError", "Series", "read_series"]

MAX_BYTES = 20_000_000
MAX_UNPACKED = 100_000_000
MAX_CELLS = 1_000_000
YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
PER_CENT = re.compile(r"(?<!\d)(?<!\d )(%|per ?cent)", re.I)  # but not "Milk 2%"
DASHES = ("-", "–", "—")  # an accountant's zero


@contextmanager
def _without_collector() -> Iterator[None]:
    """Rescanning a long table's rows for garbage would take a quarter of the time."""
    resume = gc.enable if gc.isenabled() else gc.disable
    gc.disable()
    try:
        yield
    finally:
        resume()


@_without_collector()
def read_series(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cumulative: bool = False,
    per: str | None = None,
) -> Series:
    """Read sales from a text table or a workbook: a path, or the bytes of a file called `name`.

    `column` is any name or code of one of its series. `cumulative` says that the values are
    running totals, which may have gaps. `per` adds them up by "year", "quarter" or "month".

    >>> series = read_series(b"VCRs\\nYear;Sales\\n1981;1.470,5\\n1980;840\\nTotal;2.310,5")
    >>> series.labels, series.values
    (['1980', '1981'], (840.0, 1470.5))

    Raises:
        ColumnChoiceError: if there are several series and `column` names none of them.
        ValueError: if a cell or period is unreadable, repeated or missing.
    """
    name = name or ("the file" if isinstance(source, bytes) else Path(source).name)
    notes: tuple[str, ...] = ()
    try:
        data = load_bytes(source, MAX_BYTES)
        read = partial(read_table, data, name=name, encoding=encoding, max_bytes=MAX_UNPACKED)
        if (
            sheet is None
            and is_workbook(data)
            and len(titles := sheet_names(data, MAX_UNPACKED)) > 1
        ):
            sheet = max(titles, key=lambda title: _promise(partial(read, sheet=title)))
            notes = sheet_note(sheet, titles)
        table = read(sheet=sheet)
        notes += table.notes
        tables = _tables(table)
        if column is None and _is_one_column_cut_up(table, tables[0], decimal):
            table = read(separator=ONE_COLUMN)
            tables = _tables(table)
        take = partial(_take, table, tables, decimal, column=column, cumulative=cumulative, per=per)
        series = take()
    except ValueError as error:
        problem = with_advice(error, partial(_try, lambda **options: take(**options), error))
        error.args = (" ".join([f"{name}: {problem.removeprefix(f'{name}: ')}", *notes]),)
        raise
    return replace(series, name=name, notes=(*notes, *series.notes))


def _try(take: Callable[..., Series], error: ValueError, **options: Any) -> bool:
    """Whether an offer reads soundly. If it names a series, that joins the names to choose from."""
    series = take(**options)
    if isinstance(error, ColumnChoiceError) and len(options) == 1:
        error.columns = tuple(dict.fromkeys([options["column"], *error.columns]))
        return True
    return is_sound(series)


def _take(
    table: Table,
    tables: list[Layout],
    decimal: str | None,
    *,
    column: str | None,
    cumulative: bool,
    per: str | None,
) -> Series:
    """The series that the options name, in a table whose layout is known."""
    layout, column = choose_table(tables, column)
    choice = _without_padding(layout, choose(layout, column, adds_up=bool(per) and not cumulative))
    try:
        entries, unit, notes = _entries(table, layout, choice, decimal, cumulative)
        has_dashes = not choice.column.distinct.isdisjoint(DASHES)
        may_start_late = has_dashes or len(tables) > 1 or not choice.is_alone
        series = arrange(entries, cumulative=cumulative, per=per, may_start_late=may_start_late)
    except ValueError as error:  # a mixture of series may be the cause
        error.args = (" ".join([str(error), *choice.notes]),)
        raise
    if per and not cumulative and choice.mixed:
        periods = [period_of(entry.stamp, per) if entry.stamp.is_dated else 0 for entry in entries]
        for label in choice.mixed:
            kinds = [label.cells[row] for row in choice.rows]
            whole = find_subtotal(kinds, periods, [entry.value for entry in entries])
            if whole is not None:
                raise ask_for_one_kind(twice(whole), kinds, column)
    used = [choice.name, layout.periods.name] if layout.periods else [choice.name]
    return replace(
        series,
        column=choice.name if layout.has_header else "sales",
        origin=" by ".join(map(repr if layout.has_header else str, used)),
        unit=unit,
        notes=(*choice.notes, *layout.notes, *notes, *series.notes),
    )


def _tables(table: Table) -> list[Layout]:
    rows, columns = len(table.rows), max(map(len, table.rows))
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"{rows:,} rows by {columns:,} columns is too large: the limit is {MAX_CELLS:,} "
            "cells. Save only the columns that you need."
        )
    return find_tables(table)


def _promise(read: Callable[[], Table]) -> tuple[bool, bool, bool]:
    """How like sales a sheet is. A cover or a list of contents has no long dated run of numbers."""
    with suppress(ValueError):
        table = read()
        layout = find_tables(replace(table, rows=table.rows[:100], lines=table.lines[:100]))[0]
        size = max((sum(map(is_number, column.cells)) for column in layout.values), default=0)
        return size >= 4, layout.periods is not None, size >= 8
    return False, False, False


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


def _without_padding(layout: Layout, choice: Choice) -> Choice:
    """Less the rows with neither period nor value, with which R pads a short series."""
    if layout.periods is None:
        return choice
    periods, cells = layout.periods.cells, choice.column.cells
    blanks = set(filter(NO_VALUE.fullmatch, layout.periods.distinct))
    if not blanks:
        return choice
    rows = [r for r in choice.rows if not (periods[r] in blanks and NO_VALUE.fullmatch(cells[r]))]
    return replace(choice, rows=rows)


def _entries(
    table: Table, layout: Layout, choice: Choice, decimal: str | None, cumulative: bool
) -> tuple[list[Entry], str, tuple[str, ...]]:
    """Each chosen row's period and value, their unit, and notes."""
    cells = [choice.column.cells[row] for row in choice.rows]
    lines = [choice.column.lines[row] for row in choice.rows]
    if periods := layout.periods:
        days = [periods.cells[row] for row in choice.rows]
        stamps, notes = read_periods(days, [periods.lines[row] for row in choice.rows])
    else:
        _check_no_empty_rows(lines)
        for label in layout.labels:  # dates in an unknown form will do only if the oldest is first
            texts = [label.cells[row] for row in choice.rows]
            years = [year[0] for year in map(YEAR.search, texts) if year]
            if len(years) == len(texts) and years != sorted(years):
                read_periods(texts, lines)
        stamps = [Stamp("period", t) for t in range(1, len(cells) + 1)]
        notes = (
            f"No column of periods was found, so the {len(cells)} values of {choice.name!r}, "
            f"from {cells[0]!r} to {cells[-1]!r}, are periods 1, 2, 3, ...",
        )
    line_of = dict(zip(reversed(cells), reversed(lines), strict=True))  # each one's first
    distinct = list(dict.fromkeys(cells))
    numbers, unit, doubts = _values(
        distinct, [line_of[c] for c in distinct], decimal, table.separator
    )
    values = list(map(dict(zip(distinct, numbers, strict=True)).__getitem__, cells))
    names = [choice.column.name, *choice.column.aliases]
    for label in layout.labels:
        names += kinds if len(kinds := {label.cells[row] for row in choice.rows}) == 1 else ()
    if any(map(PER_CENT.search, names)) and any(value > 1 for value in values):  # or fractions
        unit = "%"
    is_summed = len(values) > 4 and math.isclose(values[-1], sum(values[:-1]))
    if is_summed and not layout.periods and not cumulative:
        notes += (f"Left out the last value, {values.pop():g}: it is the total of the others.",)
    return list(map(Entry, stamps, values, lines)), unit, (*notes, *doubts)


def _values(
    written: list[str], lines: list[int], decimal: str | None, separator: str | None
) -> tuple[list[float], str, tuple[str, ...]]:
    """The number in each cell or NaN, their unit, and notes."""
    cells, scales = zip(*map(unscaled, written), strict=True)
    filled = [i for i, cell in enumerate(cells) if not NO_VALUE.fullmatch(cell)]
    bounds = dict.fromkeys(i for i in filled if cells[i].startswith("<"))
    numbers = parse_numbers(
        [cells[i][1:] if i in bounds else cells[i] for i in filled],
        lines=[lines[i] for i in filled],
        decimal=decimal,
        separator=separator,
    )
    values = [math.nan] * len(cells)
    for i, value in zip(filled, numbers.values.tolist(), strict=True):
        is_fraction = isinstance(cells[i], StoredNumber) and value <= 1
        if numbers.percent and value and "%" not in cells[i] and not is_fraction:
            raise ValueError(
                f"{cells[i]!r} on line {lines[i]} has no % sign, though other values have. "
                "Write the whole column one way."
            )
        value /= 2 if i in bounds else 1
        scale = 100 if numbers.percent else scales[i]
        values[i] = value if scale == 1 else float(f"{value * scale:.15g}")
    notes = tuple(
        f"Read bounds as half their size, such as {written[i]!r} on line {lines[i]}."
        for i in list(bounds)[:1]
    )
    return values, "%" if numbers.percent else "", (*numbers.notes, *notes)


def _check_no_empty_rows(lines: list[int]) -> None:
    """With no periods to go by, a blank line among the values may be a missing one."""
    steps = [(b - a, a) for a, b in pairwise(lines)]
    if steps and max(steps)[0] > min(steps)[0]:
        raise ValueError(
            f"line {max(steps)[1] + 1} has no value, so a period may be missing. "
            "Fill it in, remove the line, or add a column of periods."
        )
