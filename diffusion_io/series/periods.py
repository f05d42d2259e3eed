"""A column of periods: its order, its spacing, and labels for periods beyond it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from diffusion_io.series.dates import (
    MONTHS,
    Stamp,
    is_period,
    read_day_and_month,
    read_decimal_years,
    read_split_year,
    read_stamp,
)

SPREADSHEET_DAY_ZERO = date(1899, 12, 30).toordinal()
DAYS_APART = ({1}, {7}, {28, 29, 30, 31}, {89, 90, 91, 92}, {365, 366})
PER_YEAR = {"half-year": 2, "quarter": 4, "month": 12, "week": 52}


@dataclass(frozen=True)
class Calendar:
    """Names evenly spaced periods. The default counts 1, 2, 3, ...

    >>> Calendar("quarter", first=4 * 2007 + 2).label(3)
    '2008Q1'
    """

    unit: str = "period"
    first: int = 1
    step: int = 1
    prefix: str = ""

    def label(self, period: int) -> str:
        """The name of a period. The first is period 1."""
        n = self.first + (period - 1) * self.step
        match self.unit:
            case "split year":
                return f"{self.prefix}{n}/{(n + 1) % 100:02}"
            case "half-year":
                return f"{n // 2}H{n % 2 + 1}"
            case "quarter":
                return f"{n // 4}Q{n % 4 + 1}"
            case "month":
                return f"{n // 12}-{n % 12 + 1:02}"
            case "week" if 7 * n < date.max.toordinal():
                return date.fromordinal(7 * n + 1).strftime("%G-W%V")
            case "day" if n <= date.max.toordinal():
                return date.fromordinal(n).isoformat()
        return f"{self.prefix}{n}"

    def skip(self, periods: int) -> "Calendar":
        """The same calendar, starting that many periods later."""
        return replace(self, first=self.first + periods * self.step)

    def launched(self, launch: str, *, exactly: bool) -> tuple["Calendar", float]:
        """The calendar whose first period holds the launch, and how many periods later that is.

        If `exactly`, its periods begin at the launch, to the month, even if they are then out of
        step with these.
        """
        stamp = read_launch(launch, self.unit)
        start = self.first - self.step + 1  # a period of several units is named for its last
        if stamp.unit == self.unit:
            at: float = stamp.ordinal
        elif self.unit in MONTHS and stamp.is_dated:
            at = math.floor(stamp.months()) / MONTHS[self.unit]
        elif self.unit in ("day", "week") and stamp.is_dated:
            at = _first_day(stamp) if self.unit == "day" else (_first_day(stamp) - 1) // 7
        else:
            raise ValueError(f"Write the launch like the periods, such as {self.label(1)}.")
        later = (at - start) / self.step
        if not exactly:
            return self.skip(math.floor(later)), math.floor(later)
        if at == int(at):
            return replace(self, first=int(at) + self.step - 1), later
        step = self.step * MONTHS[self.unit]
        return Calendar("month", math.floor(stamp.months()) + step - 1, step), later

    @property
    def period_name(self) -> str:
        """How long a period is: "year", "7 days"."""
        unit = self.unit.removeprefix("split ")
        return unit if self.step == 1 else f"{self.step} {unit}s"

    @property
    def season(self) -> int:
        """After how many periods a seasonal pattern would repeat, or 0 or 1 if none can."""
        if self.unit == "day":
            return {1: 7, 7: 52}.get(self.step, 0)
        return PER_YEAR.get(self.unit, 0) // self.step


def read_periods(cells: Sequence[str], lines: Sequence[int]) -> tuple[list[Stamp], tuple[str, ...]]:
    """The period of each cell, in the one way that suits the whole column, and any notes.

    Raises:
        ValueError: if a cell is no period.
    """
    distinct = list(dict.fromkeys(cells))
    readings = _readings(distinct)
    notes = _check_not_days(distinct, readings)
    if not readings:
        raise ValueError(_why_unreadable(cells, lines))
    # 01/02/2020, 01/03/2020 may be days or months. Take the evenly spaced reading, or months.
    stamps = min(readings, key=lambda stamps: (_uneven_gaps(stamps), stamps[0].unit == "day"))
    rivals = [other for other in readings if other != stamps]
    if rivals and rivals[0][0].unit == stamps[0].unit == "day" and _uneven_gaps(stamps):
        raise ValueError(
            f"the dates, from {cells[0]!r} to {cells[-1]!r}, could have the day or the month "
            "first. Write them like 2020-01-31."
        )
    if any(_uneven_gaps(other) == _uneven_gaps(stamps) for other in rivals) and not read_split_year(
        cells[0]
    ):
        unit, first, prefix = min(stamps)
        calendar = Calendar(unit, first, min(_gaps(stamps), default=1) or 1, prefix)
        notes = (
            f"The dates can be read two ways. They were taken as one row per "
            f"{calendar.period_name}, from {calendar.label(1)}. If that is wrong, write them like "
            "2020-01-31.",
        )
    stamp_of = dict(zip(distinct, stamps, strict=True))
    return list(map(stamp_of.__getitem__, cells)), notes


def read_launch(text: str, unit: str = "") -> Stamp:
    """The period that a user names, for a calendar of `unit`s. A lone 1995 is a year."""
    text = text.strip()
    stamp = (read_split_year(text) if unit == "split year" else None) or read_stamp(text, True)
    if stamp is None or (read_stamp(text, False) not in (stamp, None) and stamp.unit == "day"):
        raise ValueError(
            f"Write the launch like 1995, 2007Q3, 2020-01 or 2020-01-31, not {text!r}."
        )
    if stamp.unit == "period" and unit != "period" and 1700 <= stamp.ordinal <= 2300:
        return stamp._replace(unit=unit if unit == "split year" else "year")
    return stamp


def evenness(cells: Sequence[str]) -> float:
    """The share of the steps between these cells that are the same: 1 for a run of periods."""
    readings = _readings([cell for cell in dict.fromkeys(cells) if is_period(cell)])
    steps = [(len(stamps) - 1, _uneven_gaps(stamps)) for stamps in readings if len(stamps) > 1]
    return max(((count - uneven) / count for count, uneven in steps), default=0.0)


def _check_not_days(cells: list[str], readings: list[list[Stamp]]) -> tuple[str, ...]:
    """Refuse 14-Mar, 15-Mar, whose numbers are no years. In Mar-14, Mar-15 they usually are."""
    if not all(map(read_day_and_month, cells)):
        return ()
    days = [day for day in map(read_day_and_month, cells) if day]
    if readings and all(a.month != b.month for a, b in pairwise(days)):
        return ()  # a row for each month
    if readings and not _uneven_gaps(readings[0]):
        if readings[0][0].unit == "month":
            return ()
        if re.fullmatch(r"[^\W\d]+-\d\d", cells[0]):
            return (f"Read {cells[0]!r} as a month and a year. If it is a day, add its year.",)
    raise ValueError(
        f"the dates, from {cells[0]!r} to {cells[-1]!r}, seem to be days with no year. Write them "
        "with all four digits of the year, like 2020-03-14 for a day or 2014-03 for a month."
    )


def _readings(cells: Sequence[str]) -> list[list[Stamp]]:
    """Each way in which the whole column can be read."""
    attempts = [[read_split_year(cell) for cell in cells]]
    attempts += [[read_stamp(cell, day_first) for cell in cells] for day_first in (True, False)]
    readings = []
    for attempt in attempts:
        stamps = [stamp for stamp in attempt if stamp]
        if len(stamps) == len(cells) and len({stamp.unit for stamp in stamps}) == 1:
            readings.append(_in_largest_unit(stamps))
    # 2007.25 is a quarter, but 2007.11 and 2007.12 are months.
    decimal = read_decimal_years(cells)
    if decimal and not (readings and (min(map(len, cells)) == 7 or decimal[0].unit == "day")):
        return [decimal]
    return readings


def _in_largest_unit(stamps: list[Stamp]) -> list[Stamp]:
    """Dates a month apart are months, and months a year apart are years."""
    unit, ordinals = stamps[0].unit, [stamp.ordinal for stamp in stamps]
    gaps = set(_gaps(stamps)) - {0}
    if unit == "period":
        if min(ordinals) >= 1700 and max(ordinals) <= 2300:
            return [stamp._replace(unit="year") for stamp in stamps]
        # Dates that lost their format are day numbers: since 1970, or a day to a year apart.
        earliest = 10_000 if any(gaps <= days for days in DAYS_APART) else 25_568
        if earliest < min(ordinals) <= max(ordinals) < 80_000:
            return _in_largest_unit([Stamp("day", SPREADSHEET_DAY_ZERO + n) for n in ordinals])
    if unit == "day" and gaps and min(gaps) >= 28 and (len(gaps) > 1 or min(gaps) % 7):
        months = [Stamp("month", int(stamp.months())) for stamp in stamps]
        parts = [stamp.months() % 1 for stamp in stamps]
        if not _uneven_gaps(months) or max(parts) - min(parts) < 0.09:  # the same day each time
            return _in_largest_unit(months)
    if unit == "month" and gaps and all(gap % 12 == 0 for gap in gaps):
        return [Stamp("year", n // 12) for n in ordinals]
    return stamps


def _first_day(stamp: Stamp) -> int:
    if stamp.unit not in MONTHS:
        return 7 * stamp.ordinal + 1 if stamp.unit == "week" else stamp.ordinal
    year, month = divmod(int(stamp.months()), 12)
    return date(year, month + 1, 1).toordinal()


def _gaps(stamps: list[Stamp]) -> list[int]:
    return [b - a for a, b in pairwise(sorted(stamp.ordinal for stamp in stamps))]


def _uneven_gaps(stamps: list[Stamp]) -> int:
    gaps = _gaps(stamps)
    return len(gaps) - gaps.count(min(gaps, default=0) or 1)


def _why_unreadable(cells: Sequence[str], lines: Sequence[int]) -> str:
    for cell, line in zip(cells, lines, strict=True):
        if not is_period(cell):
            return (
                f"{cell[:40]!r} on line {line} is not a period. "
                "Write it like 1980, 2007Q3, 2020-01 or 2020-01-31."
            )
    ways = [
        [stamp and stamp.unit for stamp in (read_stamp(cell), read_stamp(cell, False))]
        for cell in cells
    ]
    i = next((i for i, way in enumerate(ways) if way != ways[0]), 0)
    return (
        f"the periods are written in different ways, such as {cells[0]!r} on line {lines[0]} and "
        f"{cells[i]!r} on line {lines[i]}. Write them all one way."
    )
