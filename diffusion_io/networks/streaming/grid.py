"""A table of any length, as its first rows and a stream of all of them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import compress, islice
from typing import Any

from diffusion_io.networks.layout.headings import Role, role
from diffusion_io.networks.links import Options
from diffusion_io.networks.streaming.rows import Block, column, split_rows, trimmed
from diffusion_io.networks.streaming.source import Source
from diffusion_io.tables.table import (
    ONE_COLUMN,
    SEPARATORS,
    Rows,
    Table,
    read_table,
)

TOP_ROWS = 10  # titles and the header are among these
PREAMBLE = re.compile(r'(?:[ \t]*(?:(?:%|"%[ %]|#(?!N/A)).*|[,;]*)\n)*')
# NetworkX writes a link's data as a dictionary, with commas and spaces of its own.
LINK_DATA = re.compile(r"([ \t,;|])\{(?:'\w.*)?\}[ \t]*$", re.MULTILINE)
DATA_WEIGHT = re.compile(r"'[wW]eight': (?:np\.\w+\()?'?([-+.\w]+)")


@dataclass(frozen=True)
class Grid:
    """What a table is, is decided from `rows`: all of a small one, the start of a large one."""

    rows: Rows
    lines: Sequence[int]
    height: int
    """How many rows the whole table has."""
    separator: str | None = None
    comments: list[str] = field(default_factory=list)
    """Those above the first row."""
    notes: list[str] = field(default_factory=list)
    has_link_data: bool = False
    """Whether NetworkX wrote it, and any third column holds the weights."""
    rest: Callable[[], Iterator[Block]] = lambda: iter(())
    guesses: dict[str, str] = field(default_factory=dict)
    """A note for each option that was guessed: one, however many blocks guess it."""

    @classmethod
    def of(cls, table: Table, **more: Any) -> "Grid":
        """A table that is all there."""
        rows = table.rows
        return cls(rows, table.lines, len(rows), table.separator, notes=[*table.notes], **more)

    def blocks(self, start: int = 0) -> Iterator[Block]:
        """The rows from `start` on. Beyond `rows`, cells may have spaces around them."""
        yield self.lines[start:], self.rows[start:]
        yield from self.rest()

    def titles(self, number: int) -> list[str]:
        """A note for each of the first rows, which a reader passes over."""
        return [f"line {line} was taken for a title." for line in self.lines[:number]]


def read_grid(source: Source, options: Options) -> Grid:
    """A text file's table. One with more rows than there may be links is refused unread."""
    height = source.count_lines(options.max_links + TOP_ROWS)
    options.check_size(links=height - TOP_ROWS)
    text, *more = [*islice(source.chunks(), 2)] or [""]
    preamble = PREAMBLE.match(text + "\n")[0]  # type: ignore[index]
    text = "\n" * preamble.count("\n") + text[len(preamble) :]
    comments = [line.strip('", ;\t') for line in preamble.splitlines() if line.strip(", ;\t")]
    has_data = "{" in text and bool(LINK_DATA.search(text))
    if has_data and re.search(r"(?m)^\S+ \{", text):
        raise ValueError("it looks like a multi-line adjacency list. Save it as an edge list.")
    clean = partial(_with_weights, weighted=bool(DATA_WEIGHT.search(text))) if has_data else str
    table = unnamed_table(clean(text).encode(), encoding="utf-8")
    if separator := _better_separator(table):
        table = unnamed_table(clean(text).encode(), encoding="utf-8", separator=separator)
    if not more:
        return Grid.of(table, comments=comments, has_link_data=has_data)

    # A column that is empty so far may fill up later, so the first rows are split as the rest are.
    separator, top = table.separator or ONE_COLUMN, table.lines[0]
    lines, untrimmed = split_rows(clean(text).split("\n", top - 1)[-1], separator, top)
    rows = list(map(trimmed, untrimmed))
    lines, rows = list(compress(lines, rows)), list(filter(None, rows))

    def rest() -> Iterator[Block]:
        line = 1
        for number, chunk in enumerate(source.chunks()):
            if number:
                yield split_rows(clean(chunk), separator, line)
            line += chunk.count("\n")

    return Grid(rows, lines, height, separator, comments, [*table.notes], has_data, rest)


def unnamed_table(data: bytes, **options: Any) -> Table:
    """`read_table`, with errors that leave the file's name to the caller."""
    try:
        return read_table(data, name="?", **options)
    except ValueError as error:
        raise ValueError(str(error).removeprefix("?: ")) from None


def _better_separator(table: Table) -> str | None:
    """The separator that splits most lines is not always the one between people."""
    if table.separator == ONE_COLUMN:  # most people may have no contacts
        text = "".join(column(table.rows, 0))
        return next((mark for mark in SEPARATORS if mark in text), None)
    # In "Name,Friends" above "Ann,Bo; Cy", the header tells.
    roles = [role(name) for name in table.rows[0][0].split(",") if name]
    is_header = len(table.rows[0]) == 1 and len(roles) > 1 and Role.UNKNOWN not in roles[:2]
    return "," if is_header else None


def _with_weights(text: str, weighted: bool) -> str:
    def weight(data: re.Match[str]) -> str:
        found = DATA_WEIGHT.search(data[0])
        return data[1] + (found[1] if found else "1")

    if (
        weighted
        and text.count("{'weight': ") == text.count(":") == text.count("}")
        and "(" not in text
    ):
        return text.replace("{'weight': ", "").replace("}", "")  # the usual case, far quicker
    return LINK_DATA.sub(weight if weighted else "", text)
