"""Lists of people: a plain one, or a table with a column for each thing that is known of them."""

import re
from collections.abc import Callable, Collection, Container, Hashable, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path

from diffusion_io.networks.layout.headings import Role, role, words
from diffusion_io.networks.layout.sheets import PEOPLE_SHEETS
from diffusion_io.networks.links import NOBODY, names, one_space, plain, typed
from diffusion_io.networks.streaming.grid import TOP_ROWS
from diffusion_io.networks.streaming.rows import column, is_footer
from diffusion_io.networks.streaming.source import Source
from diffusion_io.networks.weights import ANSWERS
from diffusion_io.tables.numerals import is_number, parse_numbers
from diffusion_io.tables.table import ONE_COLUMN, SPACES, Rows, Table, read_table
from diffusion_io.tables.workbook import sheet_names

NAMING = (Role.KEY, Role.PERSON, Role.TAIL)
HEADING = re.compile(
    r"(nodes?|id|label|name|vertex|person|agent|user|actor|friend|contact|neighbou?r|innovators?)"
    r"[ _.-]?(node|name|user)?[ _.-]?(id)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class People:
    """A table with one person on each row."""

    name: str
    labels: list[str]
    aliases: Sequence[Hashable] | None
    columns: dict[str, list[str]]
    """The other columns, by their names in lower case with _ for a space or dash."""
    lines: Sequence[int]
    separator: str | None
    notes: tuple[str, ...]

    def numbers(self, name: str, decimal: str | None = None) -> list[float]:
        """A column in which everyone has a number."""
        cells = self.columns[name]
        try:
            if "" in cells:
                raise ValueError(f"line {self.lines[cells.index('')]} is empty. Fill it in.")
            found = parse_numbers(
                cells, lines=self.lines, decimal=decimal, separator=self.separator
            )
        except ValueError as error:
            raise ValueError(f"{self.name}, column {name}: {error}") from None
        return list(found.values.tolist())

    def answers(self, name: str) -> list[bool]:
        """A column of 1 or 0, true or false, yes or no. An empty cell is no."""
        known = ANSWERS | {"": 0, "0": 0, "1": 1, "0.0": 0, "1.0": 1}
        for line, cell in zip(self.lines, self.columns[name], strict=True):
            if cell.lower() not in known:
                raise ValueError(
                    f"{self.name}, line {line}: {name} must be 1 or 0, or yes or no, not {cell!r}."
                )
        return [bool(known[cell.lower()]) for cell in self.columns[name]]


def read_labels(
    path: str | Path, encoding: str | None, max_people: float = inf
) -> tuple[Sequence[Hashable], Table]:
    """The labels in a file's first column, or on its one line, less a heading like "node"."""
    table = _table(path, encoding, max_people, lambda top: bool(HEADING.fullmatch(top.rows[0][0])))
    rows = [[cell] for cell in table.rows[0]] if len(table.rows) == 1 else table.rows
    return typed(column(rows[bool(HEADING.fullmatch(rows[0][0])) :], 0)), table


def read_people_table(
    path: str | Path, known: Collection[str], encoding: str | None, max_people: float = inf
) -> People:
    """The people are in the column that names most of those `known` from a network."""
    table = _table(path, encoding, max_people, lambda top: _find_start(top, known))
    start = _find_start(table, known)
    end = -1 if is_footer(table.rows[-1]) and table.rows[-1][0] not in known else None
    rows, lines = table.rows[start:end], table.lines[start:end]
    width = max(map(len, table.rows[max(start - 1, 0) :]))
    headings = (table.rows[start - 1] if start else []) + [""] * width
    cells = [column(rows, index) for index in range(width)]

    def fit(index: int) -> tuple[bool, bool, int]:
        matches = sum(plain(cell) in known for cell in set(cells[index]))
        return matches > 0, bool(headings[index]) and role(headings[index]) in NAMING, matches

    key = max(range(width), key=fit)
    if not fit(key)[0]:
        theirs = f"it has {cells[key][0]!r}" if rows else "it has no rows"
        raise ValueError(
            f"{table.name} names nobody in the network: {theirs}, and the network has "
            f"{min(known)!r}. Use the same ids in both."
        )
    labels = list(map(plain, cells[key]))
    if not all(label in known for label in labels):
        spelt = {one_space(label): label for label in known}
        labels = [
            label if label in known else spelt.get(one_space(label), label) for label in labels
        ]
    first: dict[str, int] = {}
    for line, label in zip(lines, labels, strict=True):
        place = f"{table.name}, line {line}"
        if label in ("", *NOBODY) and label not in known:
            raise ValueError(f"{place}: it has no person. Fill it in or remove it.")
        if first.setdefault(label, line) != line:
            raise ValueError(f"{place}: {label!r} is also on line {first[label]}. Keep one.")
    others = {re.sub(r"[ -]", "_", headings[i].lower()): cells[i] for i in range(width) if i != key}
    aliases = next(filter(None, (names(others.get(n, [])) for n in ("label", "name"))), None)
    return People(table.name, labels, aliases, others, lines, table.separator, table.notes)


def _table(
    path: str | Path, encoding: str | None, max_people: float, start: Callable[[Table], int]
) -> Table:
    """The whole table, unless a count of its lines below the `start` shows too many people."""
    name = Path(path).name
    source, sheet = Source(path, name, encoding), None
    data = source.data()
    if data.count(b"\n") >= max_people and not source.is_workbook:
        lines = source.count_lines(int(max_people) + TOP_ROWS)
        top = read_table(next(source.chunks()).encode(), name=name)
        if lines - start(top) > max_people:
            raise ValueError(f"{name}: it has too many people. The limit is {max_people:,}.")
    if source.is_workbook:
        sheet = next((title for title in sheet_names(data) if words(title) & PEOPLE_SHEETS), None)
    table = read_table(data, name=name, encoding=encoding, sheet=sheet)
    if table.separator == SPACES and not _has_columns(table.rows):  # "Ann Lee" is one name
        table = read_table(data, name=name, encoding=encoding, separator=ONE_COLUMN)
    return table


def _has_columns(rows: Rows) -> bool:
    has_header = len(rows[0]) > 1 and role(rows[0][0]) in NAMING and rows[0][0].isalpha()
    return all(map(is_number, rows[-1])) or (has_header and any(map(is_number, rows[-1])))


def _find_start(table: Table, known: Container[str]) -> int:
    """The first person's row."""
    top = table.rows[:TOP_ROWS]
    is_data = [any(cell in known or is_number(cell) for cell in row) for row in top]
    start = is_data.index(True) if any(is_data) else len(top)
    for index, row in enumerate(top[:start]):
        if any(cell and not cell[-1].isdigit() and role(cell) in NAMING for cell in row):
            return index + 1
    if start == 0 or (any(is_data) and any(map(is_number, top[start]))):
        return start
    raise ValueError(
        f"{table.name}, line {table.lines[0]}: {top[0][0]!r} could be a heading or a person. "
        "Put the heading id above the people."
    )
