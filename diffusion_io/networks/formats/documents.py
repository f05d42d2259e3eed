"""GraphML, GEXF and GML: documents with a record for each node and each link.

NetworkX parses GML. Its XML readers drop nested graphs, and fail on colours, times and mixed
directions, none of which matter here.
"""

import codecs
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from diffusion_io.networks.links import Links, Options, Weights, names, typed
from diffusion_io.networks.streaming.source import Source

LABEL_KEYS = ("label", "name")
WEIGHT_KEYS = ("weight", "value")
# GML wants a point before an exponent, which igraph leaves out. Quoted text is passed over.
BARE_EXPONENT = re.compile(r'"[^"]*"|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d)')

Record = Mapping[str, Any]
Edge = tuple[Any, Any, bool, Record]
"""A link's source and target, whether it has a direction, and its attributes."""


def read_graphml(source: Source, options: Options) -> Links:
    """People go by their ids, and by their labels too. Nested graphs are part of the network."""
    root, graph = _xml("GraphML", source, options)
    keys = root.findall("key")
    title = {key.get("id"): key.get("attr.name", key.get("id")) for key in keys}
    usual: dict[Any, Any] = {
        title[key.get("id")]: key.findtext("default")
        for key in keys
        if key.get("for", "all") in ("edge", "all") and key.findtext("default")
    }

    def record(element: Element) -> dict[Any, Any]:
        found = {title.get(d.get("key"), d.get("key")): d.text for d in element.findall("data")}
        label = element.findtext("data//NodeLabel")  # where yEd keeps it
        return {"label": label} | {name: text for name, text in found.items() if text}

    def edges(graph: Element, way: str) -> Iterator[Edge]:
        way = graph.get("edgedefault", way)
        for edge in graph.findall("edge"):
            is_directed = edge.get("directed", way) in ("directed", "true", "1")
            yield edge.get("source"), edge.get("target"), is_directed, usual | record(edge)
        for inner in graph.findall("*/graph"):
            yield from edges(inner, way)

    if graph.find(".//hyperedge") is not None:
        raise ValueError("it has hyperedges. Save the network with links between pairs.")
    nodes = {node.get("id"): record(node) for node in graph.iter("node")}
    links = _links("GraphML", nodes, edges(graph, "undirected"))
    if len(root.findall("graph")) > 1:
        links.notes.append("it holds several graphs, and only the first was read.")
    return links


def read_gexf(source: Source, options: Options) -> Links:
    """People go by their ids, and by their labels too. Links of all times are read together."""
    _, graph = _xml("GEXF", source, options)

    def records(elements: Iterable[Element], kind: str) -> Iterator[dict[Any, Any]]:
        keys = graph.findall(f"attributes[@class='{kind}']/attribute")
        title = {key.get("id"): key.get("title") for key in keys}
        usual = {key.get("title"): key.findtext("default") for key in keys if kind == "edge"}
        for element in elements:
            values: dict[Any, list[str | None]] = {}
            for value in element.findall("attvalues/attvalue"):
                key = value.get("for", value.get("id"))
                values.setdefault(title.get(key, key), []).append(value.get("value"))
            # Several values are one for each moment, and so no label or weight.
            found = {key: "several" if more else one for key, (one, *more) in values.items()}
            yield usual | found | element.attrib

    def members(parent: Element) -> Iterator[Element]:
        for node in parent.findall("nodes/node"):
            yield from (*members(node), node)

    nodes = {node.get("id"): node for node in records(members(graph), "node")}
    way, elements = graph.get("defaultedgetype"), list(graph.iter("edge"))
    edges = (
        (edge.get("source"), edge.get("target"), edge.get("type", way) == "directed", record)
        for edge, record in zip(elements, records(elements, "edge"), strict=True)
    )
    return _links("GEXF", nodes, edges)


def read_gml(source: Source, options: Options) -> Links:
    """People go by their labels if those are all different, and by their ids too."""
    import networkx as nx  # slow to import, and most files are tables

    # Many published files repeat a link, which NetworkX takes only in a multigraph.
    text = re.sub(r"(?m)^[ \t]*multigraph\s+\d", "", source.text())
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    text = BARE_EXPONENT.sub(lambda found: found[0] + ".0" * bool(found[1]), text)
    _check_size(text.encode(), options, rb"\b%b\s*\[")
    try:
        graph = nx.parse_gml(text, label=None)
    except MemoryError:
        raise
    except Exception as error:  # NetworkX lets its parser's errors through as they come
        raise ValueError(f"it cannot be read as GML: {error}") from None
    edges = ((a, b, graph.is_directed(), record) for a, b, record in graph.edges(data=True))
    links = _links("GML", graph.nodes, edges)
    if links.aliases:
        links.labels, links.aliases = links.aliases, links.labels
    return links


def _xml(kind: str, source: Source, options: Options) -> tuple[Element, Element]:
    """The document and its first graph, without the namespaces, which differ by version."""
    data = source.data()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # whatever it declares
        data = re.sub(r"\A<\?xml.*?\?>", "", data.decode("utf-16")).encode()
    _check_size(data, options, rb"<%b\s")
    try:
        root = fromstring(data.lstrip())
    except (ParseError, LookupError) as error:
        raise ValueError(f"it cannot be read as {kind}: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if (graph := root.find("graph")) is None:
        raise ValueError(f"it cannot be read as {kind}: it has no graph.")
    return root, graph


def _check_size(data: bytes, options: Options, element: bytes) -> None:
    """Refuse too many nodes or links before a parser spends memory on them."""
    options.check_size(*(len(re.findall(element % name, data)) for name in (b"node", b"edge")))


def _links(kind: str, nodes: Mapping[Any, Record], edges: Iterable[Edge]) -> Links:
    """Whoever a link names is a person, with a record or without."""
    edges, position = list(edges), {node: place for place, node in enumerate(nodes)}
    places = [position.setdefault(end, len(position)) for edge in edges for end in edge[:2]]
    if None in position:
        raise ValueError("a node has no id, or a link has no source or no target.")
    ends = np.array(places, dtype=np.int32)
    links = Links(kind, typed([str(node) for node in position]), ends[::2], ends[1::2])
    links.aliases = second_names([nodes.get(node, {}) for node in position])
    links.weights = link_weights([record for *_, record in edges])
    links.add_arcs_back(np.array([not is_directed for *_, is_directed, _ in edges], dtype=bool))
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
