"""Links' weights, as numbers or as yes and no, and what 0, a gap or a minus sign means."""

from collections.abc import Sequence

import numpy as np

from diffusion_io.networks.links import Links, Options, Weights, several
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.tables.numerals import is_number, parse_numbers

ANSWERS = dict.fromkeys(["true", "yes", "y", "x", "wahr", "vrai", "verdadero"], 1.0)
ANSWERS |= dict.fromkeys(["false", "no", "n", "falsch", "faux", "falso"], 0.0)


def is_weight(cell: str, blanks: set[str]) -> bool:
    """Whether `parse_weights` can read it."""
    return cell in blanks or cell.isdecimal() or cell.lower() in ANSWERS or is_number(cell)


def parse_weights(
    cells: Sequence[str], lines: Sequence[int], grid: Grid, options: Options
) -> Weights:
    """The cells as numbers, with NaN where there is none."""
    if options.nobody is None and options.decimal != ",":
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            pass
    known = dict.fromkeys(options.blanks, np.nan)
    line_of = {}
    for cell, line in zip(cells, lines, strict=True):
        if cell not in line_of:
            line_of[cell] = line
            if (plain := cell.strip()) in known or plain.lower() in ANSWERS:
                known[cell] = known.get(plain, ANSWERS.get(plain.lower(), np.nan))
    rest = [cell for cell in line_of if cell not in known]
    where = [line_of[cell] for cell in rest]
    numbers = parse_numbers(rest, lines=where, decimal=options.decimal, separator=grid.separator)
    for note in numbers.notes:
        grid.guesses.setdefault("decimal", note)
    known |= zip(rest, numbers.values.tolist(), strict=True)
    return np.fromiter(map(known.__getitem__, cells), float, len(cells))


def settle_weights(links: Links) -> None:
    """Leave only weights above 0, or none at all, and note what that took."""
    weights = links.weights
    if weights is None:
        return
    zeros, gaps = weights == 0, np.isnan(weights)
    if gaps.all():
        links.weights = None
        return
    if gaps.any():
        # Where 0 says that there is no tie, a gap says that nobody knows.
        links.weights = np.where(gaps, float(not zeros.any()), weights)
        fate = "set aside" if zeros.any() else "given a weight of 1"
        links.notes.append(f"{several(gaps.sum(), 'link')} with no weight {fate}.")
    if zeros.any():
        links.keep(~zeros & ~gaps)
        links.drop_unit_weights()
        links.notes.append(f"a weight of 0 is no link: {several(zeros.sum(), 'pair')} set aside.")
    if odd := np.count_nonzero((weights < 0) | np.isinf(weights)):
        links.weights = None
        links.notes.append(
            f"{several(odd, 'link')} with a negative or infinite weight kept, and all weights "
            "set aside. If those are no links, remove them or set them to 0."
        )
