"""Matrix Market files, which SciPy reads."""

import io
import re
from inspect import signature
from typing import Any

import numpy as np

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.formats.matrix import settle_symmetry
from diffusion_io.networks.links import Links, Options, two_modes
from diffusion_io.networks.streaming.source import Source

BANNER = re.compile(r"\A\s*%+MatrixMarket", re.IGNORECASE)  # one % is a common slip
SIZES = re.compile(rb"(?m)^[ \t]*\d.*")
# SciPy reads a number as far as it can and drops the rest, so 1,5 would be 1.
STRAY = {"integer": rb"[^-+.\d\s]|\.0*[1-9]", "real": rb"[^-+.\deEnNaAiIfF\s]|[-+](?<=[\d.].)"}


def read_matrix_market(source: Source, options: Options) -> Links:
    """People go by their numbers in the file, which count from 1."""
    matrix, layout, field, symmetry = _parse(source, options)
    rows, columns = matrix.shape
    weights = None if field in ("pattern", "complex") else matrix.data.astype(float, copy=False)
    links = Links("a Matrix Market file", range(1, rows + 1), matrix.row, matrix.col, weights)
    del matrix
    if rows != columns:
        links.kind, links.directed = "a two-mode Matrix Market file", False
        links.labels = two_modes(range(1, rows + 1), range(1, columns + 1))
        links.heads = links.heads + rows
    elif symmetry != "general" and not options.directed:
        links.keep((links.tails >= links.heads) | (layout == "coordinate"))
        links.directed = False
    else:
        settle_symmetry(links, options)
    if rows == columns and layout == "coordinate":
        _number_as_they_appear(links)
    return links


def _parse(source: Source, options: Options) -> tuple[Any, str, str, str]:
    from scipy.io import mminfo, mmread  # slow to import, and few files need it
    from scipy.sparse import coo_array

    options.check_size(links=source.count_lines(options.max_links + 1) - 1)
    chunks = (chunk.replace("\xa0", " ") for chunk in source.chunks())
    data = b"".join(BANNER.sub("%%MatrixMarket", chunk).encode() for chunk in chunks)
    # Newer SciPy warns unless it is told which kind of sparse array to give.
    kind = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    try:
        rows, columns, entries, layout, field, symmetry = mminfo(io.BytesIO(data))
    except (ValueError, OverflowError) as error:
        raise Question(
            _unreadable(error), Offer("it was edited into an edge list", {"format": "edges"})
        ) from None
    if layout == "coordinate" and not options.directed:  # so that no link is mirrored
        data = re.sub(symmetry.encode(), b"general", data, count=1, flags=re.IGNORECASE)
    options.check_size(max(rows, columns), entries // 2)
    data = _with_plain_numbers(data, field)
    try:
        return coo_array(mmread(io.BytesIO(data), **kind)), layout, field, symmetry
    except (ValueError, OverflowError) as error:
        raise ValueError(_unreadable(error)) from None


def _unreadable(error: Exception) -> str:
    return f"it cannot be read as Matrix Market: {str(error).rstrip('.')}."


def _with_plain_numbers(data: bytes, field: str) -> bytes:
    """With 1.5E+02 for Fortran's 1.5D+02. A number that does not suit the `field` is refused."""
    start = sizes.end() if (sizes := SIZES.search(data)) else 0
    data = data[:start] + data[start:].translate(bytes.maketrans(b"dD", b"eE"))
    if field in STRAY and (stray := re.compile(STRAY[field]).search(data, start)):
        line = data.count(b"\n", 0, stray.start()) + 1
        advice = " If it is meant, change integer to real on line 1." * (stray[0][:1] == b".")
        raise ValueError(f"line {line} has a value that is no plain {field} number.{advice}")
    return data


def _number_as_they_appear(links: Links) -> None:
    """As in an edge list, counting the line of sizes. What a seed gives depends on this order."""
    size = len(links.labels)
    first = np.arange(size) + 2 * len(links.tails)
    for turn, ends in enumerate([links.tails, links.heads]):
        np.minimum.at(first, ends, np.arange(turn, 2 * len(ends), 2))
    first[-1:] = -1
    order = first.argsort()
    place = order.argsort().astype(np.int32)
    links.labels = (order + 1).tolist()
    links.tails, links.heads = place[links.tails], place[links.heads]
