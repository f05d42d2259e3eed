"""A file's bytes and text, unpacked as they are read, so that a large one is never held whole."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any

import numpy as np

from diffusion_io.tables.decoding import decode
from diffusion_io.tables.table import MAX_BYTES, guard_quoted
from diffusion_io.tables.workbook import ZIP, is_workbook

CHUNK = 1 << 17
MAX_LINE = 1 << 25
MAX_STREAMED_BYTES = 2_000_000_000
PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
DESCRIPTION = re.compile(r"\.(txt|md|html?|pdf)$|readme", re.IGNORECASE)
NETWORK = re.compile(r"\.(gml|graphml|gexf|mtx|net|paj|edges)$", re.IGNORECASE)
DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile)

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Source:
    """A path, or the bytes of a file called `name`. It can be read any number of times."""

    def __init__(self, source: str | Path | bytes, name: str, encoding: str | None) -> None:
        self.encoding = encoding
        self.notes: list[str] = []
        self._open = _opener(source)
        self.name = PurePath(name.lower())
        """The name of what is inside, if the file is packed."""
        self.start = self._start()
        for mark, packer in PACKERS.items():
            if self.start.startswith(mark):
                self._unpack(packer.open, self.name.stem)
        if self.start.startswith(ZIP):
            self._unzip()

    def _start(self) -> bytes:
        with self._open() as file:
            return file.read(1 << 13)

    def _unpack(self, unpack: Callable[[IO[bytes]], IO[bytes]], name: str) -> None:
        packed = self._open

        @contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with packed() as outer, unpack(outer) as inner:
                yield inner

        self._open, self.name = opened, PurePath(name.lower())
        self.start = self._start()

    def _unzip(self) -> None:
        with self._open() as file:
            members = zipfile.ZipFile(file).infolist()
        if WORKBOOK_PARTS.intersection(member.filename for member in members):
            return
        inside = [m for m in members if not m.is_dir() and not _is_litter(m.filename)]
        described = [m for m in inside if not DESCRIPTION.search(m.filename)]
        if len(inside) > len(described) == 1 and NETWORK.search(described[0].filename):
            self.notes.append(f"of the files in it, {described[0].filename} was read.")
            inside = described
        if len(inside) != 1:
            listed = ", ".join(member.filename for member in inside[:6])
            raise ValueError(f"it holds {len(inside)} files ({listed}). Unpack the network's.")
        if inside[0].flag_bits & 1 or inside[0].compress_type not in (0, 8, 12, 14):
            raise ValueError("it has a password, or is packed in an unusual way. Unpack it.")
        name = inside[0].filename
        self._unpack(lambda file: zipfile.Path(file, name).open("rb"), name)

    @property
    def is_workbook(self) -> bool:
        return is_workbook(self.start)

    def _blocks(self, limit: int) -> Iterator[bytes]:
        with self._open() as file:
            size = 0
            while block := file.read(2 * CHUNK):
                if (size := size + len(block)) > limit:
                    raise ValueError(f"it is larger than the limit of {limit / 1e6:g} MB.")
                yield block

    def data(self) -> bytes:
        """All the bytes, for a format that cannot be read in pieces."""
        return b"".join(self._blocks(MAX_BYTES))

    def text(self) -> str:
        """All the text."""
        text, notes = decode(self.data(), self.encoding)
        self.notes += [note for note in notes if note not in self.notes]
        return text

    def count_lines(self, most: int) -> int:
        """How many lines are neither blank nor comments. Counting stops once past `most`.

        This also settles the encoding, so it comes before `chunks`.
        """
        try:
            if b"\0" in self.start or codecs.lookup(self.encoding or "utf-8").name != "utf-8":
                raise UnicodeError
            return self._count_utf_8(most)
        except (UnicodeError, LookupError):
            self._open, self.encoding = partial(io.BytesIO, self.text().encode()), None
            return self._count_utf_8(most)

    def _count_utf_8(self, most: int) -> int:
        lines, last = 0, b"\n"
        decoder = codecs.getincrementaldecoder("utf-8")()
        for block in self._blocks(MAX_STREAMED_BYTES):
            decoder.decode(block)
            codes = np.frombuffer(last + block.removeprefix(codecs.BOM_UTF8), dtype=np.uint8)
            breaks = (codes == ord("\n")) | (codes == ord("\r"))
            firsts = codes[1:][breaks[:-1] & ~breaks[1:]]
            lines += int(np.count_nonzero((firsts != ord("#")) & (firsts != ord("%"))))
            if lines > most:
                return lines
            last = block[-1:]
        decoder.decode(b"", final=True)
        return lines

    def chunks(self) -> Iterator[str]:
        """The text in pieces of whole lines, which end inside no quoted cell."""
        with self._open() as binary, io.TextIOWrapper(binary, encoding="utf-8") as file:
            while text := file.read(CHUNK) + file.readline(MAX_LINE):
                if "\0" in text:
                    raise ValueError("it is damaged, or is no text: it holds a zero byte.")
                if len(text) >= MAX_LINE:
                    raise ValueError(f"it has a line of more than {MAX_LINE:,} characters.")
                if "```" in text:  # copied from Markdown
                    text = re.sub(r"(?m)^```\w*$", "", text)
                quotes = text.count('"') if '"' in text else 0
                for _ in range(100):
                    if quotes % 2:
                        text += (line := file.readline(MAX_LINE))
                        quotes += line.count('"')
                text = guard_quoted(text)
                yield unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))


def _opener(source: str | Path | bytes) -> Opener:
    if not isinstance(source, bytes):
        path = Path(source).expanduser()
        if path.is_file():
            return lambda: path.open("rb")
        with path.open("rb") as pipe:  # which can be read only once
            source = pipe.read(MAX_BYTES + 1)
        if len(source) > MAX_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BYTES / 1e6:g} MB.")
    return partial(io.BytesIO, source)


def _is_litter(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePath(name).name in (".DS_Store", "Thumbs.db")
