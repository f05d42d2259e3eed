"""Numbering people as they first appear, so that a link costs eight bytes and no text."""

import re
from itertools import compress, filterfalse

import numpy as np
from numpy.typing import NDArray

from diffusion_io.networks.links import (
    WHOLE_NUMBER,
    Ends,
    Links,
    Options,
    Weights,
    one_space,
    typed,
)
from diffusion_io.networks.streaming.spans import Cells

FREE = -1
EXPONENT = re.compile(r"[1-9](\.\d+)?[eE]\+0\d")
ROUNDED = re.compile(r"[1-9][.,]\d+E\+[1-9]\d")


class Numbering:
    """Gives each distinct text the next number.

    A dictionary of a million labels is three times slower, because each look-up waits for memory.
    This hash table takes many at once, and knows texts by their 64-bit hashes alone. Among
    4 million, two share one once in 2 million files.
    """

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._hashes = np.zeros(1, np.int64)  # by number, with room to spare
        self._slots = np.full(4, FREE, np.int32)  # never full, or a search would not end

    def number(self, cells: Cells) -> Ends:
        """The number of each text."""
        hashes = cells.hashes()
        numbers = self._slots[self._find(hashes)]
        unknown = np.flatnonzero(numbers == FREE)
        _, first, which = np.unique(hashes[unknown], return_index=True, return_inverse=True)
        numbers[unknown] = len(self.texts) + first.argsort().argsort()[which]
        new = unknown[np.sort(first)]
        self._enter(hashes[new])
        self.texts += cells[new].texts()
        return numbers

    def _find(self, hashes: Ends) -> Ends:
        """The slot that holds each hash, or else the free one where it belongs."""
        mask = len(self._slots) - 1
        slots, open_ = hashes & mask, np.arange(len(hashes))
        while len(open_):
            numbers = self._slots.take(slots.take(open_))
            open_ = open_[(self._hashes.take(numbers) != hashes.take(open_)) & (numbers != FREE)]
            slots[open_] = (slots[open_] + (hashes[open_] >> 32 | 1)) & mask
        return slots

    def _enter(self, hashes: Ends) -> None:
        start = len(self.texts)
        end = start + len(hashes)
        if is_full := end > len(self._hashes):
            self._hashes = np.resize(self._hashes, 1 << end.bit_length())
            self._slots = np.full(4 * len(self._hashes), FREE, np.int32)
        self._hashes[start:end] = hashes
        numbers = np.arange(0 if is_full else start, end)
        while len(numbers):  # of those that want one slot, one gets it
            slots = self._find(self._hashes[numbers])
            self._slots[slots] = numbers
            numbers = numbers[self._slots[slots] != numbers]


class Register:
    """Collects links as text, and gives them back as positions among the labels."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._cells = Numbering()
        self._ends = bytearray()

    def add(self, ends: Cells) -> None:
        """Take links as tail, head, tail, head, ... A link to "" only enters its other end."""
        self._ends += self._cells.number(ends).tobytes()
        self.options.check_size(people=len(self._cells.texts) - len(self.options.blanks))

    def links(self, kind: str, weights: Weights | None = None) -> tuple[Links, NDArray[np.bool_]]:
        """Every row as a link, and which of them have somebody at both ends."""
        texts, self._cells = self._cells.texts, Numbering()
        cells, blanks = list(map(str.strip, texts)), self.options.blanks
        cells = _one_spelling(cells, blanks)
        ends, found = np.frombuffer(self._ends, dtype=np.int32), blanks.intersection(cells)
        if found or cells != texts:
            somebody = [cell not in blanks for cell in cells]
            position = np.full(len(cells), -1, dtype=np.int32)
            kept = Cells.of(list(compress(cells, somebody)))
            position[np.array(somebody, bool)] = self._cells.number(kept)
            ends, cells = position[ends], self._cells.texts
        links = Links(kind, tuple(typed(cells)), ends[::2], ends[1::2], weights)
        if self.options.nobody is None and (codes := sorted(found - {""})):
            links.notes.append(
                f"{' or '.join(map(repr, codes))} was taken for nobody. "
                "If that is somebody's name, say what does mean nobody (--nobody '')."
            )
        if "E+" in "".join(cells) and (rounded := next(filter(ROUNDED.fullmatch, cells), None)):
            links.notes.append(f"a spreadsheet may have rounded ids to {rounded}, merging people.")
        return links, (links.tails >= 0) & (links.heads >= 0)


def _one_spelling(cells: list[str], blanks: set[str]) -> list[str]:
    """7.0 is 7, as pandas writes it, and 1e+05 is 100000, as R does in some columns.

    Names that differ only in their spaces are spelt as the first of them is.
    """
    text = "".join(cells)
    if "  " in text or not text.isprintable():  # a no-break space is not
        first: dict[str, str] = {}
        cells = [first.setdefault(one_space(cell), cell) for cell in cells]
    if "+0" in text:
        numbers = {cell: float(cell) for cell in filter(EXPONENT.fullmatch, cells)}
        whole = {cell: f"{number:.0f}" for cell, number in numbers.items() if number.is_integer()}
        if not set(whole.values()).isdisjoint(cells):
            cells = [whole.get(cell, cell) for cell in cells]
    named = filterfalse(blanks.__contains__, cells)
    if ".0" in text and all(map(WHOLE_NUMBER.fullmatch, named)):
        return [cell.removesuffix(".0") for cell in cells]
    return cells
