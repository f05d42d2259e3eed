"""A link on each row: plain, or as SNAP, KONECT, Gephi, R, pandas and NetworkX write it."""

import re
from array import array
from itertools import compress

import numpy as np

from diffusion_io.advice import Question
from diffusion_io.networks.formats.adjacency_list import IF_CONTACTS
from diffusion_io.networks.layout.columns import choose_columns, describe_columns
from diffusion_io.networks.layout.header import Body
from diffusion_io.networks.layout.headings import Role, role, words
from diffusion_io.networks.links import Links, Options, two_modes
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.register import Register
from diffusion_io.networks.streaming.rows import (
    Block,
    column,
    is_footer,
    may_hold,
    pairs,
    trimmed,
    widest,
)
from diffusion_io.networks.weights import parse_weights
from diffusion_io.tables.numerals import is_number

KONECT = re.compile(r"%[\s,;]*(sym|asym|bip)\b[\s,;]*(\w*)")
KONECT_COUNTS = re.compile(r"%[\s,;]*(\d+)[\s,;]+(\d+)[\s,;]+(\d+)")
DIRECTION = re.compile(r"[#%]\s*(un)?directed\b(?!\s*[:=]\s*(?:false|no|0))", re.IGNORECASE)
SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*(\d+)\s+Edges:")
MUTUAL = {"directed": False, "undirected": True, "mutual": True, "": False}


def is_konect(grid: Grid) -> bool:
    """Whether the first line says, as KONECT's files do, what kind of network this is."""
    return bool(grid.comments and KONECT.match(grid.comments[0]))


def read_edge_list(grid: Grid, body: Body, options: Options) -> Links:
    """The links in the rows of `body`."""
    options.check_size(links=grid.height - body.start)
    tail, head, weight = choose_columns(grid, body, options, trusted=is_konect(grid))
    way = _direction_column(body)
    register, weights, mutual = Register(options), array("d"), bytearray()
    for block in grid.blocks(body.start):
        lines, rows = _checked(block, body, options)
        register.add(pairs(rows, tail, head))
        if weight is not None:
            cells = column(rows, weight)
            weights.frombytes(parse_weights(cells, lines, grid, options).tobytes())
        if way is not None:
            cells = column(rows, way)
            is_mutual = {cell: MUTUAL.get(cell.strip().lower(), False) for cell in set(cells)}
            mutual += bytes(map(is_mutual.__getitem__, cells))

    links, whole = register.links("an edge list", np.frombuffer(weights) if weights else None)
    if not whole.all():
        lone = np.maximum(links.tails, links.heads)[~whole]
        links.keep(whole)
        if len(lone := np.setdiff1d(lone[lone >= 0], np.union1d(links.tails, links.heads))):
            example = links.labels[lone[-1]]  # most likely a footnote, if any is
            links.notes.append(f"{example!r} is alone in a row, so is a person with no links.")
    if not len(links.tails):
        raise ValueError("it has no links. Each line needs two people.")
    if options.format == "two-mode-edges" or _is_two_mode(grid, body, tail, head):
        _part_modes(links)
    if way is not None and options.directed is None:
        links.add_arcs_back(np.frombuffer(mutual, dtype=bool)[whole])
    _heed_comments(links, grid, body)
    links.notes += grid.titles(body.titles)
    if body.people is not None:
        links.kind += " under a line of counts"
    is_named = body.names and not is_number(body.names[0])
    if not is_named and len(widths := set(map(len, body.sample))) > 2:
        links.doubts.append(
            f"its rows have {min(widths)} to {max(widths)} cells. Is each one link?"
        )
    used = (tail, head) if weight is None else (tail, head, weight)
    if body.names or body.width > 2 or weight is not None:
        links.kind += describe_columns(body, used)
    if body.width > 2:
        if weight is None and not options.columns and _has_spare_numbers(body, used):
            links.notes.append(
                "its other columns are set aside. If one holds weights, give the columns "
                "(--columns SOURCE TARGET WEIGHT)."
            )
        is_assumed = not (body.names or options.columns or is_konect(grid) or grid.has_link_data)
        if is_assumed and links.weights is not None and not links.weights.all():
            links.notes.append(
                "its third column was taken for weights, and has zeros. If it holds something "
                "else, give the columns of people alone (--columns 1 2)."
            )
    return links


