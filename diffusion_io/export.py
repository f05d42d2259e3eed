"""CSV that is safe to open in a spreadsheet, whatever text users put in it."""

import re

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
SIGNED_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> as_text("=1+1"), as_text("-3.5")
    ("'=1+1", '-3.5')
    """
    is_formula = cell.startswith(FORMULA_STARTS) and not SIGNED_NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell


def csv_text(frame: pd.DataFrame) -> str:
    """`frame` as CSV without its index, with `as_text` applied to its header and its text."""
    safe = frame.rename(columns=_safe)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = [_safe(cell) for cell in frame.iloc[:, position]]
            safe.isetitem(position, pd.Series(cells, index=frame.index, dtype=object))
    return safe.to_csv(index=False, lineterminator="\n")


def _safe(cell: object) -> object:
    # The writer leaves a lone CR unquoted, and what follows it would start a new row.
    return re.sub(r"\r\n?", "\n", as_text(cell)) if isinstance(cell, str) else cell
