"""Reading a user's network, or list of nodes, from a file."""

import io
import re
import warnings
from collections.abc import Hashable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from diffusion_io.networks.edge_list import NODE_WORDS, find_links, plain_word
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import MAX_BYTES, ONE_COLUMN, SPACES, read_table
from model import Network
from model.memory import collector_paused

XML_READERS = {".graphml": nx.read_graphml, ".gexf": nx.read_gexf}
# pandas writes 7 as 7.0 in a column that has had a gap.
WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")


def read_graph(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Network:
    """Read an edge list, GraphML or GEXF from a path, or from the bytes of a file called `name`.

    Nodes keep the file's labels, in order of first appearance. If every label is a
    whole number, they are ints. What is set aside or assumed is told in a warning.

    Args:
        directed: whether the link u, v means only that u influences v. By default an
            edge list has no direction, and GraphML and GEXF say for themselves.
        header: whether an edge list starts with column names. Found out by default.
        encoding: an edge list's encoding. Found out by default.

    Raises:
        ValueError: if the file is malformed, ambiguous or too large.

    >>> read_graph(b"from;to\\nAna;Bo\\nBo;Cy").labels
    ('Ana', 'Bo', 'Cy')
    """
    name = name or ("the file" if isinstance(source, bytes) else Path(source).name)
    with collector_paused():
        if reader := XML_READERS.get(Path(name).suffix.lower()):
            return _read_xml(source, name, reader, directed)
        table = read_table(source, name=name, encoding=encoding)
        rows, notes = find_links(table, header)
        for note in (*table.notes, *notes):
            warnings.warn(f"{name}: {note}", stacklevel=2)
        ends, labels = pd.factorize(np.fromiter(chain.from_iterable(rows), dtype=object))
        nodes, labels = pd.factorize(np.array(_typed(labels), dtype=object))  # 7 and 7.0 are one
        ends = nodes[ends]
        _note_twins(labels, name)
        return Network.from_links(tuple(labels), ends[::2], ends[1::2], directed=bool(directed))


def read_nodes(source: str | Path, *, encoding: str | None = None) -> list[Hashable]:
    """The node labels in a file's first column, or on its one line, less a heading like "node"."""
    table = read_table(source, encoding=encoding)
    if table.separator == SPACES and not all(map(is_number, table.rows[-1])):
        table = read_table(source, encoding=encoding, separator=ONE_COLUMN)  # "Ann Lee" is one name
    rows = [[cell] for cell in table.rows[0]] if len(table.rows) == 1 else table.rows
    rows = (
        rows[1:] if plain_word(rows[0][0]) in NODE_WORDS and not rows[0][0][-1:].isdigit() else rows
    )
    for note in table.notes:
        warnings.warn(f"{table.name}: {note}", stacklevel=2)
    return list(_typed([row[0] for row in rows]))


def _typed(labels: Sequence[str]) -> tuple[Hashable, ...]:
    if all(map(WHOLE_NUMBER.fullmatch, labels)):
        return tuple(int(label.removesuffix(".0")) for label in labels)
    return tuple(labels)


def _note_twins(labels: Sequence[Hashable], name: str) -> None:
    first: dict[str, Hashable] = {}
    for label in labels:
        if (twin := first.setdefault(str(label).casefold(), label)) != label:
            warnings.warn(f"{name}: {twin!r} and {label!r} count as two people.", stacklevel=3)
            return


def _read_xml(source: str | Path | bytes, name: str, reader: Any, directed: bool | None) -> Network:
    size = len(source) if isinstance(source, bytes) else Path(source).stat().st_size
    if size > MAX_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_BYTES / 1e6:g} MB.")
    data = source if isinstance(source, bytes) else Path(source).read_bytes()
    # NetworkX knows GEXF up to 1.2. Gephi writes 1.3, whose nodes and links are the same.
    data = re.sub(rb"http://(www\.)?gexf\.net/1\.[23]\b", b"http://www.gexf.net/1.2draft", data)
    try:
        graph = reader(io.BytesIO(data))
    except Exception as error:  # NetworkX lets its parser's errors through as they come
        raise ValueError(f"{name} cannot be read as a graph: {error}") from None
    if directed and not graph.is_directed():
        raise ValueError(f"{name} says that its links have no direction. Leave out directed.")
    if directed is False:
        graph = graph.to_undirected()
    labels = [str(label) for label in graph]
    return Network.from_networkx(
        nx.relabel_nodes(graph, dict(zip(graph, _typed(labels), strict=True)))
    )
