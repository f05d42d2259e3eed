"""Millions of short texts as spans of bytes. An object for each would double the reading time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_LABEL_BYTES = 10_000
WORD = 8
FIRST_BYTES = np.array([256**size - 1 for size in range(WORD + 1)], np.uint64)
MIXERS = np.array([0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93], np.uint64)  # large and odd

Places = NDArray[np.integer]


def padded(text: str) -> NDArray[np.uint8]:
    """A text's bytes, and enough zeros to read a whole word at any of them."""
    return np.frombuffer(text.encode() + bytes(WORD), np.uint8)


@dataclass(frozen=True)
class Cells:
    """An array of texts, none of which holds a zero byte. Each is codes[start:end]."""

    codes: NDArray[np.uint8]
    starts: Places
    ends: Places

    @classmethod
    def of(cls, texts: list[str]) -> "Cells":
        codes = padded("\0".join(texts))
        ends = np.flatnonzero(codes == 0)[: len(texts)]
        return cls(codes, np.append(0, ends + 1)[:-1], ends)

    def __getitem__(self, index: Any) -> "Cells":
        """Some of the cells, in one dimension."""
        return Cells(self.codes, self.starts[index].ravel(), self.ends[index].ravel())

    def texts(self) -> list[str]:
        """The cells as strings."""
        sizes = self.ends - self.starts + 1
        ends = sizes.cumsum()
        places = (self.starts + sizes - ends).repeat(sizes)
        joined = self.codes.take(places + np.arange(len(places)))
        joined[ends - 1] = 0
        return joined.tobytes().decode().split("\0")[:-1]

    def hashes(self) -> NDArray[np.int64]:
        """A number for each text. Two of up to 8 bytes never share one."""
        words = np.ndarray(len(self.codes) - WORD + 1, "<u8", self.codes, strides=1)
        sizes = self.ends - self.starts
        if (longest := sizes.max(initial=0)) > MAX_LABEL_BYTES:
            raise ValueError(f"it has a label of more than {MAX_LABEL_BYTES:,} bytes.")
        hashes = np.zeros(len(sizes), np.uint64)
        for at in range(0, longest, WORD):
            rest = np.flatnonzero(sizes > at) if at else slice(None)
            mixed = words[self.starts[rest] + at] & FIRST_BYTES.take(sizes[rest] - at, mode="clip")
            mixed ^= hashes[rest]
            for factor in MIXERS:
                mixed ^= mixed >> 32
                mixed *= factor
            hashes[rest] = mixed ^ mixed >> 32
        return hashes.view(np.int64)
