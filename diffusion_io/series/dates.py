"""One period as people write it: 1980, FY1980, 1980/81, Q3 2007, Mar-20, 31/01/2020, Week 3."""

import re
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

YEAR = r"(?:[fc]y ?)?(?P<year>\d{4}|\d\d)"
PARTS_OF_A_YEAR = [
    (unit, per_year, re.compile(pattern))
    for unit, per_year, part in (
        ("quarter", 4, r"(?:q|t|qtr|quarter) ?(?P<part>[1-4])"),
        ("quarter", 4, r"(?P<part>[1-4]) ?(?:q|quarter)"),
        ("half-year", 2, r"[hs](?P<part>[12])"),
        ("month", 12, r"m(?P<part>0?[1-9]|1[0-2])\b"),
    )
    for pattern in (f"{YEAR} ?{part}", f"{part} ?{YEAR}")
]
MONTH_FORMATS = ("%Y %m", "%m %Y", "%b %Y", "%Y %b", "%b %y", "%y %b")
DAY_FORMATS = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y", "%Y %b %d")
EITHER_WAY = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}
MONTH_NAME = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
TIME_OF_DAY = re.compile(r"[Tt ,]+\d\d?:\d\d.*$")
# A footnote's mark, or a quarter's months. Other remarks, as in 2020 (to June), change the meaning.
REMARK = re.compile(r" ?\[[\w ,]+\]$|(?<=q[1-4]) \((end |[a-z]+( to |[-–]))[a-z]+\)$", re.I)
COUNTER = re.compile(r"((?:[fc]y|year|quarter|month|week|day|period|[ymqwpt]) ?)?(-?\d{1,9})")
ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?=$|[T ]\d\d:\d\d)")
DECIMAL_YEAR = re.compile(r"(1[7-9]|2[0-2])\d\d([.,]\d+)?")
# A number with a fraction is no period, unless it is like 7.0, 1,980 or 03.2020.
FRACTION = re.compile(r"-?\d+[.,](?!0{1,2}$)\d+")
DATE_LIKE = re.compile(r"[12][.,]\d{3}|\d\d?[.,][12]\d{3}|[12]\d{3}[.,]\d\d?")

MONTHS = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}


class Stamp(NamedTuple):
    """A period, as the number of `unit`s since some origin."""

    unit: str
    ordinal: int
    prefix: str = ""  # the "FY" of FY1980

    @property
    def is_dated(self) -> bool:
        """Whether it has a place among the months, as "Week 3" and 1980/81 have not."""
        return self.unit in (*MONTHS, "week", "day")

    def months(self, part: float = 0) -> float:
        """The months from the year 0 to its start, or to that `part` of the way through it."""
        if self.unit in MONTHS:
            return (self.ordinal + part) * MONTHS[self.unit]
        days = 7 * (self.ordinal + part) + 1 if self.unit == "week" else self.ordinal + part
        day = date.fromordinal(int(days))
        length = monthrange(day.year, day.month)[1]
        return 12 * day.year + day.month - 1 + (day.day - 1 + days % 1) / length


