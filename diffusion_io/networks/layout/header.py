"""Where a table's data starts, below any titles, header or line of counts."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.layout.headings import Role, named_ends, role
from diffusion_io.networks.links import Options
from diffusion_io.networks.streaming.grid import TOP_ROWS, Grid
from diffusion_io.networks.streaming.rows import column
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import SPACES, Rows

SAMPLE = 2000
COUNT = re.compile(r"(nodes|vertices|edges|links|arcs):?", re.IGNORECASE)  # as in "nodes 34"


class HeaderQuestion(Question):
    """The first row may be a link, or else `what` it seems to be."""

    def __init__(self, problem: str, what: str) -> None:
        ways = {f"it holds {what}": True, "it is a link": False}
        super().__init__(problem, *(Offer(case, {"header": way}) for case, way in ways.items()))


@dataclass(frozen=True)
class Body:
    """The rows from `start` on, and what stands above them."""

    start: int
    sample: Rows
    """The first of those rows."""
    names: list[str] | None = None
    titles: int = 0
    people: int | None = None
    """How many there are, according to a line of counts."""

    @cached_property
    def width(self) -> int:
        """The number of cells in the header, or in the usual row."""
        return max(len(self.names or []), _usual_width(self.sample))


def find_body(grid: Grid, options: Options) -> Body:
    """Tell the data from what stands above it, or ask."""
    start, is_header = _find_start(grid, options)
    sample = grid.rows[start : start + SAMPLE]
    # Titles above fewer links than titles, or above a few that never meet, are prose.
    is_scant = start > len(sample) or (
        start and not any(_recurs(r, sample) for r in sample[:3]) and len(sample) < 4
    )
    if not sample or (is_scant and not is_header):
        raise ValueError("it has no links. Each line needs two people.")
    if is_header:
        names = grid.rows[start - 1]
        # R leaves out the heading above its row names.
        is_short = all(len(row) == len(names) + 1 for row in sample)
        has_row_names = is_short and len(set(column(sample, 0))) == len(sample)
        numbered = all(cell.isdecimal() for cell in column(sample, 0))
        if has_row_names and numbered and (grid.separator in (SPACES, "\t") or _counts_up(sample)):
            names = ["", *names]
        return Body(start, sample, names, start - 1)
    size = 2 if [*map(len, sample[:3])] == [1, 1, _usual_width(sample)] else 1  # a count a line
    if options.header is None and (people := _counted_people(grid, start, size)) is not None:
        return Body(start + size, sample[size:], None, start, people)
    return Body(start, sample, _commented_names(grid, _usual_width(sample)), start)


def _find_start(grid: Grid, options: Options) -> tuple[int, bool]:
    rows, top = grid.rows, grid.rows[:TOP_ROWS]
    wanted = {str(name).casefold() for name in options.columns or [] if not str(name).isdecimal()}
    if options.header is not False:
        for index, row in enumerate(top):
            if wanted and wanted <= {cell.casefold() for cell in row}:
                return index + 1, True
            if _recurs(row, rows):
                break  # the links have begun, even if they are "node1, node2"
            if _names_columns(row):
                return index + 1, True

    width = _usual_width(rows[:SAMPLE])
    first = next((i for i, row in enumerate(top) if not _is_title(row, width, rows)), 0)
    if options.header is not None:
        return first + options.header, options.header
    if all(_is_numbered(row, options) for row in rows[len(rows) // 2 :][:SAMPLE]):
        # Rows of words above the numbers are titles and a header.
        is_data = [any(map(is_number, row[:2])) and not COUNT.fullmatch(row[0]) for row in top]
        start = next((i for i in range(first, len(top)) if is_data[i]), first)
        if start > first and COUNT.fullmatch(rows[start - 1][0]):
            return start, False
        if start > first and not _recurs(rows[start - 1], rows):
            return start, True
    row, below = rows[first], rows[first + 1 : first + SAMPLE]
    if not below:
        return first, False
    if _is_pandas_header(row, below):
        return first + 1, True
    if _recurs(row, rows):
        return first, False
    if not any(map(is_number, row)):
        if any(cell and all(map(is_number, column(below, i))) for i, cell in enumerate(row)):
            return first + 1, True  # a word above a column of numbers
        if _has_heading(row, below):
            return first + 1, True
        labels = [cell for other in below for cell in other[:2]]
        if len(set(labels)) < len(labels) and not any(_recurs(row, b) for _, b in grid.rest()):
            raise HeaderQuestion(
                f"line {grid.lines[first]}: {row[:2]} could be column names, or a link between "
                "two people with no other link.",
                "names",
            )
    return first, False


def _names_columns(row: list[str]) -> bool:
    if len(row) < 2 or any(map(is_number, row)):
        return False
    # I and J, or n1 and n2, are as likely to be people.
    roles = [role(c) if re.search(r"[^\W\d]{2}", c) else Role.UNKNOWN for c in row if c]
    known = [found is not Role.UNKNOWN for found in roles]
    return {Role.TAIL, Role.HEAD} <= set(roles) or (len(known) > 1 and all(known[:2]))


def _has_heading(row: list[str], below: Rows) -> bool:
    """A first word such as "Name", a gap above an index, or a series such as "hero1, hero2"."""
    series = _series(row) - {re.sub(r"\d+", "#", cell) for other in below for cell in other}
    is_index = not row[0] and all(map(is_number, column(below, 0)))
    return bool(series) or is_index or (len(row[0]) > 3 and role(row[0]) is not Role.UNKNOWN)


def _series(row: list[str]) -> set[str]:
    stems = Counter(re.sub(r"\d+", "#", cell) for cell in row)
    return {stem for stem, count in stems.items() if "#" in stem and count > 1}


def _is_pandas_header(row: list[str], below: Rows) -> bool:
    """Columns with no names are 0, 1, ... That is a link unless an index or words lie below."""
    names = row[not row[0] :]
    if len(names) < 2 or names != [str(number) for number in range(len(names))]:
        return False
    return not row[0] or not any(is_number(cell) for other in below for cell in other[:2])


def _commented_names(grid: Grid, width: int) -> list[str] | None:
    """Column names in the last comment, as in "# source, target, weight"."""
    line = "".join(grid.comments[-1:]).lstrip("#% ")
    names = [cell.strip() for cell in line.split(next((m for m in ",;" if m in line), None))]
    return names if len(names) == width and named_ends(names) else None


def _counted_people(grid: Grid, start: int, size: int) -> int | None:
    """The number of people, if the `size` rows from `start` hold counts of people and links."""
    row = [cell for cells in grid.rows[start : start + size] for cell in cells]
    below = grid.rows[start + size :]
    if not below or len(row) > 3 or not all(cell.isdecimal() for cell in row):
        return None
    counts, rows = [int(cell) for cell in row], grid.height - start - size
    ends = {cell for other in below for cell in other[:2]}
    highest = max((int(cell) for cell in ends if cell.isdecimal()), default=-1)
    is_unlike = highest < 0 or size > 1 or all(len(other) != len(row) for other in below)
    is_square = len(row) == 3 and counts[0] == counts[1]  # Matrix Market without its banner
    people, links = counts[1:] if is_square else sorted((counts * 2)[:2], key=rows.__eq__)
    is_whole = len(grid.rows) == grid.height
    counts_people = people in (len(ends), highest, highest + 1)
    counts_links = rows in (links, 2 * links)  # each may be listed from both ends
    if len(row) == 1:  # either count, or else somebody with no links
        is_count = is_unlike and (counts_people or counts_links or not is_whole)
        return people * (counts_people or not counts_links) if is_count else None
    is_too_high = links > highest + 1  # for a person's number
    if rows == links > 20 and not {*row} & ends and 0.9 * len(ends) <= people <= 2 * links:
        return people  # a link between two strangers would hardly give the number of rows
    if counts_links and people >= len(ends):
        if is_unlike or is_square or (is_too_high and rows > (3 if counts_people else 20)):
            return people
        is_doubtful = rows > 2 and (is_too_high or (counts_people and counts[1] == rows))
    else:
        is_short = is_unlike and len(below) > 2 and len(row) < _usual_width(below)
        is_near = is_whole and links >= rows // 2 > 2
        is_doubtful = is_short or (counts_people and is_too_high and is_near)
    if is_doubtful:
        raise HeaderQuestion(
            f"line {grid.lines[start]}: {row} could be a link, or counts of people and links. "
            f"Below it are {len(ends):,} people and {rows:,} links.",
            "counts",
        )
    return None


def _is_title(row: list[str], width: int, rows: Rows) -> bool:
    """Too few or too many cells for a link, and none of them a person."""
    # A roster's header is wider than its usual row, since few people give every answer.
    odd = len(row) < 2 or (len(row) > width and not _series(row) - {"#"})
    return odd and not is_number(row[0]) and not _recurs(row, rows)


def _usual_width(rows: Rows) -> int:
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 2


def _is_numbered(row: list[str], options: Options) -> bool:
    return all(is_number(cell) or cell in options.blanks for cell in row[:2])


def _counts_up(rows: Rows) -> bool:
    return column(rows, 0) == [str(number + 1) for number in range(len(rows))]


def _recurs(row: list[str], rows: Iterable[list[str]]) -> bool:
    """Whether its first two cells turn up in another row. Joined files repeat their header."""
    cells = {cell for cell in row[:2] if cell}
    return any(other != row and not cells.isdisjoint(map(str.strip, other)) for other in rows)
