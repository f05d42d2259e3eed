"""The one reader for users' tables: text with any usual separator and encoding, or a workbook."""

import csv
import re
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

from diffusion_io.tables.decoding import decode
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.workbook import Rows, is_workbook, read_sheet

MAX_BYTES = 250_000_000
SPACES, ONE_COLUMN = " ", "\n"
# Those least likely to occur inside a cell come first.
SEPARATORS = ("\t", ";", "|", ",", SPACES)
SAMPLE_LINES = 400
COMMENT = re.compile(r"\s*#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!)")  # those are failed formulas
TRAILING_COMMENT = {SPACES: re.compile(r'\s#[^"]*$'), "\t": re.compile(r' # [^"\t]*$')}
# A quoted cell, or else a comment, in which a quote opens nothing.
QUOTED = re.compile(r'(?m)^[#%].*|(?<![^,;|\t\n])"[^"]*(?:""[^"]*)*"(?![^,;|\t\n])')
COMMENT_START = re.compile(r"\n(?=[ \t]*[#%])")
GUARD = "\u2060"  # invisible, and no space
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
}


@dataclass(frozen=True)
class Table:
    """A file's rows as trimmed text. Title and header rows are still there.

    Blank rows, comments, empty columns and trailing empty cells are gone, so rows may be ragged.
    """

    name: str
    rows: Rows
    lines: list[int]  # the line of the file on which each row starts
    notes: tuple[str, ...] = ()  # what had to be assumed
    separator: str | None = None  # None for a workbook

    def part(self, start: int | None, stop: int | None) -> "Table":
        """A slice of the columns, as a table."""
        rows, places = _without_blanks([row[start:stop] for row in self.rows])
        return replace(self, rows=rows, lines=[self.lines[place - 1] for place in places])


def read_table(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    max_bytes: int = MAX_BYTES,
) -> Table:
    """Read a table from a path, or from the bytes of a file called `name`.

    The encoding, sheet and separator are found out unless given. The separator `SPACES` is any
    run of spaces and tabs, and `ONE_COLUMN` keeps each line whole.

    >>> read_table(b"Sales, by year\\nyear;sales\\n\\n1980;8,4\\n1981;14,7").rows
    [['Sales, by year'], ['year', 'sales'], ['1980', '8,4'], ['1981', '14,7']]

    Raises:
        ValueError: if the file is empty, larger than `max_bytes` or not a table.
        OSError: if it cannot be opened.
    """
    name = name or ("the file" if isinstance(source, bytes) else Path(source).name)
    try:
        data = load_bytes(source, max_bytes)
        if is_workbook(data):
            rows, notes = read_sheet(data, sheet, max_bytes)
            separator = None
        elif sheet is not None:
            raise ValueError(f"this is a text file, so it has no sheet {sheet!r}.")
        else:
            text, notes = decode(data, encoding)
            rows, separator, skipped = split_text(text, separator)
            notes += skipped
        rows, lines = _without_blanks(rows)
        if not rows:
            raise ValueError(" ".join(["it is empty, or holds only comments.", *notes]))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return Table(name, rows, lines, notes, separator)


def load_bytes(source: str | Path | bytes, max_bytes: int) -> bytes:
    """A file's contents, unless it is too large or in a format that holds no table."""
    too_large = ValueError(f"it is larger than the limit of {max_bytes / 1e6:g} MB.")
    if not isinstance(source, bytes):
        path = Path(source).expanduser()
        if path.stat().st_size > max_bytes:
            raise too_large
        with path.open("rb") as file:
            source = file.read(max_bytes + 1)  # a pipe states no size
    if len(source) > max_bytes:
        raise too_large
    for signature, kind in OTHER_FORMATS.items():
        if source.startswith(signature):
            raise ValueError(f"this is {kind}. Save the table as CSV or plain xlsx.")
    return source