@lru_cache(maxsize=1 << 15)
def read_stamp(cell: str, day_first: bool = True) -> Stamp | None:
    """The period that `cell` names, if any. `day_first` settles 01/02/2020.

    >>> read_stamp("Q3 2007") == read_stamp("2007-Q3") == Stamp("quarter", 4 * 2007 + 2)
    True
    """
    if FRACTION.fullmatch(cell) and not DATE_LIKE.fullmatch(cell):
        return None
    if iso := ISO_DAY.match(cell):
        with suppress(ValueError):
            return Stamp("day", date.fromisoformat(iso[0]).toordinal())
    cell = " ".join(re.sub(r'^="(.*)"$', r"\1", cell).strip("'*").split())
    cell = REMARK.sub("", cell)
    if len(cell) > 50 or not re.search(r"\d", cell):
        return None
    text = re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell.lower())  # 1980.0
    text = re.sub(r"^([12])[.,'’ ](\d{3})([.,]00)?$", r"\1\2", text)  # a year formatted as 1,980
    text = re.sub(r"^x(?=\d{4}$)", "", text)  # R's X1980
    text = re.sub(r"^(q[1-4])((19|20)\d\d)$", r"\1 \2", text)  # not the 32,010th quarter
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)?", text):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    if counter := COUNTER.fullmatch(text):
        return Stamp("period", int(counter[2]), cell[: len(counter[1] or "")])

    text = WEEKDAY.sub("", TIME_OF_DAY.sub("", text))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", MONTH_NAME.sub(r"\1", text))
    text = re.sub(r"[-–/.,:_'’ 年月日]+", " ", text).strip()
    for unit, per_year, pattern in PARTS_OF_A_YEAR:
        if match := pattern.fullmatch(text):
            year = int(match["year"])
            year = year if year > 99 else _full_year(year)
            return Stamp(unit, year * per_year + int(match["part"]) - 1)
    if day := _date(text + " 1", ("%G w%V %u", "%Gw%V %u")):
        return Stamp("week", day.toordinal() // 7)
    if day := _date(text, DAY_FORMATS + EITHER_WAY[day_first]):
        return Stamp("day", day.toordinal())
    if day := _date(text, MONTH_FORMATS):
        return Stamp("month", 12 * day.year + day.month - 1)
    return None


def read_day_and_month(cell: str) -> date | None:
    """A day with no year, such as 14-Mar or March 14, as a day of some leap year."""
    text = re.sub(r"[-–/. ]+", " ", MONTH_NAME.sub(r"\1", cell.lower())).strip()
    return _date(f"{text} 2000", ("%d %b %Y", "%b %d %Y"))


def read_split_year(cell: str) -> Stamp | None:
    """A year that straddles two, such as 1980/81."""
    match = re.fullmatch(r"(FY ?)?(\d{4})[-–/](\d\d|\d{4})", cell)
    if match and int(match[3]) % 100 == (int(match[2]) + 1) % 100:
        return Stamp("split year", int(match[2]), match[1] or "")
    return None


def is_period(cell: str) -> bool:
    """Whether `cell` names a period in any of these ways."""
    return bool(
        DECIMAL_YEAR.fullmatch(cell)
        or read_stamp(cell, True)
        or read_stamp(cell, False)
        or read_split_year(cell)
    )


def read_decimal_years(cells: Sequence[str]) -> list[Stamp] | None:
    """A column such as 2007.75, 2008, 2008.25, in the largest unit that it steps by.

    >>> read_decimal_years(["2007.75", "2008"]) == [read_stamp("2007Q4"), read_stamp("2008Q1")]
    True
    """
    if not all(map(DECIMAL_YEAR.fullmatch, cells)) or all(map(str.isdigit, cells)):
        return None
    if all(re.fullmatch(r"\d{4}[.,][1-4]", cell) for cell in cells):  # 2007.4 is a quarter
        return [Stamp("quarter", 4 * int(cell[:4]) + int(cell[5]) - 1) for cell in cells]
    years = [float(cell.replace(",", ".")) for cell in cells]
    for unit, months in MONTHS.items():
        for offset in (0, 0.5):  # the start of each period, or its middle
            counts = [year * 12 / months - offset for year in years]
            if all(abs(count - round(count)) * months < 0.065 for count in counts):
                return [Stamp(unit, round(count)) for count in counts]
    starts = [date(int(year), 1, 1).toordinal() + int(year % 1 * 365) for year in years]
    return [Stamp("day", start) for start in starts]


def _full_year(digits: int) -> int:
    """From 1950 to 2049, as on Windows. Python's own rule would put 1962 in 2062."""
    return digits + (1900 if digits >= 50 else 2000)


@lru_cache(maxsize=1 << 15)  # sales at different times of day share their dates
def _date(text: str, formats: tuple[str, ...]) -> date | None:
    for form in formats:
        if form.count(" ") == text.count(" "):
            try:
                day = datetime.strptime(text, form).date()
            except ValueError:
                continue
            if "%y" in form:
                day = day.replace(year=_full_year(day.year % 100))
            if 1700 <= day.year <= 2300:
                return day
    return None
