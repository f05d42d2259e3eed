"""Users' own products for the p–q map."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from diffusion_io.tables.numerals import is_number, parse_numbers
from diffusion_io.tables.table import Table, read_table
from diffusion_io.tables.totals import TOTAL

HEADERS = {
    "p": re.compile(r"p( ?[(\[].*)?|.*[(,] ?p\)?|(coefficient of )?innovation", re.IGNORECASE),
    "q": re.compile(r"q( ?[(\[].*)?|.*[(,] ?q\)?|(coefficient of )?imitation", re.IGNORECASE),
}
NAME_HEADER = re.compile(r"products?( name)?|name|label", re.IGNORECASE)
LAYOUT = "Give it the header product,p,q and a row for each product."


def read_points(
    source: str | Path | bytes,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read `product`, `p` and `q` from a text table or a workbook. Assumptions become warnings.

    >>> read_points(b"product;p;q\\nE-bikes;0,012;0,41").values.tolist()
    [['E-bikes', 0.012, 0.41]]

    Raises:
        ValueError: naming the line or the product that is wrong.
    """
    table = read_table(source, sheet=sheet, encoding=encoding)
    try:
        points, notes = _points(table, decimal)
        points = check_points(points)
    except ValueError as error:
        raise ValueError(f"{table.name}: {error}") from None
    for note in (*table.notes, *notes):
        warnings.warn(f"{table.name}: {note}", stacklevel=2)
    return points


def check_points(points: pd.DataFrame) -> pd.DataFrame:
    """The columns `product`, `p` and `q`, if every row is a Bass model. Otherwise ValueError."""
    if missing := [name for name in ("product", "p", "q") if name not in points]:
        raise ValueError(f"The points have no column {missing[0]}. They need product, p and q.")
    p, q = (pd.to_numeric(points[name], errors="coerce").astype(float) for name in "pq")
    wrong = points[~((p > 0) & (q >= 0) & np.isfinite(p + q))]
    if len(wrong):
        row = wrong.iloc[0]
        raise ValueError(
            f"{row['product']!r} has p = {row['p']} and q = {row['q']}, but a Bass model needs "
            "numbers with p > 0 and q >= 0. Correct or remove it."
        )
    table = pd.DataFrame({"product": points["product"].map(str), "p": p, "q": q})
    return table.reset_index(drop=True)


def _points(table: Table, decimal: str | None) -> tuple[pd.DataFrame, list[str]]:
    start, header, notes = _find_header(table)
    p, q = (_column(header, name) for name in "pq")
    rows, lines = [], []
    for row, line in zip(table.rows[start:], table.lines[start:], strict=True):
        if row == header:
            continue
        is_remark = len(row) == 1 and not re.search(r"\d[.,]\d", row[0])
        if is_remark or TOTAL.fullmatch(row[0]):
            notes.append(f"Left out line {line}, {row[0][:40]!r}, as it is no product's p and q.")
            continue
        if len(row) > len(header):
            raise ValueError(
                f"line {line} has {len(row)} cells, not {len(header)}. "
                "Put double quotes around a cell that contains the separator."
            )
        row = row + [""] * (len(header) - len(row))
        if not (row[p] and row[q]):
            raise ValueError(f"line {line} lacks p or q. Fill it in, or remove the line.")
        rows.append(row)
        lines.append(line)
    if not rows:
        raise ValueError(f"it has no products. {LAYOUT}")

    # One column's 0,01 settles how to read the other's 1,005, so they are read as one.
    cells = [row[column] for column in (p, q) for row in rows]
    numbers = parse_numbers(cells, lines=lines * 2, decimal=decimal, separator=table.separator)
    values = numbers.values.reshape(2, -1)
    for column, found in zip((p, q), values, strict=True):
        if "%" in header[column]:
            found /= [1 if "%" in row[column] else 100 for row in rows]
    name = _name_column(header, rows, taken=(p, q))
    names = ["" if name is None else row[name] for row in rows]
    products = [text or f"Line {line}" for text, line in zip(names, lines, strict=True)]
    points = pd.DataFrame({"product": products, "p": values[0], "q": values[1]})
    return points, [*notes, *numbers.notes]


def _find_header(table: Table) -> tuple[int, list[str], list[str]]:
    """The first row of data, the header, and notes."""
    for index, row in enumerate(table.rows):
        if all(any(map(pattern.fullmatch, row)) for pattern in HEADERS.values()):
            return index + 1, row, []
    first = table.rows[0]
    if len(first) in (2, 3) and all(map(is_number, first[-2:])):
        header = ["product", "p", "q"][-len(first) :]
        return 0, header, [f"It has no header, so its columns are taken as {', '.join(header)}."]
    raise ValueError(f"no row names the columns p and q. {LAYOUT}")


def _column(header: list[str], name: str) -> int:
    found = [column for column, cell in enumerate(header) if HEADERS[name].fullmatch(cell)]
    if len(found) > 1:
        cells = " and ".join(repr(header[column]) for column in found)
        raise ValueError(f"the columns {cells} could each be {name}. Rename all but one.")
    return found[0]


def _name_column(header: list[str], rows: list[list[str]], taken: tuple[int, int]) -> int | None:
    """The column headed like a name, or else the first with text."""
    rest = [column for column in range(len(header)) if column not in taken]
    headed = [column for column in rest if NAME_HEADER.fullmatch(header[column])]
    worded = [column for column in rest if not all(is_number(row[column]) for row in rows)]
    return next(iter(headed + worded), None)
