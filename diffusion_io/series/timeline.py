"""From dated values, in any order, to a series: trimmed, spaced and added up by period."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from statistics import median
from typing import NamedTuple

import numpy as np

from diffusion_io.advice import Offer, Question
from diffusion_io.series.dates import MONTHS, Stamp
from diffusion_io.series.periods import Calendar

MAX_PERIODS = 2_000
FEWEST_OFFERED = 3
PER = ("year", "quarter", "month")
IF_TOTALS = Offer("the values are running totals", {"cumulative": True})


@dataclass(frozen=True)
class Series:
    """Values for evenly spaced periods, oldest first. Only running totals may be uneven."""

    values: tuple[float, ...]
    calendar: Calendar = field(default_factory=Calendar)
    name: str = "series"
    column: str = "sales"
    unit: str = ""  # "%" if its cells or names say so: 3% is then 3
    notes: tuple[str, ...] = ()  # what had to be assumed in reading it
    cumulative: bool = False  # the values are running totals
    times: tuple[float, ...] = ()  # of uneven totals, where 1 is the end of the first period
    origin: str = ""  # the columns that it was read from, in words
    from_single_sales: bool = False  # we added those up, so the values are surely no totals

    @property
    def labels(self) -> list[str]:
        """The name of the period in which each value falls."""
        times = self.times or range(1, len(self.values) + 1)
        return [self.calendar.label(math.ceil(t)) for t in times]

    def describe(self) -> str:
        """What was read: from which columns, how many values, and the first and the last.

        >>> Series((8, 14), Calendar("year", 1980), "a.csv", origin="'TVs' by 'FY'").describe()
        "Read a.csv: 'TVs' by 'FY', 2 values, one per year, from 8 in 1980 to 14 in 1981."
        """
        period, labels = self.calendar.period_name, self.labels
        at = "in period" if self.calendar.unit == "period" and not self.calendar.prefix else "in"
        first, last = (f"{self.values[i]:,.10g}{self.unit} {at} {labels[i]}" for i in (0, -1))
        kind = "running totals" if self.cumulative else f"values, one per {period}"
        origin = self.origin or repr(self.column)
        return f"Read {self.name}: {origin}, {len(labels):,} {kind}, from {first} to {last}."


def is_sound(series: Series) -> bool:
    """Whether a series can be what it was read as: running totals do not fall far.

    Raises:
        ValueError: if it is too short to be of use.
    """
    values = np.array(series.values)
    if len(values) < FEWEST_OFFERED:
        raise ValueError(f"that gives too few periods to fit ({len(values)}).")
    fall = np.max(np.maximum.accumulate(values) - values)
    return not series.cumulative or fall <= 0.2 * values.max()


class Entry(NamedTuple):
    """A value with its period. A blank is NaN."""

    stamp: Stamp
    value: float
    line: int


def arrange(
    entries: Sequence[Entry], *, cumulative: bool, per: str | None, may_start_late: bool = True
) -> Series:
    """Put entries in order as a series, with one value `per` year, quarter or month if given.

    Raises:
        ValueError: if a period is repeated or missing where that cannot be right.
    """
    if per not in (None, *PER):
        raise ValueError(f"the period must be one of {', '.join(PER)}, not {per!r}.")
    entries = sorted(entries, key=attrgetter("stamp.ordinal"))
    unit, gaps = entries[0].stamp.unit, _gaps(entries)
    if 0 in gaps and (cumulative or not per):
        a, b = entries[gaps.index(0) :][:2]
        # A year that is there twice is a slip, which adding up would hide.
        are_sales = not cumulative and (unit == "day" or 3 * gaps.count(0) > len(gaps))
        raise Question(
            f"period {_label(a)!r} is on both line {a.line} and line {b.line}. Give one row for "
            "each period.",
            *[_if_single_sales(unit)] * are_sales,
        )
    step = math.gcd(*set(gaps)) or 1
    entries, notes = _trimmed(entries, cumulative, may_start_late)
    calendar = Calendar(unit, entries[0].stamp.ordinal, step, entries[0].stamp.prefix)
    if per == calendar.period_name and 0 not in gaps:
        per = None
    # Totals five years apart are still totals at the ends of years.
    if per and _length(entries[0].stamp, 1 if cumulative else step) > MONTHS[per] + 0.5:
        raise ValueError(
            f"periods such as {calendar.label(1)} cannot be added up by {per}. "
            "Leave that choice out (--per)."
        )
    if cumulative:
        is_sparse = unit in ("day", "month") and median(gaps or [step]) > step
        series = _totals(entries, calendar, per or (_nearest_unit(entries) if is_sparse else None))
    elif per:
        series = _sums(entries, calendar, per)
    else:
        _check_even(entries, replace(calendar, step=min(gaps, default=1)))
        series = Series(tuple(entry.value for entry in entries), calendar)
    if per and cumulative:
        series = _last_in_each_period(series, is_even=set(_gaps(entries)) == {step})
    periods = math.ceil(series.times[-1]) if series.times else len(series.values)
    if periods > MAX_PERIODS:
        raise Question(
            f"{periods:,} periods is too large a series: the limit is {MAX_PERIODS:,}.",
            *(Offer(f"{unit}s will do", {"per": unit}) for unit in ("month", "year")),
        )
    return replace(series, notes=(*notes, *series.notes))


def _if_single_sales(unit: str) -> Offer:
    return Offer("the rows are single sales", {"per": unit if unit in PER else "month"})


def _trimmed(
    entries: list[Entry], cumulative: bool, may_start_late: bool
) -> tuple[list[Entry], tuple[str, ...]]:
    """Leave out the blanks before the launch and at the end, and for totals all of them."""
    filled = [i for i, entry in enumerate(entries) if not math.isnan(entry.value)]
    if len(filled) == len(entries):
        return entries, ()
    if not filled:
        raise ValueError("it has no values.")
    launch = next((i for i in filled if entries[i].value), filled[-1])
    blanks = [i for i in range(filled[-1]) if math.isnan(entries[i].value)]
    start = max((i + 1 for i in blanks if i < launch), default=0)
    # A blank followed by high sales may be the true first period.
    is_abrupt = entries[start].value > 0.1 * max(entries[i].value for i in filled)
    holes = [i for i in blanks if i > launch or (i == start - 1 and is_abrupt > may_start_late)]
    if holes and not cumulative:
        raise Question(
            f"the value for period {_label(entries[holes[0]])} is missing on line "
            f"{entries[holes[0]].line}. If these are sales, fill it in.",
            IF_TOTALS,
        )
    kept = [entries[i] for i in filled if i >= start]
    note = f"Left out the blanks before {_label(kept[0])} or after {_label(kept[-1])}."
    return kept, (note,) if start or filled[-1] < len(entries) - 1 else ()


def _check_even(entries: list[Entry], calendar: Calendar) -> None:
    for period, (a, b) in enumerate(pairwise(entries), start=2):
        if b.stamp.ordinal - a.stamp.ordinal != calendar.step:
            raise Question(
                f"period {calendar.label(period)} is missing between {_label(a)} (line {a.line}) "
                f"and {_label(b)} (line {b.line}). If these are sales, add its row.",
                IF_TOTALS,
                *[_if_single_sales("day")] * (calendar.unit == "day"),
            )


def _totals(entries: list[Entry], calendar: Calendar, unit: str | None) -> Series:
    """Each total stands at the end of its own day, month or year."""
    if unit:
        ends = [entry.stamp.months(1) / MONTHS[unit] for entry in entries]
        calendar = Calendar(unit, math.ceil(ends[0]) - 1)
        times = [round(end - calendar.first, 9) for end in ends]
    else:
        times = [(entry.stamp.ordinal - calendar.first) / calendar.step + 1 for entry in entries]
    return _with_times(Series((), calendar, cumulative=True), times, [e.value for e in entries])


def _last_in_each_period(series: Series, *, is_even: bool) -> Series:
    times = series.times or range(1, len(series.values) + 1)
    last = list({math.ceil(t): (t, v) for t, v in zip(times, series.values, strict=True)}.values())
    if is_even and len(last) > 1 and 2 * times[-1] - times[-2] < math.ceil(times[-1]) + 1e-6:
        series = replace(series, notes=(_incomplete(series.labels[-1]),))
        last.pop()
    return _with_times(series, *zip(*last, strict=True))


def _with_times(series: Series, times: Sequence[float], values: Sequence[float]) -> Series:
    is_even = list(times) == list(range(1, len(times) + 1))
    return replace(series, values=tuple(values), times=() if is_even else tuple(times))


def _sums(entries: list[Entry], calendar: Calendar, per: str) -> Series:
    """Add up finer periods, none of which may be missing, or else single sales."""

    def period(entry: Entry, shift: int = 0) -> int:
        stamp = entry.stamp
        return period_of(stamp._replace(ordinal=stamp.ordinal + shift), per)

    gaps = _gaps(entries)
    is_daily = calendar.unit == "day" and calendar.step == 1
    is_regular = 0 not in gaps and (not is_daily or set(gaps) == {1})
    if is_regular:
        _check_even(entries, calendar)
    groups = defaultdict(list)
    for stamp, value, _ in entries:
        groups[period_of(stamp, per)].append(value)
    first, last = min(groups), max(groups)
    summed = Calendar(per, first)
    notes = [f"Added up {len(entries):,} rows by {per}."]
    if not is_regular:
        notes[0] += f" A {calendar.period_name} with no row counts as one with no sales."
    # A period is whole if the row beyond it would be due outside it. Allow for a weekend.
    before = wait = calendar.step
    if is_daily and not is_regular:
        waits = [gap for gap in gaps if gap] or [0]
        before, wait = (max(3, math.ceil(median(part))) for part in (waits[:20], waits[-20:]))
    if period(entries[0], -before) == first:
        notes.append(f"{summed.label(1)} has sales only from {_label(entries[0])} on.")
    if period(entries[-1], wait) == last > first:
        notes.append(_incomplete(f"{summed.label(last - first + 1)} (to {_label(entries[-1])})"))
        last -= 1
    values = tuple(math.fsum(groups[i]) for i in range(first, last + 1))
    return Series(values, summed, notes=tuple(notes), from_single_sales=not is_regular)


@lru_cache(maxsize=1 << 15)
def period_of(stamp: Stamp, per: str) -> int:
    """The number of the year, quarter or month that holds the middle of `stamp`."""
    return math.floor(stamp.months(0.5) / MONTHS[per])


def _nearest_unit(entries: list[Entry]) -> str | None:
    """The period that suits totals on scattered dates: none if days will do."""
    gap = median([b.stamp.months() - a.stamp.months() for a, b in pairwise(entries)] or [0])
    return next((unit for unit in PER if gap > 0.55 * MONTHS[unit]), None)


def _length(stamp: Stamp, step: int) -> float:
    """A period's length in months."""
    return stamp.months(step) - stamp.months() if stamp.is_dated else math.inf


def _gaps(entries: list[Entry]) -> list[int]:
    return np.diff([entry.stamp.ordinal for entry in entries]).tolist()


def _label(entry: Entry) -> str:
    unit, ordinal, prefix = entry.stamp
    return Calendar(unit, ordinal, 1, prefix).label(1)


def _incomplete(period: str) -> str:
    return f"Left out {period}, which is incomplete."
