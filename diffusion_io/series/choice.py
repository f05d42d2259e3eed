"""Choosing one of a file's series, whether each has a column, a row or a run of rows."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from diffusion_io.advice import Offer, Question
from diffusion_io.series.columns import DATES, SAMPLE, Column, is_value, unscaled
from diffusion_io.series.layout import NO_NUMBERS, Layout
from diffusion_io.series.periods import evenness
from diffusion_io.series.sums import AMOUNT, is_amount, is_trait, why_not_added

JOINT = " / "
ROW_COUNT = "rows"
CODE_HEADER = re.compile(r"(.*[ _.])?(id|code|zip|sku)|(order|invoice)[ _]?(n\w*|id|#)\.?", re.I)
JUST_ONE = "For just one, name it as the series (--column)."
LISTED = 30


class ColumnChoiceError(Question):
    """It is not clear which series to fit. `columns` has the names to choose from."""

    needs_an_offer = False

    def __init__(self, message: str, columns: tuple[str, ...] = (), *offers: Offer) -> None:
        super().__init__(message, *offers)
        self.columns = columns
        self.problem = message.removesuffix(".")
        """The message without its list of names."""


@dataclass(frozen=True)
class Choice:
    """A series: some rows of a column."""

    name: str
    column: Column
    rows: Sequence[int]
    is_alone: bool = False  # the file has no other
    mixed: tuple[Column, ...] = ()  # the labels by which its rows are of several kinds
    notes: tuple[str, ...] = ()


def choose_table(tables: Sequence[Layout], wanted: str | None) -> tuple[Layout, str | None]:
    """Of tables side by side, the one with the `wanted` column, and what is then left to choose."""
    if len(tables) == 1:
        return tables[0], wanted
    table_of = {column: table for table in tables for column in table.values}
    named = _names(list(table_of))
    found = list((_narrow(wanted, named, [], ()) or [{}])[0].values()) if wanted else []
    if len(found) != 1:
        raise _ask("there are several tables side by side", named, wanted)
    return replace(table_of[found[0]], values=found), None


def choose(layout: Layout, wanted: str | None, *, adds_up: bool) -> Choice:
    """The series that `wanted` names, by any of its names or codes, joined by " / " if need be.

    If it `adds_up`, a row may be one sale, and naming a column of values takes all its rows.
    """
    keys = _keys(layout)
    values, labels = _values_and_labels(layout, keys, wanted)
    lines = (layout.periods or layout.values[0]).lines
    ones = Column(ROW_COUNT, ["1"] * len(lines), lines)
    is_counted = adds_up and (not values or ROW_COUNT in _parts(wanted or ""))
    if not values and not is_counted:
        raise Question(NO_NUMBERS, Offer("each row is one sale", {"per": "month"}))
    rows: Sequence[int] = range(len(lines))
    named, is_column_named = _names([ones] if is_counted else values), is_counted and not keys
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
    first = next(iter(series.values()))
    is_open = len(series) > 1 or not is_amount(first.column, labels)
    if is_open and not keys and not is_column_named and _are_single_sales(layout, rows, adds_up):
        if adds_up:
            raise _ask_what_to_add(named, wanted)
        return Choice(ROW_COUNT, ones, rows)  # whichever it is, its periods are at fault
    if len(series) > 1 and not (adds_up and is_column_named and len(named) == 1):
        problem = "there are several series" + (f" called {wanted!r}" if wanted else "")
        sums = [_joined(wanted, name) for name in named if adds_up and keys and not is_column_named]
        offers = (Offer(f"{s!r} is wanted for all together", {"column": s}) for s in sums[:3])
        raise _ask(problem, series, None, *offers)
    if len(series) == 1 and (keys or len(rows) == len(lines)):
        choice = replace(first, is_alone=len(everything) == 1)
    else:
        choice = Choice(str(wanted), first.column, rows)
    for label, kinds in _mixtures(labels, choice.rows):
        if adds_up and (reason := why_not_added(label.name, [*filter(None, kinds)])):
            raise ask_for_one_kind(reason, kinds, wanted)
        note = f"Every {label.name!r} is included: {_listing(kinds, 3)}. {JUST_ONE}"
        notes = choice.notes or (note,) * ("" not in kinds)  # a column with gaps holds remarks
        choice = replace(choice, mixed=(*choice.mixed, label), notes=notes)
    return choice


def ask_for_one_kind(reason: str, kinds: Iterable[str], wanted: str | None) -> ColumnChoiceError:
    """The error for rows of several kinds that cannot be added together."""
    return _ask(reason, (_joined(wanted, kind) for kind in dict.fromkeys(kinds) if kind))


def _ask_what_to_add(columns: dict[str, Column], wanted: str | None) -> ColumnChoiceError:
    cases = {ROW_COUNT: "they are to be counted"}
    cases |= {name: f"{name!r} is to be added up" for name in filter(AMOUNT.search, columns)}
    offers = [Offer(case, {"column": _joined(wanted, name)}) for name, case in cases.items()]
    names = [ROW_COUNT, *(name for name, column in columns.items() if not is_trait(column))]
    problem = "the rows are single sales, and it is not clear which column, if any, is the amount"
    return _ask(problem, (_joined(wanted, name) for name in names), None, *offers[:4])


def _are_single_sales(layout: Layout, rows: Sequence[int], adds_up: bool) -> bool:
    """Whether some of these rows share a day, or they are to be added up and come irregularly."""
    periods = [layout.periods.cells[row] for row in rows] if layout.periods else []
    is_irregular = adds_up and len(periods) > 3 and evenness(periods[:SAMPLE]) < 0.5
    return is_irregular or len(set(periods)) < len(periods)


def _joined(wanted: str | None, name: str) -> str:
    return f"{wanted}{JOINT}{name}" if wanted else name


def _parts(wanted: str) -> list[str]:
    return [part.strip() for part in wanted.split(JOINT.strip())]


def _mixtures(labels: list[Column], rows: Sequence[int]) -> Iterator[tuple[Column, list[str]]]:
    """Each label by which these rows are of several products or places, and their names."""
    for label in labels:
        kinds = list(dict.fromkeys(label.cells[row] for row in rows))
        if 1 < len(kinds) <= len(rows) / 3 and label.likeness < DATES:
            yield label, kinds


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
    periods = layout.periods.cells
    few = len(periods) / 3  # a series has several rows
    distinct = len(layout.periods.distinct)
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
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list) if keys else {(): list(rows)}
    for row in rows if keys else ():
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


def _ask(
    problem: str, series: Iterable[str], wanted: str | None = None, *offers: Offer
) -> ColumnChoiceError:
    names = tuple(series)
    near = difflib.get_close_matches(wanted, names) if wanted and len(names) > LISTED else []
    listing = _listing(dict.fromkeys([*near, *names]), LISTED)
    error = ColumnChoiceError(f"{problem}. Choose one (--column): {listing}.", names, *offers)
    error.problem = problem
    return error


def _listing(names: Iterable[str], most: int) -> str:
    quoted = list(map(repr, names))
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" * (len(quoted) > most))


def _plain(name: str) -> list[str]:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".").replace("_", " ").split()