def _checked(block: Block, body: Body, options: Options) -> Block:
    """The rows, less a footer and any repeat of the header. One with stray cells is refused."""
    lines, rows = block
    unwanted = list(filter(is_footer, rows[-3:]))
    if body.names and may_hold(rows, len(body.names) - 1, body.names[-1]):
        unwanted.append(body.names)
    if unwanted:
        is_data = [row not in unwanted for row in rows]
        lines, rows = list(compress(lines, is_data)), list(compress(rows, is_data))
    width, is_settled = body.width, options.columns and not body.names
    if widest(rows) > width:
        for line, row in zip(lines, map(trimmed, rows), strict=True):
            # A weight and a time may be left out of most rows.
            is_optional = len(row) <= max(4, width + 1) and all(map(is_number, row[width:]))
            # Words after two numbers are details, since a number holds no separator.
            is_detail = all(map(str.isdecimal, row[:2])) and not all(map(is_number, row[2:]))
            if len(row) > width and not (is_optional or is_detail or is_settled):
                raise Question(
                    f"line {line}: expected {width} cells, but found {str(row)[:80]}. Mend the "
                    "line, and quote a label that holds the separator.",
                    IF_CONTACTS,
                )
    return lines, rows


def _direction_column(body: Body) -> int | None:
    """Gephi's "Type", which says of each link whether it is directed."""
    for index, name in enumerate(body.names or []):
        cells = {cell.lower() for cell in column(body.sample, index)}
        if words(name) & {"type", "direction", "directed"} and cells - {""} and cells <= {*MUTUAL}:
            return index
    return None


def _has_spare_numbers(body: Body, used: tuple[int, ...]) -> bool:
    names = (body.names or []) + ["?"] * len(body.sample[0])
    return any(
        index not in used and is_number(cell) and role(names[index]) not in (Role.KEY, Role.TIME)
        for index, cell in enumerate(body.sample[0])
    )


def _is_two_mode(grid: Grid, body: Body, tail: int, head: int) -> bool:
    if is_konect(grid):
        return "bip" in grid.comments[0]
    roles = [role(name) for index, name in enumerate(body.names or []) if index in (tail, head)]
    return set(roles) == {Role.PERSON, Role.THING}


def _part_modes(links: Links) -> None:
    """Keep person 1 apart from event 1."""
    links.kind = "a two-mode edge list"
    columns = np.unique(links.heads)
    rows = np.union1d(links.tails, np.setdiff1d(np.arange(len(links.labels)), columns))
    if len(rows) + len(columns) > len(links.labels):
        links.labels = two_modes(*([links.labels[i] for i in kind] for kind in (rows, columns)))
        links.tails = np.searchsorted(rows, links.tails)
        links.heads = np.searchsorted(columns, links.heads) + len(rows)


def _heed_comments(links: Links, grid: Grid, body: Body) -> None:
    """Take the direction and the number of people from where the file states them."""
    people = body.people
    for comment in grid.comments:
        if konect := KONECT.match(comment):
            links.directed = konect[1] == "asym"
            links.kind = links.kind.replace("an edge list", "a KONECT edge list")
            if konect[2] == "dynamic":
                raise ValueError("it lists links that come and go. Save those of one moment.")
        elif stated := DIRECTION.match(comment):
            links.directed = not stated[1]
        elif (counts := KONECT_COUNTS.match(comment)) and "two-mode" not in links.kind:
            people = int(counts[2])
        elif counts := SNAP_COUNTS.match(comment):
            people = int(counts[1])
    if not people or people == len(links.labels):
        return
    numbers = {label for label in links.labels if isinstance(label, int)}
    first = 0 if 0 in numbers else 1
    fits = numbers and first <= min(numbers) and max(numbers) < first + people
    if fits and people <= 2 * len(numbers) + 100:  # far more, and the file is an excerpt
        absent = [number for number in range(first, first + people) if number not in numbers]
        links.labels = (*links.labels, *absent)
    else:
        links.notes.append(f"it says it has {people:,} people, but names {len(links.labels):,}.")
