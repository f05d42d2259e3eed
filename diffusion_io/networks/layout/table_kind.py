"""Which kind of network a table is: a matrix, a roster, an adjacency list or an edge list."""

from contextlib import suppress

from diffusion_io.networks.formats.adjacency_list import (
    has_colons,
    is_adjacency_list,
    read_adjacency_list,
)
from diffusion_io.networks.formats.edge_list import is_konect, read_edge_list
from diffusion_io.networks.formats.matrix import read_matrix, read_two_mode_matrix
from diffusion_io.networks.formats.roster import read_roster, roster_columns
from diffusion_io.networks.layout.header import find_body
from diffusion_io.networks.layout.headings import Role, role
from diffusion_io.networks.layout.matrix_bounds import check_no_matrix, find_frame
from diffusion_io.networks.links import Links, Options
from diffusion_io.networks.streaming.grid import Grid

LAYOUTS = ("edges", "adjacency-list", "roster", "matrix", "two-mode-edges", "two-mode-matrix")


def read_layout(grid: Grid, suffix: str, options: Options) -> Links:
    """The links in a table, from a file whose name ends in `suffix`."""
    layout = options.format or _stated_layout(grid, suffix, options)
    if layout in (None, "matrix") and (frame := find_frame(grid, options)):
        links = read_matrix(grid, frame, options)
    elif (layout := layout or _layout_of_rows(grid, options)) == "two-mode-matrix":
        links = read_two_mode_matrix(grid, options)
    elif layout == "adjacency-list":
        links = read_adjacency_list(grid, options)
    else:
        reader = read_roster if layout == "roster" else read_edge_list
        links = reader(grid, find_body(grid, options), options)
    links.notes[:0] = [*grid.notes, *grid.guesses.values()]
    return links


def _stated_layout(grid: Grid, suffix: str, options: Options) -> str | None:
    if options.columns or is_konect(grid) or grid.has_link_data:
        return "edges"
    for row in grid.rows[:3]:  # one column is named as the source, and one as the target
        heads = [cell for cell in row[:50] if role(cell) is Role.HEAD]
        if heads and not heads[0][-1].isdigit() and Role.TAIL in map(role, row[:50]):
            return "edges"
    # NetworkX puts the time above an adjacency list.
    is_list = suffix == ".adjlist" or any(line.startswith("# GMT ") for line in grid.comments)
    return "adjacency-list" if is_list or has_colons(grid) else None


def _layout_of_rows(grid: Grid, options: Options) -> str:
    """An edge list, unless the header or the rows show something else."""
    body = None
    with suppress(ValueError):  # doubt about the header may yet be settled
        body = find_body(grid, options)
    if body and body.names and roster_columns(body, options):
        return "roster"
    check_no_matrix(grid, options)
    if not (body and body.names) and is_adjacency_list(grid, options):
        return "adjacency-list"
    return "edges"
