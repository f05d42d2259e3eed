"""Finding the links in a table, among its title, its header and its other columns."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice

from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import Rows, Table

TAIL_WORDS = {"source", "src", "from", "tail", "ego", "sender", "influencer", "origin", "start"}
TAIL_WORDS |= {"origen", "quelle", "von", "origine", "origem", "fuente", "desde"}
HEAD_WORDS = {"target", "tgt", "dst", "dest", "to", "head", "alter", "receiver", "recipient"}
HEAD_WORDS |= {"influenced", "follower", "destination", "end", "destino", "ziel", "nach", "cible"}
NODE_WORDS = {"node", "nodes", "id", "label", "name", "vertex", "person", "agent", "user", "actor"}
NODE_WORDS |= {"friend", "contact", "neighbour", "neighbor", "innovator", "innovators"}
WORDS = TAIL_WORDS | HEAD_WORDS | NODE_WORDS
TOP_ROWS = 10  # titles and the header are among these


def plain_word(cell: str) -> str:
    """A column name without its trimmings: "From_Node_ID" is "from", and "node 2" is "node"."""
    word = re.sub(r"([ _.][ab]|[ _.]?\d)$", "", cell.lower())
    return re.sub(r"(?<=.)(node|name|user)?(id)?$", "", re.sub(r"[ _.\-]", "", word))


def find_links(table: Table, header: bool | None) -> tuple[Rows, list[str]]:
    """Each link's two labels, and notes on what was set aside.

    Raises:
        ValueError: for a malformed line, or if the first row could be a header or a link.
    """
    if _is_matrix(table.rows):
        raise ValueError(
            f"{table.name} looks like an adjacency matrix. Give one link on each line."
        )
    start, names = _find_start(table, header)
    titles = start - (names is not None)
    notes = [f"line {table.lines[i]} was taken for a title." for i in range(titles)]
    rows = table.rows[start:]
    if not rows:
        raise ValueError(f"{table.name} has no links. Each line needs two node labels.")
    tail, head = _link_columns(names or [])
    if set(map(len, rows)) == {2} and (tail, head) == (0, 1) and all(map(all, rows)):
        return rows, notes

    width = max(len(names or []), _usual_width(rows))
    for line, row in zip(table.lines[start:], rows, strict=True):
        lacks_an_end = len(row) <= max(tail, head) or not (row[tail] and row[head])
        # NetworkX writes a link's data as a dictionary, spaces and all.
        if lacks_an_end or (len(row) > width and not (is_number(row[-1]) or row[2][:1] == "{")):
            raise ValueError(
                f"{table.name}, line {line}: expected two node labels, but found "
                f"{str(row)[:80]}. Mend the line, and quote a label that holds the separator."
            )
    if any(len(row) > 2 and row[2:] != ["{}"] for row in rows):
        notes.append(
            f"the links are in columns {tail + 1} and {head + 1}. "
            "Any weights and other columns are set aside: every contact counts alike."
        )
    return [[row[tail], row[head]] for row in rows], notes


def _is_matrix(rows: Rows) -> bool:
    """A square of zeros and ones, with or without labels down its side."""
    if len(rows) < 3 or len(rows[-1]) != len(rows):
        return False
    return {cell for row in rows[1:] for cell in row[1:]} <= {"0", "1", "0.0", "1.0"}


def _find_start(table: Table, header: bool | None) -> tuple[int, list[str] | None]:
    """The index of the first link's row, and the header above it, if any."""
    rows = table.rows
    top = rows[:TOP_ROWS]
    if header is not False:
        for index, row in enumerate(top):
            if _names_columns(row, chain(rows[:index], _below(rows, index))):
                return index + 1, row

    width = _usual_width(rows)
    numbered = all(_is_numbered(row) for row in rows[len(rows) // 2 :][:1000])
    first = next((i for i, row in enumerate(top) if not _is_title(row, width, _below(rows, i))), 0)
    if header is not None:
        return (first + 1, rows[first]) if header else (first, None)
    if numbered:  # rows of words above the numbers are titles and a header
        start = next((i for i in range(first, len(top)) if any(map(is_number, top[i][:2]))), first)
        if start > first and not _recurs(rows[start - 1], rows[start:]):
            return start, rows[start - 1]
        return first, None
    rest = rows[first + 1 :]
    if rest and not _recurs(rows[first], rest):
        if len(rows[first]) > 2 and is_number(rest[0][-1]) and not is_number(rows[first][-1]):
            return first + 1, rows[first]  # a word above a column of weights
        labels = [cell for row in rest for cell in row[:2]]
        if not any(map(is_number, rows[first])) and len(set(labels)) < len(labels):
            raise ValueError(
                f"{table.name}, line {table.lines[first]}: {rows[first][:2]} could be column "
                "names, or a link between two people with no other link. Say if the first row "
                "is a header (--header or --no-header), or name the columns source and target."
            )
    return first, None


def _below(rows: Rows, index: int) -> Iterable[list[str]]:
    """The rows after this one, without a copy of what may be millions."""
    return islice(rows, index + 1, None)


def _names_columns(row: list[str], others: Iterable[list[str]]) -> bool:
    words = [plain_word(cell) for cell in row]
    named = bool(TAIL_WORDS.intersection(words) and HEAD_WORDS.intersection(words))
    generic = len(words) > 1 and any(
        WORDS.issuperset(words[i : i + 2]) for i in range(min(len(words) - 1, 2))
    )
    # "node1, node2" is a link if those two turn up again.
    return (named or generic) and not _recurs(row, others)


def _is_title(row: list[str], width: int, below: Iterable[list[str]]) -> bool:
    """Too few or too many cells for a link, and none of them a node."""
    odd = len(row) < 2 or len(row) > width
    return odd and not is_number(row[0]) and not _recurs(row, below)


def _link_columns(names: list[str]) -> tuple[int, int]:
    words = [plain_word(name) for name in names]
    tails = [column for column, word in enumerate(words) if word in TAIL_WORDS]
    heads = [column for column, word in enumerate(words) if word in HEAD_WORDS]
    if tails and heads:
        return tails[0], heads[0]
    people = [column for column, word in enumerate(words) if word in NODE_WORDS - {"id", "label"}]
    if len(people) > 1:
        return people[0], people[1]
    return (1, 2) if len(names) > 2 and not names[0] else (0, 1)  # pandas writes an index first


def _usual_width(rows: Rows) -> int:
    widths = Counter(len(row) for row in reversed(rows[:1000]) if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 2


def _is_numbered(row: list[str]) -> bool:
    return all(map(is_number, row[:2]))


def _recurs(row: list[str], below: Iterable[list[str]]) -> bool:
    cells = {cell for cell in row[:2] if cell}
    return any(not cells.isdisjoint(other) for other in below)
