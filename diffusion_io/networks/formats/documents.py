"""GraphML, GEXF and GML, which NetworkX reads."""

import codecs
import io
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from diffusion_io.networks.links import Links, Options, Weights, names, typed
from diffusion_io.networks.streaming.source import Source

LABEL_KEYS = ("label", "name")
WEIGHT_KEYS = ("weight", "value")

Record = Mapping[str, Any]


def read_graphml(source: Source, options: Options) -> Links:
    """People go by their ids, and by their labels too."""
    import networkx as nx  # slow to import, and most files are tables

    data = _xml(source, options)
    links = _from_graph("GraphML", nx.read_graphml, io.BytesIO(data))
    if len(re.findall(rb"</graph>\s*<graph\b", data)):
        links.notes.append("it holds several graphs, and only the first was read.")
    return links


def read_gexf(source: Source, options: Options) -> Links:
    """People go by their ids, and by their labels too."""
    import networkx as nx

    # NetworkX knows GEXF 1.1 and 1.2. Gephi has written others, whose nodes and links are the same.
    others = rb"http://(www\.)?(gexf\.net/1\.[023](draft)?|gephi\.org/gexf)\b"
    data = re.sub(others, b"http://www.gexf.net/1.2draft", _xml(source, options))
    data = data.replace(b"<attvalue id=", b"<attvalue for=")
    return _from_graph("GEXF", nx.read_gexf, io.BytesIO(data))


def read_gml(source: Source, options: Options) -> Links:
    """People go by their labels if those are all different, and by their ids too."""
    import networkx as nx

    # Many published files repeat a link, which NetworkX takes only in a multigraph.
    text = re.sub(r"(?m)^[ \t]*multigraph\s+\d", "", source.text())
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    _check_size(text.encode(), options, rb"\b%b\s*\[")
    links = _from_graph("GML", lambda text: nx.parse_gml(text, label=None), text)
    if links.aliases:
        links.labels, links.aliases = links.aliases, links.labels
    return links


def _xml(source: Source, options: Options) -> bytes:
    data = source.data()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # whatever it declares
        data = re.sub(r"\A<\?xml.*?\?>", "", data.decode("utf-16")).encode()
    _check_size(data, options, rb"<%b\s")
    return data


def _check_size(data: bytes, options: Options, element: bytes) -> None:
    """Refuse too many nodes or links before NetworkX spends memory on them."""
    options.check_size(*(len(re.findall(element % name, data)) for name in (b"node", b"edge")))


def _from_graph(kind: str, parse: Callable[[Any], Any], content: object) -> Links:
    try:
        graph = parse(content)
    except MemoryError:
        raise
    except Exception as error:  # NetworkX lets its parser's errors through as they come
        raise ValueError(f"it cannot be read as {kind}: {error}") from None
    position = {node: place for place, node in enumerate(graph)}
    ends = np.array([position[end] for link in graph.edges() for end in link], dtype=np.int32)
    links = Links(kind, typed([str(node) for node in graph]), ends[::2], ends[1::2])
    links.directed = graph.is_directed()
    links.aliases = second_names([data for _, data in graph.nodes(data=True)])
    usual = graph.graph.get("edge_default", {})
    links.weights = link_weights([{**usual, **data} for *_, data in graph.edges(data=True)])
    return links


def second_names(nodes: Sequence[Record]) -> Sequence[Hashable] | None:
    """The nodes' labels or names, if those tell them apart."""
    found = (names(_values(nodes, key)) for key in LABEL_KEYS)
    return next(filter(None, found), None)


def link_weights(edges: Sequence[Record]) -> Weights | None:
    """The links' weights, if any has one. The others then weigh 1, as in NetworkX."""
    for key in WEIGHT_KEYS:
        values = [np.nan if value is None else value for value in _values(edges, key)]
        try:
            weights = np.array(values, dtype=float)
        except (ValueError, TypeError):  # words, or a weight for each moment
            continue
        if weights.ndim == 1 and not np.isnan(weights).all():
            return np.nan_to_num(weights, nan=1, posinf=np.inf, neginf=-np.inf)
    return None


def _values(records: Iterable[Record], key: str) -> list[Any]:
    return [record.get(key, record.get(key.title())) for record in records]