def split_text(text: str, separator: str | None, top: int = 1) -> tuple[Rows, str, tuple[str, ...]]:
    """A row for every line from `top` (empty where there is no data), the separator, and notes."""
    lines = guard_quoted(text.replace("\r\n", "\n").replace("\r", "\n")).split("\n")
    if declared := DECLARED_SEPARATOR.fullmatch(lines[0]):
        separator, lines[0] = separator or declared[1], ""
    comments = {i: line for i, line in enumerate(lines) if "#" in line and COMMENT.match(line)}
    for i in comments:
        lines[i] = ""
    separator = separator or _find_separator(lines)
    if "#" in text and (trailing := TRAILING_COMMENT.get(separator)):
        lines = [trailing.sub("", line) if "#" in line else line for line in lines]

    # "#python,#rust" among the rows may well be data.
    first = next((i for i, line in enumerate(lines) if line), 0)
    doubtful = [i for i, line in comments.items() if i > first and re.match(r"#\w", line)]
    notes = tuple(
        f"Lines that start with # are comments, such as line {i + top}: {comments[i][:40]!r}. "
        "If that is data, put the cell in double quotes."
        for i in doubtful[:1]
    )
    if '"' in text:
        return _split_quoted(lines, separator, top), separator, notes
    return _split_plain(lines, separator), separator, notes


def guard_quoted(text: str) -> str:
    """Mark the lines inside a quoted cell that would pass for comments, such as a hashtag."""
    if '"' in text and COMMENT_START.search(text):
        return QUOTED.sub(lambda cell: COMMENT_START.sub("\n" + GUARD, cell[0]), text)
    return text


def _find_separator(lines: list[str]) -> str:
    """The separator that splits most lines. Titles are few and come first, so they lose."""
    sample = []
    for line in filter(str.strip, lines):
        sample.append(line[:2000])
        if len(sample) == SAMPLE_LINES:
            break
    splits = {mark: [_split_line(line, mark) for line in sample] for mark in SEPARATORS}

    def splits_most(mark: str) -> bool:
        split = [len(row) > 1 for row in splits[mark]]
        return any(2 * sum(part) > len(part) for part in (split, split[len(split) // 2 :]))

    def gives_numbers(mark: str) -> bool:
        numeric = sum(len(row) > 1 and all(map(is_number, row[:2])) for row in splits[mark])
        return 2 * numeric > len(sample)

    return max(filter(splits_most, SEPARATORS), key=gives_numbers, default=ONE_COLUMN)


def _split_line(line: str, separator: str) -> list[str]:
    line = re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s;|,]", "", cell[0][1:-1]) or "_", line)
    if separator == SPACES:
        return re.split(r"[ \t]+", TRAILING_COMMENT[SPACES].sub("", line).strip())
    return line.split(separator)


def _split_plain(lines: list[str], separator: str) -> Rows:
    if separator == SPACES:
        return [line.split() for line in lines]
    return [[cell.strip() for cell in line.split(separator)] for line in lines]


def _split_quoted(lines: list[str], separator: str, top: int) -> Rows:
    if separator == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(
        # Only an open quote runs into the extra line.
        (line.removeprefix(GUARD) + "\n" for line in [*lines, ""]),
        delimiter="\x1f" if separator == ONE_COLUMN else separator,
        skipinitialspace=True,
    )
    rows: Rows = []
    try:
        for row in reader:
            if reader.line_num > len(lines) > len(rows):
                raise csv.Error
            rows.append([cell.strip() for cell in row])
            while len(rows) < reader.line_num:  # a quoted cell went over several lines
                rows.append([])
    except csv.Error:
        raise ValueError(
            f'line {len(rows) + top} opens a quote (") that is never closed. Close or remove it.'
        ) from None
    return rows


def _without_blanks(rows: Rows) -> tuple[Rows, list[int]]:
    filled = list(map(any, rows))
    lines = list(compress(range(1, len(rows) + 1), filled))
    rows = list(compress(rows, filled))
    if not all(map(all, rows)):
        used = {column for row in rows for column, cell in enumerate(row) if cell}
        keep = [column in used for column in range(max(used) + 1)]
        rows = [list(compress(row, keep)) for row in rows]
        for row in rows:
            while not row[-1]:
                row.pop()
    return rows, lines
