"""Numbers as people write them: 1,470.5 or 1.470,5 or 1 470, $12, 3%, (40)."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

CURRENCY = r"(?:(?:US|[RCA])?[$€£¥₹₩]|USD|EUR|GBP|CHF|JPY)"
NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{CURRENCY} ?(?P<late_sign>-?))? *"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<power>[eE][-+]?\d+)?"
    rf" ?(?:(?P<percent>%)|{CURRENCY})?"
)
# Thousands come in threes, or in twos before the last three as in India.
GROUPED = r"\d+|[1-9]\d{0,2}(?:[%s' ]\d{3})+|[1-9]\d?(?:[%s]\d\d)+[%s]\d{3}"
DIGITS = {
    mark: re.compile(rf"(?P<whole>{GROUPED % ((other,) * 3)})?(?:[{mark}](?P<fraction>\d*))?")
    for mark, other in (".,", ",.")
}
MARK_NAMES = {".": "point", ",": "comma"}
# Most cells, which need none of the above.
PLAIN = re.compile(r"-?(\d{1,40}([.,]\d{1,40})?|[1-9]\d{0,2}(,\d{3}\.|\.\d{3},)\d{1,40})", re.ASCII)
SIMPLE = {mark: re.compile(rf"[0-9]{{1,40}}([{mark}][0-9]{{1,40}})?") for mark in DIGITS}


class StoredNumber(str):
    """A workbook's cell that holds a number, not text. Its point is always the decimal mark."""

    __slots__ = ()


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. 3% is 0.03, and `percent` says that the column had such cells."""

    values: NDArray[np.float64]
    percent: bool = False
    notes: tuple[str, ...] = ()


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return bool(PLAIN.fullmatch(cell)) or any(_value(cell, mark) is not None for mark in DIGITS)


def parse_numbers(
    cells: Sequence[str],
    *,
    lines: Sequence[int] | None = None,
    decimal: str | None = None,
    separator: str | None = "",
) -> Numbers:
    """Read a column, with one decimal mark for all of it.

    Where every cell could be read both ways, as 1.234 can, `decimal` decides. Failing that, the
    column's stored numbers, its zeros or the table's `separator` do, with a note.

    >>> parse_numbers(["840", "1.470,5", "2.110"]).values.tolist()
    [840.0, 1470.5, 2110.0]

    Raises:
        ValueError: naming the line of a cell that is no number, or that is ambiguous.
    """
    if decimal not in (None, *DIGITS):
        raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    lines = range(1, len(cells) + 1) if lines is None else lines
    places = [f"{cell[:40]!r} on line {line}" for cell, line in zip(cells, lines, strict=True)]
    readings = {mark: [_value(cell, mark) for cell in cells] for mark in DIGITS}
    for place, point, comma in zip(places, *readings.values(), strict=True):
        if point is None and comma is None:
            raise ValueError(f"{place} is not a number. Write it in digits alone.")

    misfits = {mark: places[row.index(None)] for mark, row in readings.items() if None in row}
    if decimal in misfits:
        raise ValueError(f"{misfits[decimal]} is no number with a decimal {MARK_NAMES[decimal]}.")
    if len(misfits) == 2:
        raise ValueError(
            f"{misfits[',']} needs a decimal point, but {misfits['.']} needs a decimal comma. "
            "Write the whole column one way."
        )
    notes: tuple[str, ...] = ()
    mark = decimal or ("," if "." in misfits else ".")
    if not decimal and not misfits and readings["."] != readings[","]:
        i = next(i for i, value in enumerate(readings["."]) if value != readings[","][i])
        likely = _likely_mark(cells, separator, {mark: readings[mark][i] for mark in DIGITS})
        if likely is None:
            raise ValueError(
                f"{places[i]} could be {readings['.'][i]:g} or {readings[','][i]:g}. "
                "Give the decimal mark (--decimal), or save without thousands separators."
            )
        mark = likely
        notes = (
            f"Read {places[i]} as {readings[mark][i]:g}. "
            "If that is wrong, give the decimal mark (--decimal).",
        )
    return Numbers(np.array(readings[mark], float), any("%" in cell for cell in cells), notes)


def _likely_mark(cells: Sequence[str], separator: str | None, ways: dict[str, Any]) -> str | None:
    """The decimal mark of a column in which a cell can be read in these two `ways`."""
    if sure := [abs(float(c)) for c in cells if isinstance(c, StoredNumber) and float(c)]:
        return min(ways, key=lambda mark: abs(math.log(abs(ways[mark]) / np.median(sure))))
    used, other = ",." if any("," in cell for cell in cells) else ".,"
    marked = [cell for cell in cells if used in cell]
    # Fixed decimals would give 840.000, and free ones 1.47. So 840 beside 1.470 means thousands.
    bare = any(used not in cell and re.search("[1-9]", cell) for cell in cells)
    if bare and any(re.search(r"[.,]\d\d0", cell) for cell in marked):
        return other
    return "." if separator in (",", None) else None


def _value(cell: str, mark: str) -> float | None:
    if isinstance(cell, StoredNumber):
        return float(cell)
    if SIMPLE[mark].fullmatch(cell):
        return float(cell.replace(",", "."))
    if not cell.isascii():  # thin spaces, full-width digits, a true minus, Swiss apostrophes
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    cell = cell.strip().removeprefix("'")  # a spreadsheet's way of saying "text"
    cell = re.sub(r'^="(.*)"$', r"\1", cell)
    cell = re.sub(r"^\((.*)\)$", r"-\1", cell)  # an accountant's minus
    number = NUMBER.fullmatch(cell) if len(cell) < 100 else None
    digits = number and DIGITS[mark].fullmatch(number["digits"])
    if not number or not digits:
        return None
    whole = re.sub(r"\D", "", digits["whole"] or "0")
    value = float(f"{whole}.{digits['fraction'] or 0}{number['power'] or ''}")
    value *= -1 if "-" in (number["sign"], number["late_sign"]) else 1
    return value / (100 if number["percent"] else 1) if math.isfinite(value) else None
