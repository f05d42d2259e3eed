"""The cells of an xlsx, xls or ods workbook, as text."""

import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from diffusion_io.tables.numerals import StoredNumber

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED = 250_000_000
MAX_CELLS = 10_000_000  # one far-off cell pads its row out to that column
UNREADABLE = (
    "this is not a readable xlsx, xls or ods workbook. "
    "If it is zipped or password-protected, open it and save it again as xlsx or CSV."
)
# A formula's cell and stored value. Programs that work none out store nothing, or else 0 for all.
FORMULA = re.compile(rb'<c r="(\w+)"([^>]*)><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v>([^<]*))?')

Rows = list[list[str]]


@dataclass(frozen=True)
class _Sheet:
    title: str
    is_visible: bool
    cells: Callable[[], Iterable[Sequence[Any]]]


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as a workbook does."""
    return data.startswith((ZIP, XLS))


def sheet_names(data: bytes, max_bytes: int = MAX_UNPACKED) -> list[str]:
    """The titles of the sheets that are not hidden."""
    return [page.title for page in _open(data, max_bytes) if page.is_visible]


def read_sheet(data: bytes, sheet: str | None, max_bytes: int) -> tuple[Rows, tuple[str, ...]]:
    """Every row of one sheet, blank ones too, and notes on other sheets and on formulas."""
    pages = _open(data, max_bytes)
    if sheet is None:
        rows, notes = _first_table([page for page in pages if page.is_visible])
        return rows, (*notes, *_uncalculated(data))
    names = [page.title for page in pages]
    if sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}. Choose from: {', '.join(names)}.")
    return _rows(pages[names.index(sheet)]), _uncalculated(data)


def sheet_note(title: str, titles: Sequence[str]) -> tuple[str, ...]:
    """Say which sheet was read, if there were others."""
    others = ", ".join(repr(other) for other in titles if other != title)
    return (f"Read sheet {title!r}. The workbook also has {others}.",) if others else ()


def _uncalculated(data: bytes) -> tuple[str, ...]:
    """A note on the formulas of an xlsx file that no spreadsheet has worked out."""
    if not data.startswith(ZIP):
        return ()
    with _reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        formulas = [found for name in sheets for found in FORMULA.findall(archive.read(name))]
    are_zeros = {value for *_, value in formulas} == {b"0"}
    cells = [at for at, kind, value in formulas if are_zeros or not (value or b'"str"' in kind)]
    return tuple(
        f"Formulas with no stored value count as {'0' if are_zeros else 'blanks'}, and the "
        f"workbook has {len(cells):,}, such as in cell {cell.decode()}. To work them out, open it "
        "in Excel or LibreOffice, recalculate and save it."
        for cell in cells[:1]
    )


@contextmanager
def _reading() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        try:
            yield
        except ImportError as error:
            raise ValueError(
                f"the library that reads this kind of workbook did not load ({error}). "
                "Save it as CSV."
            ) from error
        except Exception as error:  # a damaged workbook fails in many different ways
            raise ValueError(UNREADABLE) from error


def _open(data: bytes, max_bytes: int) -> list[_Sheet]:
    members = []
    if data.startswith(ZIP):
        with _reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    if sum(member.file_size for member in members) > max_bytes:
        raise ValueError(
            f"it unpacks to more than the limit of {max_bytes / 1e6:g} MB. "
            "Save only the table you need, as CSV."
        )
    is_xlsx = any(member.filename == "[Content_Types].xml" for member in members)
    with _reading():
        # Openpyxl finds no sheets in Excel's "Strict Open XML".
        return (is_xlsx and _open_xlsx(data)) or _open_other(data)


def _open_xlsx(data: bytes) -> list[_Sheet]:
    # Calamine reads xlsx too, but holds the whole rectangle out to the farthest cell in memory.
    import openpyxl  # slow to import, and most files are text

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs state them wrongly
    return [
        _Sheet(page.title, page.sheet_state == "visible", page.values.__iter__)
        for page in book.worksheets
    ]


def _open_other(data: bytes) -> list[_Sheet]:
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

    def cells(title: str) -> Callable[[], Iterable[Sequence[Any]]]:
        return lambda: book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    return [
        _Sheet(page.name, page.visible == calamine.SheetVisibleEnum.Visible, cells(page.name))
        for page in book.sheets_metadata
        if page.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _first_table(pages: list[_Sheet]) -> tuple[Rows, tuple[str, ...]]:
    """Pass over cover sheets: take the first with several columns, or else the longest."""
    title = ""
    longest: Rows = []
    for page in pages:
        rows = _rows(page)
        is_table = sum(len(row) - row.count("") > 1 for row in rows) > 1
        if is_table or len(rows) > len(longest):
            title, longest = page.title, rows
        if is_table:
            break
    return longest, sheet_note(title, [page.title for page in pages])


def _rows(page: _Sheet) -> Rows:
    rows, cells = [], 0
    with _reading():
        for row in page.cells():
            width = _width(row)
            cells += width + 1
            if cells > MAX_CELLS:
                break
            rows.append([_text(value) for value in row[:width]])
    if cells > MAX_CELLS:
        raise ValueError(f"the sheet has more than {MAX_CELLS:,} cells. Save the table as CSV.")
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _width(row: Sequence[Any]) -> int:
    """How far its values reach. Empty cells that are merely formatted may go on for thousands."""
    left, width = len(row) - row.count(None), 0
    while left:
        left -= row[width] is not None
        width += 1
    return width


def _text(value: object) -> str:
    if value is None:
        return ""
    if type(value) is int:
        return StoredNumber(value)
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")  # the digits that a spreadsheet keeps
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return unicodedata.normalize("NFC", str(value)).strip()
