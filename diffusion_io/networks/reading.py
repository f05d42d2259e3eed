"""First decide what a file is, from its content and its name. Then one reader takes it strictly."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from diffusion_io.advice import Offer, Question, with_advice
from diffusion_io.networks.formats import documents
from diffusion_io.networks.formats.matrix_market import read_matrix_market
from diffusion_io.networks.formats.node_link import read_node_link
from diffusion_io.networks.formats.pajek import read_pajek
from diffusion_io.networks.layout.sheets import read_workbook
from diffusion_io.networks.layout.table_kind import LAYOUTS, read_layout
from diffusion_io.networks.links import Links, Options
from diffusion_io.networks.streaming.grid import read_grid
from diffusion_io.networks.streaming.source import DAMAGE, Source
from diffusion_io.networks.weights import settle_weights

FEW_LINKS = 50_000
COMMENTS = r"(?:\s*[#%].*\n)*\s*"
VERTICES = r"(?s:.*\n)?[ \t]*\*[ \t]*vertices\b"  # below remarks of any kind
# The formats that say what they are: how each starts, and its reader.
DECLARED: dict[str, tuple[str, Callable[[Source, Options], Links]]] = {
    "graphml": (r"\s*<(?s:.*)<graphml\b|\s*<graphml\b", documents.read_graphml),
    "gexf": (r"\s*<(?s:.*)<gexf\b|\s*<gexf\b", documents.read_gexf),
    "gml": (COMMENTS + r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*graph\s*\[', documents.read_gml),
    "json": (r'\s*(?:\{\s*["}]|\[\s*[\[{\]])', read_node_link),
    "pajek": (COMMENTS + r"\*\s*(?:network|partition|vector)\b|" + VERTICES, read_pajek),
    "matrix-market": (r"\s*%+MatrixMarket", read_matrix_market),
}
FORMATS = (*LAYOUTS, *DECLARED)
SUFFIXES = {".graphml": "graphml", ".gexf": "gexf", ".gml": "gml", ".json": "json"}
# What would pass for a table, but is none: how it starts, or how its name ends.
FOREIGN = {
    "UCINET's DL format": r"\s*dl\b[\s,]*(?:n\w?\s*=|n\s|format)",
    "Graphviz's DOT format": r"(?:\s*(?://|#).*\n)*\s*(?:strict\s+)?(?:di)?graph\b[^\n,;]*\s*\{",
    "GUESS's GDF format": r"\s*nodedef>",
    "the DIMACS format": r"(?:c\b.*\n)*p\s+[a-z]+\s+\d+\s+\d+",
    "LEDA's format": COMMENTS + r"LEDA\.GRAPH",
    "a web page, or XML of another kind": r"\s*<(?:[?!]|html)",
    "a pointer to a file in Git LFS": r"version https://git-lfs",
    "a tar archive": r"(?s:.{100,257})ustar",
}
FOREIGN_SUFFIXES = {".graph": "METIS's format", ".metis": "METIS's format"}
FOREIGN_SUFFIXES |= {".lgl": "the LGL format", ".tgf": "the Trivial Graph Format"}


def read_links(file: str | Path | bytes, name: str, options: Options) -> Links:
    """The people and links in a file, with the direction and weights that the models use.

    Raises:
        ValueError: if the file is malformed, ambiguous or too large.
    """
    try:
        with _faults_in_words():
            source = Source(file, name, options.encoding)
        links = _settled_links(source, options)
    except ValueError as error:
        problem = with_advice(
            error, lambda **offered: not _settled_links(source, replace(options, **offered)).doubts
        )
        raise ValueError(f"{name}{', ' if problem[:5] == 'line ' else ': '}{problem}") from None
    links.notes[:0] = [*source.notes, *links.doubts]
    return links


@contextmanager
def _faults_in_words() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise ValueError(f"it is damaged or cut short ({error}).") from None
    except MemoryError:
        raise ValueError("it does not fit in memory. An edge list needs the least.") from None


@_faults_in_words()
def _settled_links(source: Source, options: Options) -> Links:
    if options.format not in (None, *FORMATS):
        raise ValueError(f"the format must be one of {', '.join(FORMATS)}.")
    links = read_workbook(source, options) if source.is_workbook else _read(source, options)
    if not len(links.labels):
        raise ValueError("it names no people.")
    settle_weights(links)
    _settle_direction(links, options)
    options.check_size(len(links.labels), len(links.tails))
    return links


def _read(source: Source, options: Options) -> Links:
    format = options.format or _declared_format(source)
    if options.sheet is not None and format != "pajek":
        raise ValueError(f"it is no workbook, so it has no sheet {options.sheet!r}.")
    if format not in DECLARED:
        return read_layout(read_grid(source, options), source.name.suffix, options)
    if options.columns:
        raise ValueError(f"it is in the format {format}, which has no columns to choose.")
    return DECLARED[format][1](source, options)


def _declared_format(source: Source) -> str | None:
    # Without its zero bytes and its mark, the start of any Unicode file is plain.
    start = source.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    start = start.replace("\r", "\n")
    for format, (pattern, _) in DECLARED.items():
        if re.match(pattern, start, re.IGNORECASE):
            return format
    foreign = [kind for kind, form in FOREIGN.items() if re.match(form, start, re.IGNORECASE)]
    if kind := next(iter(foreign), FOREIGN_SUFFIXES.get(source.name.suffix)):
        raise Question(
            f"it looks like {kind}, which cannot be read. Save the network as an edge list or "
            "GraphML.",
            # A name may mislead, but what a file says of itself does not.
            *[Offer("it is an edge list already", {"format": "edges"})] * (not foreign),
        )
    return SUFFIXES.get(source.name.suffix)


def _settle_direction(links: Links, options: Options) -> None:
    if options.directed and links.directed is False:
        if "edge list" not in links.kind and "two-mode" not in links.kind:
            raise ValueError("it says that its links have no direction, so none can be given.")
        links.notes.append("it says that its links have no direction, but they were given one.")
    if links.directed is options.directed is None and len(links.tails) < FEW_LINKS:
        arcs = {
            (a, b)
            for a, b in zip(links.tails.tolist(), links.heads.tolist(), strict=True)
            if a != b
        }
        if 0 < sum((b, a) in arcs for a, b in arcs) < len(arcs):
            links.notes.append(
                "some pairs are listed both ways, and others one way. If the links have a "
                "direction, say so (--directed)."
            )
    links.directed = bool(links.directed if options.directed is None else options.directed)
    if options.reverse and not links.directed:
        raise Question(
            "its links have no direction to reverse.", Offer("they have one", {"directed": True})
        )
    if links.directed and (links.nominations if options.reverse is None else options.reverse):
        links.tails, links.heads = links.heads, links.tails
        links.kind += (
            ", in which those named influence those who name them"
            if links.nominations
            else ", reversed"
        )
