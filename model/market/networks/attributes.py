"""A user's own attributes of a graph, kept aside while the network is held as arrays."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Attributes:
    """Copies of a NetworkX graph's attribute dictionaries, where they are not empty."""

    graph: dict[Any, Any]
    nodes: list[tuple[Hashable, dict[Any, Any]]]
    links: list[tuple[Hashable, Hashable, dict[Any, Any]]]

    @classmethod
    def of(cls, graph: Any, has_weights: bool) -> Self | None:
        """A graph's attributes, or None. Weights that the network has need no second copy."""
        nodes = [(n, own) for n, data in graph.nodes.data() if (own := _less(data, "agent"))]
        links = [
            (u, v, own)
            for u, v, data in graph.edges.data()
            if data and u != v and (own := _less(data, "weight" if has_weights else None))
        ]
        return cls(dict(graph.graph), nodes, links) if graph.graph or nodes or links else None

    def put_on(self, graph: Any) -> None:
        """Give them to a graph with the same nodes and links."""
        graph.graph.update(self.graph)
        graph.add_nodes_from(self.nodes)
        for u, v, data in self.links:
            graph[u][v].update(data)


def _less(data: dict[Any, Any], name: str | None) -> dict[Any, Any]:
    return {key: value for key, value in data.items() if key != name}
