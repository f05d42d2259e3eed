"""A person on each row, and then their contacts."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.links import Links, Options, plain
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.register import Register
from diffusion_io.networks.streaming.rows import column, trimmed
from diffusion_io.networks.streaming.spans import Cells

LIST_MARK = re.compile(r"['\"]?\s*[;,|]\s*['\"]?")
OWNER = re.compile(r"([^\s:]+):(?:\s+(.*))?")
IF_CONTACTS = Offer("each row lists one person's contacts", {"format": "adjacency-list"})
IF_HEADED_CONTACTS = Offer(
    f"{IF_CONTACTS.case} below a header", {**IF_CONTACTS.options, "header": True}
)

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
    if len(set(map(len, table))) > 2 and _numbered_rows(grid, 0):
        return True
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
        raise Question(
            f"line {line} may list several of one person's contacts, or one link and its details.",
            IF_CONTACTS,
            *[IF_HEADED_CONTACTS] * {*table[0]}.isdisjoint(chain(*table[1:])),
            Offer("each row is a respondent and those whom they name", {"format": "roster"}),
            Offer("each row is one link", {"format": "edges"}),
        )
    return False


def read_adjacency_list(grid: Grid, options: Options) -> Links:
    """Each row's first person is linked to the others, unless rows go by their numbers."""
    start = int(bool(options.header))
    if numbered := _numbered_rows(grid, start):
        return contact_links("an adjacency list with a row for each number", numbered, options)
    rows = (row for _, block in grid.blocks(start) for row in block)
    has_lists = has_colons(grid) or _has_lists(grid)
    people = (_contacts(row, has_lists) for row in map(trimmed, rows) if row)
    links = contact_links("an adjacency list", people, options)
    first, *others = top = [_contacts(row, has_lists) for row in grid.rows]
    owner, rows_of_owner = Counter(owner for owner, _ in top[start:] or top).most_common(1)[0]
    if rows_of_owner > 1:
        links.doubts.append(f"{owner!r} starts several rows. Does each row start with its owner?")
    named = {name for owner, contacts in others for name in (owner, *contacts)}
    if options.header is None and first[1] and others and named.isdisjoint([first[0], *first[1]]):
        links.doubts.append(f"line {grid.lines[0]} was read as people, but may be a header.")
    return links


def _numbered_rows(grid: Grid, start: int) -> list[Contacts] | None:
    """The contacts, if row i lists those of person i. Only links listed both ways can show that."""
    top = grid.rows[start:]
    if len(set(column(top, 0))) == len(top) or not all(map(str.isdecimal, chain(*top))):
        return None
    rows = {n: trimmed(row) for block in grid.blocks(start) for n, row in zip(*block, strict=True)}
    first = 0 if any("0" in row for row in rows.values()) else 1
    for lines in (rows, range(min(rows), max(rows) + 1)):  # an empty line may be somebody alone
        people = [(str(number), rows.get(line, [])) for number, line in enumerate(lines, first)]
        pairs = {(person, contact) for person, contacts in people for contact in contacts}
        if all((other, one) in pairs for one, other in pairs):
            return people
    return None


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
