"""JSON with a list of nodes and a list of links."""

import json
from typing import Any

import numpy as np

from diffusion_io.networks.formats.documents import Record, link_weights, second_names
from diffusion_io.networks.links import Links, Options, names
from diffusion_io.networks.streaming.source import Source

END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"))


def read_node_link(source: Source, options: Options) -> Links:
    """The JSON of NetworkX, D3, Cytoscape, vis.js, graphology and the JSON Graph Format."""
    try:
        document = json.loads(source.text())
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it cannot be read as JSON: {error}") from None
    graph, directed = _find_graph(document)
    nodes = _records(graph.get("nodes", []))
    edges = _records(graph.get("links", graph.get("edges", [])))
    key = next((k for k in ("id", "key") if nodes and all(k in node for node in nodes)), None)
    ids, labels = key and names(node[key] for node in nodes), second_names(nodes)
    if key and not ids:
        raise ValueError(f"two of its nodes have the same {key}.")
    ends = [end for edge in edges for end in _ends(edge)]
    if not nodes:
        ids = names(dict.fromkeys(ends))
    # A link gives its ends by id, by name, or by their places in the list of nodes.
    misses = []
    for keys in filter(None, (ids, labels, range(len(nodes)))):
        position = {str(label): place for place, label in enumerate(keys)}
        position |= {f"{label}.0": position[label] for label in position if label.isdecimal()}
        misses.append([end for end in ends if end not in position])
        if not misses[-1]:
            break
    else:
        stray = min(misses, key=len, default=[""])[0]
        raise ValueError(f"a link names {stray!r}, who is not among its nodes.")
    places = np.array([position[end] for end in ends], dtype=np.int32)
    links = Links("node-link JSON", ids or labels or keys, places[::2], places[1::2])
    links.weights, links.directed, links.aliases = link_weights(edges), directed, ids and labels
    return links


def _find_graph(document: Any) -> tuple[Record, bool | None]:
    """The object that holds the nodes and links, and any direction stated on the way to it."""
    graph, directed = {"links": document} if isinstance(document, list) else document, None
    while isinstance(graph, dict):
        stated = graph.get("directed", {"directed": True, "undirected": False}.get(_type(graph)))
        directed = stated if isinstance(stated, bool) else directed
        if isinstance(graph.get("links", graph.get("edges")), list):
            return graph, directed
        graph = next((graph[key] for key in ("elements", "graph", "data") if graph.get(key)), None)
    raise ValueError('it is JSON, but has no list of "links" or "edges" beside its "nodes".')


def _type(graph: Record) -> str:
    options = graph.get("options")
    return str(options.get("type")) if isinstance(options, dict) else ""


def _records(items: Any) -> list[Record]:
    """Nodes or links as flat dictionaries, however they were written."""
    if isinstance(items, dict):
        items = [{"id": key, "data": data} for key, data in items.items()]
    if not isinstance(items, list):
        raise ValueError('its "nodes" must be a list.')
    records: list[Record] = []
    for item in items:
        if isinstance(item, dict):
            inner = item.get("data", item.get("attributes"))
            records.append({**inner, **item} if isinstance(inner, dict) else item)
        elif isinstance(item, list) and len(item) in (2, 3):
            records.append(dict(zip(("source", "target", "weight"), item, strict=False)))
        else:
            records.append({"id": item})
    return records


def _ends(edge: Record) -> list[str]:
    for keys in END_KEYS:
        ends = [edge.get(key, edge.get(key.title())) for key in keys]
        if None not in ends:
            # D3 puts the nodes themselves in place of their ids.
            ends = [e.get("id", e.get("index")) if isinstance(e, dict) else e for e in ends]
            return [str(end).strip() for end in ends]
    raise ValueError(f"the link {str(edge)[:60]} has no source and target.")
