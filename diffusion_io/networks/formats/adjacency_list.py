"""A person on each row, and then their contacts."""

import re
from collections.abc import Iterable
from itertools import chain

from diffusion_io.networks.links import Links, Options, plain
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.register import Register
from diffusion_io.networks.streaming.rows import trimmed
from diffusion_io.networks.streaming.spans import Cells

LIST_MARK = re.compile(r"['\"]?\s*[;,|]\s*['\"]?")
OWNER = re.compile(r"([^\s:]+):(?:\s+(.*))?")

Contacts = tuple[str, list[str]]


def listed(cell: str) -> list[str]:
    """The people in a cell such as "Bo; Cy" or "[2, 3]"."""
    return LIST_MARK.split(cell.strip("[]{}'\""))


def has_colons(grid: Grid) -> bool:
    """Whether the rows go "Ann: Bo, Cy", one for each person."""
    if not all(OWNER.fullmatch(row[0]) for row in grid.rows):
        return False
    owners, contacts = zip(*(_contacts(row, True) for row in grid.rows), strict=True)
    return len(set(owners)) == len(owners) and not set(owners).isdisjoint(chain(*contacts))


def is_adjacency_list(grid: Grid, options: Options) -> bool:
    """Whether each row of a table with no header is one person's contacts. Asks if unsure."""
    is_counted = len(grid.rows[0]) == 1  # a count of people, or a title
    table = [[*map(plain, row)] for row in grid.rows[is_counted:]]
    owners = {row[0] for row in table}
    if len(owners) < len(table):
        return False
    if _has_lists(grid):
        return True
    rows = [[cell for cell in row if cell not in options.blanks] for row in table]
    further = [cell for row in rows for cell in row[2:]]
    if not further:
        return False
    widths = set(map(len, rows))
    named = {cell for row in rows for cell in row[1:]}
    pairs = {(row[0], cell) for row in rows for cell in row[1:]}
    is_mutual = len(rows) > 3 and all((other, one) in pairs for one, other in pairs)
    is_closed = len(widths) > 1 and named <= owners and (max(widths) > 3 or 1 in widths)
    is_ragged = len(widths) > 3 and all(cell.isdecimal() for cell in named)
    if (is_mutual or is_closed or is_ragged) and not (is_counted and grid.rows[0][0] not in named):
        return True
    people = {cell for row in rows for cell in row[:2]}
    is_weighted = widths == {3} and all(cell.isdecimal() for cell in further)
    if 2 * sum(cell in people for cell in further) > len(further) and not is_weighted:
        line = next(line for line, row in zip(grid.lines, grid.rows, strict=True) if row[2:])
        raise ValueError(
            f"line {line} may list several of one person's contacts, or one link and its details. "
            "Say which the file does (--format adjacency-list, roster or edges), and whether its "
            "first row is a header (--header or --no-header)."
        )
    return False


def read_adjacency_list(grid: Grid, options: Options) -> Links:
    """Each row's first person is linked to the others."""
    rows = (row for _, block in grid.blocks(int(bool(options.header))) for row in block)
    has_lists = has_colons(grid) or _has_lists(grid)
    people = (_contacts(row, has_lists) for row in map(trimmed, rows) if row)
    return contact_links("an adjacency list", people, options)


def contact_links(kind: str, people: Iterable[Contacts], options: Options) -> Links:
    """A link from each person to each of their contacts."""
    register, count = Register(options), 0
    ends: list[str] = []
    for person, contacts in people:
        for contact in contacts or [""]:
            ends += person, contact
        options.check_size(links=(count := count + len(contacts) - contacts.count("")))
        if len(ends) > 50_000:
            register.add(Cells.of(ends))
            ends = []
    register.add(Cells.of(ends))
    links, whole = register.links(kind)
    links.keep(whole)
    return links


def _contacts(row: list[str], has_lists: bool) -> Contacts:
    if not has_lists:
        return row[0], row[1:]
    owner = OWNER.fullmatch(row[0])
    person, *cells = [*owner.groups(""), *row[1:]] if owner else row
    return person, [contact for cell in cells for contact in listed(cell)]


def _has_lists(grid: Grid) -> bool:
    """Whether one cell holds all of a person's contacts."""
    owners = {row[0] for row in grid.rows}
    cells = (row[1] for row in grid.rows if len(row) == 2 and row[1] not in owners)
    return any(len(owners.intersection(listed(cell))) > 1 for cell in cells)
