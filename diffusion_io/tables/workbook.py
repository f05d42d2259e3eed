"""The cells of an xlsx workbook, as text."""

import datetime
import io
import unicodedata
import warnings
import zipfile
from typing import Any

MAX_CELLS = 10_000_000  # one far-off cell pads every row out to its column
NOT_XLSX = "this is not a readable xlsx workbook. Unpack it, or save it again as xlsx or CSV."


def read_sheet(
    data: bytes, sheet: str | None, max_bytes: int
) -> tuple[list[list[str]], tuple[str, ...]]:
    """Every row of one sheet, blank ones too, and a note if there was a choice of sheets."""
    import openpyxl  # slow to import, and most files are text

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile:
        raise ValueError(NOT_XLSX) from None
    if unpacked > max_bytes:
        raise ValueError(
            f"it unpacks to more than the limit of {max_bytes / 1e6:g} MB. "
            "Save only the table you need, as CSV."
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        try:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        except Exception as error:  # a damaged workbook fails in many different ways
            raise ValueError(NOT_XLSX) from error
        if sheet is None:
            return _first_table([page for page in book.worksheets if page.sheet_state == "visible"])
        names = [page.title for page in book.worksheets]
        if sheet not in names:
            raise ValueError(f"there is no sheet {sheet!r}. Choose from: {', '.join(names)}.")
        return _rows(book[sheet]), ()


def _first_table(pages: list[Any]) -> tuple[list[list[str]], tuple[str, ...]]:
    """Pass over cover sheets: take the first with several columns, or else the longest."""
    title = ""
    longest: list[list[str]] = []
    for page in pages:
        rows = _rows(page)
        is_table = sum(len(row) - row.count("") > 1 for row in rows) > 1
        if is_table or len(rows) > len(longest):
            title, longest = page.title, rows
        if is_table:
            break
    others = ", ".join(repr(page.title) for page in pages if page.title != title)
    return longest, (f"Read sheet {title!r}. The workbook also has {others}.",) if others else ()


def _rows(page: Any) -> list[list[str]]:
    page.reset_dimensions()  # some programs state them wrongly
    rows, cells = [], 0
    try:
        for row in page.iter_rows(values_only=True):
            cells += len(row) + 1
            if cells > MAX_CELLS:
                break
            rows.append([_text(value) for value in row])
    except Exception as error:
        raise ValueError(NOT_XLSX) from error
    if cells > MAX_CELLS:
        raise ValueError(f"the sheet has more than {MAX_CELLS:,} cells. Save the table as CSV.")
    return rows


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a spreadsheet keeps, and 12 rather than 12.0
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return unicodedata.normalize("NFC", str(value)).strip()
