"""Choosing one of a file's series, whether each has a column, a row or a run of rows."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from diffusion_io.series.columns import DATES, Column, is_value, unscaled
from diffusion_io.series.dates import TIME_OF_DAY
from diffusion_io.series.layout import NO_NUMBERS, Layout

JOINT = " / "
ROW_COUNT = "rows"
CODE_HEADER = re.compile(r"(.*[ _.])?(id|code|zip|sku)|(order|invoice)[ _]?(n\w*|id|#)\.?", re.I)
WHOLE = re.compile(r"(grand |sub-?)?totals?|all|world", re.I)
JUST_ONE = "For just one, name it as the series (--column)."
LISTED = 30


class ColumnChoiceError(ValueError):
    """It is not clear which series to fit. `columns` has the names to choose from."""

    def __init__(self, message: str, columns: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.columns = columns


@dataclass(frozen=True)
class Choice:
    """A series: some rows of a column."""

    name: str
    column: Column
    rows: Sequence[int]
    is_alone: bool = False  # the file has no other
    notes: tuple[str, ...] = ()


def choose(layout: Layout, wanted: str | None, *, adds_up: bool) -> Choice:
    """The series that `wanted` names, by any of its names or codes, joined by " / " if need be.

    If it `adds_up`, a row may be one sale, and naming a column of values takes all its rows.
    """
    keys = _keys(layout)
    values, labels = _values_and_labels(layout, keys, wanted)
    lines = (layout.periods or layout.values[0]).lines
    if adds_up and (not values or ROW_COUNT in _parts(wanted or "")):
        values = [Column(ROW_COUNT, ["1"] * len(lines), lines)]
    if not values:
        raise ValueError(f"{NO_NUMBERS} If each row is one sale, count them by period (--per).")
    rows: Sequence[int] = range(len(lines))
    named, is_column_named = _names(values), False
    series = everything = _series(named, keys, rows)
    if wanted is not None and wanted in everything and keys:
        return everything[wanted]
    if wanted is not None:
        for part in [wanted] if _narrow(wanted, named, labels, rows) else _parts(wanted):
            if not (narrowed := _narrow(part, named, labels, rows)):
                others = [] if keys else [k for _, ks in _mixtures(labels, rows) for k in ks]
                raise _ask(f"there is no series called {wanted!r}", [*everything, *others], part)
            is_column_named |= narrowed[1] is rows
            named, rows = narrowed
        series = _series(named, keys, rows)
    if not series:
        raise _ask(f"{wanted!r} has no values", everything, wanted)
    if len(series) > 1 and not (adds_up and is_column_named and len(named) == 1):
        problem = "there are several series" + (f" called {wanted!r}" if wanted else "")
        if adds_up and keys and not is_column_named:
            sums = [f"{wanted}{JOINT}{name}" if wanted else name for name in named]
            raise _ask(f"{problem}, or {_listing(sums, 3)} for all together", [*sums, *series])
        raise _ask(problem, series)
    first = next(iter(series.values()))
    if len(series) == 1 and (keys or len(rows) == len(lines)):
        choice = replace(first, is_alone=len(everything) == 1)
    else:
        choice = Choice(str(wanted), first.column, rows)
    for label, kinds in _mixtures(labels, choice.rows):
        if adds_up and (whole := next(filter(WHOLE.fullmatch, kinds), None)):
            parts = (JOINT.join(filter(None, (wanted, kind))) for kind in kinds)
            raise _ask(f"adding {whole!r} to the other rows would count sales twice", parts)
        note = f"Every {label!r} is included: {_listing(kinds, 3)}. {JUST_ONE}"
        choice = replace(choice, notes=choice.notes or (note,))
    return choice


def _parts(wanted: str) -> list[str]:
    return [part.strip() for part in wanted.split(JOINT.strip())]


def _mixtures(labels: list[Column], rows: Sequence[int]) -> Iterator[tuple[str, list[str]]]:
    """Each label by which these rows are of several products or places, and their names."""
    for label in labels:
        kinds = list(dict.fromkeys(label.cells[row] for row in rows))
        if 1 < len(kinds) <= len(rows) / 3 and "" not in kinds and label.likeness < DATES:
            yield label.name, kinds


def _narrow(
    name: str, columns: dict[str, Column], labels: list[Column], rows: Sequence[int]
) -> tuple[dict[str, Column], Sequence[int]] | None:
    """The columns that have this name, or else the rows that have."""
    plain = _plain(name)
    if name in columns:
        return {name: columns[name]}, rows
    if named := {k: c for k, c in columns.items() if plain in map(_plain, (k, c.name, *c.aliases))}:
        return named, rows
    for label in labels:
        cells = {cell for cell in set(label.cells) if _plain(cell) == plain}
        if kept := [row for row in rows if label.cells[row] in cells]:
            return columns, kept
    return None


def _keys(layout: Layout) -> list[Column]:
    """The columns that tell apart the rows of one period, if series run down the page."""
    if layout.periods is None:
        return []
    days = {cell: TIME_OF_DAY.sub("", cell.lower()) for cell in set(layout.periods.cells)}
    periods = [days[cell] for cell in layout.periods.cells]
    few = len(periods) / 3  # a series has several rows
    distinct = len(set(periods))
    # Numbers may stand for shops, but not where most periods have only one row.
    numbers = layout.values[:-1] if len(periods) > 1.5 * distinct else []
    codes = [column for column in numbers if all(map(str.isdigit, column.cells))]
    keys: list[Column] = []
    for column in (*layout.labels, *codes):
        groups = list(zip(*(key.cells for key in (*keys, column)), strict=True))
        more = len(set(zip(periods, groups, strict=True)))
        if more > distinct and len(set(groups)) <= few:
            keys, distinct = [*keys, column], more
    # Rows that still share a period are single sales, unless they are few enough to be slips.
    return keys if distinct > 0.98 * len(periods) else []


def _values_and_labels(
    layout: Layout, keys: list[Column], wanted: str | None
) -> tuple[list[Column], list[Column]]:
    """Set aside the numbers that are codes or row numbers."""
    groups = list(zip(*(key.cells for key in keys), strict=True))

    def is_code(column: Column) -> bool:
        is_fixed = keys and len(set(zip(groups, column.cells, strict=True))) == len(set(groups))
        return bool(is_fixed or CODE_HEADER.fullmatch(column.name)) and column.name != wanted

    codes = list(filter(is_code, layout.values))
    values = [column for column in layout.values if column not in codes]
    values = [column for column in values if not column.counts_rows()] or values
    return values, [*layout.labels, *codes]


def _series(
    columns: dict[str, Column], keys: list[Column], rows: Iterable[int]
) -> dict[str, Choice]:
    """Every series that has a value, by the name under which it is offered."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(key.cells[row] for key in keys)].append(row)
    series = {}
    for group, members in groups.items():
        for name, column in columns.items():
            if any(is_value(unscaled(column.cells[row])[0]) for row in members):
                label = JOINT.join(group if group and len(columns) == 1 else (*group, name))
                is_alone = len(columns) == len(groups) == 1
                series[label] = Choice(JOINT.join((*group, name)), column, members, is_alone)
    return series


def _names(columns: list[Column]) -> dict[str, Column]:
    """A name for each column, from as few of its headers as tell it from the others."""
    names = [column.name for column in columns]
    for level in zip(*(column.aliases for column in columns), strict=False):
        longer = [f"{name}{JOINT}{alias}" for name, alias in zip(names, level, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
    counts = Counter(names)
    numbered = (f"{name} ({i})" if counts[name] > 1 else name for i, name in enumerate(names, 2))
    return dict(zip(numbered, columns, strict=True))


def _ask(problem: str, series: Iterable[str], wanted: str | None = None) -> ColumnChoiceError:
    names = tuple(series)
    near = difflib.get_close_matches(wanted, names) if wanted and len(names) > LISTED else []
    listing = _listing(dict.fromkeys([*near, *names]), LISTED)
    return ColumnChoiceError(f"{problem}. Choose one (--column): {listing}.", names)


def _listing(names: Iterable[str], most: int) -> str:
    quoted = list(map(repr, names))
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" * (len(quoted) > most))


def _plain(name: str) -> list[str]:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".").replace("_", " ").split()
