"""A row and a column for each person. Cell (i, j) is the link from i to j."""

from collections.abc import Hashable, Sequence
from itertools import chain

import numpy as np

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.layout.matrix_bounds import Frame, frames, label_key
from diffusion_io.networks.links import Ends, Links, Options, Weights, names, several, two_modes
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.rows import trimmed
from diffusion_io.networks.weights import parse_weights
from diffusion_io.tables.totals import MARGIN

PIECE = 100_000  # cells at a time, to save memory


def read_matrix(grid: Grid, frame: Frame, options: Options) -> Links:
    """A square matrix, whose people go by its labels or else count from 1."""
    links, side, is_half = _cells(grid, frame, options)
    links.labels = _labels(side if frame.side else frame.top, len(side))
    for key in (str, label_key):
        row_of = {key(label): row for row, label in enumerate(side)}
        if frame.side and sorted(map(key, frame.top)) == sorted(row_of):  # perhaps reordered
            links.heads = np.array([row_of[key(top)] for top in frame.top], np.int32)[links.heads]
            break
    else:
        if frame.side and any(row_of.get(key(top), at) != at for at, top in enumerate(frame.top)):
            odd = min({*frame.top} ^ {*side}, default="")
            raise ValueError(f"{odd!r} has only a row or only a column. Give everyone both.")
    if np.count_nonzero(links.tails == links.heads) == len(side):  # as in a correlation matrix
        links.keep(links.tails != links.heads)
    settle_symmetry(links, options, is_half)
    links.drop_unit_weights()
    return links


def read_two_mode_matrix(grid: Grid, options: Options) -> Links:
    """Rows of people and columns of events, all of which become nodes."""
    frame = next(iter(frames(grid, options)), None)
    if frame is None:
        raise ValueError("it is no matrix: apart from its labels, every cell must be a number.")
    links, side, _ = _cells(grid, frame, options)
    links.labels = two_modes(_labels(side, len(side)), _labels(frame.top, frame.width))
    links.kind, links.directed, links.heads = "a two-mode matrix", False, links.heads + len(side)
    if links.weights is not None:
        links.keep(~np.isnan(links.weights))
    links.drop_unit_weights()
    return links


def _cells(grid: Grid, frame: Frame, options: Options) -> tuple[Links, list[str], bool]:
    """The cells that are not 0, the rows' labels, and whether one triangle is left empty."""
    side: list[str] = []
    found, count, left = [], 0, int(bool(frame.side))
    has_zeros = has_lower = has_upper = False
    for lines, rows in grid.blocks(frame.start):
        for line, row in zip(lines, map(trimmed, rows), strict=True):
            place, cells = len(side), row[left:]
            if len(cells) > frame.width:
                raise ValueError(f"line {line} is longer than the matrix is wide.")
            side.append("".join(row[:left]))
            filled = [cell or "0" for cell in cells]
            values = parse_weights(filled, [line] * len(cells), grid, options)
            if (values < 0).any():
                code = cells[np.argmax(values < 0)]
                blanks = sorted(options.blanks.intersection(chain(*grid.rows)) - {""})
                raise Question(
                    f"line {line} has {code}, and a link's weight cannot be negative.",
                    Offer("that means no answer", {"nobody": [code, *blanks]}),
                )
            heads = np.flatnonzero(values).astype(np.int32)  # NaN, for unknown, is among them
            found.append((np.full_like(heads, place), heads, values[heads]))
            options.check_size(links=(count := count + len(heads)) // 2)
            has_zeros |= len(cells) - cells.count("") > len(heads)
            has_lower |= any(cells[:place])
            has_upper |= any(cells[place + 1 :])
    tails, heads, weights = map(np.concatenate, zip(*found, strict=True))
    links = Links("an adjacency matrix", (), tails, heads, notes=grid.titles(frame.titles))
    links.weights = weights
    return links, side, has_zeros and not (has_lower and has_upper)


def settle_symmetry(links: Links, options: Options, is_half: bool = False) -> None:
    """A matrix has no direction if it is symmetric wherever both cells are known."""
    weights: Weights = np.ones(len(links.tails)) if links.weights is None else links.weights
    tails, heads = links.tails, links.heads
    mirror = _mirrored(tails, heads, weights)
    known, has_mirror = ~np.isnan(weights), ~np.isnan(mirror)
    is_symmetric = is_half or bool((weights == mirror)[known & has_mirror].all())
    links.directed = bool(options.directed) or not is_symmetric
    if unknown := np.count_nonzero(~known & (tails != heads)):
        fate = "no link" if links.directed else "the same as the cell across the diagonal"
        links.notes.append(f"{several(unknown, 'missing cell')} taken for {fate}.")
    is_repeat = (tails > heads) & has_mirror & (not links.directed and not is_half)
    links.keep(known & ~is_repeat)
    if not is_symmetric and options.directed is options.reverse is None:
        links.notes.append(
            "it is not symmetric, so a row's person influences the column's. If rows are people "
            "who name their contacts, reverse the links (--reverse)."
        )


def _mirrored(tails: Ends, heads: Ends, weights: Weights) -> Weights:
    """The weight across the diagonal from each cell, or 0."""
    cells = tails.astype(np.int64) << 32 | heads
    order, mirror = cells.argsort(), np.zeros(len(cells))
    cells.sort()
    for start in range(0, len(cells), PIECE):
        part = slice(start, start + PIECE)
        wanted = heads[part].astype(np.int64) << 32 | tails[part]
        places = cells.searchsorted(wanted).clip(max=len(cells) - 1)
        mirror[part] = np.where(cells[places] == wanted, weights[order[places]], 0)
    return mirror


def _labels(cells: list[str], size: int) -> Sequence[Hashable]:
    if not any(cells):
        return range(1, size + 1)
    if MARGIN.fullmatch(label_key(cells[-1])):
        raise ValueError(f"{cells[-1]!r} would count as a person. Remove the matrix's totals.")
    if (labels := names(cells)) is None:
        odd = next((cell for cell in cells if cells.count(cell) > 1), "")
        raise ValueError(f"the label {odd!r} is empty or repeated. Give everyone their own.")
    return labels
