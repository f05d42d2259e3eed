"""Numbering people as they first appear, so that a link costs eight bytes and no text."""

import sys
from collections import defaultdict
from collections.abc import Callable
from itertools import compress, count, filterfalse

import numpy as np
from numpy.typing import NDArray

from diffusion_io.networks.links import WHOLE_NUMBER, Ends, Links, Options, Weights, typed


class Numbering:
    """Gives each distinct text the next number.

    A dictionary of a million labels is three times slower, because each look-up misses the cache.
    So texts go by their 64-bit hashes. Among 4 million, two share one once in 2 million files.
    """

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._hash: Callable[[str], int] = hash
        if sys.hash_info.width < 64:
            self._hash = defaultdict[str, int](count().__next__).__getitem__
        self._known = np.array([np.iinfo(np.int64).max])  # sorted, with an end that nothing passes
        self._numbers = np.array([-1], dtype=np.int32)

    def number(self, texts: list[str]) -> Ends:
        """The number of each text."""
        hashes = np.fromiter(map(self._hash, texts), np.int64, len(texts))
        distinct, which = np.unique(hashes, return_inverse=True)
        first = np.full(len(distinct), len(texts))
        np.minimum.at(first, which, np.arange(len(texts)))
        places = self._known.searchsorted(distinct)
        numbers, new = self._numbers[places], np.flatnonzero(self._known[places] != distinct)
        in_order = new[first[new].argsort()]
        numbers[in_order] = np.arange(len(new)) + len(self.texts)
        self.texts += map(texts.__getitem__, first[in_order].tolist())
        self._known = np.insert(self._known, places[new], distinct[new])
        self._numbers = np.insert(self._numbers, places[new], numbers[new])
        return numbers[which]


class Register:
    """Collects links as text, and gives them back as positions among the labels."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._cells = Numbering()
        self._waiting: list[str] = []
        self._ends = bytearray()

    def add(self, ends: list[str]) -> None:
        """Take links as tail, head, tail, head, ... A link to "" only enters its other end."""
        self._waiting += ends
        # Batches grow with the people, which keeps the whole time linear.
        if len(self._waiting) > max(10_000, len(self._cells.texts) // 8):
            self._number_waiting()

    def _number_waiting(self) -> None:
        self._ends += self._cells.number(self._waiting).tobytes()
        self._waiting.clear()
        self.options.check_size(people=len(self._cells.texts) - len(self.options.blanks))

    def links(self, kind: str, weights: Weights | None = None) -> tuple[Links, NDArray[np.bool_]]:
        """Every row as a link, and which of them have somebody at both ends."""
        self._number_waiting()
        texts, self._cells = self._cells.texts, Numbering()
        cells, blanks = list(map(str.strip, texts)), self.options.blanks
        named = filterfalse(blanks.__contains__, cells)
        if ".0" in "".join(cells) and all(map(WHOLE_NUMBER.fullmatch, named)):
            cells = [cell.removesuffix(".0") for cell in cells]  # 7 and 7.0 are one
        ends, found = np.frombuffer(self._ends, dtype=np.int32), blanks.intersection(cells)
        if found or cells != texts:
            somebody = [cell not in blanks for cell in cells]
            position = np.full(len(cells), -1, dtype=np.int32)
            position[np.array(somebody)] = self._cells.number(list(compress(cells, somebody)))
            ends, cells = position[ends], self._cells.texts
        links = Links(kind, tuple(typed(cells)), ends[::2], ends[1::2], weights)
        if self.options.nobody is None and (codes := sorted(found - {""})):
            links.notes.append(
                f"{' or '.join(map(repr, codes))} was taken for nobody. "
                "If that is somebody's name, say what does mean nobody (--nobody '')."
            )
        return links, (links.tails >= 0) & (links.heads >= 0)
