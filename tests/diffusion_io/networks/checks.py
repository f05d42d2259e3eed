"""What the tests of network files share."""

import warnings

from batch import read_graph


def read(content, name=None, **options):
    """The network in some text or bytes, and its notes as one string."""
    content = content.encode() if isinstance(content, str) else content
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        network = read_graph(content, name=name, **options)
    return network, " ".join(str(note.message) for note in notes)


def links_of(graph):
    """Each link's weight, by its ends. Without direction, the ends are in order."""
    graph = graph.to_networkx() if hasattr(graph, "to_networkx") else graph
    ends = tuple if graph.is_directed() else lambda pair: tuple(sorted(pair, key=str))
    return {ends((a, b)): weight for a, b, weight in graph.edges(data="weight", default=1)}


def links_in(content, name=None, **options):
    return links_of(read(content, name, **options)[0])
